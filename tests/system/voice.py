"""Pings to the router, and the ICMP that it sends."""

import ipaddress
from collections import namedtuple

from scapy.layers.inet6 import ICMPv6EchoReply, ICMPv6EchoRequest, in6_chksum
from scapy.utils import checksum

from frames import ICMP, IP, IPv6, filler

Error = namedtuple("Error", "src dst type code word quote")


def at(family, site, host):
    """An address on the subnet of Pe.customer()."""
    return f"10.{site}.0.{host}" if family == 4 else f"2001:db8:{site}::{host}"


def link_local(mac):
    """RFC 4291 appendix A."""
    octets = bytes.fromhex(mac.replace(":", ""))
    identifier = bytes([octets[0] ^ 2]) + octets[1:3] + b"\xff\xfe" + octets[3:]
    return str(ipaddress.IPv6Address(b"\xfe\x80" + bytes(6) + identifier))


def echo(src, dst, size=21, reply=False, **ip_fields):
    if ":" in dst:
        kind = ICMPv6EchoReply if reply else ICMPv6EchoRequest
        return IPv6(src=src, dst=dst, **ip_fields) / kind(id=7, seq=9, data=bytes(filler(size)))
    message = ICMP(type=0 if reply else 8, id=7, seq=9) / filler(size)
    return IP(src=src, dst=dst, **ip_fields) / message


def decoded(packet):
    """The IP packet that the bytes start with, and the bytes of its payload."""
    if packet[0] >> 4 == 6:
        ip = IPv6(packet)
        return ip, packet[40:40 + ip.plen]
    assert checksum(packet[:20]) == 0
    ip = IP(packet)
    return ip, packet[20:ip.len]


def assert_echo_reply(packet, src, dst):
    ip, payload = decoded(packet)
    assert (ip.src, ip.dst, payload) == (src, dst, bytes(echo(src, dst, reply=True).payload))


def pings(wire, src, dst):
    """A ping from the wire is answered, and the answer is the next thing to come."""
    wire.send(wire.to_router() / echo(src, dst))
    assert_echo_reply(wire.receive()[14:], dst, src)


def error_of(packet):
    """The fields of the ICMP error in these bytes. `word` is the header's second."""
    ip, icmp = decoded(packet)
    if ip.version == 4:
        assert (ip.proto, checksum(icmp)) == (1, 0)
    else:
        assert (ip.nh, in6_chksum(58, ip.payload, icmp)) == (58, 0)
    return Error(ip.src, ip.dst, icmp[0], icmp[1], int.from_bytes(icmp[4:8], "big"), icmp[8:])
