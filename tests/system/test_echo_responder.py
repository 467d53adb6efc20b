"""Answers to MPLS echo requests (RFC 8029 section 4.4), with the test as every other router."""

import time
from contextlib import closing

import pytest
from scapy.utils import RawPcapReader

import echo
from echo import (BY_CHANNEL, GAL, VALIDATE, fec_128, generic, ldp, mapping, nil, node, request,
                  static_pw, target, tlv, vpn)
from edge import OWN_LABEL, remote_site, vpls, vrf
from frames import IP, UDP, Dot1Q, Ether, Raw, both_families, ethernet, mac, udp
from router import SHARED
from wait import wait_until

OWN, FAR = "198.51.100.100", "198.51.100.2"
OURS, THEIRS = target(ldp(f"{OWN}/32")), target(ldp(f"{FAR}/32"))
SWAP, PENULTIMATE, OTHER_SWAP, SHARED_OUT, TO_PLAIN, DOWN, UNKNOWN = range(200, 207)
RED, GREEN, OFF = 4001, 4002, 4003
NTP_1970 = 2208988800


class Responder:
    """Requests come from the west. FAR is to the east."""

    def __init__(self, pe):
        self.pe = pe
        self.west, self.east = pe.core("west", ifindex=11), pe.core("east", ifindex=12)
        self.plain = pe.customer("plain", site=9)
        self.red, self.green = pe.customer("red", "red"), pe.customer("green", "green", site=3)
        self.site = pe.access("site")
        self.pw = pe.pseudowire(5, self.west)
        self.bare_pw = pe.pseudowire(6, self.west, control_word=False)
        pe.peer(2, self.east)
        pe.vlan("west", 7, mpls=True)
        via = self.east.ip
        pe.start(
            labels=[dict(label=SWAP, via=via, swap=[1002]), dict(label=PENULTIMATE, via=via),
                    dict(label=OTHER_SWAP, via=via, swap=[77, 78]),
                    dict(label=SHARED_OUT, paths=[dict(via=via, swap=[81]),
                                                  dict(via=self.west.ip, swap=[82])]),
                    dict(label=TO_PLAIN, via=self.plain.ip), dict(label=DOWN, via="203.0.113.1")],
            vrfs=[vrf("red", RED, *remote_site(2, FAR, 4444)), vrf("green", GREEN),
                  vrf("off", OFF, enabled=False)],
            vpls=[vpls(self.site, self.pw, self.bare_pw)])

    def frame(self, labels, message, family=4):
        packet = echo.in_ip(self.west.ip if family == 4 else self.west.ip6, message)
        return self.west.labelled(labels, packet) if labels else self.west.to_router() / packet

    def exchange(self, labels, message, family=4):
        self.west.send(self.frame(labels, message, family))
        return Ether(self.west.receive())

    def ask(self, labels, *tlvs, **options):
        """The return code, the subcode and the TLVs of the reply."""
        reply = echo.from_ip(self.exchange(labels, request(*tlvs, **options)))
        return reply.code, reply.subcode, *reply.tlvs

    def ask_on(self, pw, *tlvs, kind=echo.ON_DEMAND_CV, **options):
        message = request(*tlvs, mode=BY_CHANNEL, **options)
        if kind == echo.IPV4_CHANNEL:
            message = bytes(echo.in_ip(pw.settings["peer"], message))
        gal = [] if pw.control_word else [GAL]
        payload = Raw(echo.ach(kind) + message)
        self.west.send(self.west.labelled([OWN_LABEL, pw.local, *gal], payload))
        labels, reply = echo.from_channel(self.west.receive())
        assert labels == [pw.transport, pw.remote, *gal]
        return reply.code, reply.subcode, *reply.tlvs

    def arrival(self, *entries):
        """An Interface and Label Stack TLV."""
        stack = bytes(self.west.labelled(entries, Raw()))[14:]
        return tlv(echo.ARRIVAL, b"\1\0\0\0" + 2 * echo.packed("172.16.0.1") + stack)


