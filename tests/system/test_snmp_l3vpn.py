"""MPLS-L3VPN-STD-MIB (RFC 4382): what it shows, and VPNs made by SET."""

import pytest

from edge import OWN_LABEL, remote_site, vrf
from frames import ICMP, between, both_families, stack, udp
from listener import Listener
from mpls_mibs import (STORED, at, blackholes, destroying, head, member, new_vrf, route,
                       route_index, swap)
from snmp import Manager, index, ip, row
from wait import wait_until

RED, BLUE = index("red"), index("blue")
CORE, SITE, OTHER = 1, 11, 12
RTE = "mplsL3VpnVrfRteInetCidr"


@pytest.fixture
def edge(pe):
    """A PE with a core, a remote PE, and two customer ports that are in no VRF."""
    pe.link = pe.core(ifindex=CORE)
    pe.far = pe.peer(2, pe.link)
    pe.site = pe.customer("site", ifindex=SITE)
    pe.other = pe.customer("other", site=3, ifindex=OTHER)
    pe.snmp = Listener(pe)
    return pe


def red_vpn(edge, stored=False):
    """Red has the site, label 4001, and routes to site 2."""
    kept, conf_kept = (STORED, dict(ConfStorageType="nonVolatile")) if stored else ({}, {})
    return new_vrf("red", **conf_kept) | {f"pewterVrfLabel.{RED}": 4001} \
        | member("red", SITE, **conf_kept) | head(1, edge.far, 4002, **kept) \
        | route("red", "10.2.0.0/24", edge.far, xc=1, Type="remote") \
        | route("red", "2001:db8:2::/64", f"::ffff:{edge.far}", xc=1)


def goes_out(edge, family=4, ttl=255, tc=0, **options):
    __tracebackhide__ = True
    edge.site.send(edge.site.to_router() / between(family, 1, 2, **options))
    edge.link.expect(edge.link.from_router() / stack(1002, 4002, ttl=ttl, tc=tc)
                     / between(family, 1, 2, ttl=63, **options))


def inbound(edge, label=4001, family=4):
    return edge.link.labelled([OWN_LABEL, label], between(family, 2, 1))


def comes_in(edge, label=4001, family=4):
    __tracebackhide__ = True
    edge.link.send(inbound(edge, label, family))
    edge.site.expect(edge.site.from_router() / between(family, 2, 1, ttl=63))


def columns(snmp, prefix, suffix, *names):
    return snmp.get(*(f"{prefix}{name}.{suffix}" for name in names))


