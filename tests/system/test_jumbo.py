"""Frames of up to 9216 bytes of payload."""

from edge import remote_site, vpls, vrf
from frames import BROADCAST, between, both_families, ethernet, filler, mac, stack

JUMBO = 9216


def test_a_flooded_jumbo_frame_leaves_three_intact_copies(pe):
    site = pe.access("site", mtu=9000)
    pseudowires = [pe.pseudowire(n, pe.core(f"core{n}", mtu=JUMBO)) for n in (2, 3, 4)]
    pe.start(vpls=[vpls(site, *pseudowires, mtu=9018)])
    pe.delivers(ethernet(mac(1), BROADCAST, size=9000), site, *pseudowires)
    pe.delivers(ethernet(mac(2), BROADCAST, size=9000), pseudowires[0], site)


def test_the_largest_frame_is_switched_but_not_onto_a_smaller_link(pe):
    west, east, small = pe.core("west", mtu=JUMBO), pe.core("east", mtu=JUMBO), pe.core("small")
    pe.start(labels=[dict(label=100, via=east.ip, swap=[200]),
                     dict(label=101, via=small.ip, swap=[200])])
    payload = filler(JUMBO - 4)
    west.send(west.labelled([100], payload))
    east.expect(east.from_router() / stack((200, 63)) / payload)
    pe.refuses(west.labelled([101], payload), west, "too-big")


@both_families
def test_a_jumbo_packet_crosses_a_vrf(pe, family):
    core, site = pe.core(mtu=JUMBO), pe.customer("site", "red", mtu=JUMBO)
    pe.start(vrfs=[vrf("red", 4001, *remote_site(2, pe.peer(2, core), 5001))])
    size = JUMBO - 8
    site.send(site.to_router() / between(family, 1, 2, size=size))
    core.expect(
        core.from_router() / stack(1002, 5001, ttl=255) / between(family, 1, 2, size=size, ttl=63))
    core.send(core.labelled([4001], between(family, 2, 1, size=size)))
    site.expect(site.from_router() / between(family, 2, 1, size=size, ttl=63))
