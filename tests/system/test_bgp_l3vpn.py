"""VPN routes by BGP (RFC 4364, RFC 4659), against scripted peers."""

import struct

import pytest

import bgp_peer as bgp
from bgp_peer import CONSTRAINT, VPNV4, VPNV6, Route, Segment, membership, section, target
from edge import OWN_LABEL
from frames import between, labels_of, stack, udp
from hosting import given
from linux import run
from listener import Listener
from mpls_mibs import GO
from router import SHARED
from snmp import Manager, index
from tunnels import leaves, sent, tunnel
from wait import wait_until
from wire import exchange

FAR, OTHER, LOST = "198.51.100.2", "198.51.100.3", "198.51.100.4"
SITE_1 = [Route("65000:1", "10.1.0.0/24", 4001), Route("65000:1", "2001:db8:1::/64", 4001)]
SITE_2 = [Route("65000:2", "10.2.0.0/24", 5002), Route("65000:2", "2001:db8:2::/64", 5002)]


def vrf(name="red", imports=("65000:1",), exports=("65000:1",), **settings):
    return {"name": name, "rd": "65000:1", "label": 4001, "import": list(imports),
            "export": list(exports), **settings}


@pytest.fixture
def net(lab, pe):
    """Site 1 of red is here. FAR and OTHER have LSPs, and LOST has none."""
    pe.wire, pe.site = pe.core(), pe.customer("red", "red")
    pe.peer(2, pe.wire), pe.peer(3, pe.wire)
    segment = Segment(lab, pe)
    return segment.peer(9), segment.peer(10)


def imported(pe, name="red", **fields):
    return {(row["prefix"], row["via"]) for row in pe.show(f"routes {name}", **fields)
            if row["labels"]}


def wait_for_imported(pe, *wanted, **fields):
    __tracebackhide__ = True
    wait_until(lambda: imported(pe, **fields) == set(wanted), wanted)


def expect_labels(pe, *labels, family=4):
    __tracebackhide__ = True
    pe.site.send(pe.site.to_router() / between(family, 1, 2, ttl=64))
    pe.wire.expect(pe.wire.from_router() / stack(*labels, ttl=255) / between(family, 1, 2, ttl=63))


def test_routes_pass_both_ways_and_traffic_follows(pe, net):
    peer, _ = net
    pe.start(bgp=section(peer), vrfs=[vrf(exports=["65000:1", "192.0.2.1:7"], routes=[
        dict(prefix="10.8.0.0/16", via=pe.site.ip, metric=20),
        dict(prefix="10.0.0.0/8", type="blackhole"),
        dict(prefix="10.9.0.0/24", via=OTHER, vpn_label=5009)])])
    session = peer.establish()
    backup, summary = Route("65000:1", "10.8.0.0/16", 4001), Route("65000:1", "10.0.0.0/8", 4001)
    session.expect_routes(*SITE_1, backup, summary)
    ours = bgp.packed(bgp.ROUTER_ID)
    assert [session.routes[route].next_hop for route in SITE_1] == [
        bytes(8) + ours, bytes(18) + b"\xff\xff" + ours]
    assert session.routes[backup].attributes == {
        bgp.ORIGIN: b"\0", bgp.AS_PATH: b"", bgp.MED: struct.pack("!I", 20),
        bgp.LOCAL_PREF: struct.pack("!I", 100),
        bgp.EXTENDED: target("65000:1") + target("192.0.2.1:7")}
    assert len(pe.show(f"bgp advertised {peer.address}", label=4001)) == 4

    for route, family in zip(SITE_2, (4, 6)):
        session.announce(route, next_hop=FAR)
        pe.row("routes red", prefix=route.prefix, selected=True)
        expect_labels(pe, 1002, 5002, family=family)
        pe.wire.send(pe.wire.labelled([OWN_LABEL, 4001], between(family, 2, 1, ttl=64)))
        pe.site.expect(pe.site.from_router() / between(family, 2, 1, ttl=63))
    session.announce(SITE_2[0]._replace(label=6002), next_hop=FAR)
    pe.row("routes red", prefix=SITE_2[0].prefix, labels=[6002])
    expect_labels(pe, 1002, 6002)
    assert "10.2.0.0" not in pe.cli("show", "config").stdout

    for route in SITE_2:
        session.withdraw(Route(route.rd, route.prefix))
    wait_for_imported(pe, ("10.9.0.0/24", OTHER))
    pe.site.down()
    session.expect_routes(summary)
    pe.site.up()
    session.expect_routes(*SITE_1, backup, summary)


