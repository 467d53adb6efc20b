"""MPLS-LSR-STD-MIB (RFC 3813): what it shows, and LSPs made by SET."""

import pytest

from edge import remote_site, vrf
from frames import Ether, between, stack, udp
from listener import Listener
from mpls_mibs import (STORED, at, destroying, head, in_segment, out_segment, route, route_index,
                       stack_label, swap, xc)
from snmp import index, row
from wait import wait_until

WEST, EAST, NORTH = 12, 13, 14
PACKET = udp("10.8.0.1", "10.9.0.1")
NONE = b"\0"


@pytest.fixture
def lsr(pe):
    """A PE with three core ports, which the test starts."""
    pe.west, pe.east, pe.north = (pe.core(name, ifindex=ifindex) for name, ifindex in
                                  (("west", WEST), ("east", EAST), ("north", NORTH)))
    pe.snmp = Listener(pe)
    return pe


def start(lsr, **sections):
    return lsr.snmp.start(dict(notifications=True), **sections)


def switches(lsr, labels, *exits):
    """A packet from the west with these labels leaves by each (wire, labels), and nowhere else."""
    __tracebackhide__ = True
    lsr.west.send(lsr.west.labelled(labels, PACKET))
    for wire, new_labels in exits:
        wire.expect(wire.from_router() / stack(*new_labels, ttl=63) / PACKET)
    lsr.expect_silence()


def drops(lsr, labels, reason):
    __tracebackhide__ = True
    lsr.refuses(lsr.west.labelled(labels, PACKET), lsr.west, reason)


def follow(snmp, xc_index):
    """From a cross-connect's index to (interface, next hop, labels) of each of its rows."""
    found = []
    for suffix, stack_index in snmp.walk(f"mplsXCLabelStackIndex.{at(xc_index)}").items():
        arcs = suffix.split(".")
        out = ".".join(arcs[int(arcs[0]) + 1:])
        ifindex, via, pushes, top = snmp.get(*(f"mplsOutSegment{column}.{out}" for column in (
            "Interface", "NextHopAddr", "PushTopLabel", "TopLabel")))
        rest = snmp.walk(f"mplsLabelStackLabel.{at(stack_index)}").values()
        found.append((ifindex, ".".join(map(str, via)), [top, *rest] if pushes == "true" else []))
    return found


def test_the_example_of_rfc_3813_works_as_typed(lsr):
    snmp = start(lsr)
    incoming = bytes([0, 0, 0, 0x15])
    snmp.set(xc(2, incoming, 1, LspId=b"\1\2", LabelStackIndex=NONE))
    assert snmp.get(f"mplsXCOperStatus.{at(2, incoming, 1)}") == "down"
    snmp.set(in_segment(incoming, 21, NPop=1, Interface=WEST, LabelPtr="0.0",
                        TrafficParamPtr="0.0"))
    snmp.set(out_segment(1, None, 22, Interface=EAST, PushTopLabel=True, TrafficParamPtr="0.0",
                         TopLabelPtr="0.0"))

    assert snmp.get(f"mplsInSegmentXCIndex.{at(incoming)}", f"mplsOutSegmentXCIndex.{at(1)}",
                    f"mplsXCOperStatus.{at(2, incoming, 1)}", f"mplsXCLspId.{at(2, incoming, 1)}",
                    f"mplsInSegmentMapIndex.{WEST}.21.2.0.0", f"mplsInSegmentOwner.{at(incoming)}"
                    ) == [b"\2", b"\2", "up", b"\1\2", incoming, "snmp"]
    # The example has no next hop, so the link is one without IP (RFC 7213).
    lsr.west.send(lsr.west.labelled([21], PACKET))
    lsr.east.expect(Ether(src=lsr.east.port_mac, dst="01:00:5e:90:00:00") / stack((22, 63))
                    / PACKET)


def test_an_lsp_ends_on_a_link_without_ip(lsr):
    snmp = start(lsr)
    snmp.set(in_segment(1, 21) | xc(1, 1, 0))
    lsr.west.send(Ether(src=lsr.west.mac, dst="01:00:5e:90:00:00") / stack(21)
                  / udp("10.8.0.1", lsr.east.ip))
    lsr.east.expect(lsr.east.from_router() / udp("10.8.0.1", lsr.east.ip, ttl=63))


