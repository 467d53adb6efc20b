"""Tunnels from the configuration file, on real frames."""

import time

import pytest

from edge import remote_site, vpls, vrf
from frames import between, both_families, ethernet, mac, stack, udp
from manual import Page
from tunnels import NODES, Rider, arriving, leaves, sent, tunnel
from wait import wait_until

FRAME = ethernet(mac(1), mac(2))


@pytest.fixture
def link(pe):
    pe.core()
    pe.sections["nodes"] = NODES
    return pe.access("link", mpls=True)


def co_routed(link, **settings):
    return tunnel("east", leaves(link, 22), reverse=dict(label=21), **settings)


def associated(out, back):
    return [tunnel("east", leaves(out, 22), opposite="west"),
            tunnel("west", {"label": 21, "from": back.port}, 2, 2, 1, opposite="east")]


def is_down(pe, name, reason):
    pe.row("tunnels", name=name, reason=reason)


@pytest.mark.parametrize("role", ["head", "tail"])
def test_a_co_routed_tunnel_carries_a_vpls_at_either_end(pe, link, role):
    lan, far = pe.access("lan"), Rider(link, tunnel="east")
    east = co_routed(link) if role == "head" else \
        tunnel("east", dict(label=21), reverse=leaves(link, 22))
    pe.start(tunnels=[east], vpls=[vpls(lan, far)])
    pe.row("tunnels", up=True, role=role, kind="co-routed", ingress="1234::0.0.0.10")
    pe.row("pseudowires", up=True, tunnel="east")
    pe.delivers(FRAME, lan, far)
    for _ in range(2):
        pe.delivers(ethernet(mac(2), mac(1)), far, lan)
    out, back = ("forward", "reverse") if role == "head" else ("reverse", "forward")
    size = 12 + len(FRAME)  # two labels and the control word
    pe.row("tunnels", **{f"{out}_packets": 1, f"{out}_octets": size, f"{out}_push": [22],
                         f"{back}_packets": 2, f"{back}_octets": 2 * size, f"{back}_label": 21})


def test_transit_follows_both_links_and_its_own_switch(pe, link):
    east, packet = pe.access("east", mpls=True), udp("10.0.0.1", "10.0.0.2")
    through = tunnel("t", dict(label=22, **leaves(east, 32)),
                     reverse=dict(label=31, **leaves(link, 21)))
    pe.start(tunnels=[through])
    pe.row("tunnels", up=True, role="transit")
    link.send(arriving(link, 22) / packet)
    east.expect(sent(east, 32, ttl=63) / packet)
    east.send(arriving(east, 31) / packet)
    link.expect(sent(link, 21, ttl=63) / packet)
    for wire, reason in (east, "the outgoing interface is down"), \
                        (link, "the opposite direction is down"):
        wire.down()
        is_down(pe, "t", reason)
        wire.up()
        pe.row("tunnels", up=True)
    assert 'tunnel "t" is down: the opposite direction is down' in pe.log
    pe.reload(tunnels=[through | dict(enabled=False)])
    pe.refuses(arriving(link, 22) / packet, link, "lsp-down")
    pe.refuses(arriving(east, 31) / packet, east, "lsp-down")


def test_associated_tunnels_fail_together(pe, link):
    back, lan, far = pe.access("back", mpls=True), pe.access("lan"), Rider(link, tunnel="east")
    pe.start(tunnels=associated(link, back), vpls=[vpls(lan, far)])
    pe.row("tunnels", name="west", up=True, role="tail", kind="associated", opposite="east")
    pe.row("pseudowires", up=True)
    pe.delivers(FRAME, lan, far)
    back.send(Rider(back).inbound(ethernet(mac(2), mac(1))))
    lan.expect(ethernet(mac(2), mac(1)))
    back.down()
    is_down(pe, "west", "no link")
    is_down(pe, "east", "the opposite direction is down")
    pe.row("pseudowires", reason="its tunnel is down")
    back.up()
    pe.row("pseudowires", up=True)
    pe.delivers(FRAME, lan, far)


@both_families
def test_routes_ride_directly_or_through_other_routes(pe, link, family):
    plain, site, far = pe.customer("plain", site=5), pe.customer("site", "red"), "198.51.100.2"
    named = [route | dict(tunnel="east") for route in remote_site(3, far, 4003)]
    pe.start(tunnels=[tunnel("east", leaves(link, 22))],
             routes=[dict(prefix=prefix, tunnel="east")
                     for prefix in (f"{far}/32", "10.6.0.0/24", "2001:db8:6::/64")],
             vrfs=[vrf("red", 4001, *remote_site(2, far, 4002), *named)])
    pe.row("routes", prefix="10.6.0.0/24", tunnel="east", up=True)
    plain.send(plain.to_router() / between(family, 5, 6))
    link.expect(sent(link, 22, ttl=63) / between(family, 5, 6, ttl=63))
    for remote in 2, 3:
        site.send(site.to_router() / between(family, 1, remote))
        link.expect(sent(link, 22, 4000 + remote, ttl=255) / between(family, 1, remote, ttl=63))
    pe.row("tunnels", kind="unidirectional", forward_packets=3)
    link.down()
    wait_until(lambda: not pe.show("routes red", type="forward", up=True), "the routes to go down")


def test_a_tunnel_counts_what_comes_through_another_lsp(pe, link):
    lan, far = pe.access("lan"), Rider(link)
    pe.start(tunnels=[co_routed(link)], vpls=[vpls(lan, far)],
             routes=[dict(prefix="198.51.100.2/32", tunnel="east", push=[500])])
    pe.row("pseudowires", up=True)
    lan.send(FRAME)
    link.expect(sent(link, 22, 500, far.remote, ttl=255) / (far.control_word + FRAME))
    pe.row("tunnels", forward_packets=1)


