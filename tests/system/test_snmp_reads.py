"""GET, GETNEXT and GETBULK, the system group and IF-MIB."""

import bisect
import re

import pytest

from frames import BROADCAST, ethernet, mac
from snmp import ROOT, Manager, index, objects
from wait import wait_until

BIG = 2**31 - 1
INTERFACES = [
    dict(name="core", device="core", ifindex=1, mpls=True, description="to P",
         addresses=["128.0.0.1/24", "10.0.0.1/24", "2001:db8::1/64"]),
    dict(name="access", device="access", ifindex=256),
    dict(name="access.7", parent="access", vlan=7, ifindex=BIG),
]


@pytest.fixture
def snmp(lab):
    pe = lab.router()
    pe.core, pe.access = lab.wires(pe, "core", "access")
    manager = Manager(pe)
    pe.start(interfaces=INTERFACES, snmp=manager.section(),
             vpls=[dict(name="blue", index=1, attachments=["access.7"])])
    manager.wait("ifOperStatus.256", "up")
    manager.wait("ifOperStatus.1", "up")
    return manager


def test_interfaces_and_their_stack(snmp):
    blue = next(at for at, name in snmp.walk("ifName").items() if name == "blue")
    assert snmp.get("ifNumber.0") == 4
    assert snmp.walk("ifType") == {
        "1": "ethernetCsmacd", "256": "ethernetCsmacd", str(BIG): "l2vlan", blue: "bridge"}
    assert snmp.get("ifAlias.1", "ifMtu.1", "ifPhysAddress.1") == [
        "to P", 1500, bytes.fromhex(snmp.router.core.port_mac.replace(":", ""))]
    assert set(snmp.walk("ifStackStatus")) == {
        "0.1", "1.0", f"0.{blue}", f"{blue}.{BIG}", f"{BIG}.256", "256.0"}
    assert snmp.get("sysObjectID.0").startswith(".1.3.6.1.4.1.8072.9999.9999.")
    assert snmp.traps()[0] == "coldStart"


def test_what_is_missing_says_how(snmp):
    assert snmp.get("ifName.77", "ifName", "ifName.1.0", "sysName.1", "sysName") == \
        ["noSuchInstance"] * 5
    assert snmp.get("ifEntry.99.1", "ifStackHigherLayer.0.1", "mib-2.9999.0") == \
        ["noSuchObject"] * 3
    assert snmp.next(".1.3.6.2")[1] == "endOfMibView"


def arcs(name):
    stem, *rest = name.split(".")
    return (*objects()[stem].oid, *map(int, rest))


def test_getnext_from_anywhere_finds_the_successor(snmp):
    """From every cut of every row's OID, with arcs of 0, 256 and 2^32-1 put after it."""
    routes = [dict(prefix=prefix, type="blackhole")
              for prefix in ("128.0.0.1/32", "10.0.0.1/32", "10.0.0.0/8", "::/0")]
    pseudowires = [dict(peer="10.0.0.2", id=at, index=at, local_label=label, remote_label=label)
                   for label, at in enumerate((2**32 - 1, 2**31, 1), 100)]
    macs = [dict(mac=each, attachment="access.7") for each in (mac(255), "fe:ff:ff:ff:ff:ff")]
    assert "reloaded" in snmp.router.reload(
        interfaces=INTERFACES, snmp=snmp.section(),
        vrfs=[dict(name="b", routes=routes), dict(name="aa", routes=routes[:2]), dict(name="a")],
        vpls=[dict(name="blue", index=1, attachments=["access.7"], pseudowires=pseudowires,
                   static_macs=macs)])
    assert list(snmp.walk("pwID")) == ["1", str(2**31), str(2**32 - 1)]
    assert len(snmp.walk("mplsL3VpnVrfRteInetCidrType")) == 6
    everything = list(map(arcs, snmp.walk(".1.3")))
    assert everything == sorted(set(everything))
    columns = ["ifName", "ifStackStatus", "ifRcvAddressStatus", "pewterAddressVrf", "sysName",
               "pewterWorkerCpu", "pewterVlanId", "mplsL3VpnVrfRteInetCidrType", "pwID",
               "vplsPwBindType", "dot1qTpFdbPort"]
    starts = sorted({
        name[:cut] + tail for column in columns for name in everything
        if name[:len(arcs(column))] == arcs(column)
        for cut in range(len(arcs(column)) - 2, len(name) + 1)
        for tail in [(), (0,), (256,), (2**32 - 1,)]})
    for at in range(0, len(starts), 100):
        asked = starts[at:at + 100]
        found = snmp.ask("snmpgetnext", *("." + index(start) for start in asked),
                         options=["-m", ""])
        assert [arcs(name) for name, _ in found] == \
            [everything[bisect.bisect_right(everything, start)] for start in asked]


def test_bulk_and_single_steps_agree(snmp):
    assert list(snmp.walk("ifMIB")) == [name for name, _ in snmp.ask("snmpwalk", "ifMIB")]
    found = snmp.ask("snmpbulkget", "sysDescr", "ifIndex.256", "ifAlias.256",
                     options=["-Cn1", "-Cr2"])
    assert [name for name, _ in found] == [
        "sysDescr.0", f"ifIndex.{BIG}", f"ifAlias.{BIG}", "ifDescr.1",
        "ifCounterDiscontinuityTime.1"]
    v1 = snmp.using("-v1", "-c", "public").ask("snmpwalk", "ifXTable")
    assert v1 and not [name for name, _ in v1 if name.startswith("ifHC")]


def test_counters_outlast_a_link_flap(snmp):
    wire = snmp.router.core
    counters = "ifHCInOctets.1", "ifInOctets.1", "ifHCInUcastPkts.1", "ifInBroadcastPkts.1", \
        "ifInUnknownProtos.1", "ifCounterDiscontinuityTime.1"
    wire.send(ethernet(mac(1), wire.port_mac, size=100), ethernet(mac(1), BROADCAST, size=200))
    wait_until(lambda: snmp.get(*counters) == [300, 300, 1, 1, 2, 0], "two frames' counts")
    name = index("unknown-ethertype")
    assert snmp.get(f"pewterDropPackets.{name}", "pewterWorkerPackets.1") == [2, 2]
    reasons = re.findall(r'X\(\w+, "([^"]+)"', (ROOT / "net/drop.h").read_text())
    assert set(snmp.walk("pewterDropDescr")) == set(map(index, reasons))

    snmp.trap("linkUp", {"ifIndex.1": 1})
    before = snmp.get("sysUpTime.0")
    wire.down()
    assert snmp.trap("linkDown") == {
        "ifIndex.1": 1, "ifAdminStatus.1": "up", "ifOperStatus.1": "down"}
    assert before <= snmp.get("ifLastChange.1") <= snmp.get("sysUpTime.0")
    assert snmp.get("pewterIfDownReason.1") == "no link"
    wire.up()
    snmp.trap("linkUp", {"ifIndex.1": 1})
    assert snmp.get(*counters) == [300, 300, 1, 1, 2, 0]


def test_admin_status_and_the_trap_switch(snmp):
    snmp.set({"ifLinkUpDownTrapEnable.1": "disabled", "ifAdminStatus.1": "down"})
    snmp.set({"ifAdminStatus.256": "down"})
    assert snmp.get("ifOperStatus.1", f"ifOperStatus.{BIG}") == ["down", "lowerLayerDown"]
    assert snmp.trap("linkDown")["ifAdminStatus.256"] == "down"
    assert len(snmp.traps("linkDown")) == 1
    with snmp.router.dropping("interface-down"):
        snmp.router.core.send(ethernet(mac(1), snmp.router.core.port_mac))