def test_the_best_path_with_an_lsp_wins(pe, net):
    """RFC 4271 section 9.1.2.2 and RFC 4456 section 9, step by step."""
    first, second = net
    pe.start(bgp=section(first, second, multipath=False), vrfs=[vrf()])
    one, two = first.establish(), second.establish()
    steps = [  # of the path that wins, and of the one that would have
        (dict(local_pref=101, path=[1, 2]), {}),
        (dict(path=[1], origin=2), dict(path=[1, 2])),
        (dict(origin=1, med=9), dict(origin=2)),
        (dict(path=[1], med=5), dict(path=[1], med=6)),
        (dict(path=[1], med=6, originator="1.0.0.1"), dict(path=[2], med=5)),
        (dict(originator="1.0.0.1", clusters=2), dict(originator="1.0.0.2", clusters=1)),
        (dict(originator="1.0.0.1", clusters=1), dict(originator="1.0.0.1", clusters=2)),
    ]
    routes = [Route("65000:2", f"10.20.{step}.0/24", 5002) for step in range(len(steps))]
    for route, (better, worse) in zip(routes, steps):
        one.announce(route, next_hop=FAR, **worse)
        two.announce(route, next_hop=OTHER, **better)
    wait_until(lambda: len(imported(pe)) == 2 * len(steps))
    assert imported(pe, selected=True) == {(route.prefix, OTHER) for route in routes}
    assert {row["reason"] for row in pe.show(f"bgp routes {first.address}")} == {
        "another route is better"}
    two.close()
    wait_for_imported(pe, *((route.prefix, FAR) for route in routes), selected=True)

    one.announce(SITE_2[0], next_hop=FAR)
    one.announce(Route("65000:4", SITE_2[0].prefix, 5004), next_hop=LOST, local_pref=200)
    pe.row("bgp routes", next_hop=LOST, reason="no route to the next hop")
    expect_labels(pe, 1002, 5002)
    for route, labels in [(dict(prefix=f"{LOST}/32", push=[1004]), (1004, 5004)),
                          (dict(prefix="198.51.100.0/24"), (1002, 5002))]:
        pe.reload(bgp=section(first, second, multipath=False), vrfs=[vrf()],
                  routes=[dict(route, via=pe.wire.ip)])
        expect_labels(pe, *labels)
    pe.row("bgp routes", next_hop=LOST, reason="the route to the next hop is not an LSP")


def test_equal_paths_share_the_load(pe, net):
    pe.start(bgp=section(*net), vrfs=[vrf()])
    for session in [peer.establish() for peer in net]:  # two reflectors, with the same two paths
        session.announce(SITE_2[0], next_hop=FAR, originator=FAR)
        session.announce(Route("65000:3", SITE_2[0].prefix, 5003), next_hop=OTHER, originator=OTHER)
    flows = [pe.site.to_router() / between(4, 1, 2, sport=port) for port in range(1000, 1064)]

    def stacks():
        return {tuple(label for label, _, _ in labels_of(frame)[0])
                for frame in exchange(pe.site, flows, [pe.wire])[0]}

    wait_until(lambda: len(pe.show("bgp routes", up=True)) == 4)
    assert pe.row("vrfs")["routes"] == 4
    assert stacks() == {(1002, 5002), (1003, 5003)}
    pe.reload(bgp=section(*net, multipath=False), vrfs=[vrf()])
    wait_for_imported(pe, (SITE_2[0].prefix, FAR), selected=True)
    assert stacks() == {(1002, 5002)}


