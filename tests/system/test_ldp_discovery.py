"""LDP's hellos and adjacencies (RFC 5036 sections 2.4 and 3.5.2), and its section of the file."""

import struct

import pytest

import ldp_peer as ldp
import libconfig
from ldp_peer import ROUTER_ID, peer_on_link
from linux import run
from router import PEWTERD
from wait import wait_until


def parameters(hello):
    """Its hold time and flags."""
    return struct.unpack("!HH", hello.tlvs[ldp.HELLO_PARAMETERS])


def test_an_adjacency_lasts_as_long_as_its_hellos_and_its_link(lab):
    pe = lab.router()
    peer = peer_on_link(lab, pe, "core")
    ldp.start(pe, peer)
    pe.row("ldp discovery", name="core", kind="link", peer=None, reason="no LDP hello is heard")
    pe.row("faults", kind="ldp-discovery", name="core")

    peer.open()
    hello = peer.hellos[0]
    assert (hello.kind, hello.sender, parameters(hello)) == (ldp.HELLO, ROUTER_ID, (15, ldp.GTSM))
    assert hello.tlvs[ldp.TRANSPORT_ADDRESS] == bytes([198, 51, 100, 1])
    pe.row("ldp discovery", peer=peer.id, hold_time=15, interval_ms=5000, up=True,
           **{"from": peer.address})
    assert pe.show("faults") == []

    peer.wire.down()
    pe.wait_log(f"LDP session with {peer.id} is down: its interface is down")
    pe.row("ldp discovery", peer=None, reason="its interface is down")
    wait_until(lambda: pe.show("ldp neighbors") == [], "the peer to be forgotten")
    peer.wire.up()
    peer.namespace.ip(f"route add default via {peer.gateway}")
    peer.open()

    peer.says_hello, peer.hold_time = False, 1
    peer.send_link_hello(peer.hello())
    peer.expect_end(ldp.HOLD_EXPIRED)
    pe.wait_log(f"LDP adjacency with {peer.id} on core is down: the peer's hellos have stopped")

    peer.says_hello, peer.hold_time = True, 9
    pe.row("ldp discovery", hold_time=9, interval_ms=3000)
    peer.hold_time = 0xFFFF
    pe.row("ldp discovery", hold_time=15)


def test_hellos_that_are_refused_make_no_peer_and_leave_a_session_alone(lab):
    pe = lab.router()
    peer = peer_on_link(lab, pe, "core")
    ldp.start(pe, peer, ldp=dict(hello_hold_time=600, max_peers=100))
    peer.hold_time = 600
    peer.open().says_hello = False
    other = peer.hello(id="203.0.113.7")
    common = ldp.tlv(ldp.HELLO_PARAMETERS, bytes(4))
    malformed, conflict = "its hellos are malformed", "the peer's transport address conflicts"
    for count, (datagram, reason) in enumerate([
        (b"", malformed), (other[:-1], malformed), (b"\0\2" + other[2:], malformed),
        (peer.pdu(ldp.message(ldp.HELLO), id="203.0.113.7"), malformed),
        (peer.pdu(ldp.message(ldp.HELLO, common, ldp.tlv(0x777)), id="203.0.113.7"), malformed),
        (peer.pdu(ldp.message(ldp.KEEPALIVE, common), id="203.0.113.7"), malformed),
        (peer.hello(ldp.TARGETED, id="203.0.113.7"), malformed),
        (peer.hello(id=ROUTER_ID), "the peer has this router's id"),
        (other[:9] + b"\1" + other[10:], "the peer has a label space for the link"),
        (peer.hello(id="203.0.113.7", transport=peer.id), conflict),
        (peer.hello(id="203.0.113.7", transport="224.0.0.5"), conflict),
        (peer.hello(transport="203.0.113.7"), conflict),
    ], 1):
        peer.send_link_hello(datagram)
        pe.row("ldp discovery", peer=peer.id, refused=count, last_refusal=reason)

    for number in range(70):
        peer.send_link_hello(peer.hello(id=f"203.0.113.{number + 1}"))
    full = "there is no room for another LDP peer"
    pe.row("ldp discovery", peer=peer.id, refused=count + 7, last_refusal=full)
    assert len(pe.show("ldp discovery")) == len(pe.show("ldp neighbors")) == 64
    pe.row("ldp neighbors", peer="203.0.113.1", reason="the LDP peer has not connected")
    peer.sync()


