"""Label switching (RFC 3031, RFC 3032) and the global table."""

import pytest

from edge import OWN_LABEL
from frames import ARP, BROADCAST, Dot1Q, Ether, between, both_families, filler, stack, udp

SITE_2 = ["10.2.0.0/24", "2001:db8:2::/64"]


@pytest.fixture
def west(pe):
    return pe.core("west")


@pytest.fixture
def east(pe, west):
    return pe.core("east")


@both_families
def test_push(pe, west, east, family):
    pe.start(routes=[dict(prefix=prefix, via=east.ip, push=[200, 201]) for prefix in SITE_2])
    west.send(west.to_router() / between(family, 1, 2, ttl=64))
    east.expect(east.from_router() / stack(200, 201, ttl=63) / between(family, 1, 2, ttl=63))


def test_swap_changes_only_the_top_label_and_is_counted(pe, west, east):
    pe.start(labels=[dict(label=100, via=east.ip, swap=[200])])
    for beneath in [], [(55, 9, 3)], [(label, 7) for label in range(16, 28)]:
        west.send(west.labelled([(100, 64), *beneath], filler(80)))
        east.expect(east.from_router() / stack((200, 63), *beneath) / filler(80))
    pe.row("labels", label=100, packets=3)


@both_families
def test_pop_routes_the_packet(pe, west, family):
    site = pe.customer("site", site=2)
    pe.start()
    west.send(west.labelled([(OWN_LABEL, 64)], between(family, 1, 2, ttl=64)))
    site.expect(site.from_router() / between(family, 1, 2, ttl=63))


@both_families
def test_penultimate_hop_sends_without_a_route(pe, west, east, family):
    pe.start(labels=[dict(label=100, via=east.ip)])
    packet = between(family, 1, 2, ttl=64)
    west.send(west.labelled([100], packet), west.labelled([100, 55], packet))
    east.expect(east.from_router() / between(family, 1, 2, ttl=63),
                east.from_router() / stack((55, 63)) / packet)


def test_explicit_null_is_popped(pe, west, east):
    site = pe.customer("site", site=2)
    pe.start(labels=[dict(label=100, via=east.ip, swap=[200])])
    for null, family in (0, 4), (2, 6):
        west.send(west.labelled([null], between(family, 1, 2, ttl=64)))
        site.expect(site.from_router() / between(family, 1, 2, ttl=63))
        west.send(west.labelled([null, 100], filler(80)))  # RFC 4182: anywhere in the stack
        east.expect(east.from_router() / stack((200, 63)) / filler(80))


def test_explicit_null_is_sent(pe, west, east):
    pe.start(labels=[dict(label=100, via=east.ip, swap=[0])])
    west.send(west.labelled([100], between(4, 1, 2)))
    east.expect(east.from_router() / stack((0, 63)) / between(4, 1, 2))


def test_six_labels_are_pushed_swapped_and_popped(pe, west, east):
    six = list(range(201, 207))
    site = pe.customer("site", site=3)
    pe.start(routes=[dict(prefix=SITE_2[0], via=east.ip, push=six)],
             labels=[dict(label=100, via=east.ip, swap=six), *(dict(label=own) for own in six)])
    west.send(west.to_router() / between(4, 1, 2))
    east.expect(east.from_router() / stack(*six, ttl=63) / between(4, 1, 2, ttl=63))
    west.send(west.labelled([100], filler(80)))
    east.expect(east.from_router() / stack(*six, ttl=63) / filler(80))
    west.send(west.labelled(six, between(4, 1, 3)))
    site.expect(site.from_router() / between(4, 1, 3, ttl=63))


def test_every_bit_of_a_label_counts(pe, west, east):
    labels = [16, 17, 18, 20, 24, *(16 | 1 << bit for bit in range(5, 20)), (1 << 20) - 1]
    swaps = dict(zip(labels, reversed(labels)))
    pe.start(labels=[dict(label=old, via=east.ip, swap=[new]) for old, new in swaps.items()])
    for old, new in swaps.items():
        west.send(west.labelled([old], filler(80)))
        east.expect(east.from_router() / stack((new, 63)) / filler(80))


