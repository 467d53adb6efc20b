"""The uniform and pipe models of RFC 3443, and the traffic class of RFC 5462."""

import pytest

from edge import OWN_LABEL, remote_site, vpls, vrf
from frames import BROADCAST, between, both_families, ethernet, filler, mac, stack, tag

EXPEDITED, AF21 = 46, 18  # DSCPs of precedence 5 and 2


def start_global(pe, **mpls):
    core, site = pe.core(), pe.customer("site")
    pe.start(mpls=mpls or None,
             routes=[dict(prefix=prefix, via=core.ip, push=[200, 201])
                     for prefix in ("10.2.0.0/24", "2001:db8:2::/64")],
             labels=[dict(label=100, via=core.ip), dict(label=101, via=core.ip, swap=[200, 201])])
    return core, site, [200, 201], [OWN_LABEL]


def start_vrf(pe, **settings):
    core, site = pe.core(), pe.customer("site", "red")
    pe.start(vrfs=[vrf("red", 4001, *remote_site(2, pe.peer(2, core), 5001), **settings)])
    return core, site, [1002, 5001], [OWN_LABEL, 4001]


@pytest.mark.parametrize("start, mode, uniform", [
    (start_global, None, True), (start_global, "pipe", False),
    (start_vrf, None, False), (start_vrf, "uniform", True)])
def test_ttl_into_and_out_of_an_lsp(pe, start, mode, uniform):
    core, site, pushed, (top, *inner) = start(pe, ttl_mode=mode)
    for family in 4, 6:
        site.send(site.to_router() / between(family, 1, 2, ttl=40))
        core.expect(core.from_router() / stack(*pushed, ttl=39 if uniform else 255)
                    / between(family, 1, 2, ttl=39))
        core.send(core.labelled([(top, 10), *inner], between(family, 2, 1, ttl=40)))
        site.expect(site.from_router() / between(family, 2, 1, ttl=9 if uniform else 39))


@pytest.mark.parametrize("mode, exposed", [("uniform", 9), ("pipe", 40)])
def test_ttl_at_the_penultimate_hop(pe, mode, exposed):
    core, *_ = start_global(pe, ttl_mode=mode)
    for family in 4, 6:
        core.send(core.labelled([(100, 10)], between(family, 1, 3, ttl=40)))
        core.expect(core.from_router() / between(family, 1, 3, ttl=exposed))
    core.send(core.labelled([(100, 10), (55, 40)], filler(80)))
    core.expect(core.from_router() / stack((55, exposed)) / filler(80))


def test_a_label_that_runs_out_goes_no_further(pe):
    core, *_ = start_global(pe)
    for ttl in 0, 1:
        pe.refuses(core.labelled([(101, ttl)], filler(80)), core, "ttl-expired")
    core.send(core.labelled([(101, 2)], filler(80)))
    core.expect(core.from_router() / stack(200, 201, ttl=1) / filler(80))


@pytest.mark.parametrize("start", [start_global, start_vrf])
@pytest.mark.parametrize("fixed", [None, 3])
def test_class_comes_from_the_dscp_unless_it_is_set(pe, start, fixed):
    core, site, pushed, _ = start(pe, ttl_mode="pipe", traffic_class=fixed)
    for family in 4, 6:
        for dscp, tc in (0, 0), (AF21, 2), (EXPEDITED, 5), (63, 7):
            site.send(site.to_router() / between(family, 1, 2, dscp=dscp))
            core.expect(core.from_router() / stack(*pushed, ttl=255, tc=fixed or tc)
                        / between(family, 1, 2, dscp=dscp, ttl=63))


def test_class_is_kept_on_a_swap(pe):
    core, *_ = start_global(pe, traffic_class=3)
    packet = between(4, 1, 2, dscp=EXPEDITED)
    for tc in range(8):
        core.send(core.labelled([(101, 64, tc)], packet))
        core.expect(core.from_router() / stack(200, 201, ttl=63, tc=tc) / packet)


@both_families
def test_the_core_does_not_remark_a_customer(pe, family):
    core, site, _, _ = start_vrf(pe)
    core.send(core.labelled([(4001, 64, 7)], between(family, 2, 1, dscp=AF21)))
    site.expect(site.from_router() / between(family, 2, 1, dscp=AF21, ttl=63))


@pytest.mark.parametrize("fixed", [None, 3])
@pytest.mark.parametrize("service_tag", [False, True], ids=["port", "vlan"])
def test_a_pseudowire_takes_its_class_from_802_1p_unless_it_is_set(pe, fixed, service_tag):
    pseudowire, site = pe.pseudowire(2, pe.core(), traffic_class=fixed), pe.access("site")
    pe.start(vpls=[vpls(pe.vlan("site", 100) if service_tag else site, pseudowire)])
    for priority in range(8):
        frame = ethernet(mac(1), BROADCAST, tag(100, priority))
        site.send(frame)
        carried = ethernet(mac(1), BROADCAST) if service_tag else frame
        pseudowire.core.expect(pseudowire.outbound(carried, tc=fixed or priority))