def test_the_files_labels_are_shown_as_on_the_wire(lsr):
    far = lsr.peer(2, lsr.north)
    snmp = start(lsr, labels=[
        dict(label=100, via=lsr.east.ip, swap=[200, 201]),
        dict(label=101, via=lsr.east.ip),
        dict(label=102, paths=[dict(via=lsr.east.ip, swap=[300]), dict(via=far, swap=[301])])])

    def label(number):
        segment = snmp.get(f"mplsInSegmentMapIndex.0.{number}.2.0.0")
        assert snmp.get(*(f"mplsInSegment{column}.{at(segment)}" for column in (
            "Label", "Interface", "NPop", "Owner", "StorageType", "RowStatus"))
        ) == [number, 0, 1, "other", "permanent", "active"]
        return follow(snmp, snmp.get(f"mplsInSegmentXCIndex.{at(segment)}"))

    assert label(100) == [(EAST, lsr.east.ip, [200, 201])]
    assert label(101) == [(EAST, lsr.east.ip, [])]
    assert label(102) == [(EAST, lsr.east.ip, [300]), (NORTH, lsr.north.ip, [1002, 301])]


def test_a_remote_routes_pointer_follows_its_labels_through_reroutes(lsr):
    far = "198.51.100.2"
    lsr.customer("site", vrf="red")
    vrfs = [vrf("red", 4001, *remote_site(2, far, 4002))]
    snmp = start(lsr, vrfs=vrfs, routes=[dict(prefix=f"{far}/32", via=lsr.east.ip, push=[77])])
    pointer = snmp.get(f"mplsL3VpnVrfRteXCPointer.{route_index('red', '10.2.0.0/24', far)}")
    assert follow(snmp, pointer) == [(EAST, lsr.east.ip, [77, 4002])]

    for push in [88], [88, 89, 90], [3], [77]:
        lsr.reload(snmp=snmp.section(notifications=True), vrfs=vrfs,
                   routes=[dict(prefix=f"{far}/32", via=lsr.north.ip, push=push)])
        labels = [label for label in push if label != 3] + [4002]
        assert follow(snmp, pointer) == [(NORTH, lsr.north.ip, labels)]
    assert snmp.refused({f"mplsLabelStackRowStatus.{at(pointer)}.1": "destroy"})[0] == "notWritable"

    lsr.reload(snmp=snmp.section(notifications=True), vrfs=[vrf("red", 4001)])
    assert snmp.walk("mplsLabelStackTable") == {}


def test_segments_count_their_packets(lsr):
    snmp = start(lsr)
    snmp.set(swap(1, 100, lsr.east.ip, 200) | in_segment(2, 101) | xc(2, 2, 0))
    for _ in range(3):
        switches(lsr, [100], (lsr.east, [200]))
    with lsr.dropping("ttl-expired"):
        lsr.west.send(lsr.west.labelled([(100, 1)], b"not IP" * 10))
    with lsr.dropping("bad-mpls-payload"):
        lsr.west.send(lsr.west.labelled([101], bytes(60)))

    def counts(table, name):
        return snmp.get(*(f"{table}Perf{column}.{at(name)}" for column in (
            "Packets", "Octets", "HCOctets", "Errors", "Discards")))

    assert counts("mplsInSegment", 1) == [4, 3 * 68 + 64, 3 * 68 + 64, 0, 1]
    assert counts("mplsOutSegment", 1) == [3, 3 * 68, 3 * 68, 0, 0]
    assert counts("mplsInSegment", 2) == [1, 64, 64, 1, 0]

    snmp.set({f"pewterIfMtu.{EAST}": 100})
    with lsr.dropping("too-big"):
        lsr.west.send(lsr.west.labelled([100], bytes(200)))
    assert counts("mplsOutSegment", 1) == [3, 3 * 68, 3 * 68, 0, 1]

    began = snmp.walk("mplsInSegmentPerfDiscontinuityTime")
    assert 0 < began.pop(at(1)) <= snmp.get("sysUpTime.0") and began.pop(at(2)) > 0
    assert set(began.values()) == {0}


