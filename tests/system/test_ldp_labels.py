"""The labels that LDP gives and takes (RFC 5036 appendix A), and the frames that follow them."""

import socket
from collections import Counter

import ldp_peer as ldp
from frames import ICMP, IP, labels_of, stack, udp
from ldp_peer import (ALL_PREFIXES, IMPLICIT_NULL, MAPPING, NOTIFICATION, RELEASE, ROUTER_ID,
                      WITHDRAW, fec, mapping, message, peer_on_link, withdraw)
from snmp import Manager
from wait import wait_until

FAR = "10.0.0.1"
HOST, OTHER, SUBNET = f"{FAR}/32", "10.0.0.2/32", "10.1.0.0/24"
OWN = f"{ROUTER_ID}/32"


def star(lab, *ports):
    pe = lab.router()
    return pe, *(peer_on_link(lab, pe, port, f"198.51.100.{number}")
                 for number, port in enumerate(ports, 2))


def routes(peer, *prefixes, **more):
    return [dict(prefix=prefix, via=peer.address, **more) for prefix in prefixes]


def packet(ttl=64, to=FAR, **fields):
    return udp("10.9.9.9", to, ttl=ttl, **fields)


def is_traffic(frame):
    """The link has LDP and Linux's own chatter too."""
    return socket.inet_aton("10.9.9.9") in bytes(frame)[14:50]


def expect(peer, payload):
    assert bytes(peer.wire.find(is_traffic)) == bytes(peer.wire.from_router() / payload)


def test_ingress_transit_and_egress(lab):
    pe, west, east = star(lab, "west", "east")
    static = routes(east, HOST, SUBNET) + routes(east, OTHER, push=[4000])
    ldp.start(pe, west, east, routes=static)
    west.open()
    east.open().send(mapping(HOST, 1001), mapping(SUBNET, 1002))
    west.send(mapping(HOST, 2001))
    ours = west.labels[HOST]
    assert ours == east.labels[HOST] >= 16 and west.labels[OWN] == IMPLICIT_NULL
    pe.row("ldp bindings", prefix=HOST, local_label=ours, peer=east.id, remote_label=1001,
           in_use=True, up=True)
    pe.row("ldp bindings", prefix=HOST, peer=west.id, remote_label=2001, in_use=False)
    pe.row("labels", label=ours, owner="ldp", fec=HOST, action="swap")

    def send(labels, payload):
        west.wire.send(west.wire.labelled(labels, payload) if labels
                       else west.wire.to_router() / payload)

    send([], packet())
    expect(east, stack((1001, 63)) / packet(63))
    send([], packet(to="10.1.0.7"))  # the filter is only on what is advertised
    expect(east, stack((1002, 63)) / packet(63, "10.1.0.7"))
    send([ours, 777], packet())
    expect(east, stack((1001, 63), 777) / packet())
    send([west.labels[OTHER], 777], packet())
    expect(east, stack((4000, 63), 777) / packet())

    for given, labels in (IMPLICIT_NULL, [(777, 63)]), (ldp.EXPLICIT_NULL, [(0, 63), 777]):
        east.send(mapping(HOST, given))
        east.sync()
        send([ours, 777], packet())
        expect(east, stack(*labels) / packet())
    assert [each.label for each in east.received(RELEASE, prefix=HOST)] == [1001, IMPLICIT_NULL]

    east.send(withdraw(HOST))
    pe.row("ldp bindings", prefix=HOST, peer=west.id, reason="its next hop has given no label")
    with pe.dropping("illegal-label"):
        send([ours, west.labels[OTHER]], packet())
    send([ours], packet())
    expect(east, packet(63))

    pe.reload(**ldp.settings(west, east, routes=static, ldp=dict(null_label="explicit")))
    west.expect(WITHDRAW, prefix=OWN, label=IMPLICIT_NULL)
    west.expect(MAPPING, prefix=OWN, label=ldp.EXPLICIT_NULL)
    send([0], IP(src=west.address, dst=ROUTER_ID) / ICMP(id=77))
    west.wire.find(lambda frame: ICMP in frame and (frame[ICMP].type, frame[ICMP].id) == (0, 77))
    assert west.labels[HOST] == ours


