"""The far end of a BFD session played by the test with scapy's encoding of RFC 5880.

It need not keep talking: it asks for a detection time of hours, until it is told to vanish().
"""

import ipaddress
import os
import struct
from contextlib import contextmanager

from scapy.contrib.bfd import BFD

from frames import IP, UDP, Ether, IPv6, labels_of
from linux import libc
from snmp import row

ADMIN_DOWN, DOWN, INIT, UP = range(4)
SECOND = 1000000
PORT = 3784
GAL, CC, CV, VCCV = 13, 0x22, 0x23, 0x07


def session(number, address, **columns):
    """The bindings that make a row of bfdSessTable, on ifIndex 10."""
    packed = ipaddress.ip_address(address).packed
    return row(number, **dict(bfdSessInterface=10, bfdSessDstAddr=packed,
                              bfdSessDstAddrType="ipv4" if len(packed) == 4 else "ipv6",
                              bfdSessRowStatus="createAndGo") | columns)


@contextmanager
def management_stalled(router):
    """ptrace stops one thread alone, and the management thread is the process's first."""
    seize, interrupt, detach, wait_for_threads = 0x4206, 0x4207, 17, 0x40000000
    pid = router.process.pid
    assert libc.ptrace(seize, pid, 0, 0) == 0
    try:
        assert libc.ptrace(interrupt, pid, 0, 0) == 0
        os.waitpid(pid, wait_for_threads)
        yield
    finally:
        libc.ptrace(detach, pid, 0, 0)


class Peer:
    def __init__(self, wire, family=4, address=None, local=None, discriminator=77):
        self.wire, self.discriminator = wire, discriminator
        self.address = str(ipaddress.ip_address(address or (wire.ip if family == 4 else wire.ip6)))
        self.local = local or self.address[:-1] + "1"
        self.routers_discriminator = 0

    def session(self, **settings):
        """Its entry in the router's `bfd` section."""
        return dict(peer=self.address, interface=self.wire.port, **settings)

    def row(self, **fields):
        __tracebackhide__ = True
        return self.wire.router.row("bfd", peer=self.address, interface=self.wire.port, **fields)

    def control(self, state, **fields):
        return BFD(**dict(sta=state, diag=0, flags=0, detect_mult=255, min_tx_interval=60 * SECOND,
                          min_rx_interval=3300, echo_rx_interval=0,
                          my_discriminator=self.discriminator,
                          your_discriminator=self.routers_discriminator) | fields)

    def frame(self, payload, ttl=255, source=None, **udp):
        ends = dict(src=source or self.address, dst=self.local)
        header = IPv6(**ends, hlim=ttl) if ":" in self.address else IP(**ends, ttl=ttl)
        return self.wire.to_router() / header / UDP(sport=49999, dport=PORT, **udp) / payload

    def say(self, state, **fields):
        self.wire.send(self.frame(self.control(state, **fields)))

    def packet_in(self, frame):
        """The frame decoded, if it is a control packet for this peer."""
        packet = Ether(frame)
        return packet if BFD in packet and packet.payload.dst == self.address else None

    def hear(self, state, **fields):
        """Skips to the next packet with this state and these fields, and returns the frame."""
        __tracebackhide__ = True
        for frame in self.wire.arrivals(f"BFD state {state} with {fields}"):
            packet = self.packet_in(frame)
            if packet and all(getattr(packet[BFD], name) == value
                              for name, value in dict(sta=state, **fields).items()):
                self.routers_discriminator = packet[BFD].my_discriminator
                return packet

    def come_up(self):
        """The three-way handshake. Returns the router's first packet in the state Up."""
        __tracebackhide__ = True
        self.routers_discriminator = 0
        self.wire.pending()
        self.say(DOWN)
        self.hear(INIT, your_discriminator=self.discriminator)
        self.say(UP)
        first = self.hear(UP)
        if "P" in first[BFD].flags:
            self.say(UP, flags="F")
            self.say(UP)
        return first

    def vanish(self):
        """Falls silent, having asked for the shortest detection time that the router allows."""
        self.say(UP, detect_mult=1, min_tx_interval=3300)


class EndPoint(Peer):
    """The same on an associated channel. It sends under `labels`, and hears under `answers`."""

    def __init__(self, wire, name, labels, answers, type=CC):
        super().__init__(wire)
        self.name, self.labels, self.answers, self.type = name, labels, answers, type

    def row(self, **fields):
        __tracebackhide__ = True
        return self.wire.router.row("bfd", name=self.name, **fields)

    def frame(self, payload, type=None):
        header = struct.pack("!HH", 0x1000, type or self.type)
        return self.wire.labelled(self.labels, header + bytes(payload))

    def verification(self, source, state=UP, **fields):
        return self.frame(bytes(self.control(state, **fields)) + source, CV)

    def packet_in(self, frame):
        if frame[12:14] != b"\x88\x47":
            return None
        entries, rest = labels_of(frame)
        is_mine = entries == self.answers and rest[:4] == struct.pack("!HH", 0x1000, self.type)
        return BFD(rest[4:28]) if is_mine else None
