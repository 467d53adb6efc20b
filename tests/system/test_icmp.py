"""What the router says about packets for it and through it, on raw frames."""

import pytest
from scapy.layers.inet import IPOption_LSRR, IPOption_Router_Alert, defragment, fragment
from scapy.layers.inet6 import (
    HBHOptUnknown, ICMPv6DestUnreach, IPv6ExtHdrDestOpt, IPv6ExtHdrFragment, IPv6ExtHdrHopByHop,
    IPv6ExtHdrRouting, fragment6)
from scapy.utils import checksum

from edge import OWN_LABEL, Pe, remote_site, vpls, vrf
from frames import (
    BROADCAST, CONTROL_WORD, ICMP, IP, TCP, UDP, Ether, IPv6, Raw, between, both_families, ethernet,
    labels_of, mac, stack, udp)
from lab import Lab
from voice import assert_echo_reply, at, decoded, echo, error_of, link_local, pings

RED, BLUE, REMOTE_RED, TRANSIT = 4001, 4003, 4002, 100

# Type and code, from RFC 792, 1812 and 4443.
NO_ROUTE = {4: (3, 0), 6: (1, 0)}
NO_PORT = {4: (3, 3), 6: (1, 4)}
TOO_BIG = {4: (3, 4), 6: (2, 0)}
PROHIBITED = {4: (3, 13), 6: (1, 1)}
EXPIRED = {4: (11, 0), 6: (3, 0)}


class Net:
    """VRFs red and blue both have site 1 here. Red has site 2 across `core`, rejects site 8 and
    discards site 9. Label 100 is swapped to 200 towards `narrow`, whose MTU is 1400."""

    def __init__(self, pe):
        self.pe, self.core, self.narrow = pe, pe.core(), pe.core("narrow", mtu=1400)
        self.red, self.blue = pe.customer("red", "red"), pe.customer("blue", "blue")
        self.routes = remote_site(2, pe.peer(2, self.core), REMOTE_RED) + [
            dict(prefix=prefix, type=kind) for site, kind in [(8, "reject"), (9, "blackhole")]
            for prefix in (f"10.{site}.0.0/24", f"2001:db8:{site}::/64")]

    def start(self, **sections):
        self.pe.start(vrfs=[vrf("red", RED, *self.routes), vrf("blue", BLUE)], **sections,
                      labels=[dict(label=TRANSIT, via=self.narrow.ip, swap=[200])])
        return self

    def error_for(self, packet, reason, wire=None):
        """The packet is counted as dropped, once, and its sender is told."""
        wire = wire or self.red
        with self.pe.dropping(reason):
            wire.send(wire.to_router() / packet)
        error = error_of(wire.receive()[14:])
        most = 576 - 28 if packet.version == 4 else 1280 - 48
        assert (error.dst, error.quote) == (packet.src, bytes(packet)[:most])
        return error

    def ignores(self, reason, *packets, link=None):
        """They are counted as dropped, and nothing is sent before the answer to a later ping."""
        for packet in packets:
            with self.pe.dropping(reason):
                self.red.send((link or self.red.to_router()) / packet)
        pings(self.red, self.red.ip, "10.1.0.1")
        self.pe.expect_silence()


@pytest.fixture(scope="module")
def net():
    """One router serves the whole file: each test leaves its wires empty."""
    with Lab() as lab:
        yield Net(lab.router("pe", Pe, lab)).start()


@both_families
def test_ping_is_answered_within_its_vrf(net, family):
    before = net.pe.drops()
    for wire in net.red, net.blue:
        pings(wire, at(family, 1, 2), at(family, 1, 1))
    net.core.send(net.core.labelled([OWN_LABEL, RED], echo(at(family, 2, 2), at(family, 1, 1))))
    labels, reply = labels_of(net.core.receive())
    assert [label for label, _, _ in labels] == [1002, REMOTE_RED]
    assert_echo_reply(reply, at(family, 1, 1), at(family, 2, 2))
    assert net.pe.drops() == before


