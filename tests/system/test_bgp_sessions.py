"""BGP sessions (RFC 4271), against a scripted peer."""

import socket
import struct

import pytest

import bfd_peer
import bgp_peer as bgp
from bgp_peer import KEEPALIVE, VPNV4, VPNV6, Route, Segment, message, open_message, section
from edge import OWN_LABEL, vrf
from frames import IP, UDP, labels_of
from wait import wait_until

RED = dict(vrf("red", 4001), **{"import": ["65000:1"], "export": ["65000:1"]})
OURS = Route("65000:4001", "10.1.0.0/24", 4001)
THEIRS = Route("65000:2", "10.2.0.0/24", 5002)


@pytest.fixture
def segment(lab, pe):
    pe.peer(2, pe.core())
    pe.customer("red", "red")
    pe.sections["vrfs"] = [RED]
    return Segment(lab, pe)


def neighbor(pe, peer, **fields):
    return pe.row("bgp neighbors", name=peer.address, **fields)


def capabilities(body):
    found, rest = [], body[12:]
    while rest:
        found, rest = found + [(rest[0], rest[2:2 + rest[1]])], rest[2 + rest[1]:]
    return found


def test_the_router_calls_and_keeps_calling(pe, segment):
    peer = segment.peer(9)
    pe.start(bgp=section(dict(address=peer.address, connect_retry=1)))
    neighbor(pe, peer, up=False, reason="Connection refused")
    assert pe.row("faults", kind="bgp")["name"] == peer.address
    peer.listen()
    session = peer.accept()
    assert session.socket.getpeername()[0] == bgp.ROUTER_ID
    assert struct.unpack("!BHH4s", session.open[:9]) == (4, 65000, 90, bgp.packed(bgp.ROUTER_ID))
    assert set(capabilities(session.open)) >= {
        (1, b"\0\1\0\x80"), (1, b"\0\2\0\x80"), (1, b"\0\1\0\x84"), (2, b""), (64, b"\0\0"),
        (65, struct.pack("!I", 65000))}

    peer.establish(session, hold=30, families=[VPNV4, (1, 1)])
    session.read_until(lambda: session.ends)
    assert (list(session.routes), session.ends) == ([OURS], [VPNV4])
    neighbor(pe, peer, up=True, families=["vpnv4"], hold_time=30, keepalive=10, routes_sent=1)
    pe.wait_log(f"BGP neighbor {peer.address} is up")

    session.send(message(bgp.NOTIFICATION, b"\6\2\x09new\ncards"))
    pe.wait_log(r"is down: the peer sent administrative shutdown \(6/2\): new\\x0acards")
    session = peer.establish(peer.accept())
    neighbor(pe, peer, up=True, ups=2)
    pe.stop()
    session.expect_notification(6, 2)


def test_bad_messages_get_their_notifications(pe, segment):
    """RFC 4271 section 6, RFC 5492 section 3 and RFC 6608."""
    peer, stranger = segment.peer(9), segment.peer(10)
    pe.start(bgp=section(peer))
    good = open_message(peer.address)
    for sent, code, subcode, data in [
        (b"\0" + good[1:], 1, 1, b""),
        (bgp.MARKER + b"\0\x12\4", 1, 2, b"\0\x12"),
        (bgp.MARKER + b"\x10\1\2", 1, 2, b"\x10\1"),
        (message(KEEPALIVE, b"x"), 1, 2, b"\0\x14"),
        (message(9), 1, 3, b"\x09"),
        (open_message(peer.address, version=3), 2, 1, b"\0\4"),
        (open_message(peer.address, asn=65001), 2, 2, b""),
        (open_message("0.0.0.0"), 2, 3, b""),
        (open_message(bgp.ROUTER_ID), 2, 3, b""),
        (open_message(peer.address, parameters=b"\1\0"), 2, 4, b""),
        (open_message(peer.address, hold=2), 2, 6, b""),
        (open_message(peer.address, parameters=b"\2\2\1\4"), 2, 0, b""),
        (message(KEEPALIVE), 5, 1, b"\4"),
        (good + bgp.update(), 5, 2, b"\2"),
        (good + message(KEEPALIVE) + good, 5, 3, b"\1"),
    ]:
        session = peer.connect()
        session.send(sent)
        assert session.expect_notification(code, subcode) == data, sent.hex()
    assert "no session: we sent bad peer AS (2/2): it is in AS 65001, not 65000" in pe.log

    session = peer.connect()
    session.send(open_message(peer.address, families=[(1, 1)]))
    assert bgp.capability(1, b"\0\1\0\x80") in session.expect_notification(2, 7)
    assert "no address family in common" in neighbor(pe, peer)["reason"]
    with pytest.raises(AssertionError, match="type None"):
        stranger.connect()

    session = peer.connect()
    for octet in open_message(peer.address, parameters=b"\2\3\xf0\1x"):  # an unknown capability
        session.send(bytes([octet]))
    session.confirm()
    neighbor(pe, peer, up=True)


