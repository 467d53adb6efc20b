"""An LDP speaker that a test scripts, in a Linux namespace. It keeps up hellos and keepalives.

    peer = peer_on_link(lab, pe, "core")
    start(pe, peer)
    peer.open()
    peer.send(mapping("198.51.100.2/32", 1002))
    assert peer.expect(MAPPING, prefix="198.51.100.1/32").label == IMPLICIT_NULL
"""

import itertools
import select
import socket
import struct
import threading
import time
from ipaddress import IPv4Address, ip_network

from wait import TIMEOUT, wait_until
from wire import Wire

PORT, ALL_ROUTERS, ROUTER_ID = 646, "224.0.0.2", "198.51.100.1"
EXPLICIT_NULL, IMPLICIT_NULL = 0, 3
U_BIT, FATAL = 0x8000, 1 << 31
TCP_MD5SIG, IP_MINTTL = 14, 21

# Messages, TLVs and status codes: RFC 5036 sections 3.7 to 3.9.
NOTIFICATION, HELLO, INIT, KEEPALIVE, CAPABILITY = 0x001, 0x100, 0x200, 0x201, 0x202
ADDRESS, ADDRESS_WITHDRAW = 0x300, 0x301
MAPPING, REQUEST, WITHDRAW, RELEASE, ABORT_REQUEST = range(0x400, 0x405)

FEC, ADDRESS_LIST, LABEL, STATUS = 0x100, 0x101, 0x200, 0x300
HELLO_PARAMETERS, TRANSPORT_ADDRESS, SEQUENCE = 0x400, 0x401, 0x402
SESSION, REQUEST_ID = 0x500, 0x600
DYNAMIC_CAPABILITY, TYPED_WILDCARDS, UNRECOGNIZED_NOTIFICATIONS = 0x506, 0x50B, 0x603

(BAD_IDENTIFIER, BAD_VERSION, BAD_PDU_LENGTH, UNKNOWN_MESSAGE, BAD_MESSAGE_LENGTH, UNKNOWN_TLV,
 BAD_TLV_LENGTH, MALFORMED_TLV, HOLD_EXPIRED, SHUTDOWN, LOOP_DETECTED, UNKNOWN_FEC, NO_ROUTE,
 NO_RESOURCES) = range(1, 15)
NO_HELLO, KEEPALIVE_EXPIRED, MISSING_PARAMETERS, UNSUPPORTED_FAMILY = 0x10, 0x14, 0x16, 0x17
BAD_KEEPALIVE_TIME, UNSUPPORTED_CAPABILITY, END_OF_LIB = 0x18, 0x2E, 0x2F

WILDCARD, ALL_PREFIXES = b"\x01", bytes([5, 2, 2, 0, 1])  # FEC elements
TARGETED, WANTS_ANSWER, GTSM = 0x8000, 0x4000, 0x2000

message_ids = itertools.count(1)


def tlv(kind, value=b""):
    return struct.pack("!HH", kind, len(value)) + value


def message(kind, *tlvs):
    return tlv(kind, struct.pack("!I", next(message_ids)) + b"".join(tlvs))


