"""VPLS (RFC 4762): flooding, learning, split horizon and ageing."""

import time
from types import SimpleNamespace

import pytest

from edge import vpls
from frames import BROADCAST, ethernet, mac, tag
from wait import wait_until

A, B, C = mac(1), mac(2), mac(3)
MULTICAST = "01:00:5e:01:02:03"


@pytest.fixture
def lan(pe):
    """Two attachments, two mesh pseudowires and a spoke. `lan.start()` takes VPLS settings."""
    core = pe.core()
    ports = dict(left=pe.access("left"), right=pe.access("right"),
                 mesh=pe.pseudowire(2, core), other_mesh=pe.pseudowire(3, pe.core("core3")),
                 spoke=pe.pseudowire(4, pe.core("core4"), role="spoke"))

    def start(**settings):
        pe.start(vpls=[vpls(*ports.values(), **settings)])

    def but(*excluded):
        return [port for port in ports.values() if port not in excluded]

    def announce(address, port):
        horizon = [ports["mesh"], ports["other_mesh"]]
        exits = but(*horizon) if port in horizon else but(port)
        pe.delivers(ethernet(address, BROADCAST), port, *exits)

    return SimpleNamespace(**ports, start=start, but=but, announce=announce)


def test_flooding_obeys_split_horizon(pe, lan):
    lan.start()
    for destination in BROADCAST, MULTICAST, mac(99):
        pe.delivers(ethernet(A, destination), lan.left, *lan.but(lan.left))
        pe.delivers(ethernet(B, destination), lan.spoke, *lan.but(lan.spoke))
        pe.delivers(ethernet(C, destination), lan.mesh, lan.left, lan.right, lan.spoke)
    assert not pe.drops()


def test_known_unicast_takes_one_port(pe, lan):
    lan.start()
    homes = {A: lan.left, B: lan.mesh, C: lan.spoke, mac(4): lan.right}
    for address, port in homes.items():
        lan.announce(address, port)
    for source in homes:
        for destination in homes.keys() - {source}:
            pe.delivers(ethernet(source, destination), homes[source], homes[destination])
    assert [(row["mac"], row["static"]) for row in pe.show("macs")] == [(a, False) for a in homes]


def test_known_unicast_goes_neither_back_nor_from_mesh_to_mesh(pe, lan):
    lan.start()
    lan.announce(A, lan.left)
    lan.announce(B, lan.mesh)
    pe.refuses(ethernet(C, A), lan.left, "same-port")
    pe.refuses(ethernet(C, B), lan.other_mesh, "split-horizon")


def test_a_mac_moves_from_a_pseudowire_to_an_attachment(pe, lan):
    lan.start()
    lan.announce(A, lan.mesh)
    pe.delivers(ethernet(B, A), lan.right, lan.mesh)
    assert pe.row("pseudowires", id=2)["mac_count"] == 1
    lan.announce(A, lan.left)
    pe.delivers(ethernet(B, A), lan.right, lan.left)
    assert pe.row("pseudowires", id=2)["mac_count"] == 0
    assert pe.row("macs", mac=A)["port"] == "left"
    assert pe.row("vpls")["mac_count"] == 2


def test_a_mac_ages_from_its_last_frame(pe, lan):
    lan.start(mac_aging=1, static_macs=[dict(mac=C, attachment="right")])
    lan.announce(A, lan.mesh)
    last_frame = time.monotonic()
    lan.announce(A, lan.left)
    wait_until(lambda: not pe.show("macs", mac=A), "the MAC to age")
    assert time.monotonic() - last_frame >= 1
    assert [row["mac"] for row in pe.show("macs")] == [C]
    pe.delivers(ethernet(C, A), lan.right, *lan.but(lan.right))


def test_static_macs_need_no_learning_and_do_not_move(pe, lan):
    lan.start(static_macs=[dict(mac=A, attachment="left"), dict(mac=B, peer="198.51.100.2", id=2)])
    pe.delivers(ethernet(C, A), lan.right, lan.left)
    pe.delivers(ethernet(C, B), lan.right, lan.mesh)
    pe.refuses(ethernet(A, BROADCAST), lan.right, "static-mac-moved")
    pe.delivers(ethernet(A, B), lan.left, lan.mesh)
    assert pe.row("macs", mac=A, static=True)["port"] == "left"


def test_discard_unknown_spares_broadcast_and_multicast(pe, lan):
    lan.start(discard_unknown=True)
    pe.refuses(ethernet(A, B), lan.left, "unknown-unicast")
    pe.delivers(ethernet(B, A), lan.right, lan.left)
    for destination in BROADCAST, MULTICAST:
        pe.delivers(ethernet(A, destination), lan.left, *lan.but(lan.left))


def test_without_learning_everything_is_flooded(pe, lan):
    lan.start(mac_learning=False)
    lan.announce(A, lan.left)
    pe.delivers(ethernet(B, A), lan.right, *lan.but(lan.right))
    assert pe.show("macs") == []


def test_a_port_that_goes_down_loses_its_macs(pe, lan):
    lan.start()
    for address, port in (A, lan.left), (B, lan.spoke), (C, lan.right):
        lan.announce(address, port)
    lan.left.down()
    lan.spoke.core.down()
    assert pe.row("macs")["mac"] == C
    for destination in A, B:
        pe.delivers(ethernet(C, destination), lan.right, lan.mesh, lan.other_mesh)


def test_a_flapping_mac_is_logged(pe):
    left, right = pe.access("left"), pe.access("right")
    pe.start(vpls=[vpls(left, right)])

    def flap():
        for source, exit in [(left, right), (right, left)] * 10:
            source.send(ethernet(A, BROADCAST))
            exit.expect(ethernet(A, BROADCAST))
        return [line for line in pe.log.splitlines() if A in line]

    assert "blue" in wait_until(flap, "a log line about the MAC")[0]


def test_many_instances_learn_the_same_macs_apart(pe):
    core, trunk = pe.core(), pe.access("trunk")
    pseudowires = {vlan: pe.pseudowire(vlan, core) for vlan in range(1, 65)}
    pe.start(vpls=[vpls(pe.vlan("trunk", vlan), pseudowire, name=f"lan{vlan}")
                   for vlan, pseudowire in pseudowires.items()])
    for vlan, pseudowire in pseudowires.items():
        here, there = (A, B) if vlan % 2 else (B, A)
        trunk.send(ethernet(here, there, tag(vlan)))
        pseudowire.expect(ethernet(here, there))
        pseudowire.send(ethernet(there, here))
        trunk.expect(ethernet(there, here, tag(vlan)))
    assert [row["mac_count"] for row in pe.show("vpls")] == [2] * 64
    pe.expect_silence()