def test_bad_attributes_withdraw_routes_and_keep_the_session(pe, net):
    """RFC 7606."""
    peer, _ = net
    pe.start(bgp=section(peer), vrfs=[vrf()])
    session = peer.establish()
    attribute = bgp.attribute
    fatal = [
        {bgp.ORIGIN: attribute(bgp.ORIGIN, b"\3")},
        {bgp.ORIGIN: attribute(bgp.ORIGIN, b"\0", flags=bgp.OPTIONAL)},
        {bgp.ORIGIN: b""}, {bgp.AS_PATH: b""}, {bgp.LOCAL_PREF: b""},
        *({bgp.AS_PATH: attribute(bgp.AS_PATH, value)}
          for value in (b"\2\0", b"\2\2\0\0\0\1", b"\5\1\0\0\0\1", b"\2")),
        *({kind: attribute(kind, bytes(size))} for kind, size in (
            (bgp.MED, 3), (bgp.LOCAL_PREF, 5), (bgp.COMMUNITIES, 0), (bgp.COMMUNITIES, 6),
            (bgp.ORIGINATOR, 8), (bgp.CLUSTERS, 2), (25, 19))),
        {bgp.EXTENDED: attribute(bgp.EXTENDED, target("65000:1") + b"x")},
        {99: b"\xc0\x63\x09short"}, {99: b"\xc0\x63"},
    ]
    looped = [bgp.attributes(originator=bgp.ROUTER_ID), bgp.attributes(path=[1, bgp.AS])]
    harmless = [
        {bgp.ATOMIC: attribute(bgp.ATOMIC, b"x")},
        {bgp.AGGREGATOR: attribute(bgp.AGGREGATOR, b"x")},
        {bgp.AS4_PATH: attribute(bgp.AS4_PATH, b"x")},
        {99: attribute(99, bytes(300))},
        {0: attribute(bgp.ORIGIN, b"\7")},  # a second one
    ]
    routes = [Route("65000:2", f"10.20.{number}.0/24", 5002)
              for number in range(len(fatal + looped + harmless))]
    session.announce(*routes, next_hop=FAR, med=1)
    for route, change in zip(routes, fatal + looped + harmless):
        session.send(bgp.update(bgp.reach(VPNV4, FAR, route),
                                *(bgp.attributes() | change).values()))
    session.announce(Route("65000:2", "10.21.0.0/24", 3), next_hop=FAR)
    session.announce(Route("65000:2", "10.22.0.0/24", 5002), next_hop="224.0.0.1")
    pe.row("bgp routes", reason="its next hop cannot be a PE's address")
    pe.row("bgp routes", reason="its label is a reserved one")
    assert imported(pe) == {(route.prefix, FAR) for route in routes[-len(harmless):]}
    pe.row("bgp neighbors", ups=1, up=True, malformed_updates=len(fatal), routes_ignored=2)
    assert "bad or missing ORIGIN withdraws its routes, the first being 65000:2 10.20.0" in pe.log

    good, whole = bgp.reach(VPNV4, FAR, SITE_2[0]), b"".join(bgp.attributes().values())
    session.close()
    for bad, subcode in [
        (bgp.message(bgp.UPDATE, b"\0\0\0\x09"), 1),
        (bgp.update(good, good, whole), 1),
        (bgp.update(whole, good[:-1]), 1),
        (bgp.update(attribute(bgp.ORIGIN, b"\7")), 1),
        (bgp.update(good, whole, attribute(99, b"", flags=bgp.TRANSITIVE)), 2),
        (bgp.update(bgp.reach(VPNV4, FAR, b"\x79" + bytes(16)), whole), 9),
        (bgp.update(bgp.unreach(VPNV6, bytes(SITE_2[1])[:-1])), 9),
        (bgp.update(attribute(bgp.REACH, b"\0\1\x80\4" + bytes(5)), whole), 9),
        (bgp.message(bgp.UPDATE, b"\0\2\x21\0\0\0"), 10),
    ]:
        pe.row("bgp neighbors", up=False)
        session = peer.establish()
        session.send(bad)
        session.expect_notification(3, subcode)


@pytest.mark.skipif(not (SHARED / "captures").is_dir(), reason="there are no captures")
def test_a_real_routers_update(pe, net):
    peer, _ = net
    captured = (SHARED / "captures/bgp_vpn_attrset.pcap").read_bytes()
    pe.start(bgp=section(peer), vrfs=[vrf(imports=["300:300"])])
    peer.establish(as4=False).send(captured[captured.index(bgp.MARKER):])
    pe.row("bgp routes", rd="500:500", prefix="133.0.0.0/8", label=100208, next_hop="12.4.4.4",
           local_pref=100, as_path=[], targets=["300:300"])
    assert imported(pe) == {("133.0.0.0/8", "12.4.4.4")}


