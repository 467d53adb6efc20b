"""Sets each forwarder up for a workload: one worker on CPU 1, memif server sockets in `run`."""

import os
import shutil
from pathlib import Path

import workloads as w
from harness import PEWTERD


def memif(run: Path, port: str, mac: str) -> str:
    index = ("edge", "core").index(port)
    return f"net_memif{index},role=server,id=0,socket-abstract=no,socket={run}/{port},mac={mac}"


def wire(run: Path, _: w.Workload) -> list[str]:
    """The limit: DPDK moves frames between the two ports and never looks at them."""
    return [
        *"stdbuf -oL dpdk-testpmd --lcores 0@0,1@1 --no-pci --in-memory".split(),
        *("--vdev", memif(run, "edge", w.EDGE_MAC), "--vdev", memif(run, "core", w.CORE_MAC)),
        *"-- --forward-mode io --burst 64 --total-num-mbufs 16384 --stats-period 3600".split(),
    ]


def vpp_commands(run: Path, load: w.Workload) -> list[str]:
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


def vpp(run: Path, load: w.Workload) -> list[str]:
    """$VPP names the binary. Label stacks are given flat, which is VPP's fastest way."""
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


def pewter_services(load: w.Workload) -> tuple[str, str]:
    """The edge interface's own settings, and the sections that the job needs."""
    if load.job == "swap":
        labels = ",\n".join(
            f'{{ label = {n}; via = "192.0.2.2"; swap = [ {n + w.SWAP_DISTANCE} ]; }}'
            for n in range(w.FIRST_SWAPPED, w.FIRST_SWAPPED + load.size)
        )
        return "mpls = true;", f"labels = ( {labels} );"
    if load.job.startswith("l3vpn"):
        pushed = load.job == "l3vpn-push"
        path = f'via = "198.51.100.2"; vpn_label = {w.VPN_OUT};' if pushed else 'via = "10.1.0.2";'
        routes = ",\n".join(f'{{ prefix = "{w.prefix(i)}"; {path} }}' for i in range(load.size))
        return (
            f"""vrf = "red"; addresses = [ "10.1.0.1/24" ];
                neighbors = ( {{ address = "10.1.0.2"; mac = "{w.EDGE_PEER_MAC}"; }} );""",
            f"""vrfs = ( {{ name = "red"; rd = "100:1"; label = {w.VPN_IN};
                            routes = ( {routes} ); }} );""",
        )
    return (
        "",
        f"""vpls = ( {{ name = "blue"; attachments = [ "edge" ]; mac_capacity = {2 * load.size};
              pseudowires = ( {{ peer = "198.51.100.2"; id = 100; control_word = false;
                                 local_label = {w.PW_IN}; remote_label = {w.PW_OUT}; }} ); }} );""",
    )


def pewter(run: Path, load: w.Workload) -> list[str]:
    edge, services = pewter_services(load)
    (run / "pewter.conf").write_text(f"""
        router_id = "198.51.100.1";
        workers = [ 1 ];
        interfaces = (
          {{ name = "edge"; device = "{memif(run, "edge", w.EDGE_MAC)}"; {edge} }},
          {{ name = "core"; device = "{memif(run, "core", w.CORE_MAC)}"; mpls = true;
             addresses = [ "192.0.2.1/30" ];
             neighbors = ( {{ address = "192.0.2.2"; mac = "{w.CORE_PEER_MAC}"; }} ); }}
        );
        routes = ( {{ prefix = "198.51.100.2/32"; via = "192.0.2.2"; push = [ {w.TRANSPORT} ]; }} );
        {services}
    """)
    return [str(PEWTERD), "-c", f"{run}/pewter.conf", "--state-dir", f"{run}/state"]


def available() -> list[str]:
    found = {
        "wire": shutil.which("dpdk-testpmd"),
        "vpp": os.environ.get("VPP"),
        "pewter": str(PEWTERD),
    }
    return [name for name, binary in found.items() if binary]