def test_the_files_vrfs_are_shown(pe):
    far = pe.peer(2, pe.core(ifindex=CORE))
    site = pe.customer("site", vrf="red", ifindex=SITE)
    pe.customer("idle", vrf="red", site=3, ifindex=OTHER, enabled=False)
    snmp = Manager(pe)
    pe.start(snmp=snmp.section(illegal_label_threshold=7), vrfs=[vrf("blue", 4005), vrf(
        "red", 4001, *remote_site(2, far, 4002), dict(prefix="10.4.0.0/16", via=site.ip, metric=5),
        dict(prefix="10.5.0.0/16", type="reject"), dict(prefix="0.0.0.0/0", type="blackhole"),
        description="Société", vpn_id="00000a:00000064", mid_threshold=80, high_threshold=90,
        max_routes=100, export=["192.0.2.1:7"], **{"import": ["4200000000:7"]})])
    snmp.wait(f"mplsL3VpnVrfOperStatus.{RED}", "up")

    assert columns(snmp, "mplsL3Vpn", 0, "ConfiguredVrfs", "ActiveVrfs", "ConnectedInterfaces",
                   "NotificationEnable", "VrfConfMaxPossRts", "VrfConfRteMxThrshTime",
                   "IllLblRcvThrsh") == [2, 1, 2, "false", 0, 0, 7]
    assert columns(
        snmp, "mplsL3VpnVrf", RED, "VpnId", "Description", "RD", "ActiveInterfaces",
        "AssociatedInterfaces", "ConfMidRteThresh", "ConfHighRteThresh", "ConfMaxRoutes",
        "ConfRowStatus", "ConfAdminStatus", "ConfStorageType", "PerfRoutesAdded",
        "PerfCurrNumRoutes", "PerfDiscTime", "SecDiscontinuityTime"
    ) == [bytes.fromhex("00000a00000064"), "Société", "65000:4001", 1, 2, 80, 90, 100,
          "active", "up", "permanent", 9, 9, 0, 0]
    assert columns(snmp, "pewterVrf", BLUE, "Label", "DownReason") == [4005, "no interface is up"]
    assert columns(snmp, "mplsL3VpnIf", f"{RED}.{SITE}", "VpnClassification",
                   "VpnRouteDistProtocol", "ConfStorageType", "ConfRowStatus"
                   ) == ["enterprise", {"static"}, "permanent", "active"]
    assert {(suffix[-1], value) for suffix, value in snmp.walk("mplsL3VpnVrfRT").items()} == {
        ("1", "4200000000:7"), ("2", "192.0.2.1:7")}

    wanted = {
        ("0.0.0.0/0", None): [0, "blackhole", "netmgmt"],
        ("10.1.0.0/24", None): [SITE, "local", "local"],
        ("10.2.0.0/24", far): [CORE, "remote", "netmgmt"],
        ("10.3.0.0/24", None): [OTHER, "local", "local"],
        ("10.4.0.0/16", site.ip): [SITE, "remote", "netmgmt"],
        ("10.5.0.0/16", None): [0, "reject", "netmgmt"],
        ("2001:db8:1::/64", None): [SITE, "local", "local"],
        ("2001:db8:2::/64", far): [CORE, "remote", "netmgmt"],
        ("2001:db8:3::/64", None): [OTHER, "local", "local"],
    }
    assert list(snmp.walk(f"{RTE}Status")) == [route_index("red", *key) for key in wanted]
    for key, values in wanted.items():
        assert columns(snmp, RTE, route_index("red", *key), "IfIndex", "Type", "Proto") == values
    plain = route_index("red", "10.4.0.0/16", site.ip)
    assert snmp.get(f"{RTE}Metric1.{plain}", f"mplsL3VpnVrfRteXCPointer.{plain}") == [5, b"\0"]

    assert snmp.refused({f"{RTE}Status.{plain}": "destroy"})[0] == "inconsistentValue"
    assert snmp.refused({f"{RTE}Status.{route_index('red', '10.1.0.0/24')}": "destroy"}
                        )[0] == "notWritable"
    assert snmp.refused({f"mplsL3VpnVrfConfRowStatus.{RED}": "destroy"})[0] == "inconsistentValue"


@both_families
def test_one_set_makes_a_vpn_and_one_removes_it(edge, family):
    snmp = edge.snmp.start()
    snmp.set(dict(reversed(red_vpn(edge).items())))
    goes_out(edge, family)
    comes_in(edge, family=family)
    assert snmp.get(f"mplsOutSegmentPerfPackets.{at(1)}") == 1

    snmp.set({f"mplsL3VpnVrfConfRowStatus.{RED}": "destroy"})
    assert set(snmp.walk("mplsL3VpnConf")) | set(snmp.walk("mplsL3VpnRoute")) == set()
    edge.refuses(inbound(edge, family=family), edge.link, "unknown-label")
    assert edge.row("interfaces", name="site")["vrf"] is None


def now(snmp):
    """A time that the clock has passed."""
    moment = snmp.get("sysUpTime.0")
    wait_until(lambda: snmp.get("sysUpTime.0") > moment + 1)
    return moment


