"""Seeds for LDP and BGP, whose steps are in peers.h, and for netlink."""

import socket
import struct

import bgp_peer as bgp
import ldp_peer as ldp
import ldp_pw as pw
from vpls_reflector import block, community, vsi

OPEN, MESSAGE, BYTES, CONNECT, HANG_UP, WAIT, STALL, LINK, LOOK, OWN = range(10)
ROUTER, PEERS = "198.51.100.5", ["198.51.100.2", "198.51.100.9"]


def step(kind, peer=0, rest=b""):
    return bytes([2 * kind + peer]) + bytes(rest)


LOOKS = [step(LOOK, rest=[choice]) for choice in range(64)]


def ldp_conversations(peer):
    """Lists of messages."""
    address, far = f"192.0.2.{PEERS[peer][-1]}", PEERS[peer]
    number = ldp.tlv(ldp.REQUEST_ID, bytes(4))
    route = [ldp.message(ldp.ADDRESS, ldp.address_list(far, address)), ldp.mapping(f"{far}/32", 3),
             ldp.mapping("203.0.113.0/24", 700, number)]
    for more in (ldp.withdraw("203.0.113.0/24", 700), ldp.withdraw(ldp.WILDCARD),
                 ldp.withdraw(ldp.ALL_PREFIXES), ldp.release(f"{ROUTER}/32", 3),
                 ldp.message(ldp.REQUEST, ldp.fec("203.0.113.0/24", "2001:db8::/32")),
                 ldp.message(ldp.REQUEST, ldp.fec(ldp.ALL_PREFIXES)),
                 ldp.message(ldp.ABORT_REQUEST, ldp.fec(f"{far}/32"), number),
                 ldp.message(ldp.ADDRESS_WITHDRAW, ldp.address_list(address)),
                 ldp.message(ldp.CAPABILITY, ldp.capability(ldp.TYPED_WILDCARDS, False)),
                 ldp.notification(ldp.END_OF_LIB, ldp.fec(ldp.ALL_PREFIXES)),
                 ldp.notification(ldp.FATAL | ldp.SHUTDOWN)):
        yield route + [more]

    parameters = pw.pack_parameters({pw.MTU: pw.word(1500), pw.DESCRIPTION: b"far",
                                     pw.VLAN: b"\0\5", pw.VCCV: b"\x09\x02",
                                     pw.FLOW_LABEL: b"\xc0\0"})
    ends = [(1, socket.inet_aton(far)), (1, socket.inet_aton(ROUTER))]
    general = pw.element_129([(1, bgp.rd("65000:7")), *ends])
    plain = pw.element_128(100)
    offers = [ldp.mapping(pw.element_128(100, parameters=parameters), 800, pw.pw_status(0)),
              ldp.mapping(pw.element_128(101, False, parameters=parameters), 801),
              ldp.mapping(general, 802, ldp.tlv(pw.PARAMETERS_TLV, parameters),
                          ldp.tlv(pw.GROUP_TLV, bytes(4)), pw.pw_status(0))]
    for more in (ldp.withdraw(plain, 800, ldp.status(pw.WRONG_C_BIT)), ldp.release(general),
                 ldp.withdraw(pw.element_128(None)), ldp.withdraw(b"\5\x80\2\0\5"),
                 ldp.message(ldp.REQUEST, ldp.fec(plain)),
                 ldp.notification(pw.PW_STATUS, pw.pw_status(pw.STANDBY), ldp.fec(plain)),
                 ldp.message(ldp.ADDRESS_WITHDRAW, ldp.address_list(), ldp.fec(plain),
                             ldp.tlv(ldp.U_BIT | pw.MAC_LIST, b"\2\0\0\0\0\1"))):
        yield route[:2] + offers + [more]


def ldp_seeds():
    def unframed(message):
        return message[:2] + message[8:]

    capable = b"".join(map(ldp.capability, [ldp.DYNAMIC_CAPABILITY, ldp.TYPED_WILDCARDS,
                                            ldp.UNRECOGNIZED_NOTIFICATIONS]))
    for peer, far in enumerate(PEERS):
        for number, messages in enumerate(ldp_conversations(peer)):
            yield [step(OPEN, peer, capable), *(step(MESSAGE, peer, unframed(m)) for m in messages),
                   step(LOOK, rest=[18 * peer + number])]
        yield [step(OPEN, peer), *(step(MESSAGE, peer, unframed(m)) for m in messages), *LOOKS]
        hello = ldp.message(ldp.HELLO, ldp.tlv(ldp.HELLO_PARAMETERS, b"\0\x0f\x20\0"),
                            ldp.tlv(ldp.TRANSPORT_ADDRESS, socket.inet_aton(far)),
                            ldp.tlv(ldp.SEQUENCE, bytes(4)))
        init = ldp.message(ldp.INIT, ldp.tlv(ldp.SESSION, struct.pack(
            "!HHBBH4sH", 1, 30, 0, 0, 256, socket.inet_aton(ROUTER), 0)))
        sender = socket.inet_aton(far) + b"\0\0"
        yield [step(OWN, peer, b"\2" + ldp.tlv(1, sender + hello)), step(CONNECT, peer),
               step(BYTES, peer, ldp.tlv(1, sender + init + ldp.message(ldp.KEEPALIVE))),
               step(OWN, peer, b"\0" + unframed(hello)), step(WAIT, rest=[10]),
               step(LINK, rest=[4])]