def test_ping_with_a_last_hop_to_live_and_to_link_scope(net):
    net.red.send(net.red.to_router() / echo(net.red.ip, "10.1.0.1", ttl=1))
    assert_echo_reply(net.red.receive()[14:], "10.1.0.1", net.red.ip)
    own = link_local(net.red.port_mac)
    pings(net.red, "fe80::2", own)
    net.red.send(Ether(src=net.red.mac, dst="33:33:00:00:00:01") / echo("fe80::2", "ff02::1"))
    assert_echo_reply(net.red.receive()[14:], own, "fe80::2")
    net.ignores("no-listener", echo("fe80::2", link_local(net.blue.port_mac)))
    net.ignores("not-unicast", echo(net.red.ip, "10.1.0.255"))


@both_families
def test_a_customer_cannot_reach_the_cores_addresses_or_another_vrfs(net, family):
    core = ["198.51.100.100", "172.16.0.1"] if family == 4 else ["2001:db8:c::1"]
    for address in core + [at(family, 2, 2)]:
        error = net.error_for(echo(at(family, 1, 2), address), "no-route", net.blue)
        assert (error.src, error.type, error.code) == (at(family, 1, 1), *NO_ROUTE[family])
    net.pe.expect_silence()


@pytest.mark.parametrize("label, sender, own", [(0, "172.16.0.2", "198.51.100.100"),
                                                (2, "2001:db8:c::2", "2001:db8:c::1")])
def test_ping_and_tcp_under_an_explicit_null(net, label, sender, own):
    core, request = net.core, echo(sender, own)
    core.send(core.labelled([label], request))
    assert_echo_reply(core.receive()[14:], own, sender)

    ip = type(request)(src=sender, dst=own)
    for segment, numbers in [(TCP(flags="S", seq=41), ("RA", 0, 42)),
                             (TCP(flags="F", seq=41) / b"abc", ("RA", 0, 45)),
                             (TCP(flags="A", ack=77), ("R", 77, 0))]:
        with net.pe.dropping("no-listener", 2):
            core.send(core.labelled([label], ip / TCP(flags="R")),
                      core.labelled([label], ip / segment))
        reset = decoded(core.receive()[14:])[0][TCP]
        assert (reset.flags, reset.seq, reset.ack) == numbers
        assert (reset.sport, reset.dport) == (segment.dport, segment.sport)


@both_families
def test_errors_about_packets_in_transit(net, family):
    for packet, reason, kind in [(between(family, 1, 2, ttl=1), "ttl-expired", EXPIRED),
                                 (between(family, 1, 7, size=1500), "no-route", NO_ROUTE),
                                 (between(family, 1, 8), "reject-route", PROHIBITED)]:
        error = net.error_for(packet, reason)
        assert (error.src, error.type, error.code, error.word) == (
            at(family, 1, 1), *kind[family], 0)
    net.ignores("blackhole-route", between(family, 1, 9))


@both_families
def test_closed_ports_and_unknown_protocols(net, family):
    host, own = at(family, 1, 2), at(family, 1, 1)
    error = net.error_for(udp(host, own, ttl=1, dport=33434), "no-listener")
    assert (error.src, error.type, error.code) == (own, *NO_PORT[family])
    ip = IP(src=host, dst=own, proto=253) if family == 4 else IPv6(src=host, dst=own, nh=253)
    error = net.error_for(ip / Raw(bytes(30)), "no-listener")
    assert (error.type, error.code, error.word) == ((3, 2, 0) if family == 4 else (4, 1, 6))

    ip, ping = type(ip)(src=host, dst=own), bytes(echo(host, own))
    net.ignores("bad-local-packet", ip / UDP(chksum=1), ip / UDP(len=9), ip / TCP(chksum=1),
                ip / TCP(dataofs=6), type(ip)(ping[:-1] + b"\0"))