def test_a_collision_leaves_the_connection_of_the_higher_identifier(pe, segment):
    """RFC 4271 section 6.8."""
    high, low = segment.peer(9), segment.peer(10)
    high.listen(), low.listen()
    pe.start(bgp=section(high.neighbor(passive=False), low.neighbor(passive=False)))
    for peer, identifier in (high, "198.51.100.101"), (low, "198.51.100.99"):
        routers, peers = peer.accept(), peer.connect()
        winner, loser = (peers, routers) if peer is high else (routers, peers)
        routers.send(open_message(identifier))
        loser.expect_notification(6, 7)
        if winner is peers:
            peers.send(open_message(identifier))
        winner.confirm()
        neighbor(pe, peer, up=True, router_id=identifier)

        late = peer.connect()
        late.send(open_message(identifier))
        late.expect_notification(6, 7)
        neighbor(pe, peer, up=True, ups=1, last_error=None)


def test_a_silent_peer_is_dropped_with_its_routes(pe, segment):
    silent, timeless = segment.peer(9), segment.peer(10)
    pe.start(bgp=section(silent, timeless))
    lasting = timeless.establish(hold=0)
    session = silent.establish(hold=3, restart=120)
    session.announce(THEIRS, next_hop="198.51.100.2")
    pe.row("routes red", prefix=THEIRS.prefix)
    session.is_alive = False
    session.expect_notification(4, 0)
    assert sum(heard[18] == KEEPALIVE for heard in session.heard) > 1
    wait_until(lambda: not pe.show("routes red", prefix=THEIRS.prefix))
    neighbor(pe, silent, up=False, reason="we sent hold timer expired (4/0)")
    neighbor(pe, timeless, up=True, hold_time=0)
    assert sum(heard[18] == KEEPALIVE for heard in lasting.heard) == 1


def test_four_octet_as_numbers(pe, segment):
    """RFC 6793, with a peer that has them and one that has not."""
    peer = segment.peer(9)
    pe.start(bgp=section(peer))
    session = peer.establish(as4=False)
    for aggregator, last in (23456, 4200000001), (64512, 23456):
        values = {bgp.AS_PATH: bgp.sequence([64512, 23456], "H"),
                  bgp.AS4_PATH: bgp.sequence([4200000001]),
                  bgp.AGGREGATOR: struct.pack("!HI", aggregator, 1),
                  bgp.AS4_AGGREGATOR: struct.pack("!II", 4200000001, 1)}
        session.send(bgp.update(bgp.reach(VPNV4, "198.51.100.2", THEIRS), *(bgp.attributes() | {
            kind: bgp.attribute(kind, value) for kind, value in values.items()}).values()))
        pe.row("bgp routes", as_path=[64512, last])

    pe.reload(bgp=section(peer, **{"as": 4200000000}))
    session.expect_notification(6, 6)
    session = peer.establish(asn=4200000000)
    assert session.open[1:3] == struct.pack("!H", 23456)
    assert (65, struct.pack("!I", 4200000000)) in capabilities(session.open)
    neighbor(pe, peer, up=True)