def test_interfaces_count_labels_and_faults(lsr):
    site = lsr.customer("site")
    far = lsr.peer(2, lsr.north)
    snmp = start(lsr)
    rows = ["0", str(WEST), str(EAST), str(NORTH)]

    def column(name):
        found = snmp.walk(f"mplsInterface{name}")
        assert list(found) == rows
        return list(found.values())

    assert column("LabelMinIn") == column("LabelMinOut") == [16] * 4
    assert column("LabelMaxIn") == column("LabelMaxOut") == [2**20 - 1] * 4
    speed = 1000 * snmp.get(f"ifHighSpeed.{WEST}")
    assert column("TotalBandwidth") == column("AvailableBandwidth") == [0, speed, speed, speed]

    # The file has the PE's own label, a swap for each core port, and the LSP to the far PE.
    snmp.set(swap(1, 100, lsr.east.ip, 200) | swap(2, 101, far, 201)
             | swap(3, 102, lsr.east.ip, None) | in_segment(4, 100, Interface=WEST))
    assert column("PerfInLabelsInUse") == [7, 1, 7, 7]
    assert column("PerfOutLabelsInUse") == [5, 1, 2, 2]
    assert column("LabelParticipationType") == [
        {"perPlatform"}, {"perPlatform", "perInterface"}, {"perPlatform"}, {"perPlatform"}]

    for wire in lsr.west, lsr.east, lsr.east:
        lsr.refuses(wire.labelled([555], PACKET), wire, "unknown-label")
    assert column("PerfInLabelLookupFailures") == [3, 1, 2, 0]

    site.send(site.to_router() / udp(site.ip, far, size=1500))
    for _fragment in range(2):
        lsr.north.receive()
    assert column("PerfOutFragmentedPkts") == [1, 0, 0, 1]


def test_an_interfaces_own_label_comes_before_the_platforms(lsr):
    snmp = start(lsr)
    own = in_segment(2, 100, Interface=WEST) | out_segment(2, lsr.north.ip, 300) | xc(2, 2, 2)
    snmp.set(swap(1, 100, lsr.east.ip, 200) | own)
    switches(lsr, [100], (lsr.north, [300]))
    lsr.north.send(lsr.north.labelled([100], PACKET))
    lsr.east.expect(lsr.east.from_router() / stack((200, 63)) / PACKET)

    snmp.set(destroying(own))
    switches(lsr, [100], (lsr.east, [200]))


def test_a_stack_goes_beneath_the_top_label_in_order(lsr):
    snmp = start(lsr)
    snmp.set(in_segment(1, 100) | out_segment(1, lsr.east.ip, 200)
             | xc(1, 1, 1, LabelStackIndex=b"\7"))
    assert snmp.get(f"pewterXcDownReason.{at(1, 1, 1)}") == "its label stack is missing"
    drops(lsr, [100], "lsp-down")

    snmp.set(stack_label(7, 2**31 - 1, 303) | stack_label(7, 5, 301) | stack_label(7, 300, 302))
    switches(lsr, [100], (lsr.east, [200, 301, 302, 303]))
    snmp.set({f"mplsLabelStackRowStatus.{at(7)}.300": "notInService"})
    switches(lsr, [100], (lsr.east, [200, 301, 303]))
    snmp.set(stack_label(7, 300, 399, RowStatus="active"))
    switches(lsr, [100], (lsr.east, [200, 301, 399, 303]))

    depth = snmp.get("mplsMaxLabelStackDepth.0")
    for place in range(10, 10 + depth - 4):
        snmp.set(stack_label(7, place, 400 + place))
    assert snmp.refused(stack_label(7, 99, 499))[0] == "resourceUnavailable"
    switches(lsr, [100], (lsr.east, [200, 301, *range(410, 410 + depth - 4), 399, 303]))