def test_never_an_error_about_an_error_a_later_fragment_or_a_group(net):
    ip, ip6 = IP(src=net.red.ip, dst="10.7.0.2"), IPv6(src=net.red.ip6, dst="2001:db8:7::2")
    net.ignores("no-route", ip / ICMP(type=11) / between(4, 7, 1), between(4, 1, 7, frag=10),
                ip6 / IPv6ExtHdrDestOpt() / ICMPv6DestUnreach() / between(6, 7, 1),
                ip6 / IPv6ExtHdrFragment(offset=10, nh=17) / Raw(bytes(16)),
                udp("10.1.0.255", "10.7.0.2"))
    everyone = Ether(src=net.red.mac, dst=BROADCAST)
    net.ignores("no-listener", udp(net.red.ip, "255.255.255.255"), udp(net.red.ip, "10.1.0.1"),
                udp(net.red.ip6, "ff02::1"), link=everyone)
    net.ignores("not-unicast", between(4, 1, 2, ttl=1), between(6, 1, 2), link=everyone)


@both_families
def test_1492_fits_under_two_labels_and_1493_does_not(net, family):
    flags = dict(flags="DF") if family == 4 else {}
    net.red.send(net.red.to_router() / between(family, 1, 2, size=1492, **flags))
    assert labels_of(net.core.receive())[1] == bytes(
        between(family, 1, 2, size=1492, ttl=63, **flags))
    error = net.error_for(between(family, 1, 2, size=1493, **flags), "too-big")
    assert (error.src, error.type, error.code, error.word) == (
        at(family, 1, 1), *TOO_BIG[family], 1492)


def test_any_fragment_of_a_long_ping_may_be_too_big(net):
    """Its first byte would be the type of an error, if this were the first fragment."""
    piece = (IPv6(src=net.red.ip6, dst=at(6, 2, 2)) / IPv6ExtHdrFragment(offset=181, nh=58)
             / Raw(b"\1" * 1448))
    error = net.error_for(piece, "too-big")
    assert (error.type, error.code, error.word) == (*TOO_BIG[6], 1492)


def test_1493_without_df_is_cut_to_fit_once_labelled(net):
    net.red.send(net.red.to_router() / between(4, 1, 2, size=1493))
    frames = [net.core.receive() for _ in range(2)]
    assert max(map(len, frames)) <= 1514
    assert {tuple(entry[0] for entry in labels_of(f)[0]) for f in frames} == {(1002, REMOTE_RED)}
    pieces = [IP(packet[:IP(packet).len]) for _, packet in map(labels_of, frames)]
    assert list(map(bytes, defragment(pieces))) == [bytes(between(4, 1, 2, size=1493, ttl=63))]


@both_families
@pytest.mark.parametrize("size", [64, 1000])
def test_time_exceeded_carries_the_stack_on_along_the_lsp(net, family, size):
    packet, arrived = between(family, 5, 6, size=size), [(TRANSIT, 1, 5), (777, 9, 2)]
    with net.pe.dropping("ttl-expired"):
        net.core.send(net.core.labelled(arrived, packet))
    labels, answer = labels_of(net.narrow.receive())
    assert labels == [(200, 255, 5), (777, 255, 2)]
    error = error_of(answer)
    assert error[:4] == ("172.16.0.1" if family == 4 else "2001:db8:c::1", packet.src,
                         *EXPIRED[family])

    # RFC 4884: the quote's length, in words of 32 or 64 bits. RFC 4950: class 1, type 1.
    assert error.word == (32 << 16 if family == 4 else 16 << 24)
    quote, extension = error.quote[:128], error.quote[128:]
    assert quote == bytes(packet)[:128].ljust(128, b"\0")
    assert (extension[:2], checksum(extension)) == (b"\x20\0", 0)
    assert extension[4:] == b"\0\x0c\x01\x01" + bytes(stack(*arrived))


@both_families
def test_too_big_in_transit_allows_for_the_labels(net, family):
    packet = between(family, 5, 6, size=1393, **(dict(flags="DF") if family == 4 else {}))
    with net.pe.dropping("too-big"):
        net.core.send(net.core.labelled([TRANSIT, 777], packet))
    labels, answer = labels_of(net.narrow.receive())
    assert [label for label, _, _ in labels] == [200, 777]
    assert error_of(answer)[1:5] == (packet.src, *TOO_BIG[family], 1392)