def test_longest_prefix_wins(pe, west, east):
    # Each prefix, and an address that is in it but in none of the longer ones.
    cases = [
        ("0.0.0.0/0", "11.0.0.1"), ("10.0.0.0/8", "10.127.255.255"), ("10.128.0.0/9", "10.129.0.0"),
        ("10.128.0.0/16", "10.128.128.0"), ("10.128.0.0/17", "10.128.1.0"),
        ("10.128.0.0/24", "10.128.0.128"), ("10.128.0.0/25", "10.128.0.8"),
        ("10.128.0.6/31", "10.128.0.6"), ("10.128.0.7/32", "10.128.0.7"),
        ("::/0", "2001:db9::1"), ("2001:db8::/32", "2001:db8:8::"),
        ("2001:db8:7::/48", "2001:db8:7:1::"), ("2001:db8:7::/64", "2001:db8:7:0:8000::"),
        ("2001:db8:7::/65", "2001:db8:7::8"), ("2001:db8:7::6/127", "2001:db8:7::6"),
        ("2001:db8:7::7/128", "2001:db8:7::7"),
    ]
    pe.start(routes=[dict(prefix=prefix, via=east.ip, push=[label])
                     for label, (prefix, _) in enumerate(cases, 200)])
    for label, (_, address) in enumerate(cases, 200):
        source = west.ip6 if ":" in address else west.ip
        west.send(west.to_router() / udp(source, address))
        east.expect(east.from_router() / stack((label, 63)) / udp(source, address, ttl=63))


def test_a_distant_next_hop_adds_its_own_labels(pe, west, east):
    far = pe.peer(2, east)
    pe.start(routes=[dict(prefix=SITE_2[0], via=far, push=[200])],
             labels=[dict(label=100, via=far, swap=[201])])
    west.send(west.to_router() / between(4, 1, 2))
    east.expect(east.from_router() / stack(1002, 200, ttl=63) / between(4, 1, 2, ttl=63))
    west.send(west.labelled([100], filler(80)))
    east.expect(east.from_router() / stack(1002, 201, ttl=63) / filler(80))


@pytest.mark.parametrize("first_octet", [0x45, 0x60])
def test_transit_leaves_a_payload_that_looks_like_ip_alone(pe, west, east, first_octet):
    pe.start(labels=[dict(label=100, via=east.ip, swap=[200]), dict(label=101, via=east.ip)])
    payload = bytes([first_octet, 0, 0, 20]) + bytes(filler(76))
    west.send(west.labelled([100, 55], payload), west.labelled([101, 55], payload))
    east.expect(east.from_router() / stack((200, 63), (55, 64)) / payload,
                east.from_router() / stack((55, 63)) / payload)


def test_padding_is_gone_before_the_push(pe, west, east):
    pe.start(routes=[dict(prefix=SITE_2[0], via=east.ip, push=[200, 201])])
    west.send(bytes(west.to_router() / between(4, 1, 2, size=28)).ljust(60, b"\xee"))
    east.expect(east.from_router() / stack(200, 201, ttl=63) / between(4, 1, 2, size=28, ttl=63))


def test_labels_cross_a_core_vlan(pe, west):
    trunk = pe.access("trunk")
    pe.vlan("trunk", 7, mpls=True, addresses=["192.0.2.1/30"],
            neighbors=[dict(address="192.0.2.2", mac=trunk.mac)])
    pe.start(labels=[dict(label=100, via="192.0.2.2", swap=[200]),
                     dict(label=101, via=west.ip, swap=[201])])
    west.send(west.labelled([100], filler(80)))
    trunk.expect(trunk.from_router() / Dot1Q(vlan=7) / stack((200, 63)) / filler(80))
    trunk.send(trunk.to_router() / Dot1Q(vlan=7) / stack(101) / filler(80))
    west.expect(west.from_router() / stack((201, 63)) / filler(80))


def test_labelled_traffic_finds_its_next_hop_and_follows_a_new_mac(pe, west):
    east = pe.core("east", static=False)
    pe.start(labels=[dict(label=old, via=east.ip, swap=[old + 100]) for old in (100, 101)])

    def switched(label, mac):
        return Ether(src=east.port_mac, dst=mac) / stack((label + 100, 63)) / filler(80)

    west.send(west.labelled([100], filler(80)))
    request = east.find(lambda frame: ARP in frame and frame[ARP].pdst == east.ip)
    east.send(east.to_router() / ARP(op="is-at", hwsrc=east.mac, psrc=east.ip,
                                     hwdst=east.port_mac, pdst=request[ARP].psrc))
    east.expect(switched(100, east.mac))

    new = "02:00:00:00:ee:ee"
    east.send(Ether(src=new, dst=BROADCAST) / ARP(hwsrc=new, psrc=east.ip, pdst=east.ip))
    pe.row("neighbors", address=east.ip, mac=new)
    for label in 100, 101:
        west.send(west.labelled([label], filler(80)))
        east.expect(switched(label, new))
