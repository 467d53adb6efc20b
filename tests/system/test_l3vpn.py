"""VRFs (RFC 4364, RFC 4659)."""

import pytest

from edge import OWN_LABEL, remote_site, vrf
from frames import Dot1Q, between, both_families, filler, stack, udp

RED, GREEN = 4001, 4002
REMOTE_RED, REMOTE_GREEN = 5001, 5002


@pytest.fixture
def twins(pe):
    """Two VRFs with the same addresses. Site 1 of each is here, and site 2 behind another PE."""
    core, red, green = pe.core(), pe.customer("red", "red"), pe.customer("green", "green")
    far = pe.peer(2, core)
    pe.start(vrfs=[vrf("red", RED, *remote_site(2, far, REMOTE_RED)),
                   vrf("green", GREEN, *remote_site(2, far, REMOTE_GREEN))])
    return core, red, green


@both_families
def test_imposition_uses_the_vrf_of_the_interface(pe, twins, family):
    """IPv6 takes the IPv4 LSP of its IPv4-mapped next hop."""
    core, red, green = twins
    for site, label in (red, REMOTE_RED), (green, REMOTE_GREEN):
        site.send(site.to_router() / between(family, 1, 2, ttl=64))
        core.expect(
            core.from_router() / stack(1002, label, ttl=255) / between(family, 1, 2, ttl=63))
    pe.expect_silence()


@both_families
def test_disposition_uses_the_vrf_of_the_label(pe, twins, family):
    core, red, green = twins
    for transport in [], [0], [OWN_LABEL]:
        for site, label in (red, RED), (green, GREEN):
            core.send(core.labelled([*transport, label], between(family, 2, 1, ttl=64)))
            site.expect(site.from_router() / between(family, 2, 1, ttl=63))
    pe.expect_silence()


def test_local_and_remote_routes_compete_by_length(pe):
    core, one, three = pe.core(), pe.customer("one", "red"), pe.customer("three", "red", site=3)
    far = pe.peer(2, core)
    pe.start(vrfs=[vrf("red", RED,
                       dict(prefix="0.0.0.0/0", via=far, vpn_label=5000),
                       dict(prefix="10.8.0.0/16", via=three.ip),
                       dict(prefix="10.8.8.0/24", via=far, vpn_label=5024))])
    for address, label in (("10.9.0.1", 5000), ("10.8.9.1", None), ("10.8.8.1", 5024),
                           (three.ip, None)):
        one.send(one.to_router() / udp(one.ip, address))
        routed = udp(one.ip, address, ttl=63)
        if label:
            core.expect(core.from_router() / stack(1002, label, ttl=255) / routed)
        else:
            three.expect(three.from_router() / routed)


def test_vlans_of_one_port_are_in_different_vrfs(pe):
    core, trunk = pe.core(), pe.access("trunk")
    sites = [(10, "red", RED, REMOTE_RED), (20, "green", GREEN, REMOTE_GREEN)]
    far = pe.peer(2, core)
    for vlan, name, _, _ in sites:
        pe.vlan("trunk", vlan, vrf=name, addresses=["10.1.0.1/24"],
                neighbors=[dict(address="10.1.0.2", mac=trunk.mac)])
    pe.start(vrfs=[vrf(name, own, *remote_site(2, far, remote)) for _, name, own, remote in sites])
    for vlan, _, own, remote in sites:
        trunk.send(trunk.to_router() / Dot1Q(vlan=vlan) / between(4, 1, 2))
        core.expect(core.from_router() / stack(1002, remote, ttl=255) / between(4, 1, 2, ttl=63))
        core.send(core.labelled([own], between(4, 2, 1)))
        trunk.expect(trunk.from_router() / Dot1Q(vlan=vlan) / between(4, 2, 1, ttl=63))


def test_an_allocated_label_leads_into_the_vrf(pe):
    core, site = pe.core(), pe.customer("site", "red")
    pe.start(vrfs=[dict(name="red", rd="65000:1")])
    core.send(core.labelled([pe.row("vrfs", name="red")["label"]], between(4, 2, 1)))
    site.expect(site.from_router() / between(4, 2, 1, ttl=63))


def test_illegal_labels_are_counted_against_their_vrf(pe, twins):
    core, red, _ = twins
    pe.refuses(red.labelled([RED], between(4, 1, 2)), red, "illegal-label")
    pe.refuses(core.labelled([RED, GREEN], between(4, 2, 1)), core, "illegal-label")
    pe.refuses(core.labelled([RED], filler(80)), core, "illegal-label")
    pe.refuses(core.labelled([4003], between(4, 2, 1)), core, "unknown-label")
    assert {row["name"]: row["illegal_labels"] for row in pe.show("vrfs")} == dict(red=3, green=0)


def test_a_disabled_vrf_forwards_nothing(pe):
    core, site = pe.core(), pe.customer("site", "red")
    pe.start(vrfs=[vrf("red", RED, *remote_site(2, pe.peer(2, core), REMOTE_RED), enabled=False)])
    assert not pe.row("vrfs", name="red")["up"]
    pe.refuses(site.to_router() / between(4, 1, 2), site, "interface-down")
    pe.refuses(core.labelled([RED], between(4, 2, 1)), core, "interface-down")


def test_route_thresholds_warn_and_the_maximum_refuses(pe):
    core, site = pe.core(), pe.customer("site", "red")
    far = pe.peer(2, core)

    def with_routes(count):  # the site's two subnets count too
        routes = [dict(prefix=f"10.{n}.0.0/24", via=far, vpn_label=REMOTE_RED)
                  for n in range(2, count)]
        return [vrf("red", RED, *routes, mid_threshold=4, high_threshold=6, max_routes=8)]

    pe.start(vrfs=with_routes(4))
    pe.reload(vrfs=with_routes(5))
    pe.wait_log("VRF red has 5 routes; its mid threshold is 4")
    pe.reload(vrfs=with_routes(8))
    pe.wait_log("VRF red has 8 routes; its maximum is 8")
    assert pe.log.count("mid threshold") == 1
    assert "max_routes" in pe.reload(vrfs=with_routes(9))
    assert pe.row("vrfs")["routes"] == 8

    site.send(site.to_router() / between(4, 1, 7))
    core.expect(core.from_router() / stack(1002, REMOTE_RED, ttl=255) / between(4, 1, 7, ttl=63))
    with pe.dropping("no-route"):
        site.send(site.to_router() / between(4, 1, 8))
