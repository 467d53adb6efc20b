"""A BGP speaker that sends what the test tells it to, right or wrong.

    def test_import(pe, lab):
        reflector = Segment(lab, pe).peer(9)
        pe.start(bgp=section(reflector), vrfs=[...])
        session = reflector.establish()
        session.announce(Route("65000:2", "10.2.0.0/24", 4002), next_hop="198.51.100.2")
        session.expect_routes(Route("65000:1", "10.1.0.0/24", 4001))
"""

import ipaddress
import queue
import socket
import struct
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from wait import TIMEOUT

AS, PORT, ROUTER_ID = 65000, 179, "198.51.100.100"
MARKER = b"\xff" * 16
OPEN, UPDATE, NOTIFICATION, KEEPALIVE, REFRESH = range(1, 6)
VPNV4, VPNV6, CONSTRAINT, L2VPN = (1, 128), (2, 128), (1, 132), (25, 65)
ORIGIN, AS_PATH, NEXT_HOP, MED, LOCAL_PREF, ATOMIC, AGGREGATOR, COMMUNITIES = range(1, 9)
ORIGINATOR, CLUSTERS, REACH, UNREACH, EXTENDED, AS4_PATH = 9, 10, 14, 15, 16, 17
AS4_AGGREGATOR = 18
OPTIONAL, TRANSITIVE, LONG = 0x80, 0x40, 0x10
TCP_MD5SIG = 14


def packed(address):
    return ipaddress.ip_address(address).packed


def rd(text):
    """RFC 4364 section 4.2."""
    administrator, number = text.split(":")
    if "." in administrator:
        return struct.pack("!H4sH", 1, packed(administrator), int(number))
    if int(administrator) > 0xffff:
        return struct.pack("!HIH", 2, int(administrator), int(number))
    return struct.pack("!HHI", 0, int(administrator), int(number))


def target(text):
    """RFC 4360 section 4."""
    return bytes([rd(text)[1], 2]) + rd(text)[2:]


def rd_text(octets):
    if octets[1] == 1:
        return f"{ipaddress.ip_address(octets[2:6])}:{int.from_bytes(octets[6:])}"
    split = 6 if octets[1] == 2 else 4
    return f"{int.from_bytes(octets[2:split])}:{int.from_bytes(octets[split:])}"


