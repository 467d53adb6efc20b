"""Ethernet over MPLS (RFC 4448), alike in a VPLS and on a point-to-point line (VPWS)."""

import pytest

from edge import OWN_LABEL, vpls, vpws
from frames import (ARP, BROADCAST, CONTROL_WORD, Ether, ethernet, labels_of, mac, padded, stack,
                    tag)
from wire import exchange

A, B = mac(1), mac(2)
DOT1AD = 0x88A8
CUSTOMER_TAGS = [[], [tag(7)], [tag(8, tpid=DOT1AD), tag(7)]]


@pytest.fixture(params=[vpls, vpws])
def start(request, pe):
    """Starts the PE with one service between an attachment and a pseudowire."""
    service = request.param
    return lambda *ports, **settings: pe.start(**{service.__name__: [service(*ports, **settings)]})


@pytest.mark.parametrize("control_word", [True, False])
def test_a_bridge_does_not_read_the_payload(pe, start, control_word):
    pseudowire, site = pe.pseudowire(2, pe.core(), control_word=control_word), pe.access("site")
    start(site, pseudowire)
    like_ip = [(address, 0x88B5) for address in ("45:00:00:14:00:01", "60:00:00:00:00:01")]
    junk = [(mac(9), type) for type in (0, 10, 1500, 0x0800, 0x0806, 0x86DD, 0x8847)]
    for destination, type in like_ip + junk + [(site.port_mac, 0x0800)]:
        pe.delivers(ethernet(A, destination, type=type), site, pseudowire)
        pe.delivers(ethernet(B, destination, type=type), pseudowire, site)
    pe.row("pseudowires", rx_packets=10, tx_packets=10)


# For each kind of attachment: its sub-interfaces, outermost first.
ATTACHMENTS = {
    "port": [],
    "802.1q": [(100, "802.1q")],
    "802.1ad": [(100, "802.1ad")],
    "q-in-q": [(50, "802.1ad"), (100, "802.1q")],
}


@pytest.mark.parametrize("attachment", ATTACHMENTS)
@pytest.mark.parametrize("type", ["raw", "tagged"])
def test_service_tags_are_local_and_customer_tags_survive(pe, attachment, type):
    pseudowire, site = pe.pseudowire(2, pe.core(), type=type), pe.access("site")
    name, local = "site", []
    for vlan, tag_type in ATTACHMENTS[attachment]:
        name = pe.vlan(name, vlan, tag_type=tag_type)
        local.append(tag(vlan, tpid=DOT1AD if tag_type == "802.1ad" else 0x8100))
    pe.start(vpls=[vpls(name, pseudowire)])

    outermost = ATTACHMENTS[attachment][0][0] if local else 0
    sent, far_end = ([tag(outermost)], [tag(999)]) if type == "tagged" else ([], [])
    for own in CUSTOMER_TAGS:
        site.send(ethernet(A, B, *local, *own))
        pseudowire.expect(ethernet(A, B, *sent, *own))
        pseudowire.send(ethernet(B, A, *far_end, *own))
        site.expect(ethernet(B, A, *local, *own))


def test_a_tagged_pseudowire_has_its_own_vlan_and_keeps_the_priority(pe, start):
    pseudowire, site = pe.pseudowire(2, pe.core(), type="tagged", vlan=300), pe.access("site")
    start(pe.vlan("site", 100), pseudowire)
    site.send(ethernet(A, B, tag(100, priority=5)))
    pseudowire.core.expect(pseudowire.outbound(ethernet(A, B, tag(300, priority=5)), tc=5))
    pseudowire.send(ethernet(B, A, tag(300, priority=5)))
    site.expect(ethernet(B, A, tag(100, priority=5)))
    pe.refuses(ethernet(B, A), pseudowire, "missing-tag")


def test_tags_are_translated_between_local_sites(pe):
    trunk, plain = pe.access("trunk"), pe.access("plain")
    pe.start(vpls=[vpls(pe.vlan("trunk", 10), pe.vlan("trunk", 20, tag_type="802.1ad"), plain)])
    trunk.send(ethernet(A, B, tag(10), tag(7)))
    trunk.expect(ethernet(A, B, tag(20, tpid=DOT1AD), tag(7)))
    plain.expect(ethernet(A, B, tag(7)))
    plain.send(ethernet(B, A))
    trunk.expect(ethernet(B, A, tag(10)))


