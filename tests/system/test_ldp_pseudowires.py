"""Pseudowires signalled by LDP, against a scripted peer (RFC 8077, 5085, 6391 and 7708)."""

import itertools
import re
import socket
import struct

import pytest

from frames import CONTROL_WORD, tag
from ldp_peer import (EXPLICIT_NULL, IMPLICIT_NULL, MALFORMED_TLV, MAPPING, MISSING_PARAMETERS,
                      NO_RESOURCES, NO_ROUTE, NOTIFICATION, PORT, RELEASE, REQUEST, ROUTER_ID,
                      TARGETED, U_BIT, WILDCARD, WITHDRAW, fec, mapping, message, notification,
                      peer_on_link, release, settings, status, withdraw)
from ldp_pw import (ATTACHMENT_FAULTS, DESCRIPTION, FLOW_LABEL, MTU, NETWORK_TX_FAULT,
                    NOT_FORWARDING, PW_STATUS, PW_STATUS_TLV, RAW, TAGGED, UNKNOWN_TAI, VCCV, VLAN,
                    WRONG_C_BIT, FarEnd, decoded, element_128, element_129, instance, line,
                    open_session, ports, pw_status, word)
from snmp import Manager, index, row
from vpls_mibs import broadcast
from wait import wait_until

FRAME = broadcast(1)
NO_MAPPING = "the peer has given no label"
NOT_FORWARDING_THERE = "remote fault: the peer is not forwarding"
# The VPLS id 65000:7, a type 1 AII, and a type 2 AII (RFC 6074 section 6, RFC 5003 section 3.2).
ENDS = ((1, bytes.fromhex("000afde800000007")), (1, socket.inet_aton("198.51.100.1")),
        (2, struct.pack("!I4sI", 65000, socket.inet_aton("198.51.100.2"), 9)))
ENDS_IN_FILE = dict(agi="65000:7", saii="198.51.100.1", taii="65000:198.51.100.2:9")


class Rig:
    """A PE with one LDP peer and the port `lan`."""

    def __init__(self, lab):
        self.pe = lab.router()
        self.peer, self.lan = peer_on_link(lab, self.pe, "core"), lab.wire(self.pe, "lan")
        self.lasting = {}

    def file(self, sections):
        return settings(self.peer, interfaces=[dict(*ports(self.lan), description="to the mill")],
                        **self.lasting, **sections)

    def start(self, **sections):
        self.pe.start(**self.file(sections))
        open_session(self.peer)

    def reload(self, **sections):
        assert "reloaded" in self.pe.reload(**self.file(sections))

    def carries(self, far):
        __tracebackhide__ = True
        far.send(FRAME)
        self.lan.expect(FRAME)
        self.lan.send(broadcast(2))
        far.expect(broadcast(2))

    def assert_one_session(self):
        assert self.pe.row("ldp neighbors", up=True)["ups"] == 1


@pytest.fixture
def rig(lab):
    return Rig(lab)


def blue(*far_ends, **more):
    return dict(vpls=[instance(*far_ends, attachments=["lan"], **more)])