def split(data):
    """The (type, value) pairs of a run of PDUs, messages or TLVs."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from("!HH", data, at)
        assert at + 4 + size <= len(data), f"a length runs past the end: {data[at:].hex()}"
        yield kind, data[at + 4:at + 4 + size]
        at += 4 + size


def element(prefix):
    """A prefix as a FEC element. Bytes are taken for one as they are."""
    if isinstance(prefix, bytes):
        return prefix
    network = ip_network(prefix)
    return (struct.pack("!BHB", 2, 1 if network.version == 4 else 2, network.prefixlen)
            + network.network_address.packed[:(network.prefixlen + 7) // 8])


def fec(*prefixes):
    return tlv(FEC, b"".join(map(element, prefixes)))


def label(number):
    return b"" if number is None else tlv(LABEL, struct.pack("!I", number))


def status(code, kind=STATUS):
    return tlv(kind, struct.pack("!IIH", code, 0, 0))


def address_list(*addresses):
    return tlv(ADDRESS_LIST, b"\0\1" + b"".join(map(socket.inet_aton, addresses)))


def capability(kind, on=True):
    return tlv(U_BIT | kind, bytes([on << 7]))


def mapping(prefix, number, *more):
    return message(MAPPING, fec(prefix), label(number), *more)


def withdraw(prefix, number=None, *more):
    return message(WITHDRAW, fec(prefix), label(number), *more)


def release(prefix, number=None, *more):
    return message(RELEASE, fec(prefix), label(number), *more)


def notification(code, *more):
    return message(NOTIFICATION, status(code), *more)


class Message:
    """One from the router. `tlvs` are by type, and `flags` has the U and F bits of each."""

    def __init__(self, kind, body):
        self.kind, self.id = kind, int.from_bytes(body[:4], "big")
        self.tlvs = {kind & 0x3FFF: value for kind, value in split(body[4:])}
        self.flags = {kind & 0x3FFF: kind & 0xC000 for kind, _ in split(body[4:])}
        self.fec = self.tlvs.get(FEC)
        self.label, self.request_id = self.number(LABEL), self.number(REQUEST_ID)
        self.status = self.number(STATUS)  # with its E bit

    def number(self, kind):
        return int.from_bytes(self.tlvs[kind][:4], "big") if kind in self.tlvs else None

    @property
    def prefix(self):
        if self.fec and self.fec[0] == 2:
            return f"{socket.inet_ntoa(self.fec[4:].ljust(4, bytes(1)))}/{self.fec[3]}"

    @property
    def addresses(self):
        packed = self.tlvs[ADDRESS_LIST][2:]
        return [socket.inet_ntoa(packed[at:at + 4]) for at in range(0, len(packed), 4)]

    @property
    def about(self):
        """The id and type of the message that its status answers."""
        return struct.unpack("!IH", self.tlvs[STATUS][4:])

    def __repr__(self):
        return f"<{self.kind:#x} {({hex(kind): value.hex() for kind, value in self.tlvs.items()})}>"


class LdpPeer:
    """It is the active end if its id is above the router's. Change its attributes at any time.

    `address` is its own on the link; with none it sends no link hellos. `inbox` has what the router
    has sent and expect() has not taken, keepalives aside. `labels` are the router's for prefixes.
    """

    def __init__(self, lab, namespace, id, address=None, targeted=False, router_id=ROUTER_ID):
        self.namespace, self.id, self.router_id = namespace, id, router_id
        self.address, self.targeted = address, targeted
        self.is_active = IPv4Address(id) > IPv4Address(router_id)
        self.hold_time, self.keepalive_time, self.max_pdu = 45, 180, 0
        self.hello_flags, self.sequence, self.ttl = 0, 1, 255
        self.password = None
        self.says_hello = self.keeps_alive = self.reads = True
        self.hellos, self.inbox, self.pdu_sizes, self.labels = [], [], [], {}
        self.keepalives = 0
        self.connection = self.listener = self.failure = None
        self.is_up = self.is_finished = False
        self.lock = threading.RLock()
        namespace.ip(f"address replace {id}/32 dev lo")
        self.link_socket = self.hello_socket(ALL_ROUTERS)
        self.targeted_socket = self.hello_socket(id)
        if address:
            here = socket.inet_aton(address)
            for option, value in [(socket.IP_MULTICAST_IF, here), (socket.IP_MULTICAST_LOOP, 0),
                                  (socket.IP_ADD_MEMBERSHIP, socket.inet_aton(ALL_ROUTERS) + here)]:
                self.link_socket.setsockopt(socket.IPPROTO_IP, option, value)
        self.greets = False  # from discover() on
        self.thread = threading.Thread(target=self.run, daemon=True)
        self.thread.start()
        lab.callback(self.finish)

    def hello_socket(self, address):
        made = self.namespace.socket(socket.AF_INET, socket.SOCK_DGRAM)
        made.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        made.bind((address, PORT))
        return made

    def finish(self):
        self.is_finished = True
        self.thread.join()
        self.close()
        for each in filter(None, [self.link_socket, self.targeted_socket, self.listener]):
            each.close()
        assert not self.failure, self.failure

    def pdu(self, *messages, id=None):
        return tlv(1, socket.inet_aton(id or self.id) + b"\0\0" + b"".join(messages))

    def hello(self, flags=0, id=None, transport=None):
        return self.pdu(message(
            HELLO, tlv(HELLO_PARAMETERS, struct.pack("!HH", self.hold_time, flags)),
            tlv(TRANSPORT_ADDRESS, socket.inet_aton(transport or id or self.id)),
            tlv(SEQUENCE, struct.pack("!I", self.sequence))), id=id)

    def send_link_hello(self, datagram):
        with self.lock:
            self.link_socket.sendto(datagram, (ALL_ROUTERS, PORT))

    def send_hellos(self):
        for wanted, via, to, flags in [
                (self.address, self.link_socket, ALL_ROUTERS, self.hello_flags),
                (self.targeted, self.targeted_socket, self.router_id, TARGETED | WANTS_ANSWER)]:
            try:
                with self.lock:
                    if wanted and self.says_hello and self.greets:
                        via.sendto(self.hello(flags), (to, PORT))
            except OSError:  # the test has cut its link
                pass

    def run(self):
        due = 0
        while not self.is_finished:
            connection = self.connection if self.reads else None
            sockets = [self.link_socket, self.targeted_socket, *filter(None, [connection])]
            try:
                if time.monotonic() > due:
                    due = time.monotonic() + 0.2
                    self.send_hellos()
                    if self.is_up and self.keeps_alive and self.reads:
                        self.send(message(KEEPALIVE))
                for ready in select.select(sockets, [], [], 0.02)[0]:
                    self.read() if ready is connection else self.read_hello(ready)
            except (OSError, ValueError):  # reset by the router, or closed by the test
                with self.lock:
                    if connection and connection is self.connection:
                        self.read_until_end()
            except AssertionError as error:
                self.failure = error

    def read_hello(self, via):
        [(version, body)] = split(via.recv(4096))
        [(kind, hello)] = split(body[6:])
        self.hellos.append(Message(kind, hello))
        self.hellos[-1].sender = socket.inet_ntoa(body[:4])

    def read_until_end(self):
        try:
            while self.connection and select.select([self.connection], [], [], 0)[0]:
                self.read()
        except OSError:
            self.close()

    def read(self):
        with self.lock:
            if not self.connection or not select.select([self.connection], [], [], 0)[0]:
                return
            data = self.connection.recv(1 << 18)
            self.unread += data
            while len(self.unread) >= (size := 4 + int.from_bytes(self.unread[2:4], "big")):
                pdu, self.unread = self.unread[:size], self.unread[size:]
                assert pdu[:2] + pdu[4:10] == b"\0\1" + socket.inet_aton(self.router_id) + b"\0\0"
                self.pdu_sizes.append(size)
                for kind, body in split(pdu[10:]):
                    self.take(Message(kind, body))
            if not data:
                self.close()

    def take(self, got):
        if got.kind == KEEPALIVE:
            self.keepalives += 1
            return
        if got.kind == MAPPING and got.prefix:
            self.labels[got.prefix] = got.label
        if got.kind == WITHDRAW and got.prefix:
            self.labels.pop(got.prefix, None)
        self.inbox.append(got)

    def tcp_socket(self):
        made = self.namespace.socket(socket.AF_INET, socket.SOCK_STREAM)
        made.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        made.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        made.setsockopt(socket.IPPROTO_IP, socket.IP_TTL, self.ttl)
        made.setsockopt(socket.IPPROTO_IP, IP_MINTTL, 255 if self.hello_flags & GTSM else 0)
        if self.password:
            key = self.password.encode()
            made.setsockopt(socket.IPPROTO_TCP, TCP_MD5SIG, struct.pack(
                "H2x4s120x2xH4x80s", socket.AF_INET, socket.inet_aton(self.router_id), len(key),
                key))
        return made

    def listen(self):
        if self.listener:
            self.listener.close()
        self.listener = self.tcp_socket()
        self.listener.bind((self.id, PORT))
        self.listener.listen()

    def discover(self):
        """Begins to send hellos, and waits for one from the router."""
        __tracebackhide__ = True
        if not self.is_active and not self.listener:
            self.listen()
        self.greets = True
        self.send_hellos()
        wait_until(lambda: self.hellos, f"a hello for {self.id}")

    def connect(self):
        """Makes or takes the TCP connection, and says nothing on it."""
        self.close()
        if self.is_active:
            connection = self.tcp_socket()
            connection.bind((self.id, 0))
            connection.connect((self.router_id, PORT))
        else:
            connection = self.listener.accept()[0]
            connection.settimeout(TIMEOUT)
        with self.lock:
            self.inbox, self.pdu_sizes, self.labels, self.unread = [], [], {}, b""
            self.keepalives, self.connection = 0, connection

    def close(self):
        with self.lock:
            connection, self.connection, self.is_up = self.connection, None, False
            if connection:
                connection.close()

    def init(self, *more, version=1, flags=0, path_vector_limit=0, receiver=None):
        return message(INIT, tlv(SESSION, struct.pack(
            "!HHBBH4sH", version, self.keepalive_time, flags, path_vector_limit, self.max_pdu,
            socket.inet_aton(receiver or self.router_id), 0)), *more)

    def open(self, *more, capable=True, addresses=None, **parameters):
        """Brings a session up, with `more` TLVs in the Init, and tells its addresses."""
        __tracebackhide__ = True
        capabilities = [TYPED_WILDCARDS, UNRECOGNIZED_NOTIFICATIONS] if capable else []
        if addresses is None:
            addresses = [self.id, *filter(None, [self.address])]
        self.discover()
        self.connect()
        self.send(self.init(*map(capability, capabilities), *more, **parameters))
        self.router_init = self.expect(INIT)
        wait_until(lambda: self.keepalives, f"a keepalive for {self.id}")
        self.send(message(KEEPALIVE), message(ADDRESS, address_list(*addresses)))
        self.is_up = True
        self.router_addresses = self.expect(ADDRESS).addresses
        if capable:
            self.expect(NOTIFICATION, status=END_OF_LIB, fec=ALL_PREFIXES)
        return self

    def send_raw(self, data):
        with self.lock:
            if not self.connection:
                raise ConnectionError(f"{self.id} has no connection; it has got {self.inbox[-3:]}")
            self.connection.sendall(data)

    def send(self, *messages):
        """In as few PDUs as hold them."""
        batch, room = [], (self.max_pdu or 4096) - 10
        for each in messages:
            if batch and len(each) > room:
                self.send_raw(self.pdu(*batch))
                batch, room = [], (self.max_pdu or 4096) - 10
            batch.append(each)
            room -= len(each)
        self.send_raw(self.pdu(*batch))

    def received(self, kind, match=None, **fields):
        """Those in the inbox that are of this kind, have these attributes and meet `match`."""
        return [each for each in list(self.inbox) if each.kind == kind
                and all(getattr(each, name) == value for name, value in fields.items())
                and (not match or match(each))]

    def expect(self, kind, match=None, **fields):
        """Waits for the first such message, and takes it out of the inbox."""
        __tracebackhide__ = True
        try:
            first = wait_until(lambda: self.received(kind, match, **fields),
                               f"message {kind:#x} with {fields} for {self.id}")[0]
        except AssertionError as error:
            raise AssertionError(f"{error}; it has {self.inbox[-10:]}") from None
        self.inbox.remove(first)
        return first

    def expect_end(self, code, is_fatal=True):
        """The router must send this notification, and close the connection."""
        __tracebackhide__ = True
        notice = self.expect(NOTIFICATION, status=is_fatal * FATAL | code)
        wait_until(lambda: not self.connection, f"the router to hang up on {self.id}")
        return notice

    def sync(self):
        """Returns once the router has acted on all that was sent, and that has been read.

        The second round trip is for what the router says of its own accord after the first.
        """
        __tracebackhide__ = True
        for _ in range(2):
            self.send(withdraw("203.0.113.255/32", IMPLICIT_NULL))
            self.expect(RELEASE, prefix="203.0.113.255/32")


def peer_on_link(lab, router, port, id="198.51.100.2", **options):
    """A peer at the far end of a new port. Its `interface` and `route` are for the router's file,
    and its `wire` is for raw frames."""
    base = 4 * len(router.far_macs)
    near, far = f"192.0.2.{base + 1}", f"192.0.2.{base + 2}"
    host = lab.host(router, port, f"{far}/30", via=near)
    peer = LdpPeer(lab, host, id, far, **options)
    peer.gateway, peer.port = near, port
    peer.interface = dict(name=port, device=port, mpls=True, addresses=[f"{near}/30"],
                          host_tap=f"{port}-host")
    peer.route = dict(prefix=f"{id}/32", via=far)
    peer.wire = Wire(host, "eth0", host.mac, router, port, host.port_mac)
    lab.callback(peer.wire.socket.close)
    return peer


def settings(*peers, interfaces=(), routes=(), ldp=None, **sections):
    """The file of a router with these peers on its links, and more of any section."""
    return dict(router_id=ROUTER_ID, interfaces=[peer.interface for peer in peers] + [*interfaces],
                routes=[peer.route for peer in peers] + [*routes],
                ldp={"interfaces": [peer.port for peer in peers], **(ldp or {})}, **sections)


def start(router, *peers, **more):
    return router.start(**settings(*peers, **more))