def test_a_session_over_ipv6_carries_the_same_routes(pe, segment):
    ours, theirs = "2001:db8:179::1", "2001:db8:179::9"
    for end, device, address in (pe, "peers", ours), (segment.namespace, "eth0", theirs):
        end.sysctl(f"net/ipv6/conf/{device}/disable_ipv6", 0)
        end.ip(f"address add {address}/64 dev {device} nodad")
    peer = bgp.Peer(segment.lab, segment.namespace, theirs, ours)
    pe.start(bgp=section(peer))
    neighbor(pe, peer, session="active")
    connection = segment.namespace.socket(socket.AF_INET6)
    connection.connect((ours, bgp.PORT))
    session = peer.establish(peer.session(connection), "203.0.113.9", families=[VPNV4])
    session.expect_routes(OURS)
    assert session.routes[OURS].next_hop == bytes(8) + bgp.packed(bgp.ROUTER_ID)


def test_passwords(pe, segment):
    """RFC 2385. Linux drops what is not signed as it should be, and counts that."""
    caller, called = segment.peer(9), segment.peer(10)
    key = "k" * 80
    called.listen("second secret")
    pe.start(bgp=section(caller.neighbor(password=key),
                         called.neighbor(password="second secret", passive=False)))
    called.establish(called.accept())
    for wrong, counter in (None, "TcpExtTCPMD5NotFound"), ("other", "TcpExtTCPMD5Failure"):
        with caller.socket(wrong) as attempt:
            attempt.bind((caller.address, 0))
            attempt.setblocking(False)
            attempt.connect_ex((bgp.ROUTER_ID, bgp.PORT))
            wait_until(lambda: counter in pe.run("nstat", "-as", counter).stdout, counter)
    session = caller.establish(caller.connect(key))
    neighbor(pe, caller, up=True, signed=True, ups=1)
    neighbor(pe, called, up=True, signed=True)
    shown = pe.cli("show", "config").stdout + pe.cli("--json", "show", "bgp", "neighbors").stdout
    assert "password of this neighbor is not shown" in shown

    assert "of 1 to 80 bytes" in pe.reload(bgp=section(caller.neighbor(password=key + "k")))
    pe.reload(bgp=section(caller))
    session.expect_notification(6, 6)
    caller.establish()
    neighbor(pe, caller, up=True, signed=False)
    assert "kkkk" not in shown + pe.log and "secret" not in shown + pe.log


def test_reloads_and_commands_touch_only_their_own_session(pe, segment):
    kept, other = segment.peer(9), segment.peer(10)
    pe.start(bgp=section(kept))
    steady = kept.establish()
    steady.read_until(lambda: len(steady.ends) == 2)

    def reload(*others):
        first = kept.neighbor(description="reflector", keepalive=7, max_routes=10)
        assert "reloaded" in pe.reload(bgp=section(first, *others))

    reload(other.neighbor(families=["vpnv6"], hold_time=60))
    session = other.establish()
    neighbor(pe, other, up=True, families=["vpnv6"], hold_time=60)
    shown = pe.cli("show", "config").stdout
    assert 'families = [ "vpnv6" ]; hold_time = 60;' in " ".join(shown.split())
    pe.config_file.write_text(shown)
    assert "reloaded" in pe.reload() and pe.cli("show", "config").stdout == shown

    pe.cli("clear", "bgp", other.address)
    session.expect_notification(6, 4)
    assert "no session" in pe.cli("clear", "bgp", other.address, "--refresh", check=False).stderr
    session = other.establish()
    reload(other.neighbor(enabled=False))
    session.expect_notification(6, 2)
    neighbor(pe, other, session="idle", reason="administratively down")
    reload(other)
    session = other.establish()
    session.announce(THEIRS, next_hop="198.51.100.2")
    pe.row("routes red", prefix=THEIRS.prefix)
    reload()
    session.expect_notification(6, 3)
    wait_until(lambda: not pe.show("routes red", prefix=THEIRS.prefix))
    assert "reload failed" in pe.reload(bgp=section(other.neighbor(hold_time=1)))

    assert len(steady.changes) == 2
    steady.send(message(bgp.REFRESH, struct.pack("!HxB", *VPNV4)))
    steady.read_until(lambda: len(steady.changes) == 3)
    assert steady.changes[2] == (True, OURS)
    pe.cli("clear", "bgp", kept.address, "--refresh")
    steady.read_until(lambda: steady.refreshes == [VPNV4, VPNV6] and len(steady.changes) == 5)
    neighbor(pe, kept, up=True, ups=1, keepalive=7, description="reflector")
    pe.cli("clear", "counters", "--of", "bgp")
    assert neighbor(pe, kept)["tx_updates"] == 0


