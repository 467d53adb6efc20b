"""LSP ping for what LDP and BGP have signalled: against scripted peers, and across real routers."""

import struct
from contextlib import closing

import pytest
from scapy.utils import RawPcapReader

import bgp_peer
import echo
import ldp_peer
from echo import BGP, LDP, generic, ldp, mapping, request, target
from frames import IP, UDP, Raw, labels_of
from lab import Lab
from ldp_peer import ROUTER_ID
from pinging import answers, finish, probe, start
from router import SHARED
from signalled import (DEAD_END, EAST, FAR, FAR_LABEL, FAR_RD, GROUP, OUR_END, VPN_LABEL, WEST,
                       WEST_END, Signalled)
from vpls_reflector import block


@pytest.fixture(scope="module")
def net():
    with Lab() as lab:
        yield Signalled(lab)


def is_reply(frame):
    return UDP in frame and frame[UDP].sport == echo.PORT


def is_labelled(frame):
    return frame.type == 0x8847


def heard(wire):
    """The next message on a pseudowire's channel."""
    return echo.from_channel(bytes(wire.find(is_labelled)))[1]


def ask(peer, labels, *tlvs):
    packet, wire = echo.in_ip(peer.address, request(*tlvs)), peer.wire
    wire.send(wire.labelled(labels, packet) if labels else wire.to_router() / packet)
    reply = echo.from_ip(wire.find(is_reply))
    return reply.code, reply.subcode, *reply.tlvs


def test_a_label_from_ldp_is_held_to_its_prefix(net):
    def trace(address, fec):
        label = net.label_for(address)
        return ask(net.west, [(label, 1)], target(fec), mapping(net.west.gateway, (label, LDP)))

    for fec in ldp, generic:
        assert trace(FAR, fec(f"{FAR}/32")) == (8, 1, mapping(net.east.address, (FAR_LABEL, LDP)))
    assert trace(EAST, ldp(f"{EAST}/32")) == (8, 1, mapping(net.east.address, (3, LDP)))
    assert trace(FAR, ldp(f"{EAST}/32"))[:2] == (10, 1)
    assert trace(FAR, ldp("203.0.113.1/32"))[:2] == (4, 1)
    assert trace(FAR, echo.prefix_fec(12, f"{FAR}/32"))[:2] == (4, 1)  # as if BGP had labelled it

    assert ask(net.west, [], target(ldp(f"{ROUTER_ID}/32"))) == (3, 1)
    assert ask(net.west, [], target(ldp(f"{FAR}/32"))) == (10, 1)
    broken = [net.label_for(DEAD_END)]
    assert ask(net.west, broken, target(ldp(f"{DEAD_END}/32"))) == (9, 1)
    assert ask(net.west, broken, target(ldp(f"{ROUTER_ID}/32"))) == (10, 1)


@pytest.mark.parametrize("words, fec, labels", [
    (f"lsp {FAR}", ldp(f"{FAR}/32"), [(FAR_LABEL, LDP)]),
    ("vpn red 10.2.0.0/24", echo.prefix_fec(6, "10.2.0.0/24", bgp_peer.rd(FAR_RD)),
     [(FAR_LABEL, LDP), (VPN_LABEL, BGP)])], ids=["lsp", "vpn"])
def test_a_request_names_what_was_signalled(net, words, fec, labels):
    tracing, wire = start(net.pe, f"traceroute {words}"), net.east.wire
    stack, packet = labels_of(bytes(wire.find(is_labelled)))
    asked = echo.from_ip(IP(packet))
    assert [label for label, *_ in stack] == [label for label, _ in labels]
    assert asked.tlvs == [target(fec), mapping(net.east.address, *labels)]
    wire.send(wire.to_router() / IP(src=FAR, dst=ROUTER_ID)
              / UDP(sport=echo.PORT, dport=IP(packet)[UDP].sport) / echo.reply_to(asked, 3))
    assert finish(tracing)[0] == 0