def test_a_tunnel_to_its_own_next_hop_does_not_loop(pe, link):
    core, plain = pe.cores[0], pe.customer("plain")
    pe.start(tunnels=[tunnel("east", dict(via=core.ip, push=[22]), egress=core.ip)],
             routes=[dict(prefix=f"{core.ip}/32", tunnel="east")])
    pe.row("routes", tunnel="east", up=True)
    plain.send(plain.to_router() / udp(plain.ip, core.ip))
    core.expect(core.from_router() / stack(22, ttl=63) / udp(plain.ip, core.ip, ttl=63))


@pytest.mark.parametrize("kind", ["max", "mean"])
def test_tunnels_share_the_rate_of_their_resource(pe, link, kind):
    plain, size, rate, burst = pe.customer("plain"), 500, 100_000, 5000  # bytes, with the label
    pe.start(resources=[{"index": 5, f"{kind}_rate": rate * 8 // 1000, f"{kind}_burst": burst}],
             tunnels=[tunnel(f"t{n}", leaves(link, 20 + n), n, resource=5) for n in (2, 3)],
             routes=[dict(prefix=f"10.{n}.0.0/24", tunnel=f"t{n}") for n in (2, 3)])
    pe.row("routes", tunnel="t3", up=True)
    frames = [bytes(plain.to_router() / between(4, 1, n, size=size - 4)) for n in (2, 3)]
    offered = passed = 0
    start = time.monotonic()
    while passed * size < burst + rate / 2:
        plain.send(*frames * 15)
        offered += 30
        passed += len(link.pending())
        assert offered < 100_000
        time.sleep(0.005)

    def all_accounted_for():
        rows = pe.show("tunnels")
        return sum(row["forward_packets"] + row["forward_drops"] for row in rows) == offered

    wait_until(all_accounted_for, "every packet to be counted")
    passed = sum(row["forward_packets"] for row in pe.show("tunnels"))
    assert passed * size <= burst + rate * (time.monotonic() - start)
    assert pe.drops() == {"tunnel-rate": offered - passed}


def test_reloads_keep_counters_and_move_riders(pe, link):
    other, lan, far = pe.access("other", mpls=True), pe.access("lan"), Rider(link, tunnel="east")
    pe.start(tunnels=[co_routed(link, is_interface=True)], vpls=[vpls(lan, far)])
    pe.row("pseudowires", up=True)
    ifindex = pe.row("tunnels", up=True)["ifindex"]
    pe.delivers(FRAME, lan, far)
    assert " is " not in pe.reload()
    log = pe.reload(tunnels=[co_routed(other, is_interface=True)], vpls=[vpls(lan, far)])
    assert "new next hop" in log and "down" not in log
    pe.delivers(FRAME, lan, Rider(other))
    pe.row("tunnels", forward_packets=2, ifindex=ifindex)
    pe.reload(tunnels=associated(link, other), vpls=[vpls(lan, far)])
    pe.row("tunnels", name="east", up=True, kind="associated", ifindex=None)
    pe.delivers(FRAME, lan, far)
    assert "reloaded" in pe.reload(labels=[dict(label=21)])
    assert pe.show("tunnels") == []
    pe.restart(tunnels=[co_routed(link, is_interface=True)])
    pe.row("tunnels", ifindex=ifindex)


def test_faults_in_the_file_are_named(pe, link):
    east = co_routed(link)
    own = dict(global_id=1234, node_id=10)
    pe.start(tunnels=[east], node=own)
    for changes, message in [
        (dict(signaling="rsvp"), "tunnels[east].signaling: pewter has no RSVP-TE"),
        (dict(egress=3), "no entry of nodes has local_id 3"),
        (dict(resource=5), "no entry of resources has index 5"),
        (dict(reverse=leaves(link, 23)), "it must arrive where forward leaves"),
        (dict(reverse=dict(label=1000)), "duplicate label 1000"),
        (dict(forward={}), "give label"),
    ]:
        assert message in pe.reload(tunnels=[east | changes], node=own)
    assert "duplicate tunnel" in pe.reload(tunnels=[east, east | dict(name="twin")], node=own)
    assert 'did you mean "east"' in pe.reload(
        tunnels=[east], node=own, routes=[dict(prefix="::/0", tunnel="eest")])
    assert "global_id cannot change" in pe.reload(tunnels=[east], node=own | dict(global_id=1))
    pe.sections["nodes"] = [NODES[0], NODES[1] | dict(node_id=21)]
    assert 'local id 2 cannot change or go while tunnel "east"' in pe.reload(
        tunnels=[east], node=own)
    pe.row("tunnels", up=True, egress="1234::0.0.0.20")


def test_the_example_of_the_manual(lab):
    head, transit, tail = routers = [lab.router(name) for name in ("head", "transit", "tail")]
    lab.link(head, "east", transit, "west", mtu=1600)
    lab.link(transit, "east", tail, "west", mtu=1600)
    near, _ = lab.host(head, "site", "10.0.0.1/24"), lab.host(tail, "site", "10.0.0.2/24")
    for router, text in zip(routers, Page("tunnels.md").blocks("An example", "libconfig")):
        router.start(text)
    for router in routers:
        router.row("tunnels", role=router.name, up=True)
    near.ping("10.0.0.2")
    assert transit.row("tunnels")["reverse_packets"] > 0
