"""Services come and go by SET a thousand times, under traffic, beside others that stay."""

import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from bfd_peer import session
from edge import remote_site, vpls, vrf
from frames import between, stack, udp
from mpls_mibs import destroying, head, in_segment, member, new_vrf, out_segment, route, swap, xc
from snmp import Manager, row
from te_mibs import opposite, riding, tunnel_row
from transport import me, meg
from tunnels import Rider
from vpls_mibs import binding, broadcast, instance, pseudowire
from wire import Wire

ROUNDS, BURST = 1000, 4
LAN, SITE, LINK = 11, 12, 13
FRAME = broadcast(1)


class Flow(NamedTuple):
    source: Wire
    frame: bytes
    exit: Wire
    result: bytes


def flows(core, label, lan, line, mesh, spoke, site, vpn_label):
    """Through an LSP that keeps its label, a pseudowire to a LAN, a VPLS, and a VRF."""
    packet = udp("10.8.0.1", "10.9.0.1")
    return [Flow(source, bytes(frame), exit, bytes(result)) for source, frame, exit, result in [
        (core, core.labelled([label], packet),
         core, core.from_router() / stack((label, 63)) / packet),
        (core, line.inbound(FRAME), lan, FRAME),
        (core, mesh.inbound(FRAME), core, spoke.outbound(FRAME)),
        (site, site.to_router() / between(4, 1, 2), core, core.from_router()
         / stack(mesh.transport, vpn_label, ttl=255) / between(4, 1, 2, ttl=63)),
    ]]


def protected_tunnel():
    """Tunnel 1 with the labels of a Rider, tunnel 2 to protect it, and a MEG on each."""
    rows = {"mplsLpsConfigRowStatus.1": "createAndGo"}
    for number, path in enumerate(["working", "protection"], 1):
        key, name = f"{number}.1.1.2", 10 + number
        forward, reverse = (name, 0, name), (name, name, 0)
        rows |= out_segment(name, None, 20 + 2 * number, Interface=LINK) | xc(*forward) \
            | in_segment(name, 19 + 2 * number) | xc(*reverse) | opposite(forward, reverse) \
            | opposite(reverse, forward) | tunnel_row(key, forward, IsIf=True) \
            | meg(number) | me(f"{number}.1.1", f"mplsTunnelName.{key}") \
            | row(f"{number}.1.1", mplsLpsMeConfigDomain=1, mplsLpsMeConfigPath=path)
    return rows


def carry(checked, unchecked=()):
    for flow in checked:
        for other in unchecked:
            other.source.send(other.frame)
        flow.source.send(*[flow.frame] * BURST)
        flow.exit.expect(*[flow.result] * BURST)


def test_labels_and_memory_come_back_and_nothing_else_suffers(lab, pe):
    calm, busy, snmp = pe.core("calm"), pe.core("busy"), Manager(pe)
    old = [pe.pseudowire(peer, calm) for peer in (2, 3)] + [pe.pseudowire(4, calm, role="spoke")]
    line, mesh, spoke = new = [pe.pseudowire(peer, busy) for peer in (5, 6, 7)]
    old_lan, old_site = pe.access("old_lan"), pe.customer("old_site", "old")
    new_lan, new_site = pe.access("new_lan", ifindex=LAN), pe.customer("new_site", ifindex=SITE)
    link = pe.core("link", ifindex=LINK)
    rider = Rider(link, 8)
    # In memory, or every SET would wait for the disk.
    pe.state_dir = Path(lab.enter_context(tempfile.TemporaryDirectory(dir="/dev/shm")))
    pe.start(snmp=snmp.section(), labels=[dict(label=100, via=calm.ip, swap=[100])],
             vpls=[vpls(old_lan, old[0], name="one"), vpls(*old[1:], name="two")],
             vrfs=[vrf("old", 4001, *remote_site(2, old[1].settings["peer"], 4002))])
    for wire in pe.wires:
        pe.row("interfaces", name=wire.port, up=True)
    staying = flows(calm, 100, old_lan, *old, old_site, 4002)
    passing = flows(busy, 200, new_lan, *new, new_site, 4003)
    passing.append(Flow(link, bytes(rider.inbound(FRAME)), busy, bytes(spoke.outbound(FRAME))))

    def usage():
        tables = "mplsInSegmentLabel", "mplsOutSegmentTopLabel", "mplsXCOperStatus", "ifName", \
            "mplsTunnelOperStatus", "mplsOamIdMegOperStatus", "bfdSessState"
        return pe.show("usage"), snmp.get("pewterStoredRows.0"), *map(snmp.walk, tables)

    before = usage()
    rows = swap(1, 200, busy.ip, 200) | pseudowire(50, line) | {"pwEnetPortIfIndex.50.1": LAN} \
        | instance(70) | pseudowire(60, mesh) | binding(70, 60) \
        | pseudowire(61, spoke) | binding(70, 61, "spoke") \
        | new_vrf("new") | member("new", SITE) | head(2, mesh.settings["peer"], 4003) \
        | route("new", "10.2.0.0/24", xc=2) \
        | protected_tunnel() | pseudowire(62, rider) | riding(62) | binding(70, 62) \
        | session(1, link.ip, bfdSessInterface=LINK)
    create = snmp.repeatable(rows)
    carry(passing)
    busy.send(spoke.inbound(broadcast(2)))
    mesh.expect(broadcast(2))
    link.find(lambda packet: bytes(packet) == bytes(rider.outbound(broadcast(2))))
    assert len(pe.show("bfd")) == 3 and pe.row("protection", up=True)
    assert usage()[0] != before[0]
    destroy = snmp.repeatable(destroying(rows))
    done = threading.Event()

    def keep_carrying():
        while not done.is_set():
            carry(staying, passing)

    with ThreadPoolExecutor(1) as pool:
        traffic = pool.submit(keep_carrying)
        try:
            for _ in range(ROUNDS):
                create()
                destroy()
        finally:
            done.set()
        traffic.result()
    assert usage() == before
    assert new_lan.pending() and pe.drops()["unknown-label"], "the traffic missed the changes"
