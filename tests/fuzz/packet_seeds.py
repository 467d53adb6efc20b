"""Seeds for the targets that take frames; see frames.h."""

import struct

from scapy.layers import inet, inet6

import echo
from bfd_peer import ADMIN_DOWN, CC, CV, DOWN, GAL, INIT, UP, VCCV
from frames import (ARP, BROADCAST, CONTROL_WORD, ICMP, IP, TCP, Dot1Q, Ether, IPv6, Raw, between,
                    ethernet, filler, mac, stack, tag, udp)
from protected import PSC_HEADER, psc

CORE, RED, LAN, WORKING, SPARE, PLAIN = range(6)
OWN, FAR = "198.51.100.1", "198.51.100.2"
TO_US = Ether(dst="02:00:00:00:00:01", src="02:00:00:00:00:02")
HOST = "02:00:00:00:00:03"


def part(envelope, payload=b"", wait=0, stretch=0):
    return bytes([envelope, wait | stretch << 4]) + bytes(payload)


def labelled(labels, payload):
    return TO_US / stack(*labels) / payload


def routed_frames():
    options = [inet.IPOption_RR(routers=["0.0.0.0"]), inet.IPOption(b"\x44\x08\x05\0\0\0\0\0")]
    yield RED, TO_US / udp("10.1.0.2", "10.2.0.2", options=options)
    yield RED, TO_US / udp("10.1.0.2", "10.2.0.2", options=inet.IPOption_LSRR(routers=[FAR]))
    yield RED, TO_US / udp("10.1.0.2", "10.2.0.2", flags="DF")
    yield RED, TO_US / Dot1Q(vlan=7) / between(4, 7, 4)
    for site in 5, 6, 9:
        yield RED, TO_US / between(4, 1, site)
    yield CORE, TO_US / udp("192.0.2.2", "203.0.113.1")
    yield CORE, TO_US / udp("2001:db8:c::3", "2001:db8:f::1")
    for family in 4, 6:
        yield RED, TO_US / between(family, 1, 2)
        yield RED, TO_US / between(family, 1, 2, ttl=1)
        for labels in [1001, 4001], [0, 7, 99, 4001], [2001], [2002, 30], [2003], [2004], [2005], \
                [(2002, 1), 30], [1, 2002], [2]:
            yield CORE, labelled(labels, between(family, 2, 1))


def bridged_frames():
    for tags in [], [tag(100, 5)], [tag(200)], [tag(10, tpid=0x88A8), tag(11)]:
        yield LAN, ethernet(mac(1), mac(2), *tags)
    yield LAN, ethernet(mac(1), "01:80:c2:00:00:00")
    yield LAN, Ether(src=mac(3), dst=BROADCAST) / between(4, 1, 2)
    answer = ethernet(mac(2), mac(1))
    yield CORE, labelled([1001, 3001], CONTROL_WORD + answer)
    yield CORE, labelled([3002, 99], ethernet(mac(2), mac(9), tag(5)))
    yield PLAIN, ethernet(mac(1), mac(2))
    yield CORE, labelled([3005], answer)
    yield CORE, labelled([3004], CONTROL_WORD + answer)
    yield WORKING, labelled([101, 3003], CONTROL_WORD + answer)
    yield WORKING, labelled([101, GAL], psc("NR(0,0)"))
    yield WORKING, labelled([103, 40], answer)


def forward():
    bridged = [part(port, frame) for port, frame in bridged_frames()]
    yield bridged + bridged
    for port, frame in *routed_frames(), *bridged_frames():
        yield [part(port, frame)]
        yield [part(port, frame)] * 3 + [part(port, frame, stretch=1)]


def host():
    def on(envelope, packet, **flags):
        return part(envelope, bytes(TO_US / packet)[12:], **flags)

    v4, v6 = IP(src="10.1.0.2", dst="10.1.0.1"), IPv6(src="2001:db8:1::2", dst="2001:db8:1::1")
    link = dict(src="2001:db8:1::3", hlim=255)
    arp = dict(hwsrc=HOST, psrc="10.1.0.3", pdst="10.1.0.1")
    solicit = inet6.ICMPv6ND_NS(tgt=v6.dst) / inet6.ICMPv6NDOptSrcLLAddr(lladdr=HOST)
    advertise = inet6.ICMPv6ND_NA(tgt=link["src"], S=1) / inet6.ICMPv6NDOptDstLLAddr(lladdr=HOST)
    extensions = inet6.IPv6ExtHdrHopByHop() / inet6.IPv6ExtHdrDestOpt() / inet6.IPv6ExtHdrRouting()
    yield [on(2, ARP(**arp), wait=6)]
    yield [on(2, ARP(hwsrc=HOST, psrc=v4.dst, pdst=v4.dst), wait=4)]
    yield [on(0, udp("10.1.0.2", "10.1.0.3"), wait=3), on(0, ARP(op=2, **arp), wait=5)]
    yield [on(3, IPv6(dst="ff02::1:ff00:1", **link) / solicit)]
    yield [on(3, IPv6(src="::", dst="ff02::1:ff00:1") / inet6.ICMPv6ND_NS(tgt=v6.dst))]
    yield [on(0, udp(v6.src, link["src"])), on(0, IPv6(dst=v6.dst, **link) / advertise, wait=5)]
    yield [on(3, IPv6(src="fe80::3", dst="ff02::1", hlim=1) / inet6.IPv6ExtHdrHopByHop(
        options=[inet6.RouterAlert()]) / inet6.ICMPv6MLQuery2(), wait=5)]
    for packet in (v4 / ICMP(), v4 / ICMP(type=13), v4 / TCP(), udp(v4.src, v4.dst),
                   v6 / inet6.ICMPv6EchoRequest(), v6 / extensions / TCP(), udp(v6.src, v6.dst)):
        yield [on(0, packet)]
        yield [on(0, packet, stretch=2)]
    pieces = inet6.IPv6ExtHdrFragment(id=1) / inet6.ICMPv6EchoRequest(data=bytes(90))
    for fragments in inet.fragment(v4 / ICMP() / filler(90), 40), inet6.fragment6(v6 / pieces, 96):
        yield [on(0, fragment) for fragment in fragments]
        yield [on(0, fragments[0], wait=6)]
    for port, frame in routed_frames():
        yield [part(port == CORE, bytes(frame)[12:], stretch=stretch) for stretch in (0, 1)]