def test_targeted_hellos_are_taken_from_those_configured(lab):
    pe = lab.router()
    peer = peer_on_link(lab, pe, "core", targeted=True)
    rival = peer_on_link(lab, pe, "other", "198.51.100.3", targeted=True)
    peer.address = rival.address = None

    def file(**section):
        return ldp.settings(peer, rival, ldp=dict(interfaces=[], **section))

    pe.start(**file(neighbors=[dict(address=peer.id, targeted=True),
                               dict(address="203.0.113.9", targeted=True)]))
    rival.greets = True
    rival.send_hellos()
    peer.open()
    assert parameters(peer.hellos[0]) == (45, ldp.TARGETED | ldp.WANTS_ANSWER)
    assert [row["peer"] for row in pe.show("ldp neighbors")] == [peer.id]
    pe.row("ldp discovery", name="203.0.113.9", kind="targeted",
           reason="LDP hellos cannot be sent", detail="Network is unreachable")

    pe.reload(**file(accept_targeted=True, targeted_hold_time=30, max_peers=1))
    pe.row("ldp discovery", name=peer.id, kind="accepted", hold_time=30)
    wait_until(lambda: parameters(peer.hellos[-1]) == (30, ldp.TARGETED), "an answering hello")
    assert not rival.hellos
    pe.reload(**file(accept_targeted=True))
    rival.open()
    pe.row("ldp neighbors", peer=peer.id, up=True, ups=1)

    pe.reload(**file() | dict(ldp=None))
    peer.expect_end(ldp.SHUTDOWN)
    rival.expect_end(ldp.SHUTDOWN)
    wait_until(lambda: ":646" not in pe.run("ss", "-lntu").stdout, "LDP's ports to be closed")


def test_a_port_that_another_daemon_has_is_waited_for(lab):
    pe = lab.router()
    peer = peer_on_link(lab, pe, "core")
    with pe.socket() as taken:
        taken.bind(("", ldp.PORT))
        taken.listen()
        ldp.start(pe, peer).wait_log("LDP: cannot open TCP port 646: Address already in use")
        pe.row("ldp discovery", reason="LDP's port cannot be opened")
    peer.open()


def test_show_config_prints_every_setting_but_passwords(lab):
    pe = lab.router()
    peer = peer_on_link(lab, pe, "core")
    section = dict(
        hello_interval=2, hello_hold_time=7, targeted_interval=3, targeted_hold_time=11,
        keepalive_time=40, accept_targeted=True, gtsm=False, null_label="explicit", advertise="all",
        advertise_within=["10.0.0.0/8", "198.51.100.0/24"], advertise_except=["10.9.0.0/16"],
        max_peers=5, max_addresses=6, max_mappings=7)
    ldp.start(pe, peer, ldp=dict(section, password="sesame", neighbors=[
        dict(address="203.0.113.9", targeted=True, gtsm=False, password="sesame")]))
    pe.row("ldp discovery", name="core", interval_ms=2000)
    pe.row("ldp discovery", name="203.0.113.9", interval_ms=3000)
    printed = pe.cli("show", "config").stdout
    for line in [*libconfig.settings(section).splitlines(), 'interfaces = [ "core" ];',
                 '{ address = "203.0.113.9"; targeted = true; gtsm = false; }']:
        assert line in printed
    assert printed.count("is not shown") == 2 and "sesame" not in printed + pe.log
    assert "reloaded" in pe.reload(printed)


@pytest.mark.parametrize("section, setting, words", [
    ('interfaces = [ "cor" ];', "interfaces[1]", 'did you mean "core"?'),
    ('interfaces = [ "core", "core" ];', "interfaces[2]", "duplicate"),
    ('interfaces = [ "bare" ];', "interfaces[1]", "needs a host_tap"),
    ('interfaces = [ "plain" ];', "interfaces[1]", "needs mpls = true"),
    ('neighbors = ( { address = "2001:db8::1"; } );', "neighbors[1].address", "IPv4"),
    (f'neighbors = ( {{ address = "{ROUTER_ID}"; }} );', "neighbors[1].address", "own id"),
    (f'neighbors = ( {{ address = "10.0.0.1"; password = "{"k" * 81}"; }} );',
     "neighbors[1].password", "1 to 80 bytes"),
    ('advertise_within = [ "10.0.0.1/8" ];', "advertise_within", "its network is 10.0.0.0/8"),
    ('advertise_except = [ "::/0" ];', "advertise_except", "only IPv4"),
], ids=lambda value: value[:20])
def test_a_fault_in_the_section_is_named(tmp_path, section, setting, words):
    file = tmp_path / "p.conf"
    file.write_text(f"""router_id = "{ROUTER_ID}"; ldp = {{ {section} }}; interfaces = (
        {{ name = "core"; device = "eth0"; mpls = true; host_tap = "core-host"; }},
        {{ name = "bare"; device = "eth1"; mpls = true; }},
        {{ name = "plain"; device = "eth2"; host_tap = "plain-host"; }} );""")
    done = run(PEWTERD, "-c", file, "--check", check=False)
    assert done.returncode == 1 and f"ldp.{setting}: " in done.stderr and words in done.stderr
    assert "kkk" not in done.stderr