def test_both_fecs_carry_frames_and_tshark_reads_all_that_is_said(rig):
    by_id = FarEnd(rig.peer, 100, group_id=3, flow_label=True, send_alias=True)
    by_ends = FarEnd(rig.peer, ENDS, 7200, group_id=4, **ENDS_IN_FILE)
    rig.pe.start(**rig.file(dict(vpws=[line(by_id, "lan")])))
    open_session(rig.peer, capable=False)  # tshark cannot read End-of-LIB's typed wildcard
    by_id.bring_up()
    taken = by_id.taken
    assert (taken.type, taken.control_word, taken.group, taken.status) == (RAW, True, 3, 0)
    assert taken.parameters == {MTU: word(1500), VCCV: b"\x01\x12", FLOW_LABEL: b"\xc0\0",
                                DESCRIPTION: b"to the mill"}
    assert taken.message.flags[PW_STATUS_TLV] == U_BIT
    by_id.shows(signaling="fec128", local_label=taken.label, remote_label=7100, flow_label=False)
    rig.carries(by_id)
    rig.lan.down()
    assert by_id.hear_status() == ATTACHMENT_FAULTS
    rig.lan.up()
    assert by_id.hear_status() == 0

    by_ends.settings["redundancy"] = "primary"
    rig.reload(**blue(by_ends, mtu=9018))
    assert by_id.hear(WITHDRAW).parameters == {}
    by_ends.bring_up(control_word=False, parameters={MTU: word(9000)})
    assert (by_ends.taken.name, by_ends.taken.group) == (list(ENDS), 4)
    assert by_ends.hear_again().parameters == {MTU: word(9000), VCCV: b"\x08\x12"}
    by_ends.shows(signaling="fec129", **ENDS_IN_FILE)
    rig.carries(by_ends)
    by_ends.withdraw()
    assert by_ends.hear(RELEASE).message.fec == by_ends.element()
    by_ends.shows(reason=NO_MAPPING, remote_label=None)

    printed = rig.pe.cli("show", "config").stdout
    assert "_label" not in printed
    assert all(f'{name} = "{value}"' in printed for name, value in ENDS_IN_FILE.items())
    text = rig.peer.wire.tshark("-Y", "ldp.msg.tlv.fec.type >= 128", "-O", "ldp")
    assert not re.search(r"Malformed|Expert Info \((Error|Warning)|Unknown (TLV Type|ID)", text)
    for said in ("PW ID: 100", "MTU: 1500", "MTU: 9000", "Description: to the mill",
                 "Flow Label Transmit bit: 1", "Wrong C-Bit", "PW Status: 0x00000006", "MAC TLV",
                 "AGI Value: 000afde800000007", "TAII Value: 0000fde8c633640200000009"):
        assert said.lower() in text.lower()


@pytest.mark.parametrize("transport", [IMPLICIT_NULL, EXPLICIT_NULL, 1002])
def test_the_transport_label_may_be_any(rig, transport):
    far = FarEnd(rig.peer, 1)
    rig.pe.start(**rig.file(blue(far)))
    open_session(rig.peer, transport)
    far.bring_up()
    rig.lan.send(FRAME)
    far.expect(FRAME, above=[] if transport == IMPLICIT_NULL else [transport])


@pytest.mark.parametrize("ours", [True, False], ids=["the peer lacks it", "we lack it"])
def test_without_the_status_tlv_faults_go_by_withdraw(rig, ours):
    far = FarEnd(rig.peer, 1, status_tlv=ours)
    rig.start(vpws=[line(far, "lan")])
    far.bring_up(status=None if ours else NOT_FORWARDING)
    assert far.taken.message.flags.get(PW_STATUS_TLV) == (U_BIT if ours else None)
    rig.lan.down()
    assert far.hear(WITHDRAW).label == far.taken.label
    far.shows(reason="its label is withdrawn while its attachment is down", local_label=None)
    assert far.unheard() == []
    rig.lan.up()
    far.hear(MAPPING)
    # The answer to the withdraw may cross the new mapping.
    rig.peer.send(release(far.element(), far.taken.label))
    assert far.unheard() == []
    far.shows(up=True, status_tlv=False)
    rig.carries(far)

    far.withdraw()
    far.shows(reason=NOT_FORWARDING_THERE, remote_status=["not-forwarding"])
    assert far.unheard() == [RELEASE]
    far.advertise()
    far.shows(up=True)
    rig.reload(vpws=[line(far, "lan", enabled=False)])
    far.hear(WITHDRAW)


def test_faults_go_by_the_status_tlv(rig):
    far = FarEnd(rig.peer, 1)
    rig.start(vpws=[line(far, "lan")])
    far.bring_up()
    far.report(NETWORK_TX_FAULT)
    far.shows(reason="remote fault: the peer's LSP is down")
    far.report(ATTACHMENT_FAULTS)
    far.shows(up=True, remote_status=["attachment-rx-fault", "attachment-tx-fault"])
    rig.pe.row("vpws", reason="remote fault: the peer's attachment is down")
    far.report(0)
    rig.pe.row("vpws", up=True)
    far.settings["description"] = "nothing that the peer is told"
    rig.reload(vpws=[line(far, "lan")])
    assert far.unheard() == []

    rig.reload(vpws=[line(far, "lan", enabled=False)])
    assert far.hear_status() == NOT_FORWARDING
    far.settings["interface"] = "lan"
    rig.reload(vpws=[], vpls=[instance(far)])
    far.hear_again()
    rig.lan.down()
    wait_until(lambda: far.hear_status() == NETWORK_TX_FAULT, "the fault of its way to the peer")
    far.settings["enabled"] = False
    rig.reload(vpls=[instance(far)])
    far.hear(WITHDRAW)
    rig.assert_one_session()