def bfd():
    def control(state, session, flags=0):
        return struct.pack("!4BI4s3I", 0x20, state << 6 | flags, 3, 24, 77,
                           b"Own%d" % session if state > DOWN else b"", 50000, 3300, 0)

    far = echo.node("198.51.100.4")
    sources = (echo.tlv(1, far + struct.pack("!HH", 7, 1)), echo.tlv(0, far + bytes([0, 0, 0, 5])),
               echo.tlv(2, echo.node("198.51.100.3") + struct.pack("!IBB", 4, 0, 0)))
    for envelope, session in enumerate([0, 1, 2, 3, 4, 5, 5]):
        for header in [echo.ach(CC), echo.ach(VCCV)] if envelope > 1 else [b""]:
            steps = (DOWN, 0), (INIT, 0), (UP, 0x20), (UP, 0x10), (ADMIN_DOWN, 0)
            said = [part(envelope, header + control(state, session, flags), wait=1)
                    for state, flags in steps]
            yield said
            for source in sources if header else [b""]:
                yield said[:4] + [part(envelope, echo.ach(CV) + control(UP, session) + source, 4)]


def protection():
    messages = "LO(0,0)", "FS(1,1)", "SF(0,0)", "SF(1,1)", "MS(1,1)", "WTR(0,1)", "DNR(0,1)"
    command, working_link, excuse_working = 3, 4, 6

    def hear(text, wait=1, **options):
        return part(0, psc(text, **options)[len(PSC_HEADER):], wait)

    for number, text in enumerate(messages):
        yield [hear(text), hear("NR(0,0)")]
        yield [part(command, [number]), hear(text), part(command, [0], wait=4)]
        yield [part(working_link, [0], 1), hear(text), part(working_link, [1]),
               part(excuse_working, wait=7), hear("NR(0,1)")]
    yield [hear("NR(0,0)", tlvs=bytes.fromhex("0001 0004 f8000000"), revertive=0, wait=5)]


def requests():
    here, there = echo.node(OWN), echo.node("198.51.100.4")
    fecs = [echo.ldp(f"{OWN}/32"), echo.generic(f"{FAR}/32"), echo.ldp("2001:db8:c::1/128"),
            echo.nil(0) + echo.vpn(1, "10.1.0.0/24"), echo.fec_128(FAR, OWN, 1),
            echo.static_pw(echo.node(FAR), here, 1), echo.static_lsp(there, here, 7, 1)]
    extras = [echo.mapping("192.0.2.1", 2001), echo.mapping("2001:db8:c::1", 2003, old=True),
              echo.mapping("224.0.0.2", flags=2), echo.mapping((1, 4), 103, GAL),
              echo.tlv(echo.PAD, b"\2pad") + echo.tlv(echo.TOS, bytes(4)), echo.tlv(99, b"what"),
              echo.tlv(echo.SOURCE, there) + echo.tlv(echo.DESTINATION, here)]
    for fec, extra in zip(fecs, extras):
        for envelope in range(16):
            mode = echo.BY_CHANNEL if envelope in (10, 11, 13, 14, 15) else echo.BY_IP
            yield [part(envelope, echo.request(echo.target(fec), *rest, mode=mode,
                                               flags=echo.VALIDATE | echo.REVERSE))
                   for rest in ([], [extra])]


def ping():
    def reply(code, *tlvs):
        header = struct.pack("!HH4B", 1, 0, 2, echo.BY_IP, code, 1)
        return header + b"Hndl\0\0SqTimeSent" + bytes(8) + b"".join(tlvs)

    def exceeded(kind, probe):
        objects = struct.pack("!HBBI", 8, 1, 1, 1002 << 12 | 0x101)
        checksum = inet.checksum(b"\x20\0\0\0" + objects)
        return bytes([kind]) + bytes(7) + bytes(probe).ljust(128, b"\0") \
            + struct.pack("!HH", 0x2000, checksum) + objects

    probes = (IP(src="192.0.2.1", dst="192.0.2.2", proto=1) / Raw(b"\x08\0\0\0IdSq"),
              IPv6(src="2001:db8:1::1", dst="2001:db8:1::2", nh=58) / Raw(b"\x80\0\0\0IdSq"))
    reverse = echo.tlv(echo.REVERSE_TARGET,
                       echo.static_lsp(echo.node("198.51.100.4"), echo.node(OWN), 7, 1))
    for command in range(4):
        for family, (error, answer) in enumerate([(11, 0), (3, 129)]):
            yield [bytes([4 * family + command]) + part(family, exceeded(error, probes[family]), 4),
                   part(family, bytes([answer, 0, 0, 0]) + b"IdSq", 4)]
        for target, envelope in (2, 2), (3, 2), (4, 3), (5, 5):
            passing = reply(8, echo.mapping("192.0.2.9", 77, 78))
            yield [bytes([4 * target + command]) + part(envelope, passing, 4),
                   part(envelope, reply(3, reverse, echo.tlv(echo.SOURCE, echo.node(FAR))), 4)]


TARGETS = dict(forward=forward, host=host, bfd=bfd, psc=protection, echo=requests, ping=ping)