def bgp_seeds():
    def update(peer, *attributes):
        return step(OWN, peer, b"||".join(each[:2] + each[3:] for each in attributes))

    def announce(peer, family, *routes, next_hop="198.51.100.7", **options):
        return update(peer, bgp.reach(family, next_hop, *routes),
                      *bgp.attributes(**options).values())

    families = bgp.VPNV4, bgp.VPNV6, bgp.CONSTRAINT, bgp.L2VPN
    layer2 = struct.pack("!HBBHH", 0x800A, 19, 2, 1500, 0)
    routes = [
        (bgp.VPNV4, [bgp.Route("65000:3", f"10.{site}.0.0/16", 4002) for site in range(2, 9)], {}),
        (bgp.VPNV4, [bgp.Route("1.2.3.4:5", "10.2.0.0/24", 4003)],
         dict(path=[1, 2], med=5, originator="198.51.100.7", clusters=2)),
        (bgp.VPNV6, [bgp.Route("65000:3", "2001:db8:2::/48", 4002)], dict(targets=["65000:2"])),
        (bgp.CONSTRAINT, [bgp.membership("65000:1"), bgp.membership("65000:2", 48),
                          bgp.membership()], dict(targets=[])),
        (bgp.L2VPN, [block(21, 2), block(21, 30, 1, 40)],
         dict(targets=["65000:20"], communities=layer2)),
        (bgp.L2VPN, [vsi(31, "198.51.100.7")],
         dict(targets=["65000:30"], communities=community(10, 30))),
    ]
    for peer, far in enumerate(PEERS):
        whole = bgp.open_message(far, families=families, restart=120)
        opening = [step(OPEN, each, whole[31:]) for each in (0, 1)]
        for number, (family, nlris, options) in enumerate(routes):
            said = announce(peer, family, *nlris, **options)
            yield [opening[peer], said, step(LOOK, rest=[6 * peer + number]),
                   update(peer, bgp.unreach(family, nlris[0])), update(peer, bgp.unreach(family))]
            yield [*opening, said, announce(1 - peer, family, *nlris, **options, local_pref=200),
                   step(HANG_UP, peer), step(WAIT, rest=[10]), opening[peer],
                   update(peer, bgp.unreach(family)), step(LOOK, rest=[40 + 6 * peer + number])]
        yield [opening[peer], *(announce(peer, family, *nlris, **options)
                                for family, nlris, options in reversed(routes)), *LOOKS]
        yield [opening[peer], step(MESSAGE, peer, b"\5\0\1\0\x80"),
               step(MESSAGE, peer, b"\3\6\2\3bye")]
        yield [step(CONNECT, peer), step(CONNECT, peer),
               step(BYTES, peer, bgp.open_message(far, as4=False) + bgp.message(bgp.KEEPALIVE)),
               step(BYTES, peer, bgp.update(
                   bgp.reach(bgp.VPNV4, far, routes[1][1][0]), *bgp.attributes().values(),
                   bgp.attribute(bgp.AS4_PATH, bgp.sequence([70000])),
                   bgp.attribute(bgp.AGGREGATOR, bytes(6)),
                   bgp.attribute(bgp.COMMUNITIES, bytes(4))))]


def netlink_seeds():
    """The numbers are those of <linux/rtnetlink.h> and <linux/nexthop.h>."""
    new_link, del_address, new_route, del_route, new_object, del_object = 16, 21, 24, 25, 104, 105
    destination, out, gateway, priority, multipath, via, object_id = 1, 4, 5, 6, 9, 18, 30
    ospf, replace, blackhole = 188, 0x100, 6

    def attributes(*pairs):
        values = [(kind, struct.pack("I", value) if isinstance(value, int) else
                   bgp.packed(value) if isinstance(value, str) else value) for kind, value in pairs]
        return b"".join(struct.pack("HH", 4 + len(value), kind) + value + bytes(-len(value) % 4)
                        for kind, value in values)

    def message(kind, body, flags=0):
        return struct.pack("IHHII", 0, kind, flags, 0, 0) + body

    def route(network, length, *pairs, type=1):
        family = socket.AF_INET6 if ":" in network else socket.AF_INET
        return struct.pack("8BI", family, length, 0, 0, 254, ospf, 0, type, 0) \
            + attributes((destination, network), *pairs)

    def hop(tap, address):
        return struct.pack("HBB4s", 16, 0, 0, tap) + attributes((gateway, address))

    def next_hop(number, *pairs):
        return bytes(8) + attributes((1, number), *pairs)

    objects = [message(new_object, next_hop(1, (5, b"Tap0"), (6, "192.0.2.2"))),
               message(new_object, next_hop(2, (4, b""))),
               message(new_object, next_hop(3, (2, struct.pack("4I", 1, 0, 2, 0))))]
    routes = [route("10.9.0.0", 16, (out, b"Tap0"), (gateway, "192.0.2.2"), (priority, 20)),
              route("10.9.0.0", 16,
                    (multipath, hop(b"Tap0", "192.0.2.9") + hop(b"Tap1", "192.0.4.2"))),
              route("198.51.100.2", 32, (out, b"Tap0"), (via, b"\n\0" + bgp.packed("fe80::2"))),
              route("2001:db8:9::", 48, (out, b"Tap0"), (gateway, "fe80::2")),
              route("10.8.0.0", 16, type=blackhole), route("10.7.0.0", 24, (object_id, 3))]
    for each in routes:
        yield [*objects, message(new_route, each), message(new_route, routes[0], replace),
               message(del_object, next_hop(1)), message(del_route, each)]
    yield [message(new_route, routes[0]), message(new_link, bytes(4) + b"Tap0" + bytes(8)),
           message(del_address, b"\2\x18\0\0Tap1")]


TARGETS = dict(ldp=ldp_seeds, bgp=bgp_seeds, netlink=netlink_seeds)