def test_what_is_said_before_the_pseudowire_exists_is_kept(rig):
    far_ends = FarEnd(rig.peer, 1), FarEnd(rig.peer, ENDS, 7200, **ENDS_IN_FILE)
    rig.start()
    for far in far_ends:
        far.advertise()
        far.report(NOT_FORWARDING)
        assert far.unheard() == []
    rig.reload(**blue(*far_ends))
    for far in far_ends:
        far.shows(reason=NOT_FORWARDING_THERE, remote_label=far.label)
        assert far.hear(MAPPING).status == 0
        far.report(0)
        far.shows(up=True)


def test_every_pair_of_control_word_wishes_in_either_order(rig):
    cases = list(itertools.product([True, False], repeat=3))
    far_ends = [FarEnd(rig.peer, id, control_word=case[0]) for id, case in enumerate(cases, 1)]
    rig.start()
    for far, (_, theirs, they_are_first) in zip(far_ends, cases):
        far.control_word = theirs
        if they_are_first:
            far.advertise()
    rig.peer.sync()
    rig.reload(**blue(*far_ends))
    for far, (ours, theirs, they_are_first) in zip(far_ends, cases):
        assert far.hear(MAPPING).control_word == (ours and (theirs or not they_are_first))
        if not they_are_first:
            far.advertise()
        if far.taken.control_word and not theirs:
            first = far.taken.label
            assert far.hear(WITHDRAW, status=WRONG_C_BIT).label == first
            assert not far.hear(MAPPING).control_word and far.taken.label != first
        if theirs and not ours:
            far.shows(reason="the control word is not yet agreed", remote_label=None)
            far.withdraw(status(WRONG_C_BIT))
            far.hear(RELEASE)
            far.advertise(control_word=False)
        far.shows(up=True, control_word=ours and theirs)
        assert far.unheard() == []
        far.send(FRAME)
        rig.lan.expect(FRAME)


def test_the_control_word_is_flipped_live_at_either_end(rig):
    far = FarEnd(rig.peer, 1)
    rig.start(**blue(far))
    far.bring_up()
    with_word = far.taken.label
    far.settings["control_word"] = False
    rig.reload(**blue(far))
    assert not far.hear_again().control_word
    far.withdraw(status(WRONG_C_BIT))
    far.hear(RELEASE)
    far.advertise(control_word=False)
    far.shows(up=True, control_word=False)
    with rig.pe.dropping("unknown-label"):
        rig.peer.wire.send(rig.peer.wire.labelled([with_word], CONTROL_WORD + FRAME))
    rig.carries(far)

    # RFC 8077 section 7.3, begun by the router.
    far.settings["control_word"] = True
    rig.reload(**blue(far))
    assert far.unheard() == [WITHDRAW, RELEASE, REQUEST, MAPPING]
    assert far.hear(RELEASE).label == far.label and far.hear(REQUEST)
    rig.peer.send(release(far.element(), far.taken.label))
    assert far.hear_again().control_word
    far.advertise(control_word=True)
    far.shows(up=True, control_word=True)
    rig.carries(far)

    far.withdraw()
    far.advertise(control_word=False)
    assert not far.hear_again().control_word
    far.shows(up=True, control_word=False)
    rig.carries(far)

    # The same section, begun by the peer.
    far.withdraw()
    request = message(REQUEST, fec(far.element()))
    rig.peer.send(release(far.element(), far.taken.label), request)
    answer = far.hear(MAPPING)
    assert answer.control_word and answer.message.request_id == int.from_bytes(request[4:8], "big")
    far.advertise(control_word=True)
    far.shows(up=True, control_word=True)
    rig.carries(far)
    rig.assert_one_session()


