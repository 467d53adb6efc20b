"""Tunnels that a manager makes: MPLS-TE-STD-MIB and the modules of RFC 7453."""

import ipaddress
import time

import pytest

from edge import vpls, vrf
from frames import between, ethernet, mac
from mpls_mibs import (GO, STORED, at, destroying, head, in_segment, out_segment, prefixed, route,
                       route_index, xc)
from snmp import Manager, index, ip, row
from te_mibs import (EAST, LOCAL_IDS, WEST, extension, hop, node, opposite, resource, riding,
                     tunnel_row, word)
from tunnels import NODES, Rider, leaves, sent, tunnel
from vpls_mibs import binding, pseudowire

LINK = 13
ONE = word(1)
FORWARD, REVERSE = (ONE, 0, ONE), (ONE, ONE, 0)
FRAME, REPLY = ethernet(mac(1), mac(2)), ethernet(mac(2), mac(1))

# What RFC 7453 section 9 gives each of its tunnels.
RFC_COLUMNS = dict(
    IsIf=True, SignallingProto="none", SetupPrio=0, HoldingPrio=0, SessionAttributes=set(),
    LocalProtectInUse=False, ResourcePointer="mplsTunnelResourceMaxRate.5", InstancePriority=1,
    HopTableIndex=1, IncludeAnyAffinity=0, IncludeAllAffinity=0, ExcludeAnyAffinity=0)


@pytest.fixture
def snmp(pe):
    snmp = Manager(pe)
    pe.core()
    pe.link, pe.lan = pe.access("link", mpls=True, ifindex=LINK), pe.access("lan")
    pe.plain, pe.site = pe.customer("plain", site=5), pe.customer("site", "red")
    pe.far = Rider(pe.link)
    pe.file = dict(snmp=snmp.section(notifications=True), vpls=[vpls(pe.lan, index=1)],
                   vrfs=[vrf("red", 4001)])
    pe.start(**pe.file)
    return snmp


def rfc_rows(**stored):
    """The rows that sections 9.1 and 9.2 have in common."""
    segment = dict(Interface=LINK, TrafficParamPtr="0.0", **stored)
    joint = dict(LspId=b"\1\2", LabelStackIndex=b"\0", **stored)
    return (out_segment(ONE, None, 22, PushTopLabel=True, **segment),
            in_segment(ONE, 21, NPop=1, **segment), xc(*FORWARD, **joint), xc(*REVERSE, **joint))


def prelude(rate=0, **stored):
    return [node(1, 10, **stored), node(2, 20, **stored), resource(5, MaxRate=rate, **stored)]


def section_9_1(**stored):
    return [tunnel_row(EAST, FORWARD, Name="TP co-routed bidirectional LSP", Descr="East to West",
                       Role="head", **RFC_COLUMNS, **stored),
            extension(EAST, OppositeDirPtr="0.0", **LOCAL_IDS), *rfc_rows(**stored),
            opposite(FORWARD, REVERSE), opposite(REVERSE, FORWARD)]


def section_9_2(**stored):
    out, incoming, forward, reverse = rfc_rows(**stored)
    both = dict(OppositeDirTnlValid=True, **LOCAL_IDS)
    return [tunnel_row(EAST, FORWARD, Name="forward", Role="head", **RFC_COLUMNS, **stored),
            extension(EAST, OppositeDirPtr=f"mplsTunnelName.{WEST}", **both),
            out, forward, opposite(FORWARD, REVERSE),
            tunnel_row(WEST, REVERSE, Name="reverse", Role="tail", **RFC_COLUMNS, **stored),
            extension(WEST, OppositeDirPtr=f"mplsTunnelName.{EAST}", **both),
            incoming, reverse, opposite(REVERSE, FORWARD)]


def bare_head(name, label, ifindex, **stored):
    return out_segment(name, None, label, Interface=ifindex, **stored) | xc(name, 0, name, **stored)


def at_once(steps):
    return {name: value for step in steps for name, value in step.items()}