def test_an_expired_pseudowire_packet_is_not_taken_for_ip(net):
    frames = [CONTROL_WORD + ethernet(mac(1), mac(2)), ethernet(mac(1), "45:00:00:40:00:00"),
              ethernet(mac(1), "60:00:00:00:00:08", size=100)]
    with net.pe.dropping("ttl-expired", 4):
        net.core.send(*(net.core.labelled([(TRANSIT, 1), 777], payload)
                        for payload in frames + [between(4, 5, 6)]))
    assert error_of(labels_of(net.narrow.receive())[1]).dst == "10.5.0.2"


@both_families
def test_an_error_at_the_egress_comes_from_the_vrfs_own_address(net, family):
    for labels, packet in [([RED], between(family, 2, 1, ttl=1)),
                           ([(OWN_LABEL, 1), RED], between(family, 2, 1, ttl=1))]:
        with net.pe.dropping("ttl-expired"):
            net.core.send(net.core.labelled(labels, packet))
        error = error_of(labels_of(net.core.receive())[1])
        assert error[:4] == (at(family, 1, 1), packet.src, *EXPIRED[family])


def test_ipv4_header_checks(net):
    net.ignores("bad-ip-checksum", between(4, 1, 2, chksum=1))
    net.ignores("bad-ip-header", *(between(4, 1, 2, **field) for field in (
        dict(version=5), dict(ihl=4), dict(len=19), dict(len=65))))
    net.ignores("martian", *(udp(source, "10.2.0.2") for source in (
        "0.0.0.0", "127.0.0.1", "224.0.0.9", "240.0.0.1", "255.255.255.255")))
    net.ignores("martian", *(udp(net.red.ip, to) for to in ("0.0.0.1", "127.0.0.1", "240.0.0.1")))
    net.ignores("link-local", udp("169.254.0.2", "10.2.0.2"))


def test_ipv4_options(net):
    alert = dict(options=[IPOption_Router_Alert()])
    net.red.send(net.red.to_router() / between(4, 1, 2, **alert))
    assert labels_of(net.core.receive())[1] == bytes(between(4, 1, 2, ttl=63, **alert))
    routed = between(4, 1, 2, options=[IPOption_LSRR(routers=["10.2.0.9"])])
    assert net.error_for(routed, "source-route")[2:4] == (3, 5)
    error = net.error_for(between(4, 1, 2, options=[IPOption_Router_Alert(length=9)]),
                          "bad-ip-header")
    assert (error.type, error.code, error.word >> 24) == (12, 0, 21)


def test_ipv6_header_checks(net):
    net.ignores("bad-ip-header", between(6, 1, 2, version=4), between(6, 1, 2, plen=25))
    net.ignores("martian", *(udp(source, "2001:db8:2::2") for source in ("::", "::1", "ff02::1")),
                udp(net.red.ip6, "::1"))
    error = net.error_for(udp("fe80::2", "2001:db8:2::2"), "link-local")
    assert (error.src, error.type, error.code) == (link_local(net.red.port_mac), 1, 2)


def test_ipv6_extension_headers_for_the_router(net):
    request = echo(net.red.ip6, "2001:db8:1::1")

    def behind(headers):
        return IPv6(src=request.src, dst=request.dst) / headers / request.payload

    def option(kind):
        return IPv6ExtHdrDestOpt(options=[HBHOptUnknown(otype=kind, optdata=bytes(4))])

    net.red.send(net.red.to_router() / behind(
        IPv6ExtHdrHopByHop() / IPv6ExtHdrRouting() / IPv6ExtHdrFragment() / option(0x1E)))
    assert_echo_reply(net.red.receive()[14:], request.dst, request.src)
    for headers, reason, code, pointer in [
            (option(0x9E), "bad-ip-header", 2, 42),
            (option(0xDE), "bad-ip-header", 2, 42),
            (IPv6ExtHdrRouting(addresses=["2001:db8:2::2"]), "bad-ip-header", 0, 42),
            (IPv6ExtHdrDestOpt() / IPv6ExtHdrHopByHop(), "no-listener", 1, 40),
            (IPv6ExtHdrFragment(m=1), "reassembly", 0, 4)]:
        assert net.error_for(behind(headers), reason)[2:5] == (4, code, pointer)
    net.ignores("bad-ip-header", behind(option(0x5E)), behind(IPv6ExtHdrDestOpt(len=200)))