def test_a_mismatch_is_named_and_mended_within_the_session(rig):
    far = FarEnd(rig.peer, 1)
    rig.start(**blue(far))
    far.hear(MAPPING)
    far.shows(reason=NO_MAPPING)
    far.advertise(type=TAGGED)
    far.shows(reason="the peer has another pseudowire type")
    far.withdraw()
    far.advertise(type=RAW, parameters={MTU: word(1504), 0x7E: b"unknown"})
    far.shows(reason="the MTU is 1500 here and 1504 at the peer", mtu=1500, remote_mtu=1504)
    with rig.pe.dropping("pseudowire-down"):
        far.send(FRAME)
    rig.reload(**blue(far, mtu=1522))
    assert far.hear_again().parameters[MTU] == word(1504)
    far.shows(up=True)
    far.advertise(parameters={MTU: word(1500)})
    rig.pe.wait_log("is down: the MTU is 1504 here and 1500 at the peer")
    far.advertise(parameters={})
    far.shows(up=True)
    rig.carries(far)
    rig.assert_one_session()


def test_flow_labels_vccv_and_the_vlan_are_as_the_peer_offers(rig):
    far = FarEnd(rig.peer, 1, flow_label=True)
    rig.start(**blue(far))
    far.hear(MAPPING)
    for sends, takes in itertools.product([True, False], repeat=2):
        far.advertise(parameters={FLOW_LABEL: word(sends << 15 | takes << 14)})
        far.shows(up=True, flow_label=takes, rx_flow_label=sends)
        far.send(FRAME, below=[99] * sends)
        rig.lan.expect(FRAME)
        rig.lan.send(broadcast(2))
        labels, rest = far.receive()
        assert (labels[0], len(labels), rest) == (far.label, 1 + takes, far.wrapped(broadcast(2)))

    rig.reload(**blue(far), megs=[dict(name="path", pseudowire=dict(peer=rig.peer.id, id=1))])
    for offered, agreed in [(b"\x03\x12", ["ping", "bfd"]), (b"\x02\x12", []),
                            (b"\x01\x03", ["ping"]), (b"\x01\x04", [])]:
        far.advertise(parameters={VCCV: offered})
        far.shows(vccv=agreed)
        assert ("VCCV" in rig.pe.row("bfd")["reason"]) == ("bfd" not in agreed)
    done = rig.pe.cli("ping", "pseudowire", far.shows()["name"], check=False)
    assert "VCCV" in done.stderr and done.returncode

    far.settings.update(type="tagged", vlan=5, vccv=False)
    rig.reload(**blue(far))
    far.bring_up(type=TAGGED, parameters={VLAN: word(77), VCCV: b"\x01\x12"})
    assert far.taken.type == TAGGED and VCCV not in far.taken.parameters
    far.shows(vccv=[])
    rig.lan.send(FRAME)
    far.expect(broadcast(1, tag(77)))


def test_wildcards_releases_and_requests(rig):
    peer = rig.peer
    first, second, general = (FarEnd(peer, 1), FarEnd(peer, 2),
                              FarEnd(peer, ENDS, 7200, **ENDS_IN_FILE))
    rig.start(**blue(first, second, general))
    for far, group in (first, 5), (second, 6), (general, 5):
        far.bring_up(group=group)

    def are_up():
        peer.sync()
        return [far.shows()["up"] for far in (first, second, general)]

    peer.send(notification(PW_STATUS, pw_status(NOT_FORWARDING), fec(element_128(None, group=6))))
    assert are_up() == [True, False, True]
    for wildcard, left in [(element_128(None, group=5), [False, True, True]),
                           (bytes([5, 129, 2, 0x7F, 0xFF]), [True, True, False]),
                           (bytes([5, 128, 2, 0, TAGGED]), [True, True, True]),
                           (WILDCARD, [False, False, False])]:
        peer.send(first.mapping(), second.mapping(), general.mapping(), withdraw(wildcard))
        peer.expect(RELEASE, fec=wildcard)
        assert are_up() == left
    peer.send(mapping(f"{peer.id}/32", IMPLICIT_NULL))

    peer.send(release(general.element(routers=True), general.taken.label, status(UNKNOWN_TAI)))
    general.shows(reason="the peer has refused the label that it was given", local_label=None)
    assert general.unheard() == []
    general.advertise()
    general.hear(MAPPING)
    general.shows(up=True)
    general.advertise(label=7300)
    assert general.hear(RELEASE).label == 7200
    general.shows(remote_label=7300)

    peer.send(message(REQUEST, fec(element_128(99))))
    peer.expect(NOTIFICATION, status=NO_ROUTE)
    peer.send(message(REQUEST, fec(bytes([5, 128, 2, 0x7F, 0xFF]))))
    assert [far.unheard() for far in (first, second, general)] == [[MAPPING], [MAPPING], []]