def ride(pe, snmp):
    snmp.set(pseudowire(7, pe.far) | riding(7) | binding(1, 7, vplsPwBindStorageType="nonVolatile"))


def carries(pe):
    __tracebackhide__ = True
    pe.row("pseudowires", up=True)
    pe.row("vpls", up=True)
    pe.delivers(FRAME, pe.lan, pe.far)
    pe.delivers(REPLY, pe.far, pe.lan)


def global_route(prefix, **columns):
    address, length = prefix.split("/")
    return prefixed("pewterRoute", index(ip(address), int(length), (0, 0)),
                    dict(RowStatus=GO, **columns))


@pytest.mark.parametrize("section, reverse_owner", [(section_9_1, EAST), (section_9_2, WEST)])
def test_the_examples_of_rfc_7453_carry_a_vpls_and_last(pe, snmp, section, reverse_owner):
    *steps, last = prelude(**STORED) + section(**STORED)
    for step in steps:
        snmp.set(step)
    assert snmp.get(f"mplsTunnelOperStatus.{EAST}", f"pewterXcDownReason.{at(*REVERSE)}") == [
        "down", "no cross-connect for the opposite direction"]
    snmp.set(last)
    assert set(snmp.walk("mplsTunnelOperStatus").values()) == {"up"}
    assert snmp.get(*(f"mplsXCExtTunnelPointer.{at(*each)}" for each in (FORWARD, REVERSE))) == [
        f"mplsTunnelName.{EAST}", f"mplsTunnelName.{reverse_owner}"]
    ride(pe, snmp)
    carries(pe)
    size = 12 + len(FRAME)
    assert snmp.get(*(f"{table}{count}.{EAST}" for count in ("HCPackets", "HCBytes", "Errors")
                      for table in ("mplsTunnelPerf", "gmplsTunnelReversePerf"))) == [
        1, 1, size, size, 0, 0]
    assert snmp.walk("pwMplsTeMappingPwIndex") == {"1.1.0.0.0.2.0.0.0.1.7": 7}
    assert snmp.get("pwMplsOutboundTunnelTypeInUse.7", "pwMplsOutboundTunnelInstance.7") == [
        "mplsTe", 1]

    def lasting():
        return [snmp.walk(name) for name in ("mplsTeExtObjects", "mplsXCExtTable",
                                             "mplsTunnelIfIndex", "pwMplsOutboundTable")]

    before = lasting()
    assert " is " not in pe.reload()
    carries(pe)
    assert snmp.get(f"mplsTunnelPerfHCPackets.{EAST}") == 2
    pe.kill()
    pe.start()
    carries(pe)
    assert lasting() == before and "set aside" not in pe.log


def test_a_tunnel_is_an_interface(pe, snmp):
    snmp.set(at_once(prelude(rate=20_000) + section_9_1()))
    ifindex = snmp.get(f"mplsTunnelIfIndex.{EAST}")
    ride(pe, snmp)
    carries(pe)
    wanted = row(ifindex, ifType="mplsTunnel", ifName="TP co-routed bidirectional LSP", ifMtu=1496,
                 ifOperStatus="up", ifSpeed=20_000_000, ifHCOutUcastPkts=1, ifHCInUcastPkts=1,
                 ifHCOutOctets=12 + len(FRAME))
    assert snmp.get(*wanted) == list(wanted.values())
    stack = snmp.walk("ifStackStatus")
    assert {f"0.{ifindex}", f"{ifindex}.{LINK}"} <= set(stack) and f"0.{LINK}" not in stack
    snmp.trap("mplsTunnelUp", row(EAST, mplsTunnelAdminStatus="up", mplsTunnelOperStatus="up"))

    pe.link.down()
    snmp.trap("linkDown", {f"ifIndex.{ifindex}": ifindex})
    snmp.trap("mplsTunnelDown", row(EAST, mplsTunnelAdminStatus="up", mplsTunnelOperStatus="down"))
    assert snmp.get("mplsTunnelConfigured.0", "mplsTunnelActive.0") == [1, 0]
    up_time = snmp.get(f"mplsTunnelInstanceUpTime.{EAST}")
    assert snmp.get(f"mplsTunnelTotalUpTime.{EAST}") == up_time > 0
    pe.link.up()
    snmp.trap("mplsTunnelUp")
    snmp.set({f"ifAdminStatus.{ifindex}": "down"})
    snmp.trap("mplsTunnelDown", row(EAST, mplsTunnelAdminStatus="down"))
    assert snmp.get(f"mplsTunnelStateTransitions.{EAST}", "pwOperStatus.7") == [4, "lowerLayerDown"]
    pe.refuses(REPLY, pe.far, "lsp-down")
    snmp.set({f"mplsTunnelRowStatus.{EAST}": "destroy"})
    assert snmp.get(f"ifType.{ifindex}") == "noSuchInstance"
    assert f"0.{LINK}" in snmp.walk("ifStackStatus")


