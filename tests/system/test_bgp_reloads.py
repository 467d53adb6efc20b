"""Reloads in any order, some of which fail, while two reflectors come and go. What the VRFs and the
reflectors end up with must follow from the last file alone."""

import os
import random

import bgp_peer as bgp
from bgp_peer import Route, Segment, section
from hosting import becomes

FAR, TARGETS = "198.51.100.2", ["65000:1", "65000:2", "65000:3"]
THEIRS = {target: [Route(target, f"10.{10 + t}.{n}.0/24", 5000 + t) for n in range(20)]
          for t, target in enumerate(TARGETS)}
ROUNDS = 15


def draw_vrfs(dice):
    return [{"name": f"v{n}", "rd": f"1:{rd}", "label": 4000 + dice.choice([n, n + 10]),
             "import": dice.sample(TARGETS, dice.randrange(3)),
             "export": dice.sample(TARGETS, dice.randrange(3)),
             "routes": [dict(prefix=f"10.{n}.{number}.0/24", type="blackhole")
                        for number in dice.sample(range(4), 2)]}
            for n, rd in enumerate(dice.sample(range(1, 6), 4)) if dice.random() < 0.8]


def prefixes_for(vrf, vrfs, has_reflector):
    wanted = set(vrf["import"])
    return ({route["prefix"] for other in vrfs for route in other["routes"]
             if other is vrf or wanted & set(other["export"])} |
            {route.prefix for target in wanted for route in THEIRS[target] if has_reflector})


def offers_of(vrfs):
    return [Route(vrf["rd"], route["prefix"], vrf["label"])
            for vrf in vrfs if vrf["export"] for route in vrf["routes"]]


def test_the_last_file_decides(lab, pe):
    dice = random.Random(os.environ.get("PEWTER_SEED", "0"))
    pe.peer(2, pe.core())
    segment = Segment(lab, pe)
    peers, sessions = [segment.peer(9), segment.peer(10)], {}
    pe.start(bgp=section())
    for _ in range(ROUNDS):
        present = dice.sample(peers, dice.randrange(3))
        speaker = section(*present, multipath=dice.random() < 0.5)
        cramped = [vrf | dict(max_routes=dice.randrange(2, 30)) for vrf in draw_vrfs(dice)]
        assert "reloaded" in pe.reload(bgp=speaker, vrfs=cramped)
        sessions = {peer: sessions.get(peer) or peer.establish(refresh=False) for peer in present}
        for session in sessions.values():
            for target, routes in THEIRS.items():
                session.announce(*routes, next_hop=FAR, targets=[target], med=dice.randrange(2))
        # It fails at the last thing that is applied.
        assert "failed" in pe.reload(bgp=section(dict(address=bgp.ROUTER_ID)), vrfs=draw_vrfs(dice))
        vrfs = draw_vrfs(dice)
        assert "reloaded" in pe.reload(bgp=speaker, vrfs=vrfs)
        for vrf in vrfs:
            becomes(lambda: {row["prefix"] for row in pe.show(f"routes {vrf['name']}", up=True)},
                    prefixes_for(vrf, vrfs, present))
        for session in sessions.values():
            session.expect_routes(*offers_of(vrfs))

    pe.reload(bgp=None, vrfs=[])
    becomes(lambda: [row["used"] for row in pe.show("usage") if "paths" in row["what"]], [0, 0])


def test_a_new_router_id_is_the_next_hop_of_a_new_session(lab):
    pe = lab.router()
    lab.wire(pe, "core")
    peer = Segment(lab, pe).peer(9)
    vrfs = [{"name": "red", "rd": "1:1", "label": 4001, "export": ["1:1"],
             "routes": [dict(prefix="10.0.0.0/8", type="blackhole")]}]
    sections = dict(interfaces=[dict(name="core", device="core")], bgp=section(peer), vrfs=vrfs)
    pe.start(**sections, router_id=bgp.ROUTER_ID)
    old, offer = peer.establish(), offers_of(vrfs)[0]
    old.expect_routes(offer)
    pe.reload(**sections, router_id="198.51.100.77")
    old.expect_notification(6, 6)
    new = peer.establish()
    new.expect_routes(offer)
    assert new.open[5:9] == new.routes[offer].next_hop[8:] == bgp.packed("198.51.100.77")
