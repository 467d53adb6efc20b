"""BFD on associated channels (RFC 5885, 6428), against an end point that the test plays."""

import struct
import time

import pytest

from bfd_peer import CC, DOWN, GAL, INIT, UP, VCCV, EndPoint
from edge import OWN_LABEL, vpws
from frames import ethernet, mac
from snmp import Manager, row

OWN, FAR = "198.51.100.100", "198.51.100.2"
FAR_NODE = struct.pack("!I4B", 0, 198, 51, 100, 2)
CLASS, GAL_ENTRY = 6, (GAL, 1, 6)
FRAME = ethernet(mac(1), mac(2))


def tlv(kind, rest):
    """RFC 6428 section 3.5."""
    return struct.pack("!HH", kind, len(FAR_NODE + rest)) + FAR_NODE + rest


class Path:
    """A customer's line over a pseudowire, an LSP and a link, one of which has the end points."""

    def __init__(self, pe, kind, **settings):
        self.core, self.site = pe.core(ifindex=10), pe.access("site")
        flow, word = [555] * ("flow" in kind), "no-word" not in kind
        line = pe.pseudowire(2, self.core, control_word=word, flow_label=bool(flow))
        self.traffic = self.core.labelled([101, line.local] + flow, line.control_word + FRAME)
        if kind == "lsp":
            ends = [101, GAL], [(201, 255, CLASS), GAL_ENTRY]
            self.source, on = tlv(1, struct.pack("!HH", 7, 1)), dict(tunnel="lsp")
        elif kind == "section":
            ends = [GAL], [GAL_ENTRY]
            self.source, on = tlv(0, struct.pack("!I", 5)), dict(link="core", peer_number=5)
        else:
            out = [(line.transport, 255, CLASS), (line.remote, 255, CLASS)]
            ends = ([OWN_LABEL, line.local] + (flow if word else [GAL]),
                    out + ([(16, 1, 0)] * len(flow) if word else [GAL_ENTRY]))
            self.source = tlv(2, struct.pack("!IBB", 2, 0, 0))
            on = dict(pseudowire=dict(peer=FAR, id=2))
        self.peer = EndPoint(self.core, "path", *ends, VCCV if settings.get("vccv") else CC)
        self.sections = dict(
            vpws=[vpws(self.site, line)], megs=[dict(name="path", **on, **settings)],
            tunnels=[dict(name="lsp", index=7, ingress=OWN, egress=FAR, reverse=dict(label=101),
                          forward=dict(interface="core", push=[201]))])

    def assert_carries(self):
        self.core.send(self.traffic)
        self.site.expect(FRAME)


@pytest.mark.parametrize("kind", ["lsp", "section", "word", "word-flow", "no-word", "no-word-flow"])
def test_a_wrong_source_blocks_traffic_but_not_the_channel(pe, kind):
    path = Path(pe, kind, interval_us=50000)
    peer, core = path.peer, path.core
    pe.start(**path.sections)
    assert peer.come_up().min_tx_interval == 50000
    # RFC 6428 section 3.6: a CV message's state and flags are ignored.
    core.send(peer.verification(path.source, DOWN, flags="P", diag=1))
    peer.row(up=True, rx_packets=5, dropped=0, remote_state="up")
    path.assert_carries()

    wrong = path.source[:15] + b"\x09" + path.source[16:]
    sent = time.monotonic()
    core.send(peer.verification(wrong))
    peer.hear(DOWN, diag=9)
    peer.row(reason="misconnected", dropped=1)
    with pe.dropping("misconnected", 2):
        core.send(peer.verification(wrong), path.traffic)
    peer.say(DOWN, flags="P", your_discriminator=0)
    peer.hear(DOWN, diag=9, flags="F")
    clean = core.tshark("-Y", "bfd && !_ws.expert && !_ws.malformed", "-Tfields", "-eframe.number")
    assert clean.count("\n") == sum(frame[12:14] == b"\x88\x47" for frame in core.history)
    if kind in ("lsp", "section"):
        pe.wait_log("BFD session of MEG path is no longer misconnected")
        assert time.monotonic() - sent >= 3.5
        path.assert_carries()
        peer.come_up()


def test_defects_of_rfc_6428(pe):
    path = Path(pe, "lsp", interval_us=50000)
    peer = path.peer
    pe.start(**path.sections)
    peer.come_up()
    with pe.dropping("bad-bfd", 2):
        path.core.send(peer.verification(b"\0\1\0\xff"), peer.frame(peer.control(DOWN, version=0)))
    peer.vanish()
    peer.hear(DOWN, diag=1, your_discriminator=peer.discriminator)
    peer.row(defects=["loss"], ups=1)
    path.assert_carries()
    peer.say(DOWN, diag=1)
    peer.hear(INIT)
    peer.row(defects=["remote"])
    peer.say(INIT)
    peer.row(up=True, defects=[])
    with pe.dropping("misconnected", 3):
        path.core.send(peer.frame(peer.control(UP, your_discriminator=5)),
                       peer.frame(peer.control(UP), VCCV),
                       peer.verification(tlv(0, path.source[12:])))
    peer.row(defects=["misconnection"])
    pe.reload(**path.sections | dict(megs=[]))
    path.assert_carries()


def test_rfc_5885_checks_continuity_alone(pe):
    path = Path(pe, "word", vccv=True)
    pe.start(**path.sections)
    path.peer.come_up()
    with pe.dropping("bad-bfd"):
        path.peer.say(DOWN, your_discriminator=5)
    path.peer.row(up=True, over="pseudowire", local_mep=None)
    assert path.core.tshark("-Y", "pwach.channel_type == 7 && bfd.sta == 3")


@pytest.mark.parametrize("by_manager", [False, True], ids=["file", "manager"])
def test_an_end_points_session_is_tuned_over_snmp_for_good(pe, by_manager):
    path, snmp = Path(pe, "section"), Manager(pe)
    pe.start(**path.sections | dict(megs=[] if by_manager else path.sections["megs"]),
             snmp=snmp.section())
    if by_manager:
        snmp.set(row(7, mplsOamIdMegName="path", mplsOamIdMegServicePointerType="section",
                     mplsOamIdMegStorageType="nonVolatile", mplsOamIdMegRowStatus="createAndGo")
                 | row("7.1.1", mplsOamIdMeName="me", mplsOamIdMeServicePointer="ifIndex.10",
                       mplsOamIdMeStorageType="nonVolatile", mplsOamIdMeRowStatus="createAndGo"))
    path.peer.come_up()
    (number,) = snmp.walk("bfdSessState")
    snmp.set(row(number, bfdSessDesiredMinTxInterval=20000))
    path.peer.hear(UP, flags="P", min_tx_interval=20000)
    for column in dict(bfdSessRowStatus="destroy"), dict(bfdSessInterface=10):
        assert snmp.refused(row(number, **column))[0] == "inconsistentValue"
    assert snmp.walk("bfdSessIpMapIndex") == {}
    pe.reload()
    assert snmp.get(f"bfdSessDesiredMinTxInterval.{number}") == 20000
    pe.restart()
    assert path.peer.come_up().min_tx_interval == 20000
    if by_manager:
        snmp.set(row(7, mplsOamIdMegRowStatus="destroy"))
        pe.restart()
    assert "set aside" not in pe.log
