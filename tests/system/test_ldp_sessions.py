"""LDP's sessions: set-up in both roles, protection, and what a bad message earns (RFC 5036)."""

import socket
import struct
from contextlib import closing

import pytest
from scapy.utils import RawPcapReader

import ldp_peer as ldp
from frames import TCP, UDP, Ether
from ldp_peer import (ALL_PREFIXES, FATAL, MAPPING, NOTIFICATION, ROUTER_ID, U_BIT, fec, label,
                      mapping, message, peer_on_link, tlv)
from linux import run
from router import SHARED
from wait import wait_until

TCP_REPAIR = 19  # a socket that is closed in this mode sends nothing
PREFIX = "10.0.0.1/32"
LOWER = "198.51.99.2"  # than the router's id, so the router connects


def pair(lab):
    """A router, a peer that connects to it, and one that it connects to."""
    pe = lab.router()
    return pe, peer_on_link(lab, pe, "west"), peer_on_link(lab, pe, "east", LOWER)


def tcp_counter(router, name):
    names, values = (line.split() for line in router.run(
        "cat", "/proc/net/netstat").stdout.splitlines()[:2])
    return int(values[names.index(name)])


def test_both_roles_agree_on_the_smaller_proposals(lab):
    pe, caller, called = pair(lab)
    routes = [dict(prefix=f"10.0.0.{host}/32", via=caller.address) for host in range(50)]
    ldp.start(pe, caller, called, routes=routes, ldp=dict(keepalive_time=90))
    caller.keepalive_time, caller.max_pdu = 60, 256
    caller.open(tlv(U_BIT | 0x3F00, b"unknown"), flags=0x80)  # and it proposes labels on demand
    called.open(capable=False).sync()

    for peer in caller, called:
        assert struct.unpack("!HHBBH4sH", peer.router_init.tlvs[ldp.SESSION]) == (
            1, 90, 0, 0, 4096, socket.inet_aton(peer.id), 0)
        assert peer.router_init.flags == {
            ldp.SESSION: 0, ldp.DYNAMIC_CAPABILITY: U_BIT, ldp.TYPED_WILDCARDS: U_BIT,
            ldp.UNRECOGNIZED_NOTIFICATIONS: U_BIT}
        assert peer.router_addresses == [caller.gateway, called.gateway, ROUTER_ID]
        assert len(peer.labels) == 53
    assert 200 < max(caller.pdu_sizes) <= 256 < max(called.pdu_sizes)
    assert not called.received(NOTIFICATION)  # RFC 5919: no End-of-LIB without the capability
    pe.row("ldp neighbors", peer=caller.id, role="passive", session="operational", up=True,
           keepalive_time=60, max_pdu=256, md5=False, end_of_lib=False,
           capabilities=["typed-wildcard", "unrecognized-notification"])
    pe.row("ldp neighbors", peer=called.id, role="active", keepalive_time=90, capabilities=[])

    caller.send(ldp.notification(ldp.END_OF_LIB, fec(ALL_PREFIXES)), ldp.notification(0x3F00))
    called.send(message(ldp.CAPABILITY, ldp.capability(ldp.TYPED_WILDCARDS)))
    pe.row("ldp neighbors", peer=caller.id, end_of_lib=True, up=True, rx_notifications=2)
    pe.row("ldp neighbors", peer=called.id, capabilities=["typed-wildcard"])

    pe.reload(**ldp.settings(caller, called))
    called.expect(ldp.WITHDRAW, prefix=PREFIX)
    pe.cli("clear", "ldp", called.id)
    called.expect_end(ldp.SHUTDOWN)
    called.open(capable=False).send(ldp.notification(FATAL | ldp.SHUTDOWN))
    pe.wait_log(f"LDP session with {called.id} is down: the peer has taken the session down")
    pe.stop()
    caller.expect_end(ldp.SHUTDOWN)

    # Wireshark 4.0 takes any typed wildcard for malformed, and this peer has been sent none.
    kinds = called.wire.tshark("-Y", "ldp", "-T", "fields", "-e", "ldp.msg.type")
    assert {int(kind, 16) for kind in kinds.replace(",", " ").split()} == {
        ldp.HELLO, ldp.INIT, ldp.KEEPALIVE, ldp.ADDRESS, MAPPING, ldp.WITHDRAW, ldp.RELEASE,
        NOTIFICATION}
    assert called.wire.tshark("-Y", "_ws.malformed || _ws.expert.severity == error") == ""


