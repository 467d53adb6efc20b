"""BFD-STD-MIB (RFC 7331)."""

import ipaddress

import pytest

from bfd_peer import ADMIN_DOWN, BFD, DOWN, UP, Peer, management_stalled, session
from frames import UDP, both_families
from manual import Page
from snmp import ADDRESS, Manager, index, ip, row

CORE = 10


@pytest.fixture
def snmp(pe):
    return Manager(pe)


@both_families
def test_a_managers_session_runs_counts_notifies_and_is_stored(pe, snmp, family):
    peer = Peer(pe.core(ifindex=CORE), family)
    pe.start(snmp=snmp.section(notifications=True), labels=[dict(label=100, via=peer.address)])
    number = snmp.get("bfdSessIndexNext.0")
    snmp.set(session(number, peer.address, bfdSessDiscriminator=4242, bfdSessSourceUdpPort=50000,
                     bfdSessDesiredMinTxInterval=40000, bfdSessReqMinRxInterval=50000,
                     bfdSessControlPlaneIndepFlag=True))
    assert peer.hear(DOWN, my_discriminator=4242, flags="C")[UDP].sport == 50000
    peer.come_up()
    assert snmp.trap("bfdSessUp") == {f"bfdSessDiag.{number}": "forwardingPlaneReset"}  # up(4)
    with pe.dropping("bad-bfd"):
        peer.say(UP, version=2)
    expected = row(
        number, bfdSessState="up", bfdSessOperStatus="up", bfdSessRemoteDiscr=peer.discriminator,
        bfdSessRemoteHeardFlag="true", bfdSessNegotiatedInterval=40000, bfdSessPerfSessUpCount=1,
        bfdSessNegotiatedDetectMult=255, bfdSessDestinationUdpPort=3784, bfdSessPerfCtrlPktInHC=5,
        bfdSessPerfCtrlPktDrop=1, bfdSessPerfLastSessDownTime=0, bfdSessDiag="noDiagnostic")
    assert snmp.get(*expected) == list(expected.values())
    assert snmp.walk("bfdSessDiscMapIndex") == {"4242": number}
    assert snmp.walk("bfdSessIpMapIndex") == {index(CORE, 0, b"", ip(peer.address)): number}

    peer.vanish()
    assert snmp.trap("bfdSessDown") == {f"bfdSessDiag.{number}": "echoFunctionFailed"}  # down(2)
    pe.row("labels", label=100, reason="BFD to the next hop has failed")
    expected = row(number, bfdSessState="down", bfdSessRemoteHeardFlag="false",
                   bfdSessRemoteDiscr=0, bfdSessPerfLastCommLostDiag="controlDetectionTimeExpired")
    assert snmp.get(*expected) == list(expected.values())
    times = snmp.get(*(f"bfdSess{name}Time.{number}" for name in (
        "PerfDisc", "Up", "PerfCtrlPktDropLast", "PerfLastSessDown")), "sysUpTime.0")
    assert times == sorted(times) and times[0] > 0
    sent = snmp.get(f"bfdSessPerfCtrlPktOut.{number}")
    peer.wire.pending()
    assert 0 <= sum(bool(peer.packet_in(frame)) for frame in peer.wire.history) - sent <= 3

    pe.restart()
    assert peer.come_up()[BFD].my_discriminator == 4242
    snmp.set({f"bfdSessRowStatus.{number}": "destroy"})
    peer.hear(ADMIN_DOWN, diag=7)
    assert snmp.walk("bfdSessDiscMapIndex") == {}


def test_a_session_of_the_file_is_tuned_while_it_runs(pe, snmp):
    peer = Peer(pe.core(ifindex=CORE))
    pe.start(snmp=snmp.section(), bfd=[peer.session(index=3, interval_us=30000)])
    peer.come_up()
    snmp.set(row(3, bfdSessDesiredMinTxInterval=90000, bfdSessDetectMult=7))
    peer.hear(UP, flags="P", min_tx_interval=90000, min_rx_interval=30000, detect_mult=7)
    peer.say(UP, flags="F")
    snmp.wait("bfdSessNegotiatedInterval.3", 90000)
    pe.reload()
    peer.row(up=True, ups=1, interval_us=90000)
    assert snmp.refused(row(3, bfdSessRowStatus="destroy"))[0] == "inconsistentValue"
    pe.restart()
    assert peer.come_up().min_tx_interval == 90000