def test_counts_and_times_are_live(edge):
    snmp = edge.snmp.start()
    before = now(snmp)
    snmp.set(new_vrf("red"))
    made = now(snmp)
    times = columns(snmp, "mplsL3VpnVrf", RED, "CreationTime", "ConfLastChanged", "PerfDiscTime",
                    "SecDiscontinuityTime")
    assert all(before < time <= made + 1 for time in times)

    snmp.set(blackholes("red", 1, 2, 3))
    snmp.set(destroying(blackholes("red", 2)))
    assert snmp.get(f"mplsL3VpnVrfConfLastChanged.{RED}") == times[1]
    snmp.set(member("red", SITE))
    assert snmp.get(f"mplsL3VpnVrfConfLastChanged.{RED}") > made
    assert columns(snmp, "mplsL3VpnVrf", RED, "CreationTime", "PerfRoutesAdded",
                   "PerfRoutesDeleted", "PerfCurrNumRoutes") == [times[0], 5, 1, 4]
    snmp.wait(f"{RTE}Age.{route_index('red', '172.20.1.0/24')}", 2)


def test_the_last_change_is_one_that_shows_in_the_row(edge):
    snmp = edge.snmp.start(vrfs=[vrf("blue", 4005)])
    snmp.set(new_vrf("red") | {f"mplsL3VpnVrfConfAdminStatus.{BLUE}": "down"})
    changes, made = snmp.walk("mplsL3VpnVrfConfLastChanged"), now(snmp)
    snmp.set(new_vrf("red", "active", ConfAdminStatus="up") | {f"pewterVrfTrafficClass.{RED}": 1})
    assert "reloaded" in edge.reload()
    assert snmp.walk("mplsL3VpnVrfConfLastChanged") == changes

    for change in (new_vrf("red", "active", ConfStorageType="nonVolatile"),
                   new_vrf("red", "notInService"), new_vrf("red", "notInService", RD="1:1"),
                   member("red", SITE), destroying(member("red", SITE))):
        snmp.set(change)
        assert snmp.get(f"mplsL3VpnVrfConfLastChanged.{RED}") > made + 1, change
        made = now(snmp)


@pytest.mark.parametrize("again", ["reload", "restart"])
def test_a_raised_maximum_keeps_the_routes_that_it_let_in(edge, again):
    snmp = edge.snmp.start(vrfs=[vrf("blue", 4005, max_routes=1)])
    snmp.set(new_vrf("blue", "notInService", ConfMaxRoutes=3))
    snmp.set(new_vrf("blue", "active") | blackholes("blue", 1, 2, 3))
    getattr(edge, again)(snmp=snmp.section(),
                         vrfs=[vrf("blue", 4005, max_routes=1, description="edited")])
    assert "failed" not in edge.log
    assert columns(snmp, "mplsL3VpnVrf", BLUE, "ConfMaxRoutes", "PerfCurrNumRoutes",
                   "PerfRoutesAdded", "PerfRoutesDeleted", "PerfRoutesDropped") == [3, 3, 3, 0, 0]


def test_an_interface_out_of_service_leaves_its_vrf(edge):
    snmp = edge.snmp.start()
    snmp.set(red_vpn(edge))
    snmp.set(member("red", SITE, "notInService"))
    assert columns(snmp, "mplsL3VpnVrf", RED, "OperStatus", "AssociatedInterfaces") == ["down", 0]
    edge.refuses(inbound(edge), edge.link, "no-route")
    snmp.set(member("red", SITE, "active"))
    goes_out(edge)
    comes_in(edge)