def test_a_reload_that_fails_is_not_seen_by_the_peer(rig):
    far, other = FarEnd(rig.peer, 1), FarEnd(rig.peer, 2)
    rig.start(**blue(far))
    far.bring_up()
    transit = rig.peer.labels[f"{rig.peer.id}/32"]
    rig.peer.inbox.clear()
    for sections, label in [(blue(far, other, mtu=9018), far.taken.label), ({}, transit)]:
        assert f"duplicate label {label}" in rig.pe.reload(**rig.file(dict(
            sections, ldp=dict(password="x", advertise="none"),
            vrfs=[dict(name="red", rd="65000:1", label=label)])) | dict(router_id="198.51.100.7"))
    rig.peer.sync()
    assert rig.peer.inbox == []
    rig.carries(far)
    rig.assert_one_session()


def test_of_two_with_one_fec_the_second_waits_for_the_first_to_go(rig):
    far, twin = FarEnd(rig.peer, 1), FarEnd(rig.peer, 1)
    twin.settings["peer"] = rig.peer.address
    rig.start(**blue(far))
    far.bring_up()
    rig.reload(vpls=[instance(far), instance(twin, name="red")])
    rig.pe.row("ldp discovery", name=rig.peer.address)
    with rig.peer.hello_socket(rig.peer.address) as other:
        other.sendto(rig.peer.hello(TARGETED), (ROUTER_ID, PORT))
    rig.pe.row("pseudowires", peer=rig.peer.address,
               reason="another pseudowire has its FEC at that peer")
    rig.reload(vpls=[instance(twin, name="red")])
    first = far.taken.label
    assert far.hear_again().label != first
    rig.pe.row("pseudowires", peer=rig.peer.address, remote_label=far.label)


def test_what_is_malformed_or_too_much_is_refused(rig):
    peer, far = rig.peer, FarEnd(rig.peer, 1)
    rig.start(**blue(far), ldp=dict(max_mappings=3))
    far.bring_up()
    peer.send(mapping(element_129([ENDS[0], (1, bytes(33)), ENDS[1]]), 50))
    peer.expect(RELEASE, label=50, status=UNKNOWN_TAI)
    peer.send(mapping(element_128(None), 51), notification(PW_STATUS, fec(far.element())))
    for _ in range(2):
        peer.expect(NOTIFICATION, status=MISSING_PARAMETERS)
    peer.send(*(mapping(element_128(id), 50 + id) for id in (2, 3, 4)))
    assert peer.expect(RELEASE, status=NO_RESOURCES).label == 54
    far.shows(up=True)

    whole = far.element()
    for element, label in [
            (whole, 3), (whole[:-1], 16), (whole + whole, 16), (whole[:3] + b"\2" + bytes(6), 16),
            *((element_128(1, parameters=bad), 16) for bad in (b"\1\1", b"\1\5\0\0", b"\1\3\0")),
            (element_129(ENDS[:2]), 16)]:
        peer.send(mapping(element, label))
        peer.expect_end(MALFORMED_TLV)
        assert "LDP" in far.shows(up=False, local_label=None, remote_label=None)["reason"]
        open_session(peer)
        far.bring_up()


