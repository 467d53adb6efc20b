"""Equal-cost paths, flow labels (RFC 6391) and entropy labels (RFC 6790)."""

import math
import struct
from functools import cache

import pytest

from edge import OWN_LABEL, remote_site, vpls, vpws, vrf
from frames import CONTROL_WORD, Ether, between, ethernet, filler, labels_of, mac
from wire import exchange

FLOWS = 1000
ENTROPY_INDICATOR = 7


def numbered(template):
    """Two rounds of a packet per flow. Each ends with its flow's number and its round."""
    return [template(flow)[:-3] + struct.pack("!HB", flow, round)
            for round in range(2) for flow in range(FLOWS)]


@cache
def ip_template(family):
    return bytes(between(family, 1, 2))


def by_port(family):
    """IP flows that differ only in their UDP source port."""
    packet, at = ip_template(family), 20 if family == 4 else 40
    return numbered(lambda flow: packet[:at] + struct.pack("!H", 2000 + flow) + packet[at + 2:])


def by_mac():
    return numbered(lambda flow: ethernet(mac(flow + 1), mac(0)))


def entry(label, bottom):
    return struct.pack("!I", label << 12 | bottom << 8)


def under(header, payloads):
    head = bytes(header)
    return [head + payload for payload in payloads]


def assert_shared(source, frames, exits):
    """Even shares, with every flow on one path and in order. Returns each exit's frames."""
    got, share = exchange(source, frames, exits), 1 / len(exits)
    deviation = math.sqrt(FLOWS * share * (1 - share))  # of a fair choice
    for of_exit in got:
        flows = [[frame[-3:-1] for frame in of_exit if frame[-1] == round] for round in range(2)]
        assert flows[0] == flows[1] == sorted(flows[0])
        assert len(flows[0]) == pytest.approx(FLOWS * share, abs=6 * deviation)
    return got


@pytest.fixture
def west(pe):
    return pe.core("west")


@pytest.fixture
def paths(pe, west):
    return [pe.core("upper"), pe.core("lower")]


def shared_label(paths):
    return dict(label=100,
                paths=[dict(via=path.ip, swap=[200 + n]) for n, path in enumerate(paths)])


def ip_header(wire, family):
    return wire.to_router(type=0x0800 if family == 4 else 0x86DD)


def test_routes(pe, west, paths):
    pe.start(routes=[dict(prefix=prefix, via=getattr(path, address)) for path in paths
                     for prefix, address in (("10.2.0.0/24", "ip"), ("2001:db8:2::/64", "ip6"))])
    for family in 4, 6:
        assert_shared(west, under(ip_header(west, family), by_port(family)), paths)


def test_the_lower_metric_takes_all(pe, west, paths):
    pe.start(routes=[dict(prefix="10.2.0.0/24", via=path.ip, metric=metric)
                     for path, metric in zip(paths, (20, 10))])
    assert exchange(west, under(ip_header(west, 4), by_port(4)[:100]), paths)[0] == []


def test_fragments_of_a_packet_stay_together(pe, west, paths):
    pe.start(routes=[dict(prefix="10.2.0.0/24", via=path.ip) for path in paths])
    fragments = [west.to_router() / fragment for flow in range(30)
                 for fragment in between(4, 1, 2, size=120, sport=flow, id=flow).fragment(48)]
    upper, lower = ({frame[18:20] for frame in got} for got in exchange(west, fragments, paths))
    assert not upper & lower


def test_vpn_routes_over_two_lsps_to_one_pe(pe, paths):
    site = pe.customer("site", "red")
    pe.start(vrfs=[vrf("red", 4001, *remote_site(2, pe.peer(2, *paths), 5001))])
    for family in 4, 6:
        assert_shared(site, under(ip_header(site, family), by_port(family)), paths)


def test_an_lsp_is_shared_by_the_ip_beneath(pe, west, paths):
    pe.start(labels=[shared_label(paths)])
    for family, labels in (4, [100]), (6, [100, 55]):
        got = assert_shared(west, under(west.labelled(labels, b""), by_port(family)), paths)
        assert [{labels_of(frame)[0][0] for frame in of_path} for of_path in got] == [
            {(200, 63, 0)}, {(201, 63, 0)}]