def test_load_is_shared_and_a_reroute_needs_no_signalling(lab):
    pe, west, north, south = star(lab, "west", "north", "south")
    snmp = Manager(pe)
    ldp.start(pe, west, north, south, routes=routes(north, HOST) + routes(south, HOST),
              snmp=snmp.section())
    ours = west.open().labels[HOST]
    for peer, given in (north, 1001), (south, 2001):
        peer.open().send(mapping(HOST, given))
        peer.sync()
    assert list(snmp.walk("mplsInSegmentOwner").values()) == ["ldp"] * 4
    assert Counter(snmp.walk("mplsOutSegmentTopLabel").values()) == {1001: 2, 2001: 2}
    assert set(snmp.walk("mplsOutSegmentOwner").values()) == {"ldp"}
    assert set(snmp.walk("mplsXCOwner").values()) == {"ldp"}

    def shares(*peers):
        """The labels that 64 flows leave with, having come labelled and then as IP."""
        for head in west.wire.to_router() / stack(ours), west.wire.to_router():
            seen = Counter()
            west.wire.send(*(head / packet(sport=port) for port in range(1000, 1064)))

            def gathered():
                seen.update((peer.port, labels_of(frame)[0][0][0]) for peer in peers
                            for frame in peer.wire.pending() if is_traffic(frame))
                return seen.total() == 64

            wait_until(gathered, "64 flows")
            yield set(seen)

    assert list(shares(north, south)) == [{("north", 1001), ("south", 2001)}] * 2
    north.wire.down()
    wait_until(lambda: len(pe.row("labels", label=ours)["paths"]) == 1, "one path")
    assert list(shares(south)) == [{("south", 2001)}] * 2
    west.sync()
    assert not west.received(WITHDRAW, prefix=HOST)


def test_the_peers_labels_come_and_go(lab):
    pe, peer = star(lab, "core")
    ldp.start(pe, peer, routes=routes(peer, HOST))
    peer.open(addresses=[peer.id])

    def kept():
        peer.sync()
        return {row["prefix"]: row["remote_label"] for row in pe.show("ldp bindings", peer=peer.id)}

    def give():
        peer.send(message(MAPPING, fec(HOST, OTHER), ldp.label(100)), mapping("0.0.0.0/0", 200),
                  mapping(bytes([2, 0, 1, 23, 10, 1, 1]), 300))

    give()
    everything = {HOST: 100, OTHER: 100, "0.0.0.0/0": 200, "10.1.0.0/23": 300}
    assert kept() == everything
    pe.row("ldp bindings", prefix=OTHER, local_label=None, reason="there is no route to it")
    for kind, labels in (ldp.ADDRESS, [100]), (ldp.ADDRESS_WITHDRAW, []), (ldp.ADDRESS, [100]):
        peer.send(message(kind, ldp.address_list(peer.address)))
        pe.row("routes", prefix=HOST, labels=labels)

    for element, number, left in [
        (HOST, 999, everything),
        (HOST, 100, {OTHER, "0.0.0.0/0", "10.1.0.0/23"}),
        ("0.0.0.0/0", None, {HOST, OTHER, "10.1.0.0/23"}),
        (ldp.WILDCARD, 100, {"0.0.0.0/0", "10.1.0.0/23"}),
        (ALL_PREFIXES, 200, {HOST, OTHER, "10.1.0.0/23"}),
        (ldp.WILDCARD, None, {}),
        (ALL_PREFIXES, None, {}),
    ]:
        give()
        peer.send(withdraw(element, number))
        peer.expect(RELEASE, fec=ldp.element(element), label=number)
        assert set(kept()) == set(left)

    give()
    pe.row("routes", prefix=HOST, labels=[100])
    peer.close()
    pe.row("routes", prefix=HOST, labels=[])
    assert pe.show("ldp addresses") == pe.show("ldp bindings", peer=peer.id) == []


def test_a_next_hop_that_comes_back_with_another_id_is_followed(lab):
    pe = lab.router()
    old = peer_on_link(lab, pe, "core", "198.51.100.9")
    new = ldp.LdpPeer(lab, old.namespace, "198.51.100.2", old.address)
    ldp.start(pe, old, routes=routes(old, HOST, OTHER, f"{new.id}/32"))
    old.open().send(mapping(HOST, 100))
    pe.row("routes", prefix=HOST, labels=[100])

    # The old session has yet to time out, and claims the same address.
    new.open().send(mapping(HOST, 200))
    pe.row("routes", prefix=HOST, labels=[200])
    old.send(mapping(OTHER, 101))
    old.sync()
    pe.row("routes", prefix=OTHER, labels=[])
    new.close()
    pe.row("routes", prefix=HOST, labels=[100])
    pe.row("routes", prefix=OTHER, labels=[101])


