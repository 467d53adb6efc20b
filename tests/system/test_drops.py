"""Every packet that is dropped is counted once, under the right name."""

import random

import pytest

from edge import OWN_LABEL, remote_site, vpls, vrf
from frames import BROADCAST, MPLS, Dot1Q, Ether, between, ethernet, filler, mac, stack, tag, udp
from wait import wait_until

SWAPPED, PENULTIMATE, RED = 100, 101, 4001


@pytest.fixture
def ports(pe):
    core, site, lan = pe.core(), pe.customer("site", "red"), pe.access("lan")
    pseudowire = pe.pseudowire(2, core)
    pe.start(labels=[dict(label=SWAPPED, via=core.ip, swap=[200, 201]),
                     dict(label=PENULTIMATE, via=core.ip)],
             routes=[dict(prefix="10.6.0.0/16", type="blackhole"),
                     dict(prefix="10.7.0.0/16", type="reject")],
             vrfs=[vrf("red", RED, *remote_site(2, pseudowire.settings["peer"], 5001))],
             vpls=[vpls(lan, pseudowire)])
    return core, site, lan, pseudowire


def test_ethernet(pe, ports):
    core, _, lan, pseudowire = ports
    packet = between(4, 1, 2)
    pe.refuses(Ether(src=core.mac, dst=mac(1)) / stack(SWAPPED) / packet, core, "wrong-mac")
    pe.refuses(core.to_router(type=0x88B5) / filler(50), core, "unknown-ethertype")
    pe.refuses(core.to_router() / Dot1Q(vlan=9) / packet, core, "unknown-vlan")
    pe.refuses(ethernet(mac(1), mac(2))[:13], pseudowire, "runt")
    for source in "00:00:00:00:00:00", BROADCAST, "01:00:5e:00:00:01":
        pe.refuses(ethernet(source, mac(2)), lan, "bad-source-mac")
    assert pe.show("macs") == []


def test_labels(pe, ports):
    core, _, _, pseudowire = ports
    packet = between(4, 1, 2)
    for labels in [16], [(1 << 20) - 1], [OWN_LABEL, 555]:
        pe.refuses(core.labelled(labels, packet), core, "unknown-label")
    for reserved in 1, 3, 4, 13, 15:
        pe.refuses(core.labelled([reserved, SWAPPED], packet), core, "reserved-label")
    for frame in (core.to_router(type=0x8847) / b"\x00\x06",
                  core.to_router() / MPLS(label=OWN_LABEL, ttl=64, s=0),
                  core.to_router() / MPLS(label=PENULTIMATE, ttl=64, s=0),
                  core.labelled([OWN_LABEL] * 100, packet),
                  core.labelled([pseudowire.local, 555], bytes(4) + ethernet(mac(1), mac(2)))):
        pe.refuses(frame, core, "bad-label-stack")
    for label, payload in ((OWN_LABEL, filler(50)), (PENULTIMATE, filler(50)),
                           (0, between(6, 1, 2)), (2, between(4, 1, 2))):
        pe.refuses(core.labelled([label], payload), core, "bad-mpls-payload")
    pe.refuses(core.labelled([SWAPPED], filler(1493)), core, "too-big")


def test_routes(pe, ports):
    core, *_ = ports
    for site, reason in (5, "no-route"), (6, "blackhole-route"), (7, "reject-route"):
        with pe.dropping(reason):
            core.send(core.to_router() / udp(core.ip, f"10.{site}.0.2"))


def test_a_flood_with_nowhere_to_go(pe):
    core, lan = pe.core(), pe.access("lan")
    east, north = pe.pseudowire(2, core), pe.pseudowire(3, core)
    pe.start(vpls=[vpls(lan, east, north)])
    lan.down()
    pe.row("interfaces", name="lan", up=False)
    pe.refuses(ethernet(mac(1), BROADCAST), east, "no-other-port")


def test_a_packet_cut_short_anywhere(pe, ports):
    core, site, _, _ = ports
    for wire, whole in ((site, site.to_router() / between(4, 1, 2)),
                        (site, site.to_router() / between(6, 1, 2)),
                        (core, core.labelled([OWN_LABEL, RED], between(4, 2, 1))),
                        (core, core.labelled([OWN_LABEL, RED], between(6, 2, 1)))):
        before, cuts = pe.drops().total(), range(14, len(whole))
        wire.send(*(bytes(whole)[:size] for size in cuts))
        wait_until(lambda: pe.drops().total() == before + len(cuts), "each to be counted once")
        pe.expect_silence()


def test_damaged_frames_do_no_harm(pe, ports):
    core, site, lan, pseudowire = ports
    chance = random.Random(1)
    for wire, whole in ((core, pseudowire.inbound(ethernet(mac(1), mac(2), tag(5)))),
                        (core, core.labelled([OWN_LABEL, RED], between(4, 2, 1))),
                        (core, core.labelled([7, 555, PENULTIMATE], between(6, 2, 1))),
                        (site, site.to_router() / between(4, 1, 2)),
                        (site, site.to_router() / between(6, 1, 2)),
                        (lan, ethernet(mac(2), mac(1), tag(5), tag(6), type=0x0800))):
        whole = bytes(whole)
        for _ in range(20):
            for _ in range(50):
                frame = bytearray(whole[:chance.randrange(20, 2 * len(whole))])
                for _ in range(chance.randint(1, 3)):
                    frame[chance.randrange(12, min(len(frame), 56))] = chance.randrange(256)
                wire.send(frame)
            marker = ethernet(mac(3), BROADCAST)
            lan.send(marker)
            core.find(lambda packet: bytes(packet).endswith(marker))
    assert pe.drops().total() > 1000