def test_targets_and_distinguishers_change_without_a_reset(pe, net):
    peer, forgetful = net
    manager = Manager(pe)
    sections = dict(bgp=section(*net), snmp=manager.section())
    pe.start(**sections, vrfs=[vrf()])
    session, other = peer.establish(), forgetful.establish(refresh=False)
    session.expect_routes(*SITE_1)
    session.announce(SITE_2[0], next_hop=FAR, targets=["65000:2"])
    other.announce(SITE_2[1], next_hop=OTHER, targets=["65000:2"])
    pe.row("bgp neighbors", name=peer.address, routes_ignored=1, routes_received=0)
    pe.row("bgp routes", reason="no VRF imports its targets")

    pe.reload(**sections, vrfs=[vrf(imports=["65000:2"], rd="4200000000:1", label=4009)])
    moved = [route._replace(rd="4200000000:1", label=4009) for route in SITE_1]
    session.expect_routes(*moved)
    session.read_until(lambda: session.refreshes == [VPNV4])
    session.announce(SITE_2[0], next_hop=FAR, targets=["65000:2"])
    wait_for_imported(pe, (SITE_2[0].prefix, FAR), (SITE_2[1].prefix, OTHER))
    pe.reload(**sections, vrfs=[vrf(imports=[])])
    wait_for_imported(pe)

    both = index("red", 9, 3)
    manager.set({f"mplsL3VpnVrfRT.{both}": "65000:2", f"mplsL3VpnVrfRTRowStatus.{both}": GO})
    wait_for_imported(pe, (SITE_2[1].prefix, OTHER))
    session.read_until(lambda: session.refreshes == [VPNV4] * 2 and SITE_1[1] in session.routes and
                       target("65000:2") in session.routes[SITE_1[1]].communities)
    manager.set({f"mplsL3VpnVrfRTRowStatus.{both}": "notInService"})
    wait_for_imported(pe)
    status = f"mplsL3VpnVrfConfRowStatus.{index('red')}"
    manager.set({status: "notInService"})
    session.expect_routes()
    manager.set({f"mplsL3VpnVrfRD.{index('red')}": "192.0.2.1:5"})
    manager.set({status: "active"})
    session.expect_routes(*(route._replace(rd="192.0.2.1:5") for route in SITE_1))
    assert [row["ups"] for row in pe.show("bgp neighbors", up=True)] == [1, 1]


def test_route_target_constraint(pe, net):
    """RFC 4684."""
    peer, _ = net
    pe.customer("blue", "blue", site=3)
    blue = vrf("blue", [], ["65001:3"], rd="65000:3", label=4003)
    pe.start(bgp=section(peer), vrfs=[vrf(), blue])
    session = peer.establish(families=[VPNV4, CONSTRAINT])
    ours, blues = membership("65000:1"), Route("65000:3", "10.3.0.0/24", 4003)
    session.read_until(lambda: session.ends)
    assert (list(session.routes), session.ends) == ([ours], [CONSTRAINT])

    def join(wanted, **options):
        session.announce(wanted, family=CONSTRAINT, next_hop=peer.address, targets=[], **options)

    join(ours, originator=bgp.ROUTER_ID)
    session.withdraw(family=CONSTRAINT)
    session.read_until(lambda: VPNV4 in session.ends)
    assert set(session.routes) == {ours, SITE_1[0]}
    for wider in membership("65001:0", bits=64), membership():
        del session.changes[:]
        join(wider)
        session.expect_routes(ours, SITE_1[0], blues)
        session.withdraw(wider, family=CONSTRAINT)
        session.expect_routes(ours, SITE_1[0])
        assert [(offered, route.prefix) for offered, route in session.changes] == [
            (True, blues.prefix), (False, blues.prefix)]

    pe.reload(bgp=section(peer), vrfs=[vrf(imports=["192.0.2.1:7"]), blue])
    session.expect_routes(membership("192.0.2.1:7"), SITE_1[0])
    assert session.refreshes == []

    # tshark reads all kinds of message that the router has sent.
    pe.cli("clear", "bgp", peer.address, "--refresh")
    session.read_until(lambda: session.refreshes)
    pe.cli("clear", "bgp", peer.address)
    session.expect_notification(6, 4)
    second = peer.establish()
    second.read_until(lambda: len(second.ends) == 2)
    pe.site.down()
    second.read_until(lambda: len(second.routes) == 2)
    heard = session.heard + second.heard
    dump, capture = pe.folder / "messages", pe.folder / "messages.pcap"
    dump.write_text("".join(f"0 {message.hex(' ')}\n" for message in heard))
    run("text2pcap", "-T", "179,40000", dump, capture)
    decoded = run("tshark", "-r", capture, "-Tfields", "-ebgp.type",
                  "-Y!(_ws.expert.severity > chat)").stdout
    assert decoded.splitlines() == [str(message[18]) for message in heard]


