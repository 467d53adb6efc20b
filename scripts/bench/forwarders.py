"""Sets each forwarder up for a load, with memif server sockets in `run`."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import jobs
import workloads as w
from harness import PEWTERD
from loads import Load

CORE_MTU = 1600


@dataclass(frozen=True)
class Forwarder:
    name: str
    command: Callable[[Path, Load], list[str]]
    is_ready: Callable[[Path], bool]
    cpus: tuple[int, ...] = (1,)  # of its workers
    once_connected: bytes = b""  # for its standard input


def has_logged(words: str, run: Path) -> bool:
    return words in (run / "log").read_text()


def memif(run: Path, port: str, mac: str) -> str:
    index = ("edge", "core").index(port)
    return f"net_memif{index},role=server,id=0,socket-abstract=no,socket={run}/{port},mac={mac}"


def wire(cpus: tuple[int, ...] = (1,)) -> Forwarder:
    """The limit: DPDK moves frames between the two ports and never looks at them."""
    def command(run: Path, _: Load) -> list[str]:
        lcores = ",".join(f"{lcore}@{cpu}" for lcore, cpu in enumerate((0, *cpus)))
        return [
            *f"stdbuf -oL dpdk-testpmd --lcores {lcores} --no-pci --in-memory".split(),
            *("--vdev", memif(run, "edge", w.EDGE_MAC), "--vdev", memif(run, "core", w.CORE_MAC)),
            *"-- --forward-mode io --burst 64 --total-num-mbufs 16384 --interactive".split(),
            "--disable-link-check",
            *(f"--{option}={len(cpus)}" for option in ("nb-cores", "rxq", "txq")),
        ]

    if not shutil.which("dpdk-testpmd"):
        sys.exit("dpdk-testpmd is missing: run scripts/install-packages bench")
    # DPDK's driver can crash a thread that polls it during the handshake, so this one starts late.
    return Forwarder("wire", command, partial(has_logged, "testpmd>"), cpus, b"start\n")


def vpp_commands(run: Path, load: Load) -> list[str]:
    edge, core = "memif1/0", "memif2/0"
    via_core = f"via 192.0.2.2 {core} out-labels"
    lines = ["mpls table add 0", "ip table add 1"]
    for index, port, mac in (1, "edge", w.EDGE_MAC), (2, "core", w.CORE_MAC):
        lines += [
            f"create memif socket id {index} filename {run}/{port}",
            f"create interface memif id 0 socket-id {index} master hw-addr {mac}",
            f"set interface state memif{index}/0 up",
        ]
    lines += [
        f"set interface ip address {core} 192.0.2.1/30",
        f"set interface mpls {core} enable",
        f"set ip neighbor {core} 192.0.2.2 {w.CORE_PEER_MAC} static",
    ]
    if load.job == "swap":
        labels = range(w.FIRST_SWAPPED, w.FIRST_SWAPPED + load.size)
        return [
            *lines,
            f"set interface mpls {edge} enable",
            *(f"mpls local-label add eos {n} {via_core} {n + w.SWAP_DISTANCE}" for n in labels),
        ]
    if load.job.startswith("l3vpn"):
        pushed = load.job == "l3vpn-push"
        path = f"{via_core} {w.TRANSPORT} {w.VPN_OUT}" if pushed else f"via 10.1.0.2 {edge}"
        return [
            *lines,
            f"set interface ip table {edge} 1",
            f"set interface ip address {edge} 10.1.0.1/24",
            f"set ip neighbor {edge} 10.1.0.2 {w.EDGE_PEER_MAC} static",
            f"mpls local-label add eos {w.VPN_IN} via ip4-lookup-in-table 1",
            f"ip route add table 1 count {load.size} {w.prefix(0)} {path}",
        ]
    return [
        *lines,
        f"mpls tunnel add l2-only {via_core} {w.TRANSPORT} {w.PW_OUT}",
        "set interface state mpls-tunnel0 up",
        "create bridge-domain 1 mac-age 5",
        f"set interface l2 bridge {edge} 1",
        "set interface l2 bridge mpls-tunnel0 1 1",
        f"mpls local-label add eos {w.PW_IN} via l2-input-on mpls-tunnel0",
    ]


def vpp_command(run: Path, load: Load) -> list[str]:
    """Label stacks are given flat, which is VPP's fastest way."""
    (run / "setup").write_text("\n".join(vpp_commands(run, load)) + "\n")
    (run / "vpp.conf").write_text(f"""
        unix {{ nodaemon runtime-dir {run} cli-listen {run}/cli startup-config {run}/setup }}
        api-segment {{ prefix {run.name} }}
        cpu {{ main-core 0 corelist-workers 1 }}
        memory {{ main-heap-size 2G main-heap-page-size default-hugepage }}
        statseg {{ size 512M }}
        l2fib {{ num-buckets {max(1024, 1 << (load.size // 2).bit_length())} table-size 1G }}
        plugins {{ plugin default {{ disable }} plugin memif_plugin.so {{ enable }} }}
    """)
    return [os.environ["VPP"], "-c", str(run / "vpp.conf")]


def vpp_answers(run: Path) -> bool:
    """It does so only after its set-up file."""
    vppctl = Path(os.environ["VPP"]).with_name("vppctl")
    return not subprocess.run([vppctl, "-s", run / "cli", "show version"],
                              stdin=subprocess.DEVNULL, capture_output=True).returncode


def vpp() -> Forwarder:
    if not shutil.which(os.environ.get("VPP", "")):
        sys.exit("set $VPP to the path of a vpp binary, with vppctl beside it")
    return Forwarder("vpp", vpp_command, vpp_answers)


def pewter_file(run: Path, settings: jobs.Settings, cpus: tuple[int, ...]) -> str:
    queues = f'queues = {len(cpus)}; spread = "hardware";' if len(cpus) > 1 else ""
    hops = [jobs.next_hop(way) for way in range(settings.ways)]
    edge = f'name = "edge"; device = "{memif(run, "edge", w.EDGE_MAC)}"; {queues} {settings.edge}'
    core = f"""name = "core"; device = "{memif(run, "core", w.CORE_MAC)}"; {queues} mpls = true;
        mtu = {CORE_MTU}; addresses = [ "192.0.2.1/29" ];
        {jobs.listed("neighbors", (f'address = "{via}"; mac = "{mac}";' for via, mac in hops))}"""
    routes = (f'prefix = "{jobs.REMOTE_PE}/32"; via = "{via}"; push = [ {w.TRANSPORT + way} ];'
              for way, (via, _) in enumerate(hops))
    return f"""router_id = "198.51.100.1";
        workers = {[*cpus]};
        {jobs.listed("interfaces", [edge, core, *settings.vlans])}
        {jobs.listed("routes", routes)}
        {settings.sections}"""


def pewter(name: str = "pewter", binary: Path = PEWTERD, cpus: tuple[int, ...] = (1,),
           more: str = "") -> Forwarder:
    """`more` is added to its file."""
    def command(run: Path, load: Load) -> list[str]:
        (run / "pewter.conf").write_text(pewter_file(run, load.settings, cpus) + more)
        return [str(binary), "-c", f"{run}/pewter.conf", "--state-dir", f"{run}/state"]

    if not binary.is_file():
        sys.exit(f"{binary} is missing: run scripts/build")
    return Forwarder(name, command, partial(has_logged, "ready"), cpus)
