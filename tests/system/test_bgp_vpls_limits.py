"""What a peer can make a VPLS take, and routes that make no sense."""

import pytest

from bgp_peer import ROUTER_ID, Segment
from clock import start_with_clock
from edge import Pe, vpls
from vpls_reflector import Reflector, block, community, vsi
from wait import wait_until

REFLECTOR = "203.0.113.9"
TARGET = community(0x02, 20)
MEMBERS_MAX, HOLD_DOWN = 4000, 120


@pytest.fixture
def pe(lab):
    pe = lab.router("pe", Pe, lab)
    pe.far = pe.peer(2, pe.core())
    segment = Segment(lab, pe)
    pe.reflector = Reflector(lab, segment.namespace, segment.peer(9).address)
    return pe


def sections(*others, **settings):
    settings |= {"signaling": "bgp", "ve_id": 1, "import": ["65000:20"], "export": ["65000:20"]}
    return dict(bgp={"as": 65000, "neighbors": [dict(address=REFLECTOR, connect_retry=1)]},
                vpls=[vpls(name=name, **settings) for name in ("green", *others)])


def test_labels_run_out_and_come_back(pe):
    set_clock = start_with_clock(pe, **sections(ve_range=65535))
    pe.row("bgp blocks", size=65535)
    for size in 65534, 65533:
        pe.reload(**sections(ve_range=size))
        pe.row("bgp blocks", size=size)
    pe.reflector.announce([block(2, 2)], pe.far, TARGET)
    pe.row("pseudowires", up=True)
    pe.reload(**sections(ve_range=60000))
    pe.wait_log("VPLS green is not complete: the labels .* no room for another block of 60000")
    pe.row("pseudowires", reason="no labels are left for a block")
    set_clock(HOLD_DOWN + 2)
    pe.row("pseudowires", up=True, local_label=pe.row("bgp blocks", size=60000)["base"] + 1)
    assert pe.log.count("is not complete") == 1


def test_sites_are_limited(pe):
    pe.start(**sections())
    routes = [block(2, ve_id) for ve_id in range(2, MEMBERS_MAX + 2)]
    pe.reflector.announce(routes, pe.far, TARGET)
    pe.row("vpls", pseudowires=MEMBERS_MAX)
    pe.reflector.announce([block(2, 9000)], pe.far, TARGET)
    pe.wait_log(f"VPLS green is not complete: a VPLS takes at most {MEMBERS_MAX} remote members")
    pe.row("vpls", pseudowires=MEMBERS_MAX, up=True)

    pe.reflector.withdraw(routes)
    pe.row("vpls", pseudowires=1)
    pe.row("bgp vpls", ve_id=9000, up=True)
    assert [row["offset"] for row in pe.show("bgp blocks")] == [1, 8993]

    pe.reload(bgp=sections()["bgp"])
    wait_until(lambda: not pe.reflector.routes_of(ROUTER_ID), "the withdrawals")
    assert pe.show("pseudowires") == pe.show("bgp vpls") == []


def test_odd_routes_cost_nothing(pe):
    pe.start(**sections("twin", rd="65000:1"))
    pe.row("bgp vpls twin", reason="another VPLS has the same distinguisher")
    with_tlv = b"\0\x15" + block(2, 2)[2:] + bytes([1, 0, 8, 0])
    pe.reflector.announce(
        [b"\0\0", b"\0\x0d" + bytes(13), vsi(2, pe.far), block(2, 0), block(2, 3, size=0),
         block(2, 4, offset=0, base=2**20 - 1), with_tlv], pe.far, TARGET, TARGET)
    pe.row("bgp vpls green", ve_id=2, up=True, remote_label=1000)
    assert [(row["ve_id"], row["reason"], row["remote_label"])
            for row in pe.show("bgp vpls green", local=False)] == [
        (2, None, 1000), (3, None, None), (4, "the peer's label blocks lack this VE ID", None)]
    assert pe.reflector.opens == 1