@both_families
def test_fragments_are_joined_in_any_order_but_not_across_vrfs_or_overlaps(net, family):
    host, own = at(family, 1, 2), at(family, 1, 1)

    def cut(size):
        request = echo(host, own)
        if family == 4:
            return fragment(request, size)
        return fragment6(IPv6(src=host, dst=own) / IPv6ExtHdrFragment(id=1) / request.payload,
                         48 + size)

    first, *rest = cut(8)
    net.blue.send(net.blue.to_router() / first)
    pings(net.blue, host, own)
    net.red.send(*(net.red.to_router() / piece for piece in reversed(rest)))
    net.ignores("reassembly", rest[0])  # a mere duplicate, and the first is still missing
    net.red.send(net.red.to_router() / first)
    assert_echo_reply(net.red.receive()[14:], own, host)
    with net.pe.dropping("reassembly", 2):
        net.blue.send(net.blue.to_router() / cut(16)[0])


def test_tshark_finds_no_fault_in_anything_that_the_router_makes(pe):
    net = Net(pe)
    lan, unknown = pe.access("lan"), pe.customer("unknown", "red", site=3, static=False)
    pseudowire = pe.pseudowire(3, net.core, flow_label=True)
    net.start(vpls=[vpls(lan, pseudowire)])
    lan.send(Ether(src=mac(1), dst=mac(2)) / between(4, 5, 6))
    _, _, (flow_label, _, _) = labels_of(net.core.receive())[0]
    decode = f"-dmpls.label=={flow_label},pwethcw"
    net.red.send(net.red.to_router() / between(4, 1, 2, size=1500))
    for family in 4, 6:
        host, own = at(family, 1, 2), at(family, 1, 1)
        ip, whole = (IP, dict(flags="DF")) if family == 4 else (IPv6, {})
        net.core.send(net.core.labelled([(TRANSIT, 1), 777], between(family, 5, 6)))
        net.red.send(*(net.red.to_router() / packet for packet in (
            echo(host, own), udp(host, own), ip(src=host, dst=own) / TCP(),
            between(family, 1, 2, ttl=1), between(family, 1, 7), between(family, 1, 8),
            between(family, 1, 2, size=1500, **whole), between(family, 1, 3),
            echo(at(family, 2, 2), own, size=1492 - len(ip())))))  # the reply is cut to fit
    net.red.send(*(net.red.to_router() / packet for packet in (
        udp("fe80::2", "2001:db8:2::2"),
        IPv6(src=net.red.ip6, dst="2001:db8:1::1") / IPv6ExtHdrRouting(segleft=0, nh=253))))
    for wire, count in (net.red, 18), (net.core, 6), (net.narrow, 2):
        for _ in range(count):
            wire.receive()

    faults = '_ws.malformed || _ws.expert.group == "Checksum" || _ws.expert.severity == "Error"'
    for wire, kinds in [
            (net.red, ["icmp", "icmpv6", "tcp", "arp"]),
            (net.core, ["mpls:eth:ethertype:ip:udp", "ip:icmp", "ipv6.fraghdr:icmpv6"]),
            (net.narrow, ["mpls:ip:icmp", "mpls:ipv6:icmpv6"]),
            (unknown, ["arp", "ipv6:icmpv6", "ipv6.hopopts:icmpv6"])]:
        lines = wire.tshark(decode, "-Tfields", "-eframe.protocols", f"-Y!({faults})").split()
        assert len(lines) == len(wire.history), wire.tshark(decode, "-V", f"-Y{faults}")
        assert all(any(kind in line for line in lines) for kind in kinds), lines
    assert net.narrow.tshark("-Tfields", "-eicmp.mpls.label", "-Yicmp").split() == ["100,777"]