def test_routes_and_lsps_ride_by_set(pe, snmp):
    snmp.set(global_route("10.6.0.0/24", TunnelPointer=f"mplsTunnelName.{EAST}"))
    assert list(snmp.walk("pewterRouteDownReason").values()) == ["its tunnel does not exist"]
    snmp.set(bare_head(1, 22, LINK, **STORED)
             | tunnel_row(EAST, (1, 0, 1), IsIf=True, **STORED))
    ifindex = snmp.get(f"mplsTunnelIfIndex.{EAST}")
    snmp.set(global_route("10.7.0.0/24", IfIndex=ifindex)
             | route("red", "10.3.0.0/24", IfIndex=ifindex)
             | bare_head(2, 4002, ifindex, **STORED) | route("red", "10.2.0.0/24", xc=2))
    for _ in "as set", "after a crash":
        pe.row("routes", prefix="10.2.0.0/24", up=True)
        for site in 6, 7:
            pe.plain.send(pe.plain.to_router() / between(4, 5, site))
            pe.link.expect(sent(pe.link, 22, ttl=63) / between(4, 5, site, ttl=63))
        for site, labels in (3, [22]), (2, [22, 4002]):
            pe.site.send(pe.site.to_router() / between(4, 1, site))
            pe.link.expect(sent(pe.link, *labels, ttl=255) / between(4, 1, site, ttl=63))
        assert snmp.get(
            f"ifOutUcastPkts.{ifindex}",
            f"mplsL3VpnVrfRteInetCidrIfIndex.{route_index('red', '10.3.0.0/24')}") == [4, ifindex]
        pe.kill()
        pe.start()


def test_tunnels_lie_within_tunnels(pe, snmp):
    """Three deep, and the outer two are policed."""
    big = ethernet(mac(1), mac(2), size=1400)  # eleven seconds' worth of 1 kbit/s
    keys, lower = ["3.1.1.2", "2.1.1.2", EAST], LINK
    snmp.set(resource(1, MaxRate=1, MaxBurstSize=3 * (20 + len(big))) | resource(2, MaxRate=10**6))
    for number, key in enumerate(keys, 1):
        policed = dict(ResourcePointer=f"mplsTunnelResourceMaxRate.{number}") if key != EAST else {}
        snmp.set(bare_head(number, 20 + number, lower)
                 | tunnel_row(key, (number, 0, number), IsIf=True, **policed))
        upper = snmp.get(f"mplsTunnelIfIndex.{key}")
        assert snmp.get(f"ifStackStatus.{upper}.{lower}", f"ifMtu.{upper}") == [
            "active", 1500 - 4 * number]
        lower = upper
    ride(pe, snmp)
    pe.row("vpls", up=True)
    with pe.dropping("tunnel-rate", 2):
        pe.lan.send(*[big] * 5)
    labelled = sent(pe.link, 21, 22, 23, pe.far.remote, ttl=255) / (pe.far.control_word + big)
    pe.link.expect(*[labelled] * 3)
    assert snmp.get(f"mplsTunnelPerfPackets.{keys[0]}", f"mplsTunnelPerfErrors.{keys[0]}") == [3, 2]

    for status in "down", "up":
        snmp.set({f"mplsTunnelAdminStatus.{keys[0]}": status})
        assert set(snmp.walk("mplsTunnelOperStatus").values()) == {status}
        pe.row("pseudowires", up=status == "up")

    # A ring of tunnels has no way out.
    snmp.set(out_segment(1, None, 21, "notInService", Interface=lower))
    snmp.set({f"mplsOutSegmentRowStatus.{at(1)}": "active"})
    assert set(snmp.walk("mplsTunnelOperStatus").values()) == {"down"}