def test_a_pseudowire_from_ldp_goes_by_its_fec(net):
    wire = net.west.wire

    def send(far, fec, **options):
        packet = echo.in_ip(WEST, request(target(fec), mode=echo.BY_CHANNEL, **options))
        wire.send(wire.labelled([far.taken.label], Raw(echo.ach(echo.IPV4_CHANNEL)) / packet))

    def fec_129(*identifiers, **options):
        return echo.fec_129(WEST, ROUTER_ID, *identifiers, **options)

    ours = echo.fec_129(ROUTER_ID, WEST, GROUP, OUR_END, WEST_END)
    theirs = fec_129(GROUP, WEST_END, OUR_END)
    for far, fec in (net.by_ends, ours), (net.by_id, echo.fec_128(ROUTER_ID, WEST, 1)):
        probe(net.pe, f"ping pseudowire {far.shows()['name']} -c 1 -W 0.01", status=1)
        assert heard(wire).tlvs == [target(fec)]
    send(net.by_ends, theirs, flags=echo.REVERSE)
    reply = heard(wire)
    assert (reply.code, reply.tlvs) == (3, [echo.tlv(echo.REVERSE_TARGET, ours)])
    for far, fec, code in [
        (net.by_id, echo.fec_128(WEST, ROUTER_ID, 1), 3),
        (net.by_ends, fec_129(GROUP, OUR_END, WEST_END), 3),
        (net.by_id, theirs, 10),
        (net.by_ends, echo.fec_128(WEST, ROUTER_ID, 1), 10),
        (net.by_ends, echo.fec_128(WEST, ROUTER_ID, 0), 4),
        (net.by_ends, fec_129((1, bytes(8)), WEST_END, OUR_END), 4),
        (net.by_ends, fec_129(GROUP, WEST_END, OUR_END, kind=4), 4),
        (net.by_ends, fec_129((1, bytes(200)), WEST_END, OUR_END), 4),
        (net.by_ends, echo.tlv(11, theirs[4:24]), 1),
    ]:
        send(far, fec)
        assert heard(wire).code == code, fec
    send(net.mute, echo.fec_128(WEST, ROUTER_ID, 2))
    send(net.by_id, echo.fec_128(WEST, ROUTER_ID, 1))
    assert net.by_id.receive()[0] == [net.by_id.label], "the west has not offered LSP ping on it"
    assert net.pe.drops()["no-listener"]


def test_a_pseudowire_from_bgp_goes_by_its_ve_ids(net):
    wire, ours, theirs = net.east.wire, bgp_peer.rd("65000:20"), bgp_peer.rd("65000:21")
    info = struct.pack("!HBBHH", 0x800A, 19, 0x02, 1500, 0)  # RFC 4761 section 3.2.4
    net.session.announce(block(21, 2), block(21, 3, base=2000), family=bgp_peer.L2VPN, next_hop=FAR,
                         targets=["65000:20"], communities=info)
    pseudowire = net.pe.row("pseudowires", remote_label=1000, up=True)
    net.pe.row("pseudowires", remote_label=2000, up=True)

    def send(message):
        wire.send(wire.labelled([pseudowire["local_label"]], Raw(
            echo.ach(echo.ON_DEMAND_CV) + message)))

    pinging = start(net.pe, f"ping pseudowire {pseudowire['name']} -c 1")
    asked = heard(wire)
    assert asked.tlvs == [target(echo.endpoint(theirs, 1, 2))]
    send(echo.reply_to(asked, 3, echo.tlv(echo.REVERSE_TARGET, echo.endpoint(ours, 2, 1))))
    assert finish(pinging)[0] == 0
    for fields, code in [((ours, 2, 1), 3), ((ours, 2, 1, 19), 3), ((ours, 3, 1), 10),
                         ((ours, 4, 1), 4), ((ours, 2, 2), 4), ((theirs, 2, 1), 4)]:
        send(request(target(echo.endpoint(*fields)), mode=echo.BY_CHANNEL))
        assert heard(wire).code == code, fields


def test_a_learned_route_with_no_label_is_no_lsp(net):
    assert "is not an LSP" in net.pe.cli("ping", "lsp", DEAD_END, check=False).stderr