def test_local_vrfs_import_from_each_other_with_no_speaker(pe):
    """A hub and two spokes, which reach it but not each other."""
    pe.core()
    hub, one, two = map(pe.customer, ["hub", "a", "b"], ["hub", "a", "b"], [1, 2, 3])
    spokes = [dict(name=name, **{"import": ["1:1"], "export": ["1:2"]}) for name in "ab"]
    centre = dict(name="hub", **{"import": ["1:2"], "export": ["1:1"]},
                  routes=[dict(prefix="10.9.0.0/16", via=hub.ip)])
    pe.start(vrfs=[centre, *spokes])

    def prefixes(name):
        return {row["prefix"] for row in pe.show(f"routes {name}", up=True) if "." in row["prefix"]}

    wait_until(lambda: prefixes("hub") == {f"10.{site}.0.0/24" for site in (1, 2, 3)} | {
        "10.9.0.0/16"} and prefixes("a") == {"10.1.0.0/24", "10.2.0.0/24", "10.9.0.0/16"})
    for family in 4, 6:
        for source, exit, sites in (one, hub, (2, 1)), (hub, two, (1, 3)):
            source.send(source.to_router() / between(family, *sites, ttl=64))
            exit.expect(exit.from_router() / between(family, *sites, ttl=63))
    one.send(one.to_router() / udp(one.ip, "10.9.0.1", ttl=64))
    hub.expect(hub.from_router() / udp(one.ip, "10.9.0.1", ttl=63))
    with pe.dropping("no-route"):
        one.send(one.to_router() / between(4, 2, 3))
    pe.row("bgp vrfs", name="a", imported=3, exported=2, reason="there is no bgp section")

    pe.reload(vrfs=[centre | dict(enabled=False), *spokes])
    wait_until(lambda: prefixes("a") == {"10.2.0.0/24"})
    pe.reload(vrfs=[centre, *spokes])
    wait_until(lambda: len(prefixes("a")) == 3)
    pe.sections["interfaces"][1]["vrf"] = None
    assert "reloaded" in pe.reload(vrfs=spokes)
    assert prefixes("a") == {"10.2.0.0/24"}
    with pe.dropping("no-route"):
        one.send(one.to_router() / between(4, 2, 1))


def test_two_vrfs_swap_distinguishers_but_cannot_share_one(pe, net):
    peer, _ = net
    pe.customer("blue", "blue")

    def sections(red, blue):
        return dict(bgp=section(peer), vrfs=[vrf(rd=red), vrf("blue", [], ["1:1"], rd=blue,
                                                              label=4002)])

    def routes(rd, label):
        return [route._replace(rd=rd, label=label) for route in SITE_1]

    pe.start(**sections("1:1", "1:2"))
    session = peer.establish()
    session.expect_routes(*routes("1:1", 4001), *routes("1:2", 4002))
    pe.reload(**sections("1:2", "1:1"))
    session.expect_routes(*routes("1:2", 4001), *routes("1:1", 4002))
    pe.reload(**sections("1:1", "1:1"))
    session.expect_routes(*routes("1:1", 4001))
    pe.row("bgp vrfs", name="blue", reason="an older VRF has its rd")
    pe.reload(**sections("1:3", "1:1"))
    session.expect_routes(*routes("1:3", 4001), *routes("1:1", 4002))