@pytest.fixture
def net(pe):
    return Responder(pe)


@both_families
def test_the_form_of_a_reply(net, family):
    packet = net.exchange([OWN_LABEL], request(OURS), family)
    ip, reply = packet.payload, echo.from_ip(packet)
    if family == 4:
        assert (ip.src, ip.dst, ip.ttl, ip.ihl) == (OWN, net.west.ip, 255, 5)
    else:
        assert (ip.src, ip.dst, ip.hlim, ip.nh) == ("2001:db8:c::1", "2001:db8:c::2", 255, 17)
    assert (ip.sport, ip.dport) == (echo.PORT, echo.OWN_PORT)
    assert reply._replace(received=0) == (1, 0, 2, 2, 3, 1, 0xCAFE, 7, 0x1122334455, 0, [])
    assert abs(reply.received / 2**32 - NTP_1970 - time.time()) < 60

    asked = request(OURS, tlv(echo.TOS, b"\x28\0\0\0"), mode=echo.BY_IP_ALERT)
    ip = net.exchange([OWN_LABEL], asked, family).payload
    if family == 4:
        assert (ip.tos, bytes(ip)[20:24]) == (0x28, b"\x94\x04\0\0")
    else:
        assert (ip.tc, ip.nh, bytes(ip)[42:46]) == (0x28, 0, b"\x05\x02\0\x45")
    echo.assert_tshark_is_content(net.west)


def test_the_egress_checks_the_fec_against_the_label(net):
    for labels, fecs, verdict in [
        ([OWN_LABEL], [ldp(f"{OWN}/32")], (3, 1)),
        ([], [generic(f"{OWN}/32")], (3, 1)),  # after the penultimate hop's pop
        ([0], [ldp(f"{OWN}/32"), nil(0)], (3, 2)),
        ([1, OWN_LABEL], [ldp(f"{OWN}/32")], (3, 1)),  # Router Alert
        ([OWN_LABEL, 7, (4242, 0)], [ldp(f"{OWN}/32")], (3, 1)),  # an entropy label
        ([OWN_LABEL], [ldp("10.9.0.0/24")], (3, 1)),
        ([OWN_LABEL], [generic("2001:db8:9::/64")], (3, 1)),
        ([OWN_LABEL], [ldp("203.0.113.1/32")], (4, 1)),
        ([OWN_LABEL], [ldp("172.16.1.2/32")], (4, 1)),  # a neighbour
        ([OWN_LABEL], [ldp("10.1.0.0/24")], (4, 1)),  # a VRF's
        ([OWN_LABEL], [tlv(3, bytes(20))], (4, 1)),  # RSVP
        ([OWN_LABEL], [ldp(f"{FAR}/32")], (10, 1)),  # its LSP goes on from here
        ([OWN_LABEL], [ldp(f"{OWN}/32"), nil(0)], (10, 1)),
        ([OWN_LABEL], [nil(0), ldp("203.0.113.1/32")], (3, 1)),  # hidden
        ([OWN_LABEL, (RED, 1)], [vpn(RED, "10.1.0.0/24")], (3, 1)),
        ([(RED, 1)], [ldp(f"{OWN}/32"), vpn(RED, "2001:db8:1::2/128")], (3, 2)),
        ([OWN_LABEL, (RED, 1)], [ldp("203.0.113.1/32"), vpn(RED, "10.1.0.0/24")], (4, 2)),
        ([(RED, 1)], [vpn(RED, "10.2.0.0/24")], (4, 1)),  # behind another PE
        ([(RED, 1)], [vpn(RED, "10.3.0.0/24")], (4, 1)),  # green's
        ([(RED, 1)], [vpn(9, "10.1.0.0/24")], (4, 1)),
        ([(RED, 1)], [vpn(GREEN, "10.3.0.0/24")], (10, 1)),
        ([(RED, 1)], [ldp(f"{OWN}/32")], (10, 1)),
        ([OWN_LABEL], [vpn(RED, "10.1.0.0/24")], (10, 1)),
        ([(OFF, 1)], [vpn(OFF, "10.1.0.0/24")], (11, 1)),
    ]:
        assert net.ask(labels, target(*fecs)) == verdict, (labels, fecs)
    assert net.ask([OWN_LABEL], OURS, mapping("172.16.0.1", OWN_LABEL)) == (3, 1)
    assert net.ask([], OURS, mapping("172.16.0.1", 3)) == (3, 1)
    assert net.ask([OWN_LABEL], OURS, mapping("172.16.0.1", 3)) == (5, 1, net.arrival(OWN_LABEL))
    tagged = net.west.to_router() / Dot1Q(vlan=7) / net.frame([OWN_LABEL], request(OURS)).payload
    net.west.send(tagged)
    assert echo.from_ip(Ether(net.west.receive())).code == 3
    net.pe.expect_silence()
    assert not net.pe.drops()