@pytest.mark.skipif(not (SHARED / "captures").is_dir(), reason="there are no captures")
def test_a_real_routers_request_passes_ldps_label(net):
    with closing(RawPcapReader(str(SHARED / "captures/lspping-fec-ldp.pcap"))) as capture:
        packet = [frame[8:] for frame, _ in capture][1]  # less PPP and the label
    net.pe.ip(f"route add 12.4.4.4/32 via {net.west.address} proto ospf")
    net.pe.ip(f"route add 12.1.1.1/32 via {net.east.address} proto ospf")
    net.east.send(ldp_peer.mapping("12.1.1.1/32", 100688))
    label = net.pe.row("labels", fec="12.1.1.1/32", action="swap")["label"]
    net.west.wire.send(net.west.wire.labelled([(label, 1)], Raw(packet)))
    assert echo.from_ip(net.west.wire.find(is_reply))[4:6] == (8, 1)


def loopback(number):
    return f"198.51.100.{number}"


class Row:
    """pe1, p and pe3, with no label configured anywhere."""

    def __init__(self, lab):
        self.pe1, self.p, self.pe3 = routers = [lab.router(name) for name in ("pe1", "p", "pe3")]
        lab.link(self.pe1, "east", self.p, "west")
        lab.link(self.p, "east", self.pe3, "west")
        for number, router in enumerate(routers, 1):
            sides = dict(west=f"172.16.{number - 1}.2/24", east=f"172.16.{number}.1/24")
            sides = {name: sides[name] for name in sides if name in router.far_macs}
            router.start(
                router_id=loopback(number), ldp=dict(interfaces=list(sides), hello_interval=1),
                interfaces=[dict(name=name, device=name, mpls=True, addresses=[address],
                                 host_tap=f"{name}-host") for name, address in sides.items()],
                routes=[dict(prefix=f"{loopback(end)}/32",
                             via=f"172.16.{number}.2" if end > number else f"172.16.{number - 1}.1")
                        for end in (1, 2, 3) if end != number],
                **({} if router is self.p else self.services(number)))
        for end in 1, 3:
            self.p.row("labels", fec=f"{loopback(end)}/32", action="pop-and-send", up=True)
        for router in self.pe1, self.pe3:
            for name in "by-id", "by-ends", "bare", "mute":
                router.row("pseudowires", name=name, up=True)

    @staticmethod
    def services(number):
        here, there = loopback(number), loopback(4 - number)
        pseudowires = [
            dict(name="by-id", id=1), dict(name="mute", id=2, vccv=number == 1),
            dict(name="by-ends", agi="65000:7", saii=here, taii=there),
            dict(name="bare", saii=f"1:{here}:9", taii=f"1:{there}:9", control_word=False)]
        return dict(vpls=[dict(name="blue", signaling="ldp", pseudowires=[
            dict(peer=there, role="spoke", **each) for each in pseudowires])])


@pytest.fixture(scope="module")
def row():
    with Lab() as lab:
        yield Row(lab)


def test_an_lsp_is_traced(row):
    hops = probe(row.pe1, f"traceroute lsp {loopback(3)} --validate")
    assert [(hop["from"], hop["result"]) for hop in hops] == [
        (loopback(2), "switched"), (loopback(3), "egress")]
    assert hops[0]["next_hops"] == [dict(via="172.16.2.2", mtu=1500, labels=[3])]
    assert answers(row.pe1, f"ping lsp {loopback(2)} -c 1") == [(loopback(2), "egress")]


def test_pseudowires_are_pinged_as_far_as_vccv_allows(row):
    for name in "by-id", "by-ends", "bare":
        for options in "", "--reply ip", "--encap channel":
            assert answers(row.pe1, f"ping pseudowire {name} -c 1 {options}") == [
                (loopback(3), "egress")]
    for words, message in [("mute", "VCCV"), ("by-id --fec 129", "not signalled with FEC 129"),
                           ("by-ends --fec 128", "needs a pseudowire with an id")]:
        assert message in row.pe1.cli("ping", "pseudowire", *words.split(), check=False).stderr