def test_pops_and_families(lsr):
    snmp = start(lsr)
    snmp.set(in_segment(1, 100, NPop=2) | out_segment(1, lsr.east.ip, 200) | xc(1, 1, 1)
             | swap(2, 101, lsr.east.ip, None) | in_segment(3, 102, AddrFamily="ipV6") | xc(3, 3, 0)
             | swap(4, 103, lsr.east.ip6, 0))
    switches(lsr, [100, 555], (lsr.east, [200]))
    switches(lsr, [103], (lsr.east, [0]))
    lsr.west.send(lsr.west.labelled([101], PACKET))
    lsr.east.expect(lsr.east.from_router() / udp("10.8.0.1", "10.9.0.1", ttl=63))
    lsr.west.send(lsr.west.labelled([102], udp("2001:db8::1", lsr.east.ip6)))
    lsr.east.expect(lsr.east.from_router() / udp("2001:db8::1", lsr.east.ip6, ttl=63))
    lsr.refuses(lsr.west.labelled([102], udp("10.8.0.1", lsr.east.ip)), lsr.west,
                "bad-mpls-payload")


def test_point_to_multipoint_replicates_in_transit(lsr):
    snmp = start(lsr)
    snmp.set(swap(1, 100, lsr.east.ip, 200) | out_segment(2, lsr.north.ip, 300) | xc(1, 1, 2))
    switches(lsr, [100], (lsr.east, [200]), (lsr.north, [300]))
    snmp.set({f"mplsXCAdminStatus.{at(1, 1, 1)}": "down"})
    switches(lsr, [100], (lsr.north, [300]))

    snmp.set(in_segment(2, 101) | xc(1, 2, 2))  # and multipoint to point
    switches(lsr, [101], (lsr.north, [300]))


def test_point_to_multipoint_replicates_at_the_head(lsr):
    site = lsr.customer("site", vrf="red")
    snmp = start(lsr, vrfs=[vrf("red", 4001)])
    second = out_segment(2, lsr.north.ip, 300) | xc(1, 0, 2)
    snmp.set(head(1, lsr.east.ip, 200) | route("red", "10.2.0.0/24", xc=1))

    def copies(*exits):
        site.send(site.to_router() / between(4, 1, 2))
        for wire, label in exits:
            wire.expect(wire.from_router() / stack((label, 255)) / between(4, 1, 2, ttl=63))
        lsr.expect_silence()

    copies((lsr.east, 200))
    snmp.set(second)
    copies((lsr.east, 200), (lsr.north, 300))
    assert snmp.get(*(f"mplsOutSegmentPerfPackets.{at(name)}" for name in (1, 2))) == [2, 1]
    with lsr.dropping("ttl-expired"):
        site.send(site.to_router() / between(4, 1, 2, ttl=1))
    site.receive()

    lsr.east.down()
    snmp.wait(f"mplsXCOperStatus.{at(1, 0, 1)}", "down")
    copies((lsr.north, 300))
    lsr.east.up()
    snmp.wait(f"mplsXCOperStatus.{at(1, 0, 1)}", "up")
    copies((lsr.east, 200), (lsr.north, 300))
    snmp.set(destroying(second))
    copies((lsr.east, 200))


@pytest.mark.parametrize("incoming", [0, 1], ids=["head", "transit"])
def test_an_lsp_has_sixteen_branches_at_most(lsr, incoming):
    snmp = start(lsr)
    snmp.set({name: value for out in range(1, 17) for name, value in xc(1, incoming, out).items()})
    assert snmp.refused(xc(1, incoming, 17))[0] == "resourceUnavailable"