def test_notifications_keep_to_their_switch_and_rate(pe, snmp):
    numbers = range(1, 21)
    for number in numbers:
        snmp.set(bare_head(number, 100 + number, LINK)
                 | tunnel_row(f"{number}.1.1.2", (number, 0, number)))

    def downs_sent(**scalars):
        snmp.set(row(0, **scalars))
        before = len(snmp.traps("mplsTunnelDown"))
        for status in "down", "up":
            snmp.set({f"mplsTunnelAdminStatus.{number}.1.1.2": status for number in numbers})
            snmp.set({f"ifAdminStatus.{lan}": status})
        snmp.trap("linkDown", {f"ifIndex.{lan}": lan})
        return len(snmp.traps("mplsTunnelDown")) - before

    lan = pe.row("interfaces", name="lan", up=True)["ifindex"]
    began = time.monotonic()
    sent_at_first = downs_sent(mplsTunnelNotificationMaxRate=3)
    assert 3 <= sent_at_first <= 3 * (1 + int(time.monotonic() - began))
    assert downs_sent(mplsTunnelNotificationMaxRate=0, mplsTunnelNotificationEnable=False) == 0
    assert downs_sent(mplsTunnelNotificationEnable=True) == len(numbers)


def test_a_resource_polices_and_holds_its_tunnel_down_while_it_is_missing(pe, snmp):
    snmp.set(at_once(prelude()[:2] + section_9_1()))
    assert snmp.get(f"pewterTunnelDownReason.{EAST}") == "its resource does not exist"
    big = ethernet(mac(1), mac(2), size=1400)  # eleven seconds' worth of 1 kbit/s
    snmp.set(resource(5, MaxRate=1, MaxBurstSize=3 * (12 + len(big))))
    ride(pe, snmp)
    pe.row("vpls", up=True)
    with pe.dropping("tunnel-rate", 7):
        pe.lan.send(*[big] * 10)
    pe.far.expect(*[big] * 3)
    assert snmp.get(f"mplsTunnelPerfPackets.{EAST}", f"mplsTunnelPerfErrors.{EAST}") == [3, 7]
    assert snmp.refused({"mplsTunnelResourceMaxRate.5": 0})[0] == "inconsistentValue"
    snmp.set(resource(5, "notInService", MaxRate=0))
    snmp.set(resource(5, "active"))
    pe.delivers(big, pe.lan, pe.far)


def test_a_pseudowire_takes_the_instance_of_highest_priority(pe, snmp):
    def instance(number):
        return bare_head(number, 20 + number, LINK) \
            | tunnel_row(f"1.{number}.1.2", (number, 0, number), InstancePriority=number)

    def is_on(number):
        pe.far.transport = 20 + number
        pe.delivers(FRAME, pe.lan, pe.far)
        assert snmp.walk("pwMplsTeMappingPwIndex") == {f"1.{number}.0.0.0.2.0.0.0.1.7": 7}
        assert snmp.get("mplsTunnelPrimaryInstance.1.2.1.2") == number

    ride(pe, snmp)
    pe.row("pseudowires", reason="its tunnel does not exist")
    snmp.set(instance(2))
    is_on(2)
    snmp.set(instance(3))
    is_on(3)
    snmp.set(destroying(instance(3)))
    is_on(2)
    assert len(snmp.traps("pwDown")) <= 1
    snmp.set({"pwMplsMplsType.7": {"mplsNonTe"}})
    assert snmp.walk("pwMplsTeMappingPwIndex") == {}
    assert snmp.get("pwMplsOutboundTunnelIndex.7") == 0