def numbered(count, first=0):
    return [Route("65000:2", f"10.{32 + (n >> 8)}.{n & 255}.0/24", 5002)
            for n in range(first, first + count)]


def test_a_full_vrf_takes_waiting_routes_when_there_is_room(pe, net):
    peer, _ = net
    manager = Listener(pe)
    manager.PREFIXES = ("mplsL3Vpn",)
    manager.start(dict(notifications=True), bgp=section(peer),
                  vrfs=[vrf(mid_threshold=3, high_threshold=6, max_routes=6)])
    session, routes = peer.establish(), numbered(6)
    manager.step()
    session.announce(*routes, next_hop=FAR)
    pe.row("bgp vrfs", imported=6, waiting=2)
    assert len(pe.show("bgp routes", reason="its VRF is at its max_routes")) == 2
    assert [name for name, _ in manager.step()] == [
        "mplsL3VpnVrfRouteMidThreshExceeded", "mplsL3VpnVrfNumVrfRouteMaxThreshExceeded"]
    assert manager.get(f"mplsL3VpnVrfPerfRoutesDropped.{index('red')}") == 2

    session.withdraw(routes[0], routes[5])
    wait_for_imported(pe, *((route.prefix, FAR) for route in routes[1:5]))
    assert manager.step() == []
    session.withdraw(routes[1])
    pe.row("vrfs", routes=5)
    assert [name for name, _ in manager.step()] == ["mplsL3VpnNumVrfRouteMaxThreshCleared"]


def test_configured_routes_displace_imported_ones(pe, net):
    peer, _ = net
    own = [dict(prefix=f"10.8.{n}.0/24", type="blackhole") for n in range(3)]

    def reload(most, count):
        return pe.reload(bgp=section(peer), vrfs=[vrf(max_routes=most, routes=own[:count])])

    pe.start(bgp=section(peer), vrfs=[vrf(max_routes=6)])
    routes = [Route("65000:2", "0.0.0.0/0", 5002), *numbered(3)]
    peer.establish().announce(*routes, next_hop=FAR)
    pe.row("vrfs", routes=6)
    assert "reloaded" in reload(6, 1)
    pe.row("bgp vrfs", imported=4, waiting=1)
    assert "reloaded" in reload(4, 1)
    assert imported(pe) == {("0.0.0.0/0", FAR)}
    assert "is at its max_routes of 4" in reload(4, 3)
    assert imported(pe) == {("0.0.0.0/0", FAR)}
    assert "reloaded" in reload(5, 3) and imported(pe) == set()
    reload(6, 0)
    wait_for_imported(pe, *((route.prefix, FAR) for route in routes))


def test_prefixes_that_stay_on_a_link_do_not_cross_the_core(pe, net):
    peer, _ = net
    confined = ["127.0.0.0/8", "224.0.0.0/24", "fe80::/64", "ff02::/16"]
    pe.start(bgp=section(peer), vrfs=[vrf(routes=[dict(prefix="fe80::/10", type="reject")])])
    session = peer.establish()
    session.read_until(lambda: len(session.ends) == 2)
    assert set(session.routes) == set(SITE_1)
    for prefix in *confined, "224.0.0.0/3", "::/0":
        session.announce(Route("65000:2", prefix, 5002), next_hop=FAR)
    wait_for_imported(pe, ("224.0.0.0/3", FAR), ("::/0", FAR))
    assert [row["prefix"] for row in pe.show(
        "bgp routes", reason="its prefix is multicast, loopback or link-local")] == confined


def test_a_thousand_spokes_come_and_go(pe, net):
    """They share a distinguisher, and one update is many slices' work for them."""
    peer, _ = net
    spokes = [vrf(f"s{n}", exports=["65000:2"], label=5000 + n) for n in range(1000)]
    pe.start(bgp=section(peer), vrfs=[vrf(), *spokes])
    session = peer.establish()
    session.announce(*numbered(20), next_hop=FAR)
    pe.row("bgp neighbors", routes_received=20, rx_updates=1)
    pe.row("vrfs s999", routes=22)
    assert "reloaded" in pe.reload(bgp=section(peer), vrfs=[vrf(), spokes[500]])
    session.withdraw(*numbered(20))
    pe.row("vrfs s500", routes=2)
    assert {row["what"]: row["used"] for row in pe.show("usage")}["imported paths"] == 2
    session.expect_routes(*SITE_1)