def test_a_transit_router_answers_when_the_ttl_runs_out(net):
    east, here = net.east.ip, "172.16.0.1"

    def trace(label, *fecs, **options):
        return net.ask([(label, 1)], target(*fecs or [ldp(f"{FAR}/32")]), mapping(here, label),
                       **options)

    assert net.ask([(SWAP, 1)], THEIRS) == (8, 1)
    assert trace(SWAP, flags=VALIDATE) == (8, 1, mapping(east, 1002))
    assert trace(PENULTIMATE) == (8, 1, mapping(east, 3))
    assert trace(OTHER_SWAP) == (8, 1, mapping(east, 77, 78))
    assert trace(OTHER_SWAP, flags=VALIDATE)[:2] == (10, 1)
    assert trace(SWAP, ldp("203.0.113.1/32"), flags=VALIDATE)[:2] == (4, 1)
    assert sorted(trace(SHARED_OUT)[2:]) == [mapping(net.west.ip, 82), mapping(east, 81)]
    assert (trace(TO_PLAIN), trace(DOWN), trace(UNKNOWN)) == ((9, 1), (9, 1), (11, 1))
    assert net.ask([(OWN_LABEL, 1), (UNKNOWN, 1), 55], THEIRS) == (11, 2)

    both = target(ldp(f"{FAR}/32"), vpn(1, "10.0.0.0/8"))
    assert net.ask([(SWAP, 1), 55], both, mapping(here, SWAP, 55), flags=VALIDATE) == (
        8, 2, mapping(east, 1002, (55, 0)))
    assert net.ask([(SWAP, 1)], THEIRS, mapping(here, SWAP, old=True)) == (
        8, 1, mapping(east, 1002, old=True))

    onward, arrival = mapping(east, 1002), net.arrival((SWAP, 1))
    for given, answer in [
        (mapping(here, OTHER_SWAP), (5, 1, arrival)),
        (mapping("172.16.1.1", SWAP), (5, 1, arrival)),
        (mapping(here, SWAP, flags=2), (8, 1, onward, arrival)),
        (mapping("224.0.0.2"), (8, 1, onward)),
        (mapping("127.0.0.1", SWAP), (6, 1, onward, arrival)),
        (mapping("127.0.0.1", OTHER_SWAP), (5, 1, arrival)),
        (mapping((11, 12), SWAP), (8, 1, mapping((0, 0), 1002))),
        (mapping((12, 0), SWAP), (5, 1, arrival)),
        (mapping((0, 11), SWAP), (5, 1, arrival)),
    ]:
        assert net.ask([(SWAP, 1)], THEIRS, given) == answer, given
    echo.assert_tshark_is_content(net.west)

    net.west.send(net.frame([(SWAP, 2)], request(THEIRS)))
    assert Ether(net.east.receive()).label == 1002
    net.pe.refuses(net.frame([(UNKNOWN, 2)], request(THEIRS)), net.west, "unknown-label")


