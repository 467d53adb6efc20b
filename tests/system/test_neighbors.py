"""ARP, Neighbor Discovery and MLD. tests/unit/host.c has the timers and the limits."""

import pytest
from scapy.layers.inet6 import (
    ICMPv6MLQuery, ICMPv6MLQuery2, ICMPv6MLReport, ICMPv6MLReport2, ICMPv6ND_NA, ICMPv6ND_NS,
    ICMPv6NDOptDstLLAddr, ICMPv6NDOptSrcLLAddr, IPv6ExtHdrFragment, IPv6ExtHdrHopByHop, RouterAlert)

from edge import remote_site, vrf
from frames import (
    ARP, BROADCAST, Dot1Q, Ether, IPv6, between, both_families, labels_of, mac, stack, udp)
from voice import at, error_of, link_local, pings
from wait import wait_until

MOVED = mac(7)


def solicitation(sender, target, sender_mac, **ip_fields):
    """An ARP request or a neighbour solicitation, to everyone who may have `target`."""
    if ":" not in target:
        return Ether(src=sender_mac, dst=BROADCAST) / ARP(
            op=1, hwsrc=sender_mac, psrc=sender, pdst=target)
    last = int(target.rsplit(":", 1)[1], 16)
    return (Ether(src=sender_mac, dst=f"33:33:ff:00:00:{last:02x}")
            / IPv6(src=sender, dst=f"ff02::1:ff00:{last:x}", **ip_fields)
            / ICMPv6ND_NS(tgt=target) / ICMPv6NDOptSrcLLAddr(lladdr=sender_mac))


def announcement(address, new_mac, override=1):
    if ":" not in address:
        return solicitation(address, address, new_mac)
    return (Ether(src=new_mac, dst="33:33:00:00:00:01") / IPv6(src=address, dst="ff02::1")
            / ICMPv6ND_NA(tgt=address, R=0, O=override) / ICMPv6NDOptDstLLAddr(lladdr=new_mac))


def request_for(wire, address):
    def is_request(frame):
        if ARP in frame:
            return frame[ARP].op == 1 and frame[ARP].pdst == address
        return ICMPv6ND_NS in frame and frame[ICMPv6ND_NS].tgt == address

    return wire.find(is_request)


def answer(wire, request):
    if ARP in request:
        body = ARP(op=2, hwsrc=wire.mac, psrc=request.pdst, hwdst=wire.port_mac, pdst=request.psrc)
    else:
        body = (IPv6(src=request.tgt, dst=request[IPv6].src) / ICMPv6ND_NA(tgt=request.tgt, S=1)
                / ICMPv6NDOptDstLLAddr(lladdr=wire.mac))
    wire.send(wire.to_router() / body)


def reply_on(wire):
    """The address and MAC in the next ARP reply or solicited advertisement."""
    def is_reply(frame):
        return frame[ARP].op == 2 if ARP in frame else ICMPv6ND_NA in frame and frame.S

    reply = wire.find(is_reply)
    return (reply.psrc, reply.hwsrc) if ARP in reply else (reply.tgt, reply.lladdr)


def macs(pe):
    return {(row["interface"], row["address"]): row["mac"]
            for row in pe.show("neighbors", state="known") + pe.show("neighbors", state="static")}


@pytest.fixture
def site(pe):
    """A customer's link with no static neighbours, in a VRF. `site.core` leads to site 2."""
    core, wire = pe.core(), pe.customer("red", "red", static=False)
    wire.core = core
    wire.vrf = vrf("red", 4001, *remote_site(2, pe.peer(2, core), 4002))
    return wire


@both_families
def test_answers_for_its_own_address_and_learns_who_asked(pe, site, family):
    other = pe.customer("other", "red", site=3, static=False)
    pe.start(vrfs=[site.vrf])
    asker = at(family, 1, 2)
    for foreign in [at(family, 1, 9), at(family, 3, 1)] + ["198.51.100.100"] * (family == 4):
        with pe.dropping("no-listener"):
            site.send(solicitation(asker, foreign, site.mac))
    assert ("red", asker) not in macs(pe)
    site.send(solicitation(asker, at(family, 1, 1), site.mac))
    assert reply_on(site) == (at(family, 1, 1), site.port_mac)
    assert macs(pe)["red", asker] == site.mac

    other.send(solicitation(asker, at(family, 3, 1), other.mac))  # from off its link
    assert reply_on(other) == (at(family, 3, 1), other.port_mac)
    assert ("other", asker) not in macs(pe)


def test_answers_for_the_router_id_in_the_core_and_on_a_vlan(pe):
    core, trunk = pe.core(), pe.access("trunk")
    pe.vlan("trunk", 7, addresses=["10.7.0.1/24"])
    pe.start()
    core.send(solicitation(core.ip, "198.51.100.100", core.mac))
    assert reply_on(core) == ("198.51.100.100", core.port_mac)
    trunk.send(trunk.to_router() / Dot1Q(vlan=7)
               / solicitation("10.7.0.2", "10.7.0.1", trunk.mac)[ARP])
    assert reply_on(trunk) == ("10.7.0.1", trunk.port_mac)
    assert Ether(trunk.history[-1]).vlan == 7


