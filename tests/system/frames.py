"""Frame builders. Tests take scapy's layers from here: scapy.all is slow to import."""

import struct

import pytest
from scapy.config import conf
from scapy.contrib.mpls import MPLS
from scapy.layers.inet import ICMP, IP, TCP, UDP
from scapy.layers.inet6 import IPv6
from scapy.layers.l2 import ARP, Dot1AD, Dot1Q, Ether
from scapy.packet import Raw

__all__ = ["ARP", "Dot1AD", "Dot1Q", "Ether", "ICMP", "IP", "IPv6", "MPLS", "Raw", "TCP", "UDP"]

BROADCAST = "ff:ff:ff:ff:ff:ff"
CONTROL_WORD = bytes(4)
EXPERIMENTAL = 0x88B5  # an EtherType that nothing interprets

both_families = pytest.mark.parametrize("family", [4, 6], ids=["ipv4", "ipv6"])

# Scapy would look for a missing destination MAC by sending ARP on the machine's own network.
conf.neighbor.resolve = lambda link, network: BROADCAST


def mac(number):
    """A customer's MAC address."""
    return "02:cc:" + number.to_bytes(4, "big").hex(":")


def stack(*labels, ttl=64, tc=0):
    """A label stack, outermost first. An entry is a label, (label, ttl) or (label, ttl, tc)."""
    built = None
    for entry in reversed(labels):
        given = entry if isinstance(entry, tuple) else (entry,)
        label, entry_ttl, entry_tc = given + (None, ttl, tc)[len(given):]
        top = MPLS(label=label, ttl=entry_ttl, cos=entry_tc, s=int(built is None))
        built = top if built is None else top / built
    return built


def labels_of(frame):
    """The (label, ttl, tc) entries of an untagged MPLS frame, and the bytes beneath them."""
    assert frame[12:14] == b"\x88\x47", f"not MPLS: {describe(frame)}"
    entries, rest, bottom = [], frame[14:], False
    while not bottom:
        (word,), rest = struct.unpack("!I", rest[:4]), rest[4:]
        entries.append((word >> 12, word & 0xFF, word >> 9 & 7))
        bottom = word & 0x100
    return entries, rest


def filler(size):
    return Raw((bytes(range(1, 252)) * (size // 251 + 1))[:size])


def udp(src, dst, ttl=64, dscp=0, size=64, sport=40000, dport=40001, **ip_fields):
    """An IPv4 or IPv6 packet of `size` bytes."""
    if ":" in dst:
        header = IPv6(src=src, dst=dst, hlim=ttl, tc=dscp << 2, **ip_fields)
    else:
        header = IP(src=src, dst=dst, ttl=ttl, tos=dscp << 2, **ip_fields)
    return header / UDP(sport=sport, dport=dport) / filler(size - len(header) - 8)


def between(family, source_site, destination_site, **options):
    """A packet from host 2 of one site to host 2 of another. `family` is 4 or 6."""
    host = "10.{}.0.2" if family == 4 else "2001:db8:{}::2"
    return udp(host.format(source_site), host.format(destination_site), **options)


def ethernet(src, dst, *tags, size=64, type=EXPERIMENTAL):
    """The bytes of a customer's frame: `size` of them, and four more for each tag."""
    header = bytes.fromhex((dst + src).replace(":", "")) + b"".join(tags) + struct.pack("!H", type)
    return header + bytes(filler(size - 14))


def tag(vlan, priority=0, tpid=0x8100):
    return struct.pack("!HH", tpid, priority << 13 | vlan)


def padded(frame):
    return bytes(frame).ljust(60, b"\0")


def describe(frame):
    shown = frame[:96].hex(" ", -2) + (" ..." if len(frame) > 96 else "")
    return f"{len(frame)} bytes, {Ether(frame).summary()}: {shown}"