def test_one_made_by_snmp_is_signalled_and_stores_no_label(rig):
    snmp, far = Manager(rig.pe), FarEnd(rig.peer, ENDS, 7200)
    rig.lasting = dict(snmp=snmp.section(notifications=True))
    rig.start()
    (_, agi), (_, saii), (_, taii) = ENDS
    snmp.set(row(4, pwType="ethernet", pwOwner="genFecSignaling", pwCwPreference=True,
                 pwPeerAddr=socket.inet_aton(rig.peer.id), pwLocalGroupID=8, pwGenAGIType=1,
                 pwGroupAttachmentID=agi, pwGenLocalAIIType=1, pwLocalAttachmentID=saii,
                 pwGenRemoteAIIType=2, pwRemoteAttachmentID=taii, pwLocalIfString=True,
                 pwRowStatus="createAndGo")
             | {"pwEnetPortIfIndex.4.1": rig.pe.row("interfaces", name="lan")["ifindex"]})

    def has(**columns):
        __tracebackhide__ = True
        assert dict(zip(columns, snmp.get(*row(4, **columns)))) == columns

    far.hear(MAPPING)
    assert (far.taken.group, far.taken.parameters[MTU]) == (8, word(1500))
    assert far.taken.parameters[DESCRIPTION] == b"to the mill"
    both = {"pwStatusIndication", "pwVCCV"}
    has(pwOperStatus="down", pwInboundLabel=far.taken.label, pwOutboundLabel=2**32 - 1,
        pwCwStatus="notYetKnown", pwRemoteStatusCapable="notYetKnown", pwLocalCapabAdvert=both)
    far.advertise(group=9, parameters={MTU: word(1500), VCCV: b"\1\2", DESCRIPTION: b"yard"})
    far.shows(up=True, remote_description="yard")
    has(pwOperStatus="up", pwOutboundLabel=7200, pwCwStatus="cwPresent", pwRemoteGroupID=9,
        pwRemoteIfMtu=1500, pwRemoteIfString="yard", pwRemoteCapabilities=both,
        pwRemoteStatusCapable="remoteCapable", pwRemoteStatus=set(), pwLocalStatus=set(),
        pwMplsPeerLdpID=socket.inet_aton(rig.peer.id) + bytes(2))
    assert snmp.walk("pwGenFecIndexMappingPwIndex") == {index(1, agi, 1, saii, 2, taii): 4}
    assert set(snmp.walk("mplsInSegmentOwner").values()) == {"ldp"}
    rig.reload(vpls=[dict(name="another")])
    assert far.unheard() == []
    rig.carries(far)
    far.report(NETWORK_TX_FAULT)
    snmp.trap("pwDown")
    has(pwOperStatus="down", pwRemoteStatus={"psnPwTxFault"}, pwLocalStatus=set())

    snmp.set({"pwAdminStatus.4": "down"})
    far.hear(WITHDRAW)
    snmp.set(row(4, pwLocalCapabAdvert={"pwVCCV"}, pwLocalIfMtu=1400))
    snmp.set({"pwAdminStatus.4": "up"})
    assert far.hear(MAPPING).status is None
    snmp.wait("pewterPwDownReason.4", "the MTU is 1400 here and 1500 at the peer")
    rig.assert_one_session()
    assert 'signaling = "ldp"' in rig.pe.cli("show", "config").stdout

    rig.pe.restart()
    has(pwInboundLabel=2**32 - 1, pwOutboundLabel=2**32 - 1, pwLocalCapabAdvert={"pwVCCV"})
    open_session(rig.peer)
    far.bring_up(label=7300, parameters={MTU: word(1400)})
    rig.carries(far)


def test_four_thousand_come_up_and_go_with_their_session(rig):
    far_ends = [FarEnd(rig.peer, id) for id in range(1, 4001)]
    rig.start(**blue(*far_ends))
    rig.peer.send(*(far.mapping() for far in far_ends))
    wait_until(lambda: len(rig.peer.received(MAPPING, prefix=None)) == 4000, "4000 mappings")
    rig.peer.sync()
    mappings = map(decoded, rig.peer.received(MAPPING, prefix=None))
    given = {said.name: said.label for said in mappings}
    assert len(set(given.values())) == 4000
    assert {up["id"]: up["local_label"] for up in rig.pe.show("pseudowires", up=True)} == given
    rig.peer.close()
    rig.pe.row("vpls", up=False)
    assert rig.pe.show("labels", fec=None) == []