def test_each_malformed_message_gets_its_notification_and_harms_nobody_else(lab):
    pe, peer, bystander = pair(lab)
    ldp.start(pe, peer, bystander)
    bystander.open().send(mapping(PREFIX, 77))
    keepalive = message(ldp.KEEPALIVE)

    peer.open()
    for bad, code in [
        (message(0x3F00), ldp.UNKNOWN_MESSAGE),
        (message(U_BIT | 0x3F00), None),
        (mapping(PREFIX, 16, tlv(0x3F00)), ldp.UNKNOWN_TLV),
        (message(MAPPING, fec(PREFIX)), ldp.MISSING_PARAMETERS),
        (message(MAPPING, label(16)), ldp.MISSING_PARAMETERS),
        (message(ldp.ADDRESS), ldp.MISSING_PARAMETERS),
        (message(NOTIFICATION), ldp.MISSING_PARAMETERS),
        (message(ldp.ABORT_REQUEST, fec(PREFIX)), ldp.MISSING_PARAMETERS),
        (message(MAPPING, fec(PREFIX, b"\x63"), label(16)), ldp.UNKNOWN_FEC),
        (mapping(ldp.WILDCARD, 16), ldp.UNKNOWN_FEC),
        (mapping(ALL_PREFIXES, 16), ldp.UNKNOWN_FEC),
        (ldp.withdraw(bytes([5, 0x63, 0])), ldp.UNKNOWN_FEC),
        (message(MAPPING, fec(PREFIX, "2001:db8::/32"), label(16)), ldp.UNSUPPORTED_FAMILY),
        (message(ldp.ADDRESS, tlv(ldp.ADDRESS_LIST, b"\0\2" + bytes(16))), ldp.UNSUPPORTED_FAMILY),
    ]:
        peer.send(bad)
        peer.sync()
        kind, _, number = struct.unpack("!HHI", bad[:8])
        notices = [peer.expect(NOTIFICATION) for _ in peer.received(NOTIFICATION)]
        assert [(each.status, each.about) for each in notices] == (
            [(code, (number, kind))] if code else [])
    pe.row("ldp neighbors", peer=peer.id, labels_received=0, ups=1)
    pe.wait_log(f"LDP peer {peer.id} was sent a notification: Unknown TLV")

    for bad, code in [
        (b"\0\2" + peer.pdu(keepalive)[2:], ldp.BAD_VERSION),
        (peer.pdu(keepalive[:7]), ldp.BAD_PDU_LENGTH),
        (struct.pack("!HH", 1, 4097), ldp.BAD_PDU_LENGTH),
        (peer.pdu(keepalive, id=bystander.id), ldp.BAD_IDENTIFIER),
        (peer.pdu(mapping(PREFIX, 16)[:-1]), ldp.BAD_MESSAGE_LENGTH),
        (peer.pdu(tlv(ldp.KEEPALIVE, bytes(3)), keepalive), ldp.BAD_MESSAGE_LENGTH),
        (peer.pdu(keepalive, b"\2"), ldp.BAD_MESSAGE_LENGTH),
        (peer.pdu(message(MAPPING, fec(PREFIX), label(16)[:-1])), ldp.BAD_TLV_LENGTH),
        (peer.pdu(message(MAPPING, fec(PREFIX), tlv(ldp.LABEL, bytes(3)))), ldp.MALFORMED_TLV),
        (peer.pdu(mapping(PREFIX, 1 << 20)), ldp.MALFORMED_TLV),
        (peer.pdu(mapping(PREFIX, 7)), ldp.MALFORMED_TLV),
        (peer.pdu(mapping(bytes([2, 0, 1, 33, 10, 0, 0, 1, 0]), 16)), ldp.MALFORMED_TLV),
        (peer.pdu(mapping(bytes([2, 0, 1, 32, 10, 0, 0]), 16)), ldp.MALFORMED_TLV),
        (peer.pdu(ldp.withdraw(ldp.WILDCARD + ldp.element(PREFIX))), ldp.MALFORMED_TLV),
        (peer.pdu(message(ldp.ADDRESS, tlv(ldp.ADDRESS_LIST, b"\0\1\x0a"))), ldp.MALFORMED_TLV),
        (peer.pdu(peer.init()), ldp.SHUTDOWN),
    ]:
        peer.send_raw(peer.pdu(mapping(PREFIX, 88)) + bad)
        peer.expect_end(code)
        peer.open()

    # These notifications are not fatal ones, but there is no session to be had.
    unknown = tlv(0x3F00, b"\x80")
    peer.send(message(ldp.CAPABILITY, unknown))
    peer.expect_end(ldp.UNSUPPORTED_CAPABILITY, is_fatal=False)
    for bad, code in [(peer.init(unknown), ldp.UNSUPPORTED_CAPABILITY),
                      (message(ldp.INIT), ldp.MISSING_PARAMETERS)]:
        peer.connect()
        peer.send(bad)
        peer.expect_end(code, is_fatal=False)

    twice = [ldp.capability(ldp.TYPED_WILDCARDS)] * 2
    peer.keepalive_time = 0
    timeless, peer.keepalive_time = peer.init(), 180
    for bad, code in [
        (peer.pdu(peer.init(version=2)), ldp.BAD_VERSION),
        (peer.pdu(peer.init(receiver="203.0.113.1")), ldp.NO_HELLO),
        (peer.pdu(peer.init(), id="203.0.113.1"), ldp.NO_HELLO),
        (peer.pdu(peer.init(*twice)), ldp.MALFORMED_TLV),
        (peer.pdu(keepalive), ldp.SHUTDOWN),
        (peer.pdu(peer.init(), mapping(PREFIX, 16)), ldp.SHUTDOWN),
        (peer.pdu(timeless), ldp.BAD_KEEPALIVE_TIME),
    ]:
        peer.connect()
        peer.send_raw(bad)
        peer.expect_end(code)
    pe.row("ldp neighbors", peer=peer.id, reason="the LDP peer was sent an error",
           detail="Session Rejected/Bad KeepAlive Time")

    peer.open()
    with peer.lock:
        for byte in peer.pdu(mapping(PREFIX, 99, tlv(U_BIT | 0x3F00))):
            peer.send_raw(bytes([byte]))
    pe.row("ldp bindings", peer=peer.id, remote_label=99)
    bystander.sync()
    assert not bystander.received(NOTIFICATION)
    pe.row("ldp neighbors", peer=bystander.id, ups=1, labels_received=1)