def test_malformed_messages_teach_nothing(pe, site):
    pe.start(vrfs=[site.vrf])
    link, known = site.to_router(), macs(pe)
    arp = dict(hwsrc=site.mac, psrc=site.ip, pdst="10.1.0.1")
    ip6 = IPv6(src=site.ip6, dst="2001:db8:1::1", hlim=255)
    ask, source = ICMPv6ND_NS(tgt="2001:db8:1::1"), ICMPv6NDOptSrcLLAddr(lladdr=site.mac)
    frames = [
        bytes(link / ARP(**arp))[:-1],
        link / ARP(op=3, **arp),
        link / ARP(**arp | dict(hwsrc="01:00:5e:00:00:01")),
        solicitation(site.ip6, "2001:db8:1::1", site.mac, hlim=254),
        solicitation("::", "2001:db8:1::1", site.mac),
        link / ip6 / ICMPv6ND_NS(tgt="2001:db8:1::1", code=1) / source,
        link / ip6 / ICMPv6ND_NS(tgt="2001:db8:1::1", cksum=1) / source,
        link / ip6 / ICMPv6ND_NS(tgt="ff02::1") / source,
        link / ip6 / ask / ICMPv6NDOptSrcLLAddr(lladdr=site.mac, len=0),
        link / ip6 / ask / ICMPv6NDOptSrcLLAddr(lladdr=site.mac, len=2),
        link / ip6 / ask / ICMPv6NDOptSrcLLAddr(lladdr=BROADCAST),
        link / ip6 / IPv6ExtHdrFragment() / ask / source,
        link / IPv6(src=site.ip6, dst="ff02::1") / ICMPv6ND_NA(tgt=site.ip6, S=1),
    ]
    with pe.dropping("bad-local-packet", len(frames)):
        site.send(*frames)
    with pe.dropping("bad-local-packet"):  # right in all else, but from across the core
        site.core.send(site.core.labelled([4001], ip6 / ask / source))
    assert macs(pe) == known


@both_families
def test_packets_wait_for_the_answer_and_keep_their_order(pe, site, family):
    pe.start(vrfs=[site.vrf])
    site.core.send(*(site.core.labelled([4001], between(family, 2, 1, sport=n)) for n in range(5)))
    request = request_for(site, at(family, 1, 2))
    if family == 4:
        assert (request.dst, request.psrc, request.hwsrc) == (BROADCAST, "10.1.0.1", site.port_mac)
    else:
        assert (request.dst, request[IPv6].dst) == ("33:33:ff:00:00:02", "ff02::1:ff00:2")
        assert (request.hlim, request.lladdr) == (255, site.port_mac)
    answer(site, request)
    site.expect(*(site.from_router() / between(family, 2, 1, sport=n, ttl=63) for n in range(5)))
    assert not pe.drops()


def test_a_host_or_next_hop_that_never_answers_is_unreachable(pe, site):
    sender, dead = pe.customer("sender", "red", site=3), pe.core("dead", static=False)
    site.vrf["routes"] += remote_site(4, pe.peer(4, dead), 4004)
    pe.start(vrfs=[site.vrf])
    with pe.dropping("no-neighbor", 6):
        for family in 4, 6:
            sender.send(*(sender.to_router() / between(family, 3, to) for to in (1, 4)))
            site.core.send(site.core.labelled([4001], between(family, 2, 1)))
    assert sorted(error_of(sender.receive()[14:])[:4] for _ in range(4)) == (
        [("10.3.0.1", "10.3.0.2", 3, 1)] * 2 + [("2001:db8:3::1", "2001:db8:3::2", 1, 3)] * 2)
    assert {error_of(labels_of(site.core.receive())[1])[:4] for _ in range(2)} == {
        ("10.1.0.1", "10.2.0.2", 3, 1), ("2001:db8:1::1", "2001:db8:2::2", 1, 3)}
    assert pe.show("neighbors", interface="red") == []


@both_families
def test_labelled_traffic_alone_resolves_a_next_hop_and_follows_its_new_mac(pe, family):
    west, east = pe.core("west"), pe.core("east", static=False)
    hop, packet = east.ip if family == 4 else east.ip6, udp("10.0.0.1", "10.0.0.2")
    pe.start(labels=[dict(label=label, via=hop, swap=[label + 100]) for label in (100, 101)])
    request = request_for(east, hop)
    west.send(west.labelled([100], packet))
    answer(east, request)
    east.expect(east.from_router() / stack(200, ttl=63) / packet)

    if family == 6:
        with pe.dropping("no-listener"):
            east.send(announcement(hop, mac(8), override=0))
    east.send(announcement(hop, MOVED))
    pe.row("neighbors", address=hop, mac=MOVED)
    for label in 100, 101:
        west.send(west.labelled([label], packet))
        east.expect(Ether(src=east.port_mac, dst=MOVED) / stack(label + 100, ttl=63) / packet)