class Route(NamedTuple):
    rd: str
    prefix: str
    label: int = 0x80000  # as a withdrawal has it

    @property
    def family(self):
        return VPNV6 if ":" in self.prefix else VPNV4

    def __bytes__(self):
        network = ipaddress.ip_network(self.prefix)
        return (struct.pack("!I", (88 + network.prefixlen) << 24 | self.label << 4 | 1) +
                rd(self.rd) + network.network_address.packed[:(network.prefixlen + 7) // 8])

    @classmethod
    def read(cls, family, octets):
        address = octets[12:].ljust(4 if family == VPNV4 else 16, b"\0")
        return cls(rd_text(octets[4:12]), f"{ipaddress.ip_address(address)}/{octets[0] - 88}",
                   int.from_bytes(octets[1:4]) >> 4)


def membership(text=None, bits=96):
    """An NLRI of RFC 4684; with no target, the default one."""
    whole = struct.pack("!I", AS) + target(text) if text else b""
    return bytes([bits if text else 0]) + whole[:(bits + 7) // 8]


def message(kind, body=b""):
    return MARKER + struct.pack("!HB", 19 + len(body), kind) + body


def capability(code, value=b""):
    return bytes([code, len(value)]) + value


def open_message(identifier, asn=AS, hold=90, families=(VPNV4, VPNV6), refresh=True, as4=True,
                 restart=None, forwarding=True, version=4, parameters=b""):
    """`restart` is the restart time, for all the families."""
    offered = b"".join(capability(1, struct.pack("!HH", *family)) for family in families)
    offered += capability(2) * refresh + capability(65, struct.pack("!I", asn)) * as4
    if restart is not None:
        offered += capability(64, struct.pack("!H", restart) + b"".join(
            struct.pack("!HBB", *family, 0x80 * forwarding) for family in families))
    parameters += bytes([2, len(offered)]) + offered
    return message(OPEN, struct.pack("!BHH4sB", version, asn if asn <= 0xffff else 23456, hold,
                                     packed(identifier), len(parameters)) + parameters)


def attribute(kind, value, flags=None):
    if flags is None:
        flags = (TRANSITIVE if kind in (ORIGIN, AS_PATH, NEXT_HOP, LOCAL_PREF, ATOMIC) else
                 OPTIONAL if kind in (MED, ORIGINATOR, CLUSTERS, REACH, UNREACH) else
                 OPTIONAL | TRANSITIVE)
    if len(value) > 255:
        return struct.pack("!BBH", flags | LONG, kind, len(value)) + value
    return struct.pack("!BBB", flags, kind, len(value)) + value


def sequence(ases, form="I"):
    return struct.pack(f"!BB{len(ases)}{form}", 2, len(ases), *ases) if ases else b""


def attributes(targets=("65000:1",), local_pref=100, path=(), origin=0, med=None, originator=None,
               clusters=0, communities=b""):
    """By type, so that a test can replace one or leave it out."""
    values = {ORIGIN: bytes([origin]), AS_PATH: sequence(path),
              MED: None if med is None else struct.pack("!I", med),
              LOCAL_PREF: struct.pack("!I", local_pref),
              ORIGINATOR: originator and packed(originator), CLUSTERS: b"\1" * 4 * clusters or None,
              EXTENDED: b"".join(map(target, targets)) + communities or None}
    return {kind: attribute(kind, value) for kind, value in values.items() if value is not None}


def reach(family, next_hop, *routes):
    if family == VPNV6 and ":" not in next_hop:
        next_hop = f"::ffff:{next_hop}"
    hop = bytes(8 * (family[1] == 128)) + packed(next_hop)
    return attribute(REACH, struct.pack("!HBB", *family, len(hop)) + hop + b"\0" +
                     b"".join(map(bytes, routes)))


def unreach(family, *routes):
    return attribute(UNREACH, struct.pack("!HB", *family) + b"".join(map(bytes, routes)))


def update(*parts):
    whole = b"".join(parts)
    return message(UPDATE, struct.pack("!HH", 0, len(whole)) + whole)


def split_attributes(body):
    found, rest = {}, body[4:]
    assert struct.unpack("!HH", body[:4]) == (0, len(rest)), "it has plain IPv4 routes"
    while rest:
        start = 4 if rest[0] & LONG else 3
        end = start + int.from_bytes(rest[2:start])
        found[rest[1]], rest = rest[start:end], rest[end:]
    return found


def split_routes(family, octets):
    """VPN routes as Route, and any others as they came."""
    while octets:
        size = 2 + int.from_bytes(octets[:2]) if family == L2VPN else 1 + (octets[0] + 7) // 8
        yield Route.read(family, octets[:size]) if family[1] == 128 else octets[:size]
        octets = octets[size:]


@dataclass
class Offer:
    """What came with a route."""
    next_hop: bytes
    attributes: dict

    @property
    def communities(self):
        octets = self.attributes.get(EXTENDED, b"")
        return {octets[at:at + 8] for at in range(0, len(octets), 8)}


class Session:
    """One connection. A thread reads it, and answers keepalives while `is_alive`."""

    def __init__(self, connection):
        self.socket = connection
        self.socket.settimeout(None)
        self.is_alive = False
        self.arrivals = queue.SimpleQueue()
        self.sending = threading.Lock()
        self.heard = []  # every message, whole
        self.routes = {}  # what the updates read so far leave standing, each with its Offer
        self.latest = {}  # by distinguisher and prefix
        self.changes = []  # (is offered, route), in their order
        self.ends, self.refreshes = [], []  # families
        threading.Thread(target=self.listen, daemon=True).start()

    def listen(self):
        with suppress(OSError, ValueError), self.socket.makefile("rb") as stream:
            while len(header := stream.read(19)) == 19:
                body = stream.read(int.from_bytes(header[16:18]) - 19)
                self.heard.append(header + body)
                self.arrivals.put((header[18], body))
                if header[18] == KEEPALIVE and self.is_alive:
                    self.send(message(KEEPALIVE))
        self.arrivals.put((None, b""))

    def close(self):
        with suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)
        self.socket.close()

    def send(self, *messages):
        with self.sending:
            self.socket.sendall(b"".join(messages))

    def announce(self, *routes, next_hop, family=None, **options):
        self.send(update(reach(family or routes[0].family, next_hop, *routes),
                         *attributes(**options).values()))

    def withdraw(self, *routes, family=None):
        """With no routes it is an End-of-RIB."""
        self.send(update(unreach(family or routes[0].family, *routes)))

    def take_update(self, body):
        found = split_attributes(body)
        value = found.pop(REACH, None) or found.pop(UNREACH)
        family = struct.unpack("!HB", value[:3])
        offer = found and Offer(value[4:4 + value[3]], found)
        if len(value) == 3:
            self.ends.append(family)
        for route in split_routes(family, value[5 + value[3]:] if offer else value[3:]):
            key = route[:2] if isinstance(route, Route) else route
            self.routes.pop(self.latest.get(key), None)
            self.latest[key] = route
            if offer:
                self.routes[route] = offer
            self.changes.append((bool(offer), route))

    def next(self, what="a message"):
        """The type and body of the next message; None for the end of the connection."""
        __tracebackhide__ = True
        try:
            kind, body = self.arrivals.get(timeout=TIMEOUT)
        except queue.Empty:
            raise AssertionError(f"waited in vain for {what}; has {list(self.routes)}") from None
        if kind == UPDATE:
            self.take_update(body)
        elif kind == REFRESH:
            self.refreshes.append(struct.unpack("!HxB", body))
        return kind, body

    def expect(self, wanted):
        __tracebackhide__ = True
        kind, body = self.next()
        assert kind == wanted, f"a message of type {kind} came: {body.hex()}"
        return body

    def read_until(self, condition, what="the condition"):
        __tracebackhide__ = True
        while not condition():
            kind, body = self.next(what)
            assert kind not in (None, NOTIFICATION), f"the session ended: {body.hex()}"

    def expect_routes(self, *routes):
        """Reads until exactly these stand."""
        __tracebackhide__ = True
        self.read_until(lambda: set(self.routes) == set(routes), routes)

    def expect_notification(self, code, subcode):
        """Returns its data, once the connection has ended too."""
        __tracebackhide__ = True
        kind, body = self.next()
        while kind in (KEEPALIVE, UPDATE, REFRESH):
            kind, body = self.next("a notification")
        assert (kind, *body[:2]) == (NOTIFICATION, code, subcode)
        self.expect(None)
        return body[2:]

    def confirm(self):
        """Follows our OPEN."""
        __tracebackhide__ = True
        self.expect(KEEPALIVE)
        self.send(message(KEEPALIVE))
        self.is_alive = True
        return self


class Peer:
    def __init__(self, lab, namespace, address, router_address):
        self.lab, self.namespace = lab, namespace
        self.address, self.router_address = address, router_address

    def socket(self, key=None):
        made = self.lab.enter_context(self.namespace.socket())
        made.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        if key:
            where = struct.pack("H2x4s120x", socket.AF_INET, packed(self.router_address))
            made.setsockopt(socket.IPPROTO_TCP, TCP_MD5SIG,
                            where + struct.pack("2xH4x80s", len(key), key.encode()))
        return made

    def session(self, connection):
        """Takes the router's OPEN, whose body stays in `open`."""
        __tracebackhide__ = True
        session = Session(connection)
        self.lab.callback(session.close)
        session.open = session.expect(OPEN)
        return session

    def connect(self, key=None):
        made = self.socket(key)
        made.bind((self.address, 0))
        made.connect((self.router_address, PORT))
        return self.session(made)

    def listen(self, key=None):
        self.listener = self.socket(key)
        self.listener.bind((self.address, PORT))
        self.listener.listen()

    def accept(self):
        return self.session(self.listener.accept()[0])

    def establish(self, session=None, identifier=None, **options):
        """Calls the router, unless a session is given. The options are open_message()'s."""
        __tracebackhide__ = True
        session = session or self.connect()
        session.send(open_message(identifier or self.address, **options))
        return session.confirm()

    def neighbor(self, **settings):
        """Its entry in the file. Unless the test says otherwise, the router does not call it."""
        return dict(address=self.address, **{"passive": True, **settings})


class Segment:
    """A link that Linux owns in the router's namespace, so that BGP stays off the test's wires."""

    def __init__(self, lab, router, router_id=ROUTER_ID):
        self.lab, self.router_id = lab, router_id
        self.namespace = lab.namespace(f"{router.name}-peers")
        lab.link(router, "peers", self.namespace, "eth0")
        router.ip("address add 203.0.113.254/24 dev peers")
        router.ip(f"address add {router_id}/32 dev peers")
        self.namespace.ip("address add 203.0.113.253/24 dev eth0")
        self.namespace.ip(f"route add {router_id}/32 via 203.0.113.254")

    def peer(self, number):
        """203.0.113.NUMBER."""
        self.namespace.ip(f"address add 203.0.113.{number}/24 dev eth0")
        return Peer(self.lab, self.namespace, f"203.0.113.{number}", self.router_id)


def section(*neighbors, **settings):
    """The `bgp` section, of peers or of what their neighbor() gives."""
    return {"as": AS, **settings, "neighbors": [
        each.neighbor() if isinstance(each, Peer) else each for each in neighbors]}