def test_an_lsp_is_shared_by_a_flow_label_or_an_entropy_label(pe, west, paths):
    pe.start(labels=[shared_label(paths)])
    top, frame = bytes(west.to_router(type=0x8847)) + b"\x00\x06\x40\x40", ethernet(mac(1), mac(2))
    for beneath in (
        lambda flow: entry(55, 0) + entry(16 + flow, 1) + CONTROL_WORD + frame,
        lambda flow: entry(ENTROPY_INDICATOR, 0) + entry(16 + flow, 0) + entry(55, 1) + frame,
    ):
        assert_shared(west, under(top, numbered(beneath)), paths)


def test_a_control_word_keeps_a_pseudowire_on_one_path_in_transit(pe, west, paths):
    """RFC 4928: what follows the control word is not to be hashed."""
    pe.start(labels=[shared_label(paths)])
    frames = under(west.labelled([100, 55], CONTROL_WORD), by_mac()[:100])
    assert sorted(map(len, exchange(west, frames, paths))) == [0, 100]


def test_entropy_labels_are_popped_at_the_egress(pe, west):
    site, lan, pseudowire = pe.customer("site", "red"), pe.access("lan"), pe.pseudowire(2, west)
    plain = pe.customer("plain")
    pe.start(vrfs=[vrf("red", 4001)], vpls=[vpls(lan, pseudowire)])
    entropy = [ENTROPY_INDICATOR, (98765, 0)]  # section 4.2: its TTL is zero
    for transport in [OWN_LABEL], []:
        west.send(west.labelled([*transport, *entropy, 4001], between(4, 2, 1)))
        site.expect(site.from_router() / between(4, 2, 1, ttl=63))
        west.send(west.labelled([*transport, *entropy], between(6, 2, 1)))
        plain.expect(plain.from_router() / between(6, 2, 1, ttl=63))
        frame = ethernet(mac(1), mac(2))
        west.send(west.labelled([*transport, *entropy, pseudowire.local], CONTROL_WORD + frame))
        lan.expect(frame)
    pe.refuses(west.labelled([ENTROPY_INDICATOR], filler(50)), west, "bad-label-stack")


@pytest.mark.parametrize("service", [vpls, vpws])
def test_a_pseudowire_with_flow_labels(pe, paths, service):
    site, pseudowire = pe.access("site"), pe.pseudowire(2, *paths, flow_label=True)
    pe.start(**{service.__name__: [service(site, pseudowire)]})
    one_pair_of_macs = Ether(src=mac(1), dst=mac(0), type=0x0800)
    for frames in by_mac(), under(one_pair_of_macs, by_port(4)):
        flow_labels, carried = {}, set()
        for frame in sum(assert_shared(site, frames, paths), []):
            (transport, own, (label, ttl, _)), payload = labels_of(frame)
            assert (transport[0], own[0], ttl) == (1002, pseudowire.remote, 1)  # section 1.3
            assert flow_labels.setdefault(frame[-3:-1], label) == label >= 16
            carried.add(payload)
        assert carried == set(under(CONTROL_WORD, frames))
        assert len(set(flow_labels.values())) > 0.9 * FLOWS

    core, frame = paths[0], ethernet(mac(0), mac(1))
    core.send(core.labelled([OWN_LABEL, pseudowire.local, (98765, 1)], CONTROL_WORD + frame))
    site.expect(frame)


def test_a_pseudowire_without_flow_labels_is_shared_at_the_ingress(pe, paths):
    site = pe.access("site")
    pe.start(vpls=[vpls(site, pe.pseudowire(2, *paths))])
    assert_shared(site, by_mac(), paths)


def test_two_routers_in_series_use_all_four_paths(lab):
    """The second router shares again what the first sent down each of its two links."""
    first, second = lab.router("first"), lab.router("second")
    source, exits = lab.wire(first, "in"), lab.wires(second, "a", "b", "c", "d")
    for link in "a", "b":
        lab.link(first, link, second, f"from_{link}")

    def port(name, number=None):
        neighbor = dict(address=f"172.16.{number}.2", mac=f"${name}")
        return dict(name=name, device=name, mpls=True, **(
            {} if number is None else dict(addresses=[f"172.16.{number}.1/24"],
                                           neighbors=[neighbor])))

    def label(label, *numbers):
        return dict(label=label, paths=[dict(via=f"172.16.{n}.2", swap=[100 + n]) for n in numbers])

    first.start(interfaces=[port("in"), port("a", 0), port("b", 1)], labels=[label(100, 0, 1)])
    second.start(interfaces=[port("from_a"), port("from_b"), *map(port, "abcd", range(4))],
                 labels=[label(100, 0, 1), label(101, 2, 3)])
    assert_shared(source, under(source.labelled([100], b""), by_port(4)), exits)