def test_columns_change_only_out_of_service(lsr):
    snmp = start(lsr)
    snmp.set(swap(1, 100, lsr.east.ip, 200))
    for name, value in {f"mplsInSegmentLabel.{at(1)}": 101, f"mplsOutSegmentTopLabel.{at(1)}": 201,
                        f"mplsXCLabelStackIndex.{at(1, 1, 1)}": b"\7"}.items():
        assert snmp.refused({name: value}) == ("inconsistentValue", name)

    for status, reason in ((f"mplsInSegmentRowStatus.{at(1)}", "unknown-label"),
                           (f"mplsOutSegmentRowStatus.{at(1)}", "lsp-down"),
                           (f"mplsXCRowStatus.{at(1, 1, 1)}", "lsp-down")):
        snmp.set({status: "notInService"})
        assert snmp.get(status, f"mplsXCOperStatus.{at(1, 1, 1)}") == ["notInService", "down"]
        drops(lsr, [100], reason)
        snmp.set({status: "active"})
        switches(lsr, [100], (lsr.east, [200]))

    snmp.set(in_segment(1, 101, "notInService") | out_segment(1, lsr.north.ip, 201, "notInService"))
    snmp.set({f"mpls{side}SegmentRowStatus.{at(1)}": "active" for side in ("In", "Out")})
    switches(lsr, [101], (lsr.north, [201]))
    drops(lsr, [100], "unknown-label")


def test_an_out_segment_is_built_a_column_at_a_time(lsr):
    snmp = start(lsr)
    status = f"mplsOutSegmentRowStatus.{at(1)}"
    snmp.set(in_segment(1, 100) | xc(1, 1, 1) | {status: "createAndWait"})
    snmp.set(row(at(1), mplsOutSegmentTopLabel=200, mplsOutSegmentNextHopAddrType="ipv4"))
    assert snmp.get(status) == "notReady"
    snmp.set(row(at(1), mplsOutSegmentNextHopAddr=bytes([172, 16, 1, 2])))
    assert snmp.get(status) == "notInService"
    snmp.set({status: "active"})
    switches(lsr, [100], (lsr.east, [200]))


def test_what_cannot_be_honoured_is_refused_and_changes_nothing(lsr):
    lsr.customer("site", vrf="red", ifindex=20)
    snmp = start(lsr, vrfs=[vrf("red", 4001)])
    working = swap(1, 100, lsr.east.ip, 200)
    snmp.set(working)
    own = snmp.get("mplsInSegmentMapIndex.0.900.2.0.0")
    pointer, via = "1.3.6.1.2.1.10.166.3.2.6.1.2.5", lsr.east.ip
    before = snmp.walk("mplsXCTable"), snmp.walk("mplsInSegmentTable")
    for bindings, error, culprit in [
        (in_segment(2, 15), "wrongValue", "mplsInSegmentLabel"),
        (in_segment(2, 2**20), "wrongValue", "mplsInSegmentLabel"),
        (in_segment(2, 900), "inconsistentValue", "mplsInSegmentLabel"),
        (in_segment(2, 4001), "inconsistentValue", "mplsInSegmentLabel"),
        (in_segment(2, 101, NPop=9), "wrongValue", "mplsInSegmentNPop"),
        (in_segment(2, 101, AddrFamily=3), "wrongValue", "mplsInSegmentAddrFamily"),
        (in_segment(2, 101, Interface=20), "inconsistentValue", "mplsInSegmentInterface"),
        (in_segment(2, 101, Interface=99), "inconsistentValue", "mplsInSegmentInterface"),
        (in_segment(2, 101, LabelPtr=pointer), "wrongValue", "mplsInSegmentLabelPtr"),
        (in_segment(2, 101, TrafficParamPtr=pointer), "wrongValue", "mplsInSegmentTrafficParamPtr"),
        (in_segment(0, 101), "noCreation", "mplsInSegmentLabel"),
        (in_segment(b"\xf1\0\0\0\1", 101), "noCreation", "mplsInSegmentLabel"),
        (out_segment(2, via, 7), "wrongValue", "mplsOutSegmentTopLabel"),
        (out_segment(2, via, 201, Interface=20), "inconsistentValue", "mplsOutSegmentInterface"),
        (out_segment(2, via, 201, Interface=99), "inconsistentValue", "mplsOutSegmentInterface"),
        (out_segment(2, None, 201), "inconsistentValue", "mplsOutSegmentRowStatus"),
        (out_segment(2, "224.0.0.1", 201), "wrongValue", "mplsOutSegmentNextHopAddr"),
        (out_segment(2, None, 201, NextHopAddrType="dns", Interface=EAST), "inconsistentValue",
         "mplsOutSegmentNextHopAddrType"),
        (out_segment(2, None, 201, NextHopAddrType="ipv6", NextHopAddr=bytes(4)),
         "inconsistentValue", "mplsOutSegmentNextHopAddr"),
        (out_segment(2, via, 201, TopLabelPtr=pointer), "wrongValue", "mplsOutSegmentTopLabelPtr"),
        (out_segment(2, via, 201, TrafficParamPtr=pointer), "wrongValue",
         "mplsOutSegmentTrafficParamPtr"),
        (stack_label(2, 1, 2**20), "wrongValue", "mplsLabelStackLabel"),
        (stack_label(2, 1, 300, LabelPtr=pointer), "wrongValue", "mplsLabelStackLabelPtr"),
        (stack_label(own, 1, 300), "noCreation", "mplsLabelStackLabel"),
        (xc(2, 0, 0), "noCreation", "mplsXCRowStatus"),
        (xc(2, own, 2), "noCreation", "mplsXCRowStatus"),
        (xc(own, 0, 2), "noCreation", "mplsXCRowStatus"),
        (xc(2, 2, 2, AdminStatus="testing"), "wrongValue", "mplsXCAdminStatus"),
        (xc(2, 2, 2, LspId=bytes(3)), "wrongLength", "mplsXCLspId"),
        (xc(2, 2, 2, LabelStackIndex=own), "inconsistentValue", "mplsXCLabelStackIndex"),
        (xc(2, 2, 0, LabelStackIndex=b"\7"), "inconsistentValue", "mplsXCLabelStackIndex"),
        (xc(2, 2, 2) | xc(3, 2, 3), "inconsistentValue", "mplsXCRowStatus"),
        (out_segment(2, via, None) | xc(2, 0, 2, LabelStackIndex=b"\7"), "inconsistentValue", None),
        (out_segment(2, via, 201) | xc(2, 0, 2, **STORED), "inconsistentValue", None),
        ({f"mplsInSegmentRowStatus.{at(own)}": "destroy"}, "inconsistentValue",
         "mplsInSegmentRowStatus"),
    ]:
        refusal, name = snmp.refused(destroying(working) | bindings)
        assert (refusal, culprit and name.partition(".")[0]) == (error, culprit), bindings
    assert (snmp.walk("mplsXCTable"), snmp.walk("mplsInSegmentTable")) == before
    switches(lsr, [100], (lsr.east, [200]))