def test_our_labels_follow_the_routes_the_filter_and_requests(lab):
    pe, peer = star(lab, "core")
    static = routes(peer, HOST, OTHER, SUBNET) + [dict(prefix="10.0.0.3/32", type="blackhole")]
    theirs = peer.route["prefix"]

    def advertised(static=static, **section):
        assert "reloaded" in pe.reload(**ldp.settings(peer, routes=static, ldp=section))
        peer.sync()
        return set(peer.labels)

    ldp.start(pe, peer, routes=static)
    first = dict(peer.open().labels)
    assert set(first) == {OWN, theirs, HOST, OTHER} and len(set(first.values())) == 4
    assert advertised(advertise="all") == {OWN, theirs, HOST, OTHER, SUBNET, "192.0.2.0/30"}
    assert peer.labels["192.0.2.0/30"] == IMPLICIT_NULL
    assert advertised(advertise="all", advertise_within=["10.0.0.0/8"],
                      advertise_except=[OTHER]) == {HOST, SUBNET}
    assert advertised(advertise="none") == set() and pe.show("labels") == []
    peer.send(ldp.release(ALL_PREFIXES))
    pe.row("ldp neighbors", labels_sent=0, labels_unreleased=0)
    assert pe.show("ldp bindings") == []

    advertised()
    assert not set(peer.labels.values()) & set(first.values()) - {IMPLICIT_NULL}
    label = peer.labels[HOST]
    assert HOST not in advertised(static[1:])
    peer.expect(WITHDRAW, prefix=HOST, label=label)
    assert HOST in advertised() and peer.labels[HOST] == label
    pe.row("ldp neighbors", labels_sent=4, labels_unreleased=1)
    peer.send(ldp.release(HOST, label))  # the late answer to the withdraw
    pe.row("ldp neighbors", labels_sent=4, labels_unreleased=0)
    peer.send(ldp.release(HOST, label))
    pe.row("ldp neighbors", labels_sent=3)

    def request(element):
        asked = message(ldp.REQUEST, fec(element))
        peer.inbox.clear()
        peer.send(asked)
        return int.from_bytes(asked[4:8], "big")

    peer.expect(MAPPING, prefix=HOST, label=label, request_id=request(HOST))
    peer.expect(NOTIFICATION, status=ldp.NO_ROUTE, about=(request(SUBNET), ldp.REQUEST))
    number = request(ALL_PREFIXES)
    peer.expect(NOTIFICATION, status=ldp.END_OF_LIB, fec=ALL_PREFIXES)
    assert {each.prefix for each in peer.received(MAPPING, request_id=number)} == set(first)

    peer.interface["addresses"].append("203.0.113.1/32")
    assert "203.0.113.1/32" in advertised() and peer.labels["203.0.113.1/32"] == IMPLICIT_NULL
    peer.expect(ldp.ADDRESS, addresses=["203.0.113.1"])
    peer.interface["addresses"].pop()
    assert "203.0.113.1/32" not in advertised()
    peer.expect(ldp.ADDRESS_WITHDRAW, addresses=["203.0.113.1"])
    clash = ldp.settings(peer, routes=static[1:], labels=[dict(label=peer.labels[OTHER])])
    assert f"LDP has given it to {OTHER}" in pe.reload(**clash)
    peer.sync()
    assert set(peer.labels) == set(first)
    pe.row("ldp neighbors", ups=1)


def test_what_a_peer_can_make_us_keep_is_bounded(lab):
    pe, peer = star(lab, "core")
    ldp.start(pe, peer, ldp=dict(max_mappings=2, max_addresses=3))
    peer.open(addresses=[f"10.2.0.{host}" for host in range(10)])
    peer.send(mapping(HOST, 100), mapping(OTHER, 200), mapping(SUBNET, 300), mapping(HOST, 101))
    peer.expect(RELEASE, prefix=SUBNET, label=300, status=ldp.NO_RESOURCES)
    pe.row("ldp neighbors", up=True, addresses=3, addresses_refused=7, labels_received=2,
           labels_refused=1)
    pe.row("ldp bindings", prefix=HOST, remote_label=101)
    pe.wait_log(f"(?s)LDP peer {peer.id} has reached max_addresses.*has reached max_mappings")
    pe.reload(**ldp.settings(peer, ldp=dict(max_mappings=3)))
    peer.expect(ldp.REQUEST, fec=ALL_PREFIXES)

    # Each of these is answered at its own length, and the peer reads none of it.
    peer.reads = False
    bulky = peer.pdu(message(WITHDRAW, fec(*["10.3.0.0/32"] * 500)))
    try:
        for _ in range((64 << 20) // len(bulky)):
            peer.send_raw(bulky)
    except ConnectionError:
        pass
    pe.row("ldp neighbors", up=False, detail="the peer does not read what it is sent")


def test_ten_thousand_prefixes_each_way_leave_nothing_behind(lab):
    pe, peer = star(lab, "core")
    prefixes = [f"10.0.{number >> 8}.{number & 255}/32" for number in range(10000)]
    ldp.start(pe, peer, routes=routes(peer, *prefixes))

    def allocated():
        return next(row["used"] for row in pe.show("usage") if row["what"] == "allocated objects")

    peer.discover()
    pe.row("ldp neighbors", peer=peer.id)
    before = allocated()
    peer.open().send(*(mapping(prefix, 100 + number) for number, prefix in enumerate(prefixes)))
    peer.sync()
    assert len({peer.labels[prefix] for prefix in prefixes}) == len(prefixes)
    for number in 0, 5000, 9999:
        address = prefixes[number].removesuffix("/32")
        peer.wire.send(peer.wire.labelled([peer.labels[prefixes[number]]], packet(to=address)))
        expect(peer, stack((100 + number, 63)) / packet(to=address))
    assert allocated() > before
    peer.close()
    wait_until(lambda: allocated() == before, "the session's memory")