def test_a_peer_past_its_limit_is_asked_again_when_there_is_room(pe, net):
    peer, _ = net
    pe.start(bgp=section(peer.neighbor(max_routes=10)), vrfs=[vrf()])
    session, routes = peer.establish(), numbered(15)
    session.announce(*routes, next_hop=FAR)
    session.announce(routes[0], next_hop=OTHER)
    pe.row("routes red", via=OTHER)
    pe.row("bgp neighbors", up=True, routes_received=10, routes_refused=5, over_limit=True)
    assert pe.log.count("vpnv4 routes are refused: its max_routes of 10 is reached") == 1
    session.withdraw(*routes[:2])
    session.read_until(lambda: session.refreshes == [VPNV4])
    session.announce(*routes[2:], next_hop=FAR)
    pe.row("bgp neighbors", routes_received=10, routes_refused=8)
    pe.reload(bgp=section(peer.neighbor(max_routes=20)), vrfs=[vrf()])
    session.read_until(lambda: session.refreshes == [VPNV4] * 2)
    session.announce(*routes[2:], next_hop=FAR)
    pe.row("bgp neighbors", routes_received=13, over_limit=False, ups=1)


def test_large_tables_come_and_go_in_slices(pe, net):
    """They are many slices' worth, and the router's own are more than its socket holds."""
    peer, _ = net
    own = [dict(prefix=f"2001:db8:ff:{n:x}::1/128", type="blackhole") for n in range(12000)]
    pe.start(bgp=section(peer), vrfs=[vrf(routes=own)])
    usage = {row["what"]: row["used"] for row in pe.show("usage")}
    session = peer.establish()
    for first in range(0, 30000, 250):
        session.announce(*numbered(250, first), next_hop=FAR)
    pe.row("vrfs", routes=42002)
    session.read_until(lambda: len(session.ends) == 2)
    assert len(session.routes) == len(session.changes) == 12002
    session.close()
    pe.row("vrfs", routes=12002)
    after = {row["what"]: row["used"] for row in pe.show("usage")}
    for what in "BGP paths", "imported paths", "routes", "forwarding entries":
        assert after[what] == usage[what], what


def test_a_next_hop_resolves_over_a_tunnel(pe, net):
    peer, _ = net
    pe.start(bgp=section(peer), vrfs=[vrf()], routes=[dict(prefix=f"{LOST}/32", tunnel="east")],
             tunnels=[tunnel("east", leaves(pe.wire, 22), ingress=bgp.ROUTER_ID, egress=LOST)])
    peer.establish().announce(SITE_2[0], next_hop=LOST)
    pe.row("bgp routes", up=True)
    pe.site.send(pe.site.to_router() / between(4, 1, 2, ttl=64))
    pe.wire.expect(sent(pe.wire, 22, 5002, ttl=255) / between(4, 1, 2, ttl=63))


def test_a_customers_routes_are_exported_and_beat_imported_ones(pe, net, lab):
    peer, _ = net
    linux = lab.namespace("red")
    pe.sections["interfaces"][1]["host_tap"] = "red-host"
    pe.start(bgp=section(peer), vrfs=[vrf(netns=linux.netns)])
    session = peer.establish()
    session.announce(SITE_2[0], next_hop=FAR)
    wait_until(lambda: SITE_2[0].prefix in given(linux), "the customer's router to hear of it")
    session.expect_routes(*SITE_1)

    linux.ip(f"route add {SITE_2[0].prefix} via {pe.site.ip} proto ospf metric 20")
    session.expect_routes(*SITE_1, Route("65000:1", SITE_2[0].prefix, 4001))
    pe.row("bgp routes", reason="another route is better")
    linux.ip(f"route del {SITE_2[0].prefix} proto ospf")
    session.expect_routes(*SITE_1)
    expect_labels(pe, 1002, 5002)