def test_next_indexes_are_free(lsr):
    snmp = start(lsr)
    names = [f"mpls{table}IndexNext.0" for table in ("InSegment", "OutSegment", "XC", "LabelStack")]
    offers = []
    for label, status in (100, "createAndGo"), (101, "createAndWait"), (102, "createAndGo"):
        incoming, outgoing, name, labels = offer = snmp.get(*names)
        snmp.set(in_segment(incoming, label, status) | stack_label(labels, 1, 300, status)
                 | out_segment(outgoing, lsr.east.ip, 200, status)
                 | xc(name, incoming, outgoing, status, LabelStackIndex=labels))
        offers.append(offer)
    assert [len(set(column)) for column in zip(*offers)] == [3] * 4
    switches(lsr, [102], (lsr.east, [200, 300]))


def test_stored_lsps_survive_a_kill(lsr):
    snmp = start(lsr, labels=[dict(label=110, via=lsr.east.ip, swap=[210])])
    files = snmp.get("mplsInSegmentMapIndex.0.110.2.0.0")
    snmp.set(in_segment(1, 100, Interface=WEST, NPop=2, **STORED) | stack_label(1, 1, 300, **STORED)
             | out_segment(1, lsr.east.ip, 200, **STORED)
             | xc(1, 1, 1, LabelStackIndex=b"\1", LspId=b"abcdef", **STORED))
    snmp.set(swap(2, 101, lsr.east.ip, 201) | swap(3, 102, lsr.north.ip, 202))
    kinds = [f"mplsInSegmentStorageType.{at(3)}", f"mplsOutSegmentStorageType.{at(3)}",
             f"mplsXCStorageType.{at(3, 3, 3)}"]
    for alone in kinds:
        assert snmp.refused({alone: "nonVolatile"})[0] == "inconsistentValue"
    snmp.set(dict.fromkeys(kinds, "nonVolatile"))
    snmp.set({f"mplsXCAdminStatus.{at(files, files, files)}": "down"})

    lsr.kill()
    lsr.start()
    snmp.wait(f"mplsXCOperStatus.{at(1, 1, 1)}", "up")
    snmp.wait(f"mplsXCOperStatus.{at(3, 3, 3)}", "up")
    assert snmp.get(f"mplsXCLspId.{at(1, 1, 1)}") == b"abcdef"
    switches(lsr, [100, 555], (lsr.east, [200, 300]))
    switches(lsr, [102], (lsr.north, [202]))
    drops(lsr, [101], "unknown-label")
    drops(lsr, [110], "lsp-down")


