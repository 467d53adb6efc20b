"""Services come and go by SET a thousand times, under traffic, beside others that stay."""

import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from edge import remote_site, vpls, vrf
from frames import between, stack, udp
from mpls_mibs import destroying, head, member, new_vrf, route, swap
from snmp import Manager
from vpls_mibs import binding, broadcast, instance, pseudowire
from wire import Wire

ROUNDS, BURST = 1000, 4
LAN, SITE = 11, 12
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
    # In memory, or every SET would wait for the disk.
    pe.state_dir = Path(lab.enter_context(tempfile.TemporaryDirectory(dir="/dev/shm")))
    pe.start(snmp=snmp.section(), labels=[dict(label=100, via=calm.ip, swap=[100])],
             vpls=[vpls(old_lan, old[0], name="one"), vpls(*old[1:], name="two")],
             vrfs=[vrf("old", 4001, *remote_site(2, old[1].settings["peer"], 4002))])
    for wire in pe.wires:
        pe.row("interfaces", name=wire.port, up=True)
    staying = flows(calm, 100, old_lan, *old, old_site, 4002)
    passing = flows(busy, 200, new_lan, *new, new_site, 4003)

    def usage():
        tables = "mplsInSegmentLabel", "mplsOutSegmentTopLabel", "mplsXCOperStatus", "ifName"
        return pe.show("usage"), snmp.get("pewterStoredRows.0"), *map(snmp.walk, tables)

    before = usage()
    rows = swap(1, 200, busy.ip, 200) | pseudowire(50, line) | {"pwEnetPortIfIndex.50.1": LAN} \
        | instance(70) | pseudowire(60, mesh) | binding(70, 60) \
        | pseudowire(61, spoke) | binding(70, 61, "spoke") \
        | new_vrf("new") | member("new", SITE) | head(2, mesh.settings["peer"], 4003) \
        | route("new", "10.2.0.0/24", xc=2)
    create = snmp.repeatable(rows)
    carry(passing)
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