def test_short_frames_leave_padded_with_zeros(pe, start):
    core = pe.core()
    pseudowire, site = pe.pseudowire(2, core), pe.access("site")
    start(site, pseudowire)
    arp = bytes(Ether(src=A, dst=BROADCAST) / ARP(hwsrc=A, psrc="10.0.0.1", pdst="10.0.0.2"))

    pseudowire.send(arp)
    assert site.receive() == arp + bytes(18)

    # RFC 4385 section 3: the length counts the control word, and what follows is padding.
    core.send(core.labelled([pseudowire.local], bytes([0, 4 + 42, 0, 0]) + arp + b"\xee" * 10))
    assert site.receive() == arp + bytes(18)

    site.send(arp)
    _, payload = labels_of(core.receive())
    assert (payload[:4], padded(payload[4:])) == (CONTROL_WORD, arp + bytes(18))


def test_frames_that_do_not_fit_the_core_are_counted(pe, start):
    pseudowire, site = pe.pseudowire(2, pe.core(mtu=1500)), pe.access("site", mtu=1504)
    start(site, pseudowire)
    with pe.dropping("too-big", 1518 - 1488):
        site.send(*(ethernet(A, B, size=size) for size in range(1470, 1519)))
    pseudowire.expect(*(ethernet(A, B, size=size) for size in range(1470, 1489)))
    pe.expect_silence()


def test_dropped_copies_leak_no_buffers(pe):
    """More frames than the router has buffers, each flooded to one port that cannot take it."""
    pseudowire, left, right = pe.pseudowire(2, pe.core()), pe.access("left"), pe.access("right")
    pe.start(vpls=[vpls(left, right, pseudowire)])
    frames = [ethernet(A, BROADCAST, size=1500)] * 1000
    with pe.dropping("too-big", 40 * len(frames)):
        for _ in range(40):
            assert exchange(left, frames, [right]) == [frames]
            right.history.clear()


def test_the_service_mtu_holds_in_both_directions(pe, start):
    pseudowire, site = pe.pseudowire(2, pe.core()), pe.access("site")
    start(pe.vlan("site", 100), pseudowire, mtu=1000)
    site.send(ethernet(A, B, tag(100), size=1000))
    pseudowire.expect(ethernet(A, B, size=1000))
    pseudowire.send(ethernet(B, A, size=1000))
    site.expect(ethernet(B, A, tag(100), size=1000))
    pe.refuses(ethernet(A, B, tag(100), size=1001), site, "too-big")
    pe.refuses(ethernet(B, A, size=1001), pseudowire, "too-big")


@pytest.mark.parametrize("transport", [[], [0]], ids=["implicit", "explicit"])
def test_a_null_transport_label(pe, transport):
    core, site = pe.core(), pe.access("site")
    pseudowire = pe.pseudowire(2, core)
    pe.sections["routes"][-1]["push"] = transport
    pe.start(vpls=[vpls(site, pseudowire)])
    assert pe.row("pseudowires")["up"]
    site.send(ethernet(A, B))
    core.expect(core.from_router() / stack(*transport, pseudowire.remote, ttl=255)
                / (CONTROL_WORD + ethernet(A, B)))
    core.send(core.labelled([*transport, pseudowire.local], CONTROL_WORD + ethernet(B, A)))
    site.expect(ethernet(B, A))


def test_a_disabled_pseudowire_takes_nothing(pe, start):
    pseudowire, site = pe.pseudowire(2, pe.core(), enabled=False), pe.access("site")
    start(site, pseudowire)
    assert not pe.row("pseudowires")["up"]
    pe.refuses(ethernet(B, A), pseudowire, "pseudowire-down")


def test_a_line_learns_nothing(pe):
    pseudowire, site = pe.pseudowire(2, pe.core()), pe.access("site")
    pe.start(vpws=[vpws(site, pseudowire)])
    for frame in ethernet(A, B), ethernet(B, A), ethernet(A, A):  # a bridge would filter these
        pe.delivers(frame, site, pseudowire)
        pe.delivers(frame, pseudowire, site)
    assert pe.show("macs") == []


def test_a_bad_control_word_is_counted(pe, start):
    core = pe.core()
    pseudowire, site = pe.pseudowire(2, core), pe.access("site")
    start(site, pseudowire)
    for payload in (b"\x20\x00\x00\x07" + ethernet(B, A),           # neither data nor VCCV
                    b"\x45\x00\x00\x00" + ethernet(B, A),           # the peer sends none
                    b"\x00\x3f\x00\x00" + ethernet(B, A, size=40),  # longer than the packet
                    b"\x00\x02\x00\x00" + ethernet(B, A, size=40),  # shorter than itself
                    b"\x00\x00"):
        pe.refuses(core.labelled([OWN_LABEL, pseudowire.local], payload), core, "bad-control-word")