def ranges(snmp):
    """The mplsXCUp and mplsXCDown since the last call, as (status, first row, last row)."""
    found = []
    for name, objects in snmp.step():
        if name.startswith("mplsXC"):
            status = name.removeprefix("mplsXC").lower()
            rows = [each.removeprefix("mplsXCOperStatus.") for each in objects]
            assert set(objects.values()) == {status}
            found.append((status, rows[0], rows[-1]))
    return sorted(found)


def test_notifications_carry_runs_of_rows(lsr):
    snmp = start(lsr)
    ranges(snmp)
    one, two, three, four, five = (at(name, name, name) for name in range(1, 6))
    ways = [lsr.east, lsr.east, lsr.north, lsr.east, lsr.east]
    lsps = [swap(name, 100 + name, way.ip, 200) for name, way in enumerate(ways, 1)]
    snmp.set({name: value for lsp in lsps for name, value in lsp.items()})
    assert ranges(snmp) == [("up", one, five)]

    marker = at(*[snmp.get("mplsInSegmentMapIndex.0.901.2.0.0")] * 3)  # the file's, by the east
    for status in "down", "up":
        snmp.set({f"ifAdminStatus.{EAST}": status})
        assert ranges(snmp) == [
            (status, one, two), (status, four, five), (status, marker, marker)]

    snmp.set({f"mplsXCAdminStatus.{two}": "down"})
    assert ranges(snmp) == [("down", two, two)]
    snmp.set({f"mplsOutSegmentRowStatus.{at(2)}": "notInService"})  # it is down already
    snmp.set({f"mplsOutSegmentRowStatus.{at(2)}": "active"} | destroying(lsps[4]))
    snmp.refused({f"mplsXCAdminStatus.{one}": "down"} | in_segment(9, 101))
    assert ranges(snmp) == []
    snmp.set({f"mplsXCAdminStatus.{two}": "up", f"mplsXCAdminStatus.{three}": "down"})
    assert ranges(snmp) == [("down", three, three), ("up", two, two)]

    snmp.set({"mplsXCNotificationsEnable.0": False})
    snmp.set({f"mplsXCAdminStatus.{three}": "up"})
    snmp.set({"mplsXCNotificationsEnable.0": True})
    assert ranges(snmp) == []


def test_there_is_no_storm(lsr):
    """Every other label has no route, so no two that come up are neighbours."""
    snmp = start(lsr, labels=[
        dict(label=label, via=lsr.east.ip if label % 2 else "203.0.113.1", swap=[200])
        for label in range(10_000, 14_000)])
    assert ranges(snmp) == []

    snmp.set({f"ifAdminStatus.{EAST}": "down"})
    withheld = int(lsr.wait_log(r"(\d+) of mplsXCUp and mplsXCDown were not sent")[1])
    wait_until(lambda: len(snmp.traps("mplsXCDown")) == 2001 - withheld)
    assert withheld > 1000


def test_long_and_high_indexes_are_walked_in_order(lsr):
    snmp = start(lsr)
    names = [b"\1", b"\x7f", b"\xff", b"\0\0", b"\x80\0\0\0", b"\xff" * 24]
    for label, name in enumerate(reversed(names), 100):
        snmp.set(in_segment(name, label))
    owners = snmp.walk("mplsInSegmentOwner")
    assert [suffix for suffix in owners if owners[suffix] == "snmp"] == list(map(index, names))