def test_each_type_of_route_does_its_job(edge):
    snmp = edge.snmp.start()
    site, other = edge.site, edge.other
    snmp.set(new_vrf("red") | member("red", SITE) | member("red", OTHER)
             | route("red", "10.4.0.0/16", other.ip, Metric1=20)
             | route("red", "10.5.0.0/16", Type="reject") | blackholes("red", 1)
             | route("red", "10.6.0.0/16", Type="local", IfIndex=OTHER))

    def to(address, **options):
        return udp(site.ip, address, **options)

    def leaves_by(wire):
        site.send(site.to_router() / to("10.4.0.1"))
        wire.expect(wire.from_router() / to("10.4.0.1", ttl=63))

    leaves_by(other)
    better = route("red", "10.4.0.0/16", site.ip, Metric1=10)
    snmp.set(better)
    leaves_by(site)
    snmp.set(route("red", "10.4.0.0/16", site.ip, Status="notInService"))
    leaves_by(other)
    snmp.set(route("red", "10.4.0.0/16", site.ip, Status="active", Metric1=30))
    leaves_by(other)

    edge.refuses(site.to_router() / to("172.20.1.1"), site, "blackhole-route")
    with edge.dropping("reject-route"):
        site.send(site.to_router() / to("10.5.0.1"))
    assert site.find(ICMP)[ICMP].type == 3

    site.send(site.to_router() / to("10.6.0.9"))
    other.find(lambda packet: getattr(packet, "pdst", None) == "10.6.0.9")


def test_a_route_may_point_at_a_cross_connect_to_come(edge):
    snmp = edge.snmp.start()
    lsp = head(1, edge.far, 4002)
    snmp.set({name: value for name, value in red_vpn(edge).items() if name not in lsp})
    assert edge.row("routes", prefix="10.2.0.0/24")["reason"] == "no cross-connect"
    snmp.set(lsp)
    goes_out(edge)
    snmp.set({f"mplsXCAdminStatus.{at(1, 0, 1)}": "down"})
    with edge.dropping("no-route"):
        edge.site.send(edge.site.to_router() / between(4, 1, 2))


def test_a_vrf_that_is_off_forwards_nothing(edge):
    snmp = edge.snmp.start()
    snmp.set(red_vpn(edge))
    for column, off, on, reason in (("AdminStatus", "down", "up", "administratively down"),
                                    ("RowStatus", "notInService", "active", "not in service")):
        snmp.set({f"mplsL3VpnVrfConf{column}.{RED}": off})
        assert snmp.get(f"mplsL3VpnVrfOperStatus.{RED}", f"pewterVrfDownReason.{RED}",
                        "mplsL3VpnActiveVrfs.0") == ["down", reason, 0]
        edge.refuses(edge.site.to_router() / between(4, 1, 2), edge.site, "interface-down")
        edge.refuses(inbound(edge), edge.link, "interface-down")
        snmp.set({f"mplsL3VpnVrfConf{column}.{RED}": on})
        goes_out(edge)
        comes_in(edge)


def test_pewters_columns_change_the_labels(edge):
    snmp = edge.snmp.start()
    snmp.set(red_vpn(edge))
    goes_out(edge, tc=5, dscp=46)
    snmp.set(row(RED, pewterVrfLabel=4009, pewterVrfTtlMode="uniform", pewterVrfTrafficClass=3))
    goes_out(edge, ttl=63, tc=3, dscp=46)
    comes_in(edge, 4009)
    edge.refuses(inbound(edge), edge.link, "unknown-label")


def test_distinguishers_and_targets_take_text_or_octets(edge):
    snmp = edge.snmp.start()
    for number, (given, shown) in enumerate([
            ("65000:10", "65000:10"), ("192.0.2.1:7", "192.0.2.1:7"),
            (bytes.fromhex("0000fde800000002"), "65000:2"),
            (bytes.fromhex("0001c00002010008"), "192.0.2.1:8"),
            (bytes.fromhex("0002fa56ea000007"), "4200000000:7")]):
        snmp.set(new_vrf(f"v{number}", RD=given))
        assert snmp.get(f"mplsL3VpnVrfRD.{index(f'v{number}')}") == shown
        assert edge.row("vrfs", name=f"v{number}")["rd"] == shown

    target = index("v0", 2**32 - 1, 3)
    snmp.set(row(target, mplsL3VpnVrfRT=bytes.fromhex("0002fde800000005"),
                 mplsL3VpnVrfRTDescr="hub", mplsL3VpnVrfRTRowStatus="createAndGo"))
    assert columns(snmp, "mplsL3VpnVrf", target, "RT", "RTDescr") == ["65000:5", "hub"]
    for name, value in row(target, mplsL3VpnVrfRT="65000:6", mplsL3VpnVrfRTDescr="spoke",
                           mplsL3VpnVrfRTStorageType="nonVolatile").items():
        assert snmp.refused({name: value}) == ("inconsistentValue", name)
    snmp.set(row(target, mplsL3VpnVrfRT="65000:6", mplsL3VpnVrfRTRowStatus="notInService"))
    assert columns(snmp, "mplsL3VpnVrf", target, "RT", "RTRowStatus") == ["65000:6", "notInService"]