def test_a_next_hop_is_refreshed_then_fails_when_silent_and_recovers(pe):
    core = pe.core(static=False, neighbor_timeout=1)
    pe.start()
    answer(core, request_for(core, core.ip))
    wait_until(lambda: request_for(core, core.ip).dst == core.mac, "a unicast request")
    pe.row("neighbors", address=core.ip, state="failed")
    answer(core, request_for(core, core.ip))
    wait_until(lambda: request_for(core, core.ip).dst == core.mac, "the next refresh")


def test_a_link_that_returns_is_resolved_afresh(pe):
    core = pe.core(static=False)
    pe.start()
    answer(core, request_for(core, core.ip))
    pe.row("neighbors", address=core.ip, mac=core.mac)
    core.down()
    wait_until(lambda: not macs(pe), "the neighbour to be forgotten")
    core.pending()
    core.up()
    assert request_for(core, "172.16.0.1").psrc == "172.16.0.1"
    assert request_for(core, core.ip).dst == BROADCAST


@both_families
def test_spoofing_changes_no_other_link_no_static_entry_and_no_address_of_ours(pe, site, family):
    blue = pe.customer("blue", "blue", static=False)
    pe.start(vrfs=[site.vrf, vrf("blue", 4003)])
    host, own = at(family, 1, 2), at(family, 1, 1)
    hop = site.core.ip if family == 4 else site.core.ip6
    site.send(solicitation(host, own, site.mac))
    reply_on(site)
    known = macs(pe)
    with pe.dropping("no-listener", 3):
        blue.send(announcement(host, MOVED), announcement(hop, MOVED))
        site.core.send(announcement(hop, MOVED))
    with pe.dropping("address-conflict", 3):
        site.send(*[announcement(own, MOVED)] * 3)
    assert macs(pe) == known
    assert pe.log.count(f"interface red: {MOVED} claims our address {own}") == 1


def test_a_host_that_probes_for_our_address_is_told_it_is_taken(pe, site):
    pe.start(vrfs=[site.vrf])
    site.send(solicitation("0.0.0.0", "10.1.0.1", site.mac))
    assert reply_on(site) == ("10.1.0.1", site.port_mac)
    assert pe.show("neighbors", interface="red") == []


def test_linux_finds_our_address_to_be_a_duplicate(lab):
    pe = lab.router()
    host = lab.host(pe, "lan", "2001:db8:1::2/64")
    pe.start(interfaces=[dict(name="lan", device="lan", addresses=["2001:db8:1::1/64"])])
    host.ping(link_local(host.port_mac) + "%eth0")
    host.sysctl("net/ipv6/conf/eth0/accept_dad", 1)
    host.ip(f"address add {link_local(host.port_mac)}/64 dev eth0")  # which is never announced
    wait_until(lambda: "dadfailed" in host.ip("address show dev eth0"), "Linux to give it up")
    assert "router" in host.ip(f"neighbor show {link_local(host.port_mac)}")


def test_snooping_switches_are_told_of_the_solicited_node_groups(pe, site):
    pe.start(vrfs=[site.vrf])
    groups = {"ff02::1:ff00:1", "ff02::1:ff00:201"}  # the second for the MAC 02:00:00:00:02:01
    query = (Ether(src=site.mac, dst="33:33:00:00:00:01")
             / IPv6(src="fe80::2", dst="ff02::1", hlim=1)
             / IPv6ExtHdrHopByHop(options=[RouterAlert()]))

    def reported(record_type):
        reports = [site.find(lambda frame: ICMPv6MLReport2 in frame
                             and frame.records[0].rtype == record_type) for _ in groups]
        assert {(r[IPv6].src, r[IPv6].dst, r.hlim, RouterAlert in r) for r in reports} == {
            (link_local(site.port_mac), "ff02::16", 1, True)}
        return {report.records[0].dst for report in reports}

    assert reported(4) == groups
    site.send(query / ICMPv6MLQuery2())
    assert reported(2) == groups
    site.send(query / ICMPv6MLQuery(mladdr="ff02::1:ff00:1"))
    report = site.find(ICMPv6MLReport)
    assert report.mladdr == report[IPv6].dst == "ff02::1:ff00:1"


def test_one_customers_flood_does_not_starve_another(pe, site):
    blue = pe.customer("blue", "blue", static=False)
    pe.start(vrfs=[site.vrf, vrf("blue", 4003)])
    flood = [bytes(frame) for host in range(3, 13) for frame in (
        solicitation(f"10.1.0.{host}", "10.1.0.1", mac(host)),
        site.to_router() / udp(f"10.1.0.{host}", "10.1.0.1"),
        site.to_router() / udp(f"10.1.0.{host}", "10.2.0.2", ttl=1),
        site.to_router() / udp(site.ip6, f"2001:db8:1::{host}:0"))]

    def served_through_a_flood():
        site.send(*flood * 100)
        for family in 4, 6:
            blue.send(solicitation(at(family, 1, 2), at(family, 1, 1), blue.mac))
            assert reply_on(blue) == (at(family, 1, 1), blue.port_mac)
            pings(blue, at(family, 1, 2), at(family, 1, 1))
        return pe.drops()["punt-limit"] > 5000

    wait_until(served_through_a_flood, "the flood to be policed")