def test_silence_ends_a_session_and_other_connections_do_not(lab):
    pe, peer, called = pair(lab)
    silent = peer_on_link(lab, pe, "south", "198.51.100.3")
    ldp.start(pe, peer, called, silent)
    peer.open()
    silent.keepalive_time = 3
    silent.open().keeps_alive = False
    with peer.tcp_socket() as second, peer.tcp_socket() as stranger:
        for each, source in (second, peer.id), (stranger, peer.address):
            each.bind((source, 0))
            each.connect((ROUTER_ID, ldp.PORT))

        # Meanwhile: one that refuses our Init is left alone, until its configuration changes.
        called.discover()
        called.connect()
        called.expect(ldp.INIT)
        called.send(ldp.notification(FATAL | 0x11))
        pe.wait_log(f"LDP session with {called.id} was not set up: the LDP peer has reported an "
                    "error: Session Rejected/Advertisement Mode")

        assert second.recv(100) == b""
        assert stranger.recv(100)[22:26] == struct.pack("!I", FATAL | ldp.NO_HELLO)
    called.sequence += 1
    called.open()
    peer.sync()
    pe.row("ldp neighbors", peer=peer.id, up=True, ups=1)
    silent.expect_end(ldp.KEEPALIVE_EXPIRED)
    assert silent.keepalives > 1
    pe.row("faults", kind="ldp", name=silent.id, reason="the LDP peer has fallen silent")


def test_passwords_of_1_and_80_bytes_in_both_roles(lab):
    pe, caller, called = pair(lab)

    def file(**section):
        return ldp.settings(caller, called, ldp=section)

    long = dict(address=called.id, password="k" * 80)
    pe.start(**file(password="x", neighbors=[long]))
    caller.discover()
    pe.row("ldp neighbors", peer=caller.id, md5=True)
    for password, counter in (None, "TCPMD5NotFound"), ("y", "TCPMD5Failure"):
        caller.password = password
        with caller.tcp_socket() as attempt:
            attempt.bind((caller.id, 0))
            attempt.setblocking(False)
            attempt.connect_ex((ROUTER_ID, ldp.PORT))
            wait_until(lambda: tcp_counter(pe, counter), counter)
    caller.password, called.password = "x", "k" * 80
    caller.open()
    called.open()

    # Both start again, and the resets that their old connections earn are unsigned.
    for peer in caller, called:
        peer.connection.setsockopt(socket.IPPROTO_TCP, TCP_REPAIR, 1)
        peer.close()
        wait_until(lambda: not peer.namespace.run("ss", "-Htn").stdout, "the connection to vanish")
    called.sequence += 1
    for peer in caller, called:
        peer.open()

    pe.reload(**file(neighbors=[long], keepalive_time=99))
    caller.expect_end(ldp.SHUTDOWN)
    caller.password = None
    caller.open()
    pe.row("ldp neighbors", peer=caller.id, up=True, md5=False, keepalive_time=99)
    pe.row("ldp neighbors", peer=called.id, up=True, md5=True, ups=2)
    assert "kkk" not in pe.log + pe.cli("--json", "show", "ldp", "neighbors").stdout