def test_what_cannot_be_honoured_is_refused_and_changes_nothing(edge):
    snmp = edge.snmp.start()
    snmp.set(red_vpn(edge))
    own, via, net = snmp.get("mplsInSegmentMapIndex.0.900.2.0.0"), edge.site.ip, "10.7.0.0/16"
    harm = destroying(route("red", "10.2.0.0/24", edge.far)) | {f"pewterVrfTrafficClass.{RED}": 1}

    def odd_route(*parts):
        return {f"{RTE}Status.{index('red', *parts)}": "createAndGo"}

    def tables():
        return [snmp.walk(name) for name in ("mplsL3VpnConf", "mplsL3VpnPerf", f"{RTE}Type")]

    before = tables()
    for bindings, error, culprit in [
        (new_vrf(""), "noCreation", "ConfRowStatus"),
        (new_vrf("a\0b"), "noCreation", "ConfRowStatus"),
        (new_vrf("x" * 32), "noCreation", "ConfRowStatus"),
        (new_vrf("blue", RD="blue"), "wrongValue", "RD"),
        (new_vrf("blue", RD="1:1\0"), "wrongValue", "RD"),
        (new_vrf("blue", RD=bytes.fromhex("0003000000000001")), "wrongValue", "RD"),
        (new_vrf("blue", VpnId="100:10"), "wrongLength", "VpnId"),
        (new_vrf("blue", ConfAdminStatus="testing"), "wrongValue", "ConfAdminStatus"),
        (new_vrf("blue", ConfMaxRoutes=4_000_001), "wrongValue", "ConfMaxRoutes"),
        (new_vrf("red", "notInService", ConfMaxRoutes=2), "inconsistentValue", "ConfMaxRoutes"),
        (new_vrf("red", "active", Description="frozen"), "inconsistentValue", "Description"),
        (new_vrf("blue") | {f"pewterVrfLabel.{BLUE}": 4001}, "inconsistentValue", "Label"),
        (member("blue", OTHER), "inconsistentName", "ConfRowStatus"),
        (member("red", 99), "inconsistentName", "ConfRowStatus"),
        (member("red", CORE), "inconsistentValue", "ConfRowStatus"),
        (new_vrf("blue") | member("blue", SITE), "inconsistentValue", "IfConfRowStatus"),
        (member("red", OTHER, VpnClassification="carrierOfCarrier"), "wrongValue", "ification"),
        (member("red", OTHER, VpnRouteDistProtocol={"ospf", "static"}), "wrongValue", "Protocol"),
        (row(index("blue", 1, 1), mplsL3VpnVrfRTRowStatus="createAndGo"), "inconsistentName", "us"),
        (row(index("red", 1, 4), mplsL3VpnVrfRTRowStatus="createAndGo"), "noCreation", "Status"),
        (route("blue", net, via), "inconsistentName", "Status"),
        (route("red", "10.7.0.1/16", via), "inconsistentName", "Status"),
        (route("red", "10.7.0.0/33", via), "noCreation", "Status"),
        (route("red", net, "224.0.0.5"), "noCreation", "Status"),
        (odd_route(ip("10.7.0.0"), 16, (2, 1, 3), ip(via)), "noCreation", "Status"),
        (odd_route((2, 4, 10, 7, 0, 0), 16, (2, 0, 0), ip(via)), "noCreation", "Status"),
        (route("red", net), "inconsistentValue", "Status"),
        (route("red", "10.1.0.0/24", Type="reject"), "notWritable", "Status"),
        (route("red", net, via, Type="local"), "inconsistentValue", "Type"),
        (route("red", net, via, Type="blackhole"), "inconsistentValue", "Type"),
        (route("red", net, Type="remote", IfIndex=SITE), "inconsistentValue", "Type"),
        (route("red", net, via, IfIndex=OTHER), "inconsistentValue", "IfIndex"),
        (route("red", net, via, IfIndex=99), "inconsistentValue", "IfIndex"),
        (route("red", net, xc=1, IfIndex=SITE), "inconsistentValue", "IfIndex"),
        (route("red", net, xc=own), "inconsistentValue", "XCPointer"),
        (route("red", net, via, NextHopAS=65000), "wrongValue", "NextHopAS"),
        *((route("red", net, via, **{f"Metric{n}": 1}), "wrongValue", f"{n}") for n in range(2, 6)),
    ]:
        refusal, name = snmp.refused(harm | bindings)
        assert refusal == error and name.partition(".")[0].endswith(culprit), bindings
    assert tables() == before
    goes_out(edge)
    comes_in(edge)