def test_odd_requests(net):
    pad, strange = tlv(echo.PAD, b"\2" + bytes(range(99))), tlv(999, b"12345678")
    assert net.ask([OWN_LABEL], OURS, pad) == (3, 1, pad)
    assert net.ask([OWN_LABEL], OURS, tlv(echo.PAD, b"\x01pad")) == (3, 1)
    assert net.ask([OWN_LABEL], OURS, tlv(0x8001, b"optional"), tlv(5, bytes(4))) == (3, 1)
    assert net.ask([OWN_LABEL], OURS, strange) == (2, 0, tlv(echo.ERRORS, strange))
    assert net.ask([OWN_LABEL], OURS, strange, pad) == (2, 0, tlv(echo.ERRORS, strange), pad)
    assert net.ask([OWN_LABEL], target(strange)) == (2, 0, tlv(echo.ERRORS, target(strange)))
    assert net.ask([OWN_LABEL], OURS, version=2) == (1, 0)
    for tlvs in ([], [OURS[:-5]], [OURS, OURS], [target(tlv(1, b"\1\2\3"))],
                 [target(tlv(1, b"\1\2\3\4\x21"))], [OURS, tlv(echo.PAD, b"")],
                 [OURS] + 2 * [mapping("224.0.0.2")], [OURS] + 2 * [tlv(echo.SOURCE, node(FAR))]):
        assert net.ask([OWN_LABEL], *tlvs) == (1, 0), tlvs
    assert net.ask([(OWN_LABEL, 1)], OURS, flags=echo.IF_EXPIRED) == (3, 1)
    assert net.ask([OWN_LABEL], OURS, tlv(echo.DESTINATION, node(OWN))) == (3, 1)
    two_destinations = [tlv(echo.DESTINATION, node(each)) for each in (FAR, OWN)]
    assert net.ask([OWN_LABEL], OURS, *two_destinations) == (1, 0)  # RFC 6426 section 2.2.3

    net.west.send(net.frame([OWN_LABEL], request(OURS, mode=echo.NO_REPLY)))
    corrupt = bytes(net.frame([OWN_LABEL], request(OURS)))[:-1] + b"\1"
    net.pe.refuses(corrupt, net.west, "bad-local-packet")
    for message, reason in [
        (request(OURS)[:31], "bad-local-packet"),
        (request(OURS, flags=echo.IF_EXPIRED), "no-listener"),
        (request(OURS, tlv(echo.DESTINATION, node(FAR))), "no-listener"),
        (request(OURS, mode=BY_CHANNEL), "no-way-back"),
        (request(OURS, mode=99), "no-way-back"),
    ]:
        net.pe.refuses(net.frame([OWN_LABEL], message), net.west, reason)
    for source in "224.0.0.5", "127.0.0.1", "172.16.0.255", OWN:
        frame = net.west.labelled([OWN_LABEL], echo.in_ip(source, request(OURS)))
        net.pe.refuses(frame, net.west, "martian")
    assert net.ask([OWN_LABEL], OURS) == (3, 1)


def test_pseudowires_and_links_answer_on_their_channel(net):
    peer, own_name = net.pw.settings["peer"], tlv(echo.SOURCE, node(OWN))

    def by_ip(fec, **options):
        return net.ask_on(net.pw, target(fec), kind=echo.IPV4_CHANNEL, **options)

    assert by_ip(fec_128(peer, OWN, 5), flags=echo.REVERSE) == (
        3, 1, tlv(echo.REVERSE_TARGET, fec_128(OWN, peer, 5)))
    assert by_ip(fec_128("198.51.100.6", OWN, 6)) == (10, 1)
    for wrong in fec_128(peer, OWN, 6), fec_128(peer, FAR, 5), fec_128(peer, OWN, 5, kind=4):
        assert by_ip(wrong) == (4, 1)
    ours = target(static_pw(node(peer), node(OWN), 5))
    assert net.ask_on(net.pw, ours, flags=echo.REVERSE) == (
        3, 1, own_name, tlv(echo.REVERSE_TARGET, static_pw(node(OWN), node(peer), 5)))
    assert net.ask_on(net.bare_pw, ours) == (10, 1, own_name)
    assert net.ask_on(net.pw, target(static_pw(node(FAR), node(OWN), 5))) == (4, 1, own_name)

    asked = request(target(nil(0)), mode=BY_CHANNEL)
    net.west.send(net.west.labelled([GAL], Raw(echo.ach(echo.ON_DEMAND_CV) + asked)))
    labels, reply = echo.from_channel(net.west.receive())
    assert (labels, reply.code) == ([GAL], 3)
    echo.assert_tshark_is_content(net.west)
    net.pe.expect_silence()


