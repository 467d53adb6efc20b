"""What the benchmarks share: running pewterd and other daemons, huge pages, and pcap files."""

import ctypes
import json
import os
import signal
import struct
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PEWTERD = Path(os.environ.get("PEWTERD", ROOT / "build/pewterd"))
HUGEPAGES = Path("/proc/sys/vm/nr_hugepages")
CLONE_NEWNET = 0x40000000
MB = 1 << 20

Process = subprocess.Popen[bytes]


def need_root() -> None:
    if os.geteuid() != 0:
        sys.exit("this needs namespaces, devices or huge pages: run it with sudo")


def run(command: str) -> None:
    subprocess.run(command.split(), check=True)


def isolate() -> None:
    """Moves this process to a network namespace of its own, which has only loopback."""
    need_root()
    if ctypes.CDLL(None, use_errno=True).unshare(CLONE_NEWNET):
        sys.exit(f"cannot make a network namespace: {os.strerror(ctypes.get_errno())}")
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)


def wait_until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + 120
    while not condition():
        if time.monotonic() > deadline:
            sys.exit(f"waited in vain for {what}")
        time.sleep(0.05)


@contextmanager
def daemon(log: Path, ready: str, *command: str | Path) -> Iterator[Process]:
    """Runs a program during the block, which starts once the program has logged `ready`."""
    with log.open("w") as output:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    try:
        wait_until(lambda: ready in log.read_text() or process.poll() is not None, repr(ready))
        if process.poll() is not None:
            sys.exit(f"{' '.join(map(str, command))} did not start: {log.read_text()[-600:]}")
        yield process
    finally:
        process.terminate()
        process.wait()


def pewterd(folder: Path, text: str, *wrapper: str) -> AbstractContextManager[Process]:
    """Its file, its log and its state directory are in `folder`."""
    folder.mkdir(exist_ok=True)
    (folder / "pewter.conf").write_text(text)
    return daemon(folder / "log", "ready", *wrapper, PEWTERD, "-c", folder / "pewter.conf",
                  "--state-dir", folder / "state")


def ask(folder: Path, command: str, timeout: float = 60) -> Any:
    """The rows that a `pewter` command gives."""
    return json.loads(subprocess.check_output(
        [PEWTERD.with_name("pewter"), "--state-dir", folder / "state", "--json", *command.split()],
        timeout=timeout))


def memory(pid: int, field: str = "VmRSS") -> int:
    return 1024 * int(Path(f"/proc/{pid}/status").read_text().split(f"{field}:")[1].split()[0])


@contextmanager
def hugepages(count: int) -> Iterator[None]:
    before = HUGEPAGES.read_text()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that they are given back
    HUGEPAGES.write_text(str(max(count, int(before))))
    try:
        yield
    finally:
        HUGEPAGES.write_text(before)


def write_pcap(path: Path, frames: list[bytes]) -> None:
    records = (struct.pack("<4I", 0, 0, len(f), len(f)) + f for f in frames)
    path.write_bytes(struct.pack("<6I", 0xA1B2C3D4, 0x40002, 0, 0, 2048, 1) + b"".join(records))


def read_pcap(path: Path) -> list[bytes]:
    data, at, frames = path.read_bytes(), 24, []
    while at < len(data):
        (length,) = struct.unpack_from("<I", data, at + 8)
        frames.append(data[at + 16:at + 16 + length])
        at += 16 + length
    return frames