def test_stored_vpns_survive_a_kill(edge):
    snmp = edge.snmp.start(vrfs=[vrf("blue", 4005)])
    vpn = red_vpn(edge, stored=True)
    del vpn[f"pewterVrfLabel.{RED}"]
    snmp.set(new_vrf("passing") | blackholes("passing", 1) | swap(2, 100, edge.link.ip, 200))
    snmp.set(vpn | blackholes("blue", 1) | {"mplsL3VpnIllLblRcvThrsh.0": 42}
             | row(index("red", 1, 3), mplsL3VpnVrfRT="65000:1",
                   mplsL3VpnVrfRTStorageType="nonVolatile", mplsL3VpnVrfRTRowStatus="createAndGo"))
    snmp.set(new_vrf("blue", "notInService", ConfMaxRoutes=9))
    snmp.set(new_vrf("blue", "active"))
    label = snmp.get(f"pewterVrfLabel.{RED}")

    edge.kill()
    edge.start()
    snmp.wait(f"mplsL3VpnVrfOperStatus.{RED}", "up")
    snmp.wait(f"mplsXCOperStatus.{at(1, 0, 1)}", "up")
    assert snmp.walk("pewterVrfLabel") == {RED: label, BLUE: 4005}
    assert snmp.get(f"mplsL3VpnVrfRT.{index('red', 1, 3)}", "mplsL3VpnIllLblRcvThrsh.0",
                    f"mplsL3VpnVrfConfMaxRoutes.{BLUE}", f"mplsL3VpnVrfPerfCurrNumRoutes.{BLUE}",
                    "pewterRowsSetAside.0") == ["65000:1", 42, 9, 1, 0]
    for family in 4, 6:
        goes_out(edge, family)
        comes_in(edge, label, family)


def test_a_reload_disturbs_no_other_row_for_a_label_that_a_set_freed(edge):
    snmp = edge.snmp.start(vrfs=[vrf("blue", 4005)])
    snmp.set(red_vpn(edge) | {f"pewterVrfLabel.{BLUE}": 4006})
    snmp.set(swap(2, 4005, edge.link.ip, 200))
    goes_out(edge)
    assert "reloaded" in edge.reload()
    assert snmp.get(f"mplsOutSegmentPerfPackets.{at(1)}", f"mplsXCOperStatus.{at(2, 2, 2)}",
                    f"pewterVrfLabel.{BLUE}") == [1, "up", 4006]


def test_a_reload_leaves_a_managers_vpn_alone(edge):
    snmp = edge.snmp.start()
    snmp.set(red_vpn(edge))
    assert "reloaded" in edge.reload(snmp=snmp.section(), vrfs=[vrf("blue", 4005)])
    assert snmp.walk("pewterVrfLabel") == {RED: 4001, BLUE: 4005}
    goes_out(edge)
    comes_in(edge)