def test_gtsm_holds_where_both_offer_it(lab):
    pe, caller, called = pair(lab)
    ldp.start(pe, caller, called)
    caller.ttl = 64
    caller.open()
    pe.row("ldp neighbors", peer=caller.id, up=True, gtsm=False)

    caller.ttl, caller.sequence = 255, 2
    for peer in caller, called:
        peer.hello_flags = ldp.GTSM  # so it takes only a TTL of 255 itself
        peer.open()
        pe.row("ldp neighbors", peer=peer.id, up=True, gtsm=True)
    for peer in caller, called:
        before = tcp_counter(pe, "TCPMinTTLDrop")
        peer.connection.setsockopt(socket.IPPROTO_IP, socket.IP_TTL, 254)
        peer.send(mapping(PREFIX, 16))
        wait_until(lambda: tcp_counter(pe, "TCPMinTTLDrop") > before, "a segment to be dropped")
        pe.row("ldp neighbors", peer=peer.id, labels_received=0)

    pe.reload(**ldp.settings(caller, called, ldp=dict(
        neighbors=[dict(address=called.id, gtsm=False)])))
    pe.row("ldp neighbors", peer=called.id, labels_received=1, gtsm=False, ups=1)
    pe.row("ldp neighbors", peer=caller.id, labels_received=0, gtsm=True)
    wait_until(lambda: called.hellos[-1].tlvs[ldp.HELLO_PARAMETERS][2:] == bytes(2), "no G flag")


@pytest.mark.skipif(not (SHARED / "captures").is_dir(), reason="there are no captures")
def test_a_real_routers_session(lab):
    path = SHARED / "captures/ldp-common-session.pcap"
    with closing(RawPcapReader(str(path))) as capture:
        frames = [Ether(frame) for frame, _ in capture]
    pe = lab.router()
    peer = peer_on_link(lab, pe, "core", "192.168.0.2", router_id="192.168.0.1")
    pe.start(**ldp.settings(peer) | dict(router_id=peer.router_id))
    wait_until(lambda: peer.hellos, "the router to listen")
    for frame in frames:
        if UDP in frame:
            peer.send_link_hello(bytes(frame[UDP].payload))
    shutdown, *session = (bytes(frame[TCP].payload) for frame in frames
                          if TCP in frame and frame[TCP].flags.P)
    peer.connect()
    peer.send_raw(b"".join(session))
    peer.sync()

    fields = run("tshark", "-r", path, "-Y", "ldp.msg.type == 0x400", "-T", "fields",
                 "-e", "ldp.msg.tlv.fec.pfval", "-e", "ldp.msg.tlv.generic.label").stdout
    mapped = {(f"{address}/32", int(number)) for line in fields.splitlines()
              for address, number in zip(*(each.split(",") for each in line.split()))}
    assert len(mapped) == 15
    assert {(row["prefix"], row["remote_label"])
            for row in pe.show("ldp bindings", peer=peer.id)} == mapped
    assert len(pe.show("ldp addresses", peer=peer.id)) == 9
    assert len(peer.received(ldp.RELEASE, label=20066)) == 5
    assert [each.status for each in peer.received(NOTIFICATION)] == [ldp.UNSUPPORTED_FAMILY]
    peer.send_raw(shutdown)
    pe.row("ldp neighbors", peer=peer.id, reason="the peer has taken the session down")


def test_a_doubt_that_was_answered_does_not_end_the_session(lab):
    pe = lab.router()
    peer = peer_on_link(lab, pe, "core")
    ldp.start(pe, peer)
    peer.keeps_alive = False
    before = peer.open().keepalives
    with peer.tcp_socket() as second:
        second.bind((peer.id, 0))
        second.connect((ROUTER_ID, ldp.PORT))
        wait_until(lambda: peer.keepalives > before, "the keepalive that tries the session")
        peer.sync()
        # What is sent next is still unacknowledged when the doubt has had its time.
        peer.namespace.ip(f"route add blackhole {ROUTER_ID}/32")
        pe.reload(**ldp.settings(peer, routes=[dict(prefix=PREFIX, via=peer.address)]))
        assert second.recv(100) == b""
    pe.row("ldp neighbors", up=True, ups=1)