def test_hops_hold_the_next_hop_and_a_new_one_is_notified(pe, snmp):
    via, other = pe.cores[0].ip, "172.16.0.3"
    reason = f"pewterTunnelDownReason.{EAST}"
    snmp.set(head(1, via, 22) | tunnel_row(EAST, (1, 0, 1), HopTableIndex=1, PathInUse=1))
    elsewhere = hop("1.1.1", IpAddr=ipaddress.ip_address(other).packed)
    avoided = hop("1.1.3", IpAddr=bytes([172, 16, 0, 0]), IpPrefixLen=24, Include=False)
    for change, is_up in [(elsewhere, False),
                          (hop("1.1.2", IpAddr=ipaddress.ip_address(via).packed), True),
                          (avoided, False), (destroying(avoided), True)]:
        snmp.set(change)
        assert snmp.get(reason) == ("" if is_up else "its hops do not allow its next hop")
    snmp.set(destroying(head(1, via, 22)) | bare_head(2, 23, LINK)
             | tunnel_row(EAST, (2, 0, 2), "notInService"))
    snmp.set({f"mplsTunnelRowStatus.{EAST}": "active"})
    assert snmp.get(f"mplsTunnelPathChanges.{EAST}", reason) == [1, ""]

    for way in dict(via=via, push=[50]), leaves(pe.link, 50):
        pe.reload(**pe.file, tunnels=[tunnel("t", way, 9, "0.0.0.1", "0.0.0.2")])
    snmp.trap("mplsTunnelRerouted", {"mplsTunnelOperStatus.9.1.1.2": "up"})


def test_identifiers_in_use_cannot_change(pe, snmp):
    own = {"mplsIdGlobalId.0": word(1234), "mplsIdNodeId.0": 10, "mplsIdCc.0": b"US",
           "mplsIdIcc.0": b"ABC1"}
    icc = dict(CcId=b"US", IccId=b"ABC1", IccValid=True)
    assert snmp.get("mplsIdNodeId.0") == int(ipaddress.ip_address("198.51.100.100"))
    snmp.set(own)
    snmp.set(node(1, 10, **STORED) | node(2, 10, **icc, **STORED) | node(3, 5, **STORED))
    assert snmp.get("mplsTunnelExtNodeConfigLocalIdNext.0") == 4
    assert snmp.walk("mplsTunnelExtNodeIpMapLocalId") == {"0.0.4.210.5": 3, "0.0.4.210.10": 1}
    assert snmp.walk("mplsTunnelExtNodeIccMapLocalId") == {index("US", "ABC1", 10): 2}
    for name, value in zip(own, (word(1), 11, b"DE", b"X")):
        assert snmp.refused({name: value}) == ("inconsistentValue", name)
    snmp.set(tunnel_row(EAST, **STORED) | extension(EAST, **LOCAL_IDS))
    pe.row("tunnels", ingress="1234::0.0.0.10", egress="US::ABC1::0.0.0.10")
    assert "reloaded" in pe.reload()
    pe.restart()
    assert snmp.get(*own) == list(own.values())
    for change in (node(1, 11, "active"), node(2, 10, "notInService", **icc),
                   destroying(node(1, 10))):
        assert snmp.refused(change)[0] == "inconsistentValue"
    snmp.set({"mplsTunnelExtNodeConfigNodeId.3": 6})
    assert snmp.get("mplsTunnelExtNodeIpMapLocalId.0.0.4.210.6") == 3
    snmp.set(destroying(tunnel_row(EAST) | node(1, 10) | node(2, 10) | node(3, 6)))
    snmp.set(dict(zip(own, (word(1), 11, b"DE", b"X"))))


