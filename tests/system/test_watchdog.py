"""What pewterd tells systemd, heard on a notify socket."""

import os
import socket
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from linux import libc
from ports import bridge
from wait import TIMEOUT

PTRACE_DETACH, PTRACE_SEIZE, PTRACE_INTERRUPT = 17, 0x4206, 0x4207
ANY_THREAD = 0x40000000  # __WALL
PERIOD = 0.8


@contextmanager
def held(thread):
    """Stops one thread, and no other."""
    for request in PTRACE_SEIZE, PTRACE_INTERRUPT:
        assert libc.ptrace(request, thread, None, None) == 0
    os.waitpid(thread, ANY_THREAD)
    try:
        yield
    finally:
        libc.ptrace(PTRACE_DETACH, thread, None, None)


def assert_silent(systemd):
    systemd.setblocking(False)
    with suppress(BlockingIOError):
        while True:
            systemd.recv(100)
    systemd.settimeout(PERIOD)
    with pytest.raises(TimeoutError):
        systemd.recv(100)
    systemd.settimeout(TIMEOUT)


def test_the_watchdog_is_fed_only_while_every_thread_turns(lab):
    pe = lab.router()
    pe.configure(**bridge("net_null0,no-rx=1"))
    with pe.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("\0notify")
        pe.launch("env", "NOTIFY_SOCKET=@notify", f"WATCHDOG_USEC={PERIOD * 1e6:.0f}")
        assert systemd.recv(100) == b"READY=1"
        assert pe.show("vpls", name="blue")
        assert systemd.recv(100) == b"WATCHDOG=1"

        (worker,) = [int(task.name) for task in Path(f"/proc/{pe.process.pid}/task").iterdir()
                     if "worker" in (task / "comm").read_text()]
        with held(pe.process.pid):
            assert_silent(systemd)
        assert systemd.recv(100) == b"WATCHDOG=1"
        with held(worker):
            pe.wait_log(r"the worker on CPU \d+ stands still", len(pe.log))
            assert_silent(systemd)
        assert systemd.recv(100) == b"WATCHDOG=1"

        pe.stop()
        while (said := systemd.recv(100)) != b"STOPPING=1":
            assert said == b"WATCHDOG=1"
