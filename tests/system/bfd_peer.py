"""The far end of a BFD session over IP, played by the test with scapy's encoding of RFC 5880.

It need not keep talking: it asks for a detection time of hours, until it is told to vanish().
"""

import ipaddress

from scapy.contrib.bfd import BFD

from frames import IP, UDP, Ether, IPv6
from snmp import row

ADMIN_DOWN, DOWN, INIT, UP = range(4)
SECOND = 1000000
PORT = 3784


def session(number, address, **columns):
    """The bindings that make a row of bfdSessTable, on ifIndex 10."""
    packed = ipaddress.ip_address(address).packed
    return row(number, **dict(bfdSessInterface=10, bfdSessDstAddr=packed,
                              bfdSessDstAddrType="ipv4" if len(packed) == 4 else "ipv6",
                              bfdSessRowStatus="createAndGo") | columns)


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