def test_what_cannot_be_honoured_is_refused(pe, snmp):
    snmp.set(at_once(prelude() + section_9_1()))
    new = "9.1.1.2"
    for bindings, error, column in [
        (tunnel_row(new, SignallingProto="rsvp"), "wrongValue", "SignallingProto"),
        (tunnel_row(new, Role="headTail"), "wrongValue", "Role"),
        (tunnel_row(new, AdminStatus="testing"), "wrongValue", "AdminStatus"),
        (tunnel_row(new, SetupPrio=3), "wrongValue", "SetupPrio"),
        (tunnel_row(new, XCPointer="ifIndex.1"), "wrongValue", "XCPointer"),
        (tunnel_row(new, ResourcePointer="mplsTunnelResourceMaxRate.0"), "wrongValue", "Pointer"),
        (tunnel_row(new, FORWARD), "inconsistentValue", "XCPointer"),
        (tunnel_row("65536.1.1.2"), "noCreation", "RowStatus"),
        (tunnel_row(EAST, Name="other", RowStatus="active"), "inconsistentValue", "Name"),
        (extension(new, **LOCAL_IDS), "noCreation", "Valid"),
        (extension(EAST, OppositeDirPtr=f"mplsTunnelName.{new}", OppositeDirTnlValid=True),
         "inconsistentValue", "OppositeDirPtr"),
        (opposite(FORWARD, (9, 9, 0)), "inconsistentValue", "XCPtr"),
        (node(3, 10), "inconsistentValue", "NodeId"),
        (node(3, 30, CcId=b"us", IccId=b"A"), "wrongValue", "CcId"),
        (node(3, 30, IccId=b"A", IccValid=True), "inconsistentValue", "RowStatus"),
        (node(2**24, 30), "noCreation", ""),
        (resource(6, MaxRate=1, MeanRate=2), "inconsistentValue", "MeanRate"),
        (hop("1.1.1", EntryPathComp="dynamic"), "wrongValue", "PathComp"),
        (hop("1.1.1", AddrType="ipv6"), "inconsistentValue", "RowStatus"),
    ]:
        found, culprit = snmp.refused(bindings)
        assert found == error and culprit.partition(".")[0].endswith(column), bindings
    assert "pewter takes only none(1). There is no RSVP-TE" in pe.log
    assert snmp.walk("mplsTunnelOperStatus") == {EAST: "up"}

    reason = f"pewterTunnelDownReason.{EAST}"
    snmp.set(extension(EAST, DestTnlIndex=2, DestTnlLspIndex=1, DestTnlValid=True))
    assert snmp.get(reason) == "the opposite tunnel does not exist"
    snmp.set(tunnel_row(WEST, REVERSE, Role="head"))
    assert snmp.get(reason, f"pewterTunnelDownReason.{WEST}") == [
        "the opposite direction is down", "its role does not fit its cross-connects"]
    snmp.set(destroying(xc(*REVERSE)))
    assert snmp.get(f"mplsXCOperStatus.{at(*FORWARD)}") == "down"


def test_a_set_on_a_tunnel_from_the_file_holds(pe, snmp):
    pe.far.settings |= dict(tunnel="east", index=7)
    pe.reload(**pe.file | dict(vpls=[vpls(pe.lan, pe.far, index=1)]), nodes=NODES,
              tunnels=[tunnel("east", leaves(pe.link, 22), opposite="west"),
                       tunnel("west", dict(label=21), 2, 2, 1, opposite="east")])
    wanted = row(EAST, mplsTunnelStorageType="permanent", mplsTunnelExtOppositeDirTnlValid="true",
                 mplsTunnelExtOppositeDirPtr=f"mplsTunnelName.{WEST}")
    assert snmp.get(*wanted, "pwMplsMplsType.7") == [*wanted.values(), {"mplsTe"}]
    snmp.set({f"mplsTunnelAdminStatus.{WEST}": "down", "pwMplsTtl.7": 255})
    pe.reload()
    pe.restart()
    snmp.wait(f"pewterTunnelDownReason.{EAST}", "the opposite direction is down")
    snmp.set({f"mplsTunnelAdminStatus.{WEST}": "up"})
    carries(pe)
