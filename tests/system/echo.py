"""LSP ping's messages, built from the figures of RFC 8029 and RFC 6426."""

import struct
from collections import namedtuple
from ipaddress import ip_address, ip_network

from scapy.layers.inet import IPOption_Router_Alert
from scapy.layers.inet6 import IPv6ExtHdrHopByHop, RouterAlert

from frames import IP, UDP, IPv6, labels_of

PORT, OWN_PORT, GAL = 3503, 50000, 13
HEADER = struct.Struct("!HHBBBBIIQQ")
VALIDATE, IF_EXPIRED, REVERSE = 1, 2, 4
NO_REPLY, BY_IP, BY_IP_ALERT, BY_CHANNEL = 1, 2, 3, 4
ON_DEMAND_CV, IPV4_CHANNEL = 0x25, 0x21
TARGET, OLD_MAP, PAD, ARRIVAL, ERRORS, TOS = 1, 2, 3, 7, 9, 10
SOURCE, DESTINATION, REVERSE_TARGET, MAP = 13, 14, 16, 20
STATIC, BGP, LDP = 1, 2, 3  # a label's protocol

Message = namedtuple("Message", "version flags type mode code subcode handle sequence sent received"
                                " tlvs")


def tlv(kind, value):
    return struct.pack("!HH", kind, len(value)) + value + bytes(-len(value) % 4)


def packed(address):
    return ip_address(address).packed


def prefix_fec(ipv4_type, prefix, before=b""):
    network = ip_network(prefix)
    return tlv(ipv4_type + (network.version == 6),
               before + network.network_address.packed + bytes([network.prefixlen]))


def ldp(prefix):
    return prefix_fec(1, prefix)


def generic(prefix):
    return prefix_fec(14, prefix)


def vpn(number, prefix):
    """With the distinguisher 65000:NUMBER."""
    return prefix_fec(6, prefix, struct.pack("!HHI", 0, 65000, number))


def nil(label):
    return tlv(16, struct.pack("!I", label << 12))


def fec_128(sender, remote, number, kind=5):
    return tlv(10, packed(sender) + packed(remote) + struct.pack("!IH", number, kind))


def fec_129(sender, remote, *identifiers, kind=5):
    """The AGI, the SAII and the TAII are each a type and its octets."""
    return tlv(11, packed(sender) + packed(remote) + struct.pack("!H", kind) + b"".join(
        bytes([type, len(octets)]) + octets for type, octets in identifiers))


def endpoint(rd, sender, receiver, kind=5):
    return tlv(8, rd + struct.pack("!HHH", sender, receiver, kind))


def node(address, global_id=0):
    return struct.pack("!I", global_id) + packed(address)


def static_pw(source, destination, number):
    circuit = struct.pack("!I", number)
    return tlv(23, bytes(8) + source + circuit + destination + circuit)


def static_lsp(source, destination, tunnel, lsp, far_tunnel=None):
    return tlv(22, source + struct.pack("!HH", tunnel, lsp)
               + destination + struct.pack("!HH", far_tunnel or tunnel, 0))


def target(*fecs):
    return tlv(TARGET, b"".join(fecs))


def entries(labels):
    """Of a mapping. A label may be (label, protocol)."""
    pairs = [each if isinstance(each, tuple) else (each, STATIC) for each in labels]
    return b"".join(struct.pack("!I", label << 12 | (place == len(pairs)) << 8 | protocol)
                    for place, (label, protocol) in enumerate(pairs, 1))


def mapping(address, *labels, mtu=1500, flags=0, old=False):
    """`address` is a neighbour's, one that stands for none, or a pair of IF_Nums."""
    if isinstance(address, tuple):
        kind, interface = 5, struct.pack("!II", *address)
    elif address in ("127.0.0.1", "224.0.0.2"):
        kind, interface = 2, packed(address) + bytes(4)
    else:
        kind, interface = 3 if ":" in address else 1, 2 * packed(address)
    start = struct.pack("!HBB", mtu, kind, flags) + interface
    if old:
        return tlv(OLD_MAP, start + bytes(4) + entries(labels))
    stack = tlv(2, entries(labels)) if labels else b""
    return tlv(MAP, start + struct.pack("!HH", 0, len(stack)) + stack)


def request(*tlvs, flags=0, mode=BY_IP, version=1):
    return HEADER.pack(version, flags, 1, mode, 0, 0, 0xCAFE, 7, 0x1122334455, 0) + b"".join(tlvs)


def reply_to(asked, code, *tlvs, **changes):
    header = asked._replace(**{**dict(flags=0, type=2, code=code, subcode=1), **changes})
    return HEADER.pack(*header[:-1]) + b"".join(tlvs)


def read(message):
    """Its `tlvs` are a list of whole TLVs, padded."""
    rest, tlvs = message[HEADER.size:], []
    while any(rest):
        size = 4 + -(-struct.unpack("!H", rest[2:4])[0] // 4) * 4
        tlvs.append(rest[:size])
        rest = rest[size:]
    return Message(*HEADER.unpack(message[:HEADER.size]), tlvs)


def in_ip(source, message):
    if ":" in source:
        header = (IPv6(src=source, dst="::ffff:127.0.0.1", hlim=1)
                  / IPv6ExtHdrHopByHop(options=[RouterAlert(value=69)]))
    else:
        header = IP(src=source, dst="127.0.0.1", ttl=1, options=[IPOption_Router_Alert()])
    return header / UDP(sport=OWN_PORT, dport=PORT) / message


def ach(kind):
    return struct.pack("!HH", 0x1000, kind)


def from_ip(packet):
    """The message in a scapy packet."""
    return read(bytes(packet[UDP].payload)[:packet[UDP].len - 8])


def from_channel(frame):
    """The labels of a frame, and the message that follows its channel header."""
    labels, rest = labels_of(frame)
    assert rest[:4] in (ach(ON_DEMAND_CV), ach(IPV4_CHANNEL))
    message = read(rest[4:]) if rest[:4] == ach(ON_DEMAND_CV) else from_ip(IP(rest[4:]))
    return [label for label, _, _ in labels], message


def assert_tshark_is_content(wire):
    """It finds LSP ping there, and nothing to complain of.

    It remarks on the TTL of 1, and version 4.0 lacks the detailed mapping's unnumbered addresses.
    """
    fields = wire.tshark("-Tfields", "-empls_echo.msg_type", "-e_ws.expert.message",
                         "-e_ws.malformed")
    rows = [line.split("\t") for line in fields.splitlines()]
    assert any(kind for kind, *_ in rows)
    complaints = {message for row in rows for message in ",".join(row[1:]).split(",")}
    complaints -= {"", '"Time To Live" only 1', "Unknown Address Type (2)"}
    assert not complaints, complaints
