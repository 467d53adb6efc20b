"""BRIDGE-MIB in each instance's context, and Q-BRIDGE-MIB's MAC tables."""

import random

import pytest

from edge import vpls
from frames import ethernet, mac, tag
from vpls_mibs import Provisioner, broadcast, instance, mac_index
from wire import exchange


@pytest.fixture
def snmp(pe):
    """blue (7) has a site, a pseudowire and a static MAC. green (8) has two VLANs."""
    pe.remote = pe.pseudowire(2, pe.core(), index=4)
    pe.site, pe.trunk = pe.access("site", mtu=1000, ifindex=11), pe.access("trunk")
    return Provisioner(pe).start(vpls=[
        vpls(pe.site, pe.remote, index=7, mac_capacity=3,
             static_macs=[dict(mac=mac(9), attachment="site")]),
        vpls(pe.vlan("trunk", 10), pe.vlan("trunk", 20), name="green", index=8)])


def context(snmp, name):
    return snmp.using("-v2c", "-c", f"private@{name}")


def test_macs_lead_to_their_interfaces(pe, snmp):
    pe.delivers(broadcast(300), pe.site, pe.remote)
    pe.delivers(broadcast(2), pe.remote, pe.site)
    pe.trunk.send(broadcast(2, tag(10)))
    pe.trunk.expect(broadcast(2, tag(20)))
    assert list(snmp.walk("dot1qTpFdbStatus").items()) == [
        (f"7.{mac_index(2)}", "learned"), (f"7.{mac_index(9)}", "mgmt"),
        (f"7.{mac_index(300)}", "learned"), (f"8.{mac_index(2)}", "learned")]
    assert snmp.walk("dot1qFdbDynamicCount") == {"7": 2, "8": 1}
    names = snmp.walk("ifName")
    for name, fdb, places in [("blue", 7, {2: "pw4", 9: "site", 300: "site"}),
                              ("green", 8, {2: "trunk.10"})]:
        bridge = context(snmp, name)
        ports, ifindexes = bridge.walk("dot1dTpFdbPort"), bridge.walk("dot1dBasePortIfIndex")
        assert ports == snmp.walk(f"dot1qTpFdbPort.{fdb}")
        assert {address: names[str(ifindexes[str(port)])] for address, port in ports.items()} == {
            mac_index(number): place for number, place in places.items()}
    assert bridge.get(f"dot1dTpFdbAddress.{mac_index(2)}").hex(":") == mac(2)
    assert snmp.get("dot1qNumVlans.0", "dot1qGvrpStatus.0") == [2, "disabled"]
    assert snmp.refused({"dot1qGvrpStatus.0": "enabled"})[0] == "wrongValue"


def test_the_counters_of_a_bridge(pe, snmp):
    blue = context(snmp, "blue")
    for number in range(3):
        pe.delivers(broadcast(number), pe.site, pe.remote)
    pe.refuses(ethernet(mac(0), mac(1)), pe.site, "same-port")
    pe.refuses(broadcast(5, size=1015), pe.remote, "too-big")
    (site,) = (port for port, at in blue.walk("dot1dBasePortIfIndex").items() if at == 11)
    assert blue.get(*(f"dot1d{name}.{site}" for name in (
        "TpPortInFrames", "TpPortOutFrames", "TpPortInDiscards", "BasePortMtuExceededDiscards",
        "TpPortMaxInfo"))) == [4, 0, 1, 1, 1000]
    assert blue.get("dot1dTpLearnedEntryDiscards.0", "dot1dBaseNumPorts.0") == [2, 2]
    assert blue.get("dot1dBaseBridgeAddress.0").hex(":") == pe.site.port_mac


def test_the_ageing_time_is_the_instances_own(pe, snmp):
    context(snmp, "green").set({"dot1dTpAgingTime.0": 45})
    assert snmp.walk("pewterVplsMacAgingTime") == {"7": 300, "8": 45}
    for seconds, shown in (2, 10), (0, 1000000), (600, 600):
        snmp.set({"pewterVplsMacAgingTime.7": seconds})
        assert context(snmp, "blue").get("dot1dTpAgingTime.0") == shown


def test_an_instance_without_a_usable_name_goes_by_its_index(snmp):
    for index, name in {20: "", 21: "two words", 22: "blue", 23: "red"}.items():
        snmp.set({**instance(index, vplsConfigName=name), f"pewterVplsMacAgingTime.{index}": index})
    for name, index in {"vpls20": 20, "vpls21": 21, "vpls22": 22, "red": 23, "blue": 300}.items():
        assert context(snmp, name).get("dot1dTpAgingTime.0") == index
    snmp.set({"vplsConfigName.23": "pink"})
    assert context(snmp, "pink").get("dot1dTpAgingTime.0") == 23
    assert not context(snmp, "red").is_answered("dot1dTpAgingTime.0")


def test_a_shared_name_is_always_that_of_the_lowest_index(snmp):
    def holder():
        ifindexes = snmp.walk("pewterVplsIfIndex")
        (index,) = (each for each in ifindexes if snmp.get(f"ifName.{ifindexes[each]}") == "blue")
        assert context(snmp, "blue").get("dot1dTpAgingTime.0") == int(index) * 10
        return int(index)

    snmp.set({"pewterVplsMacAgingTime.7": 70})
    for change, expected in [
        (instance(3, vplsConfigName="blue", pewterVplsMacAgingTime=30), 3),
        ({"vplsConfigName.3": "red"}, 7), ({"vplsConfigName.3": "blue"}, 3),
        ({"vplsConfigRowStatus.3": "destroy"}, 7),
    ]:
        snmp.set(change)
        assert holder() == expected


def test_a_walk_gives_every_mac_in_order(pe, snmp):
    numbers = random.Random(1).sample(range(2**32), 3000)
    exchange(pe.trunk, [broadcast(number, tag(10)) for number in numbers], [pe.trunk])
    assert list(snmp.walk("dot1qTpFdbPort.8")) == list(map(mac_index, sorted(numbers)))
