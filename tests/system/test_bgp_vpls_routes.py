"""One PE and a scripted reflector: limits, odd routes, and the life of an instance."""

import re

import pytest

from bgp_peer import L2VPN, ROUTER_ID, Segment, section, unreach, update
from clock import start_with_clock
from edge import Pe, vpls
from linux import run
from router import PEWTERD, ROOT
from snmp import Manager, row
from vpls_mibs import BGP_ROWS, instance
from vpls_reflector import Reflector, block, community, vsi
from wait import wait_until

REFLECTOR = "203.0.113.9"
TARGET = community(0x02, 20)
MEMBERS_MAX, HOLD_DOWN = 4000, 120


@pytest.fixture
def pe(lab):
    pe = lab.router("pe", Pe, lab)
    pe.far = pe.peer(2, pe.core())
    pe.segment = segment = Segment(lab, pe)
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
    pe.reflector.announce([block(9, 9)], "224.0.0.1", TARGET)
    pe.row("bgp routes", reason="its next hop cannot be a PE's address")
    with_tlv = b"\0\x15" + block(2, 2)[2:] + bytes([1, 0, 8, 0])
    pe.reflector.announce(
        [b"\0\0", b"\0\x0d" + bytes(13), vsi(2, pe.far), block(2, 0), block(2, 3, size=0),
         block(2, 4, offset=0, base=2**20 - 1), with_tlv], pe.far, TARGET, TARGET)
    pe.row("bgp vpls green", ve_id=2, up=True, remote_label=1000)
    assert [(row["ve_id"], row["reason"], row["remote_label"])
            for row in pe.show("bgp vpls green", local=False)] == [
        (2, None, 1000), (3, None, None), (4, "the peer's label blocks lack this VE ID", None)]
    assert pe.reflector.opens == 1


def test_it_hears_of_a_rival_before_it_forwards(pe):
    neighbor = pe.segment.peer(8)
    pe.start(**sections() | dict(bgp=section(neighbor)))
    session = neighbor.establish(families=[L2VPN], restart=120)
    common = dict(family=L2VPN, targets=["65000:20"])
    session.announce(block(2, 2), next_hop=pe.far, **common)
    pe.row("bgp routes")
    session.announce(block(4, 1), next_hop="198.51.100.4", local_pref=200, **common)
    session.send(update(unreach(L2VPN)))
    pe.row("pseudowires", reason="another PE forwards for the site")
    assert "id 0) is up" not in pe.log


def test_a_managers_instance_lasts_changes_kind_and_goes(pe):
    snmp = Manager(pe)
    pe.start(snmp=snmp.section(), bgp=sections()["bgp"])
    pe.reflector.announce([block(2, 2), vsi(2, pe.far)], pe.far, TARGET, community(0x0A, 20))
    snmp.set(instance(7, vplsConfigSignalingType="bgp") | BGP_ROWS | row(
        "7.2", vplsBgpRteTargetRT="65000:20", vplsBgpRteTargetRTType="import",
        vplsBgpRteTargetStorageType="nonVolatile", vplsBgpRteTargetRowStatus="createAndGo"))
    index = pe.row("pseudowires", up=True, remote_label=1000 + 4 - 1)["index"]
    pe.restart()
    pe.row("pseudowires", up=True, index=index)

    snmp.set({"vplsConfigRowStatus.7": "notInService", "vplsConfigSignalingType.7": "ldp"})
    snmp.set({"vplsConfigRowStatus.7": "active"})
    wait_until(lambda: list(pe.reflector.routes_of(ROUTER_ID)) == [vsi(20, "198.51.100.1")])
    # The peer's routes were dropped while it was out of service, and are asked for again.
    wait_until(lambda: list(snmp.walk("pwOwner").values()) == ["genFecSignaling"])
    assert snmp.walk("vplsBgpPwBindTable") == {} and pe.show("bgp blocks") == []

    snmp.set({"vplsConfigRowStatus.7": "destroy"})
    assert snmp.walk("pwOwner") == {}
    wait_until(lambda: not pe.reflector.routes_of(ROUTER_ID), "the withdrawal")


def test_the_manuals_example_is_valid(lab):
    (example,) = re.findall(r"(?s)```libconfig\n(.*?)```", (ROOT / "docs/bgp-vpls.md").read_text())
    (lab.folder / "example.conf").write_text(example)
    assert "warning" not in run(PEWTERD, "--check", "-c", lab.folder / "example.conf").stderr