def test_customers_cannot_reach_it(net):
    for wire in net.red, net.plain:
        for source in wire.ip, wire.ip6, net.west.ip:
            net.pe.refuses(wire.to_router() / echo.in_ip(source, request(OURS)), wire, "martian")
    for wire, reason in (net.red, "illegal-label"), (net.plain, "mpls-disabled"):
        frame = wire.labelled([(OWN_LABEL, 1)], echo.in_ip(wire.ip, request(OURS)))
        net.pe.refuses(frame, wire, reason)

    net.red.send(net.red.to_router() / udp(net.red.ip, "10.1.0.1", dport=echo.PORT))
    assert Ether(net.red.receive())["ICMP"].code == 3  # port unreachable

    # A reply is routed in the global table, which does not have the customer's address.
    asked = echo.in_ip(net.red.ip, request(target(vpn(RED, "10.1.0.0/24"))))
    net.pe.refuses(net.west.labelled([(RED, 1)], asked), net.west, "no-route")

    # On an attachment it is a frame like any other.
    frame = ethernet(mac(1), mac(2), type=0x8847, size=14) + bytes(
        net.frame([(OWN_LABEL, 1)], request(OURS)))[14:]
    net.pe.delivers(frame, net.site, net.pw, net.bare_pw)


def test_a_flood_is_answered_at_a_limited_rate(net):
    frame, count, replies = bytes(net.frame([OWN_LABEL], request(OURS))), 0, []
    start = time.monotonic()

    def accounted_for():
        replies.extend(net.west.pending())
        return len(replies) + net.pe.drops().total() >= count

    while not net.pe.drops()["punt-limit"] and count < 20000:
        net.west.send(*[frame] * 250)
        count += 250
        wait_until(accounted_for, "each request to be answered or dropped")
    assert 100 <= len(replies) <= 101 + 200 * (time.monotonic() - start)
    assert len(replies) < count


@pytest.mark.skipif(not (SHARED / "captures").is_dir(), reason="there are no captures")
def test_it_answers_a_real_router_as_that_router_was_answered(lab):
    with closing(RawPcapReader(str(SHARED / "captures/lspping-fec-ldp.pcap"))) as capture:
        asked, answered = [frame[4:] for frame, _ in capture][1:3]  # less PPP
    pe = lab.router()
    core = lab.wire(pe, "core")
    pe.start(router_id="12.1.1.1", labels=[dict(label=100688)],
             interfaces=[dict(name="core", device="core", mpls=True, addresses=["12.4.4.1/24"],
                              neighbors=[dict(address="12.4.4.4", mac="$core")])])
    core.send(bytes(core.to_router(type=0x8847)) + asked)
    ours, theirs = Ether(core.receive())[IP], IP(answered)
    assert (ours.dst, ours.tos, ours[UDP].sport, ours[UDP].dport) == (
        theirs.dst, theirs.tos, theirs[UDP].sport, theirs[UDP].dport)
    # That router predates the subcode.
    assert echo.from_ip(ours)._replace(received=0) == echo.from_ip(theirs)._replace(
        received=0, subcode=1)
    echo.assert_tshark_is_content(core)
