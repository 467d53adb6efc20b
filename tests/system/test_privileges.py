"""What a running pewterd may still do, and how its program is hardened."""

import json
import re
import signal
from pathlib import Path

import pytest

from linux import run
from ports import both_drivers, bridge, crosses
from router import BUILD, PEWTER, PEWTERD
from snmp import Manager

# From capabilities(7).
DAC_OVERRIDE, DAC_READ_SEARCH, NET_BIND_SERVICE, NET_ADMIN, NET_RAW, IPC_LOCK = 1, 2, 10, 12, 13, 14
SYS_ADMIN = 21
ALWAYS = {DAC_OVERRIDE, DAC_READ_SEARCH, NET_BIND_SERVICE, NET_ADMIN, NET_RAW, IPC_LOCK}


def capabilities(status, kind):
    mask = int(re.search(rf"Cap{kind}:\s*(\w+)", status)[1], 16)
    return {bit for bit in range(64) if mask >> bit & 1}


@both_drivers
def test_every_thread_keeps_only_what_is_needed(lab, driver):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east")
    pe.configure(**bridge("west", "east", driver=driver), snmp=Manager(pe).section())
    pe.launch(preexec_fn=lambda: signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGRTMIN]))
    pe.wait_log("ready")
    given = capabilities(Path("/proc/self/status").read_text(), "Prm")
    threads = [path.read_text() for path in Path(f"/proc/{pe.process.pid}/task").glob("*/status")]

    assert len(threads) >= 4  # management, a worker, DPDK's interrupts, SNMP
    for status in threads:
        assert capabilities(status, "Prm") == given & (
            ALWAYS | {SYS_ADMIN} if driver == "af_xdp" else ALWAYS)
        assert re.search(r"NoNewPrivs:\s*1", status)
    crosses(west, east)


@pytest.mark.parametrize("program", [PEWTERD, PEWTER], ids=lambda path: path.name)
def test_the_programs_are_hardened(program):
    options = {option["name"]: option["value"] for option in
               json.loads((BUILD / "meson-info/intro-buildoptions.json").read_text())}
    if options["optimization"] == "0" or options["b_sanitize"] != "none":
        pytest.skip("this build is for debugging")
    said = run("readelf", "--wide", "--dynamic", "--segments", "--dyn-syms", program).stdout
    for sign in "GNU_RELRO", r"Flags:.* NOW.* PIE", "__stack_chk_fail", r"printf_chk":
        assert re.search(sign, said)
    assert re.search(r"GNU_STACK.* RW ", said)