def test_a_restarting_peer_keeps_its_routes(pe, segment):
    """RFC 4724 section 4.2."""
    peer = segment.peer(9)
    pe.start(bgp=section(peer))
    dropped = Route("65000:2", "10.3.0.0/24", 5002)

    def routes():
        return {row["prefix"]: row["stale"] for row in pe.show("bgp routes", up=True)}

    def establish_with_both(restart=600):
        session = peer.establish(restart=restart)
        session.announce(THEIRS, dropped, next_hop="198.51.100.2")
        wait_until(lambda: routes() == {THEIRS.prefix: False, dropped.prefix: False})
        return session

    establish_with_both().close()
    neighbor(pe, peer, up=False, restarting=True)
    assert routes() == {THEIRS.prefix: True, dropped.prefix: True}
    session = peer.establish(restart=600)
    session.announce(THEIRS, next_hop="198.51.100.2")
    wait_until(lambda: routes() == {THEIRS.prefix: False, dropped.prefix: True})
    session.withdraw(family=VPNV4)
    wait_until(lambda: routes() == {THEIRS.prefix: False})
    neighbor(pe, peer, restarting=False)

    # It is back before we noticed that it went.
    session.is_alive = False
    again = peer.establish(restart=600)
    while (kind := session.next()[0]) is not None:
        assert kind != bgp.NOTIFICATION
    neighbor(pe, peer, up=True, ups=3)
    assert routes() == {THEIRS.prefix: True}

    again.close()  # a second restart: what is still stale goes
    wait_until(lambda: not routes())
    establish_with_both().close()
    neighbor(pe, peer, up=False)
    session = peer.establish(restart=600, forwarding=False)
    wait_until(lambda: not routes())
    session.close()
    neighbor(pe, peer, up=False)
    establish_with_both(restart=1).close()
    pe.wait_log("did not finish its restart in time")
    wait_until(lambda: not routes())


class Distant(bfd_peer.Peer):
    """The far end of a multihop session (RFC 5883), with an LSP each way."""

    def frame(self, payload):
        return self.wire.labelled([OWN_LABEL], IP(src=self.address, dst=self.local, ttl=250) /
                                  UDP(sport=49999, dport=4784) / payload)

    def packet_in(self, frame):
        packet = frame[12:14] == b"\x88\x47" and IP(labels_of(frame)[1])
        return packet and (packet.src, packet.dport) == (self.local, 4784) and packet


def test_bfd_ends_the_session_of_a_distant_peer(pe, segment):
    peer, core = segment.peer(9), pe.cores[0]
    routes = [dict(prefix=f"{peer.address}/32", via=core.ip, push=[1009])]
    pe.start(bgp=section(peer.neighbor(bfd=True, interval_us=10000)), routes=routes)
    far = Distant(core, address=peer.address, local=bgp.ROUTER_ID)
    session = peer.establish(restart=600)
    session.announce(THEIRS, next_hop="198.51.100.2")
    far.come_up()
    pe.row("bfd", name=peer.address, over="multihop", up=True)
    assert "bfd = (" not in pe.cli("show", "config").stdout

    far.say(bfd_peer.ADMIN_DOWN)  # RFC 5882 section 3.2: no failure
    pe.row("bfd", up=False)
    far.come_up()
    pe.row("bfd", up=True)
    neighbor(pe, peer, up=True, routes_received=1)
    far.vanish()
    session.expect_notification(6, 10)
    neighbor(pe, peer, up=False, routes_received=0)

    pe.reload(bgp=section(dict(address=core.ip, local="172.16.0.1", bfd=True, passive=True)))
    bfd_peer.Peer(core).come_up()
    assert [(row["over"], row["interface"]) for row in pe.show("bfd")] == [("ip", "core")]
    assert "reloaded" in pe.reload(bgp=section(dict(address=core.ip, passive=True)),
                                   bfd=[dict(peer=core.ip, interface="core")])
    pe.reload(bgp=section())
    assert pe.show("bfd") == []
    assert "only stands for others" in pe.reload(bgp={"as": 23456})