def test_the_administrative_states(pe, snmp):
    peer = Peer(pe.core(ifindex=CORE))
    pe.start(snmp=snmp.section(notifications=True), bfd=[peer.session(index=1)])
    for name, value, state, diagnostic, failed in (
            ("bfdSessAdminStatus.1", "down", DOWN, 5, True),
            ("bfdSessAdminStatus.1", "adminDown", ADMIN_DOWN, 7, False),
            ("bfdSessRowStatus.1", "notInService", ADMIN_DOWN, 7, False),
            ("bfdAdminStatus.0", "disabled", ADMIN_DOWN, 7, False)):
        peer.come_up()
        snmp.trap("bfdSessUp")
        snmp.set({name: value})
        peer.hear(state, diag=diagnostic)
        peer.row(up=False, failed=failed)
        snmp.trap("bfdSessDown")
        assert snmp.get("bfdOperStatus.0") == ("adminDown" if value == "disabled" else "up")
        snmp.set({name: "active" if "Row" in name else "enabled"})
        peer.row(local_state="down", defects=[])


def test_neighbouring_rows_share_a_notification(pe, snmp):
    core = pe.core(ifindex=CORE)
    peers = [Peer(core, 4), Peer(core, 6)]
    pe.start(snmp=snmp.section(notifications=True), bfd=[peer.session() for peer in peers])
    for peer in peers:
        peer.come_up()
        snmp.trap("bfdSessUp")
    with management_stalled(pe):
        for peer in peers:
            peer.say(DOWN)
            peer.hear(DOWN, diag=3)
    assert list(snmp.trap("bfdSessDown")) == ["bfdSessDiag.1", "bfdSessDiag.2"]


def test_what_pewter_cannot_do_is_refused(pe, snmp):
    peer = Peer(pe.core(ifindex=CORE))
    pe.start(snmp=snmp.section())
    snmp.set(session(1, peer.address, bfdSessDiscriminator=9))
    for error, column, value in (
            ("wrongValue", "bfdSessType", "multiHopTotallyArbitraryPaths"),
            ("wrongValue", "bfdSessOperMode", "asyncModeWEchoFunction"),
            ("wrongValue", "bfdSessAuthPresFlag", True),
            ("wrongValue", "bfdSessGTSM", False),
            ("wrongValue", "bfdSessDesiredMinTxInterval", 3299),
            ("wrongValue", "bfdSessReqMinRxInterval", 0),
            ("wrongValue", "bfdSessSourceUdpPort", 1024),
            ("wrongValue", "bfdSessDestinationUdpPort", 4784),
            ("inconsistentValue", "bfdSessDstAddrType", "dns"),
            ("inconsistentValue", "bfdSessDstAddr", bytes(16)),
            ("inconsistentValue", "bfdSessDstAddr", ipaddress.ip_address(peer.address).packed),
            ("inconsistentValue", "bfdSessInterface", 0),
            ("inconsistentValue", "bfdSessDiscriminator", 9)):
        assert snmp.refused(session(2, "172.16.0.3", **{column: value})) == (error, f"{column}.2")
    assert snmp.refused(session(2**31, "172.16.0.3"))[0] == "noCreation"
    assert snmp.refused(row(1, bfdSessDiscriminator=8))[0] == "inconsistentValue"
    assert snmp.walk("bfdSessRowStatus") == {"1": "active"}


def test_the_manuals_example(pe, snmp):
    peer = Peer(pe.routed("uplink", "192.0.2", "2001:db8", ifindex=1))
    pe.start(snmp=snmp.section())
    assert "down" in Page("bfd.md").run("Over SNMP", snmp, ROUTER=ADDRESS)
    assert peer.come_up().min_tx_interval == 50000
