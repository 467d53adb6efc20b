"""SET: RFC 3416's errors, RFC 2579's RowStatus, and transactions."""

import pytest

from frames import ethernet, mac, tag
from snmp import Manager, Typed, index, ip, row

STATUS = "pewterVlanRowStatus"


@pytest.fixture
def snmp(lab):
    pe = lab.router()
    pe.west, pe.east = lab.wires(pe, "west", "east")
    manager = Manager(pe)
    pe.start(snmp=manager.section(), vpls=[dict(name="blue", index=1, attachments=["east"])],
             interfaces=[dict(name="west", device="west", ifindex=1),
                         dict(name="east", device="east", ifindex=2),
                         dict(name="west.9", parent="west", vlan=9, ifindex=9)])
    return manager


def vlan(ifindex, id=None, parent=1, status="createAndGo"):
    return row(ifindex, pewterVlanParent=parent, pewterVlanId=id or ifindex,
               pewterVlanRowStatus=status)


def address(ifindex, text, length=24):
    return row(index(ifindex, ip(text)), pewterAddressPrefixLength=length,
               pewterAddressRowStatus="createAndGo")


def test_each_error_of_rfc_3416(snmp):
    before = snmp.walk("ifAlias"), snmp.walk("pewterInterfaces")
    for name, value, error in [
        ("ifMtu.1", 1400, "notWritable"),
        ("ifMtu.1", Typed("s", "x"), "notWritable"),
        ("ifEntry.99.1", Typed("i", 1), "notWritable"),
        (".1.3.6.1.2.1.9999.0", Typed("i", 1), "notWritable"),
        ("ifStackStatus.9.1", "destroy", "notWritable"),
        ("ifAlias.1", Typed("i", 1), "wrongType"),
        ("pewterIfMtu.1", Typed("i", 1400), "wrongType"),
        ("ifAlias.1", "x" * 65, "wrongLength"),
        ("ifAlias.1", "x" * 600, "wrongLength"),
        ("ifAlias.1", b"a\0b", "wrongValue"),
        ("ifAdminStatus.1", 4, "wrongValue"),
        ("ifAdminStatus.1", "testing", "wrongValue"),
        ("ifAdminStatus.77", 4, "wrongValue"),
        ("ifPromiscuousMode.9", True, "inconsistentValue"),
        ("pewterIfMtu.1", 67, "wrongValue"),
        ("pewterIfMtu.1", 0, "wrongValue"),
        ("pewterVlanStorageType.9", "volatile", "wrongValue"),
        ("ifAlias.77", "x", "noCreation"),
        ("sysName.1", "x", "noCreation"),
        (f"{STATUS}.0", "createAndWait", "noCreation"),
        (f"{STATUS}.20.1", "createAndWait", "noCreation"),
        ("pewterAddressRowStatus.1.1.4.10.0.0.256", "createAndWait", "noCreation"),
        ("pewterAddressRowStatus.1.2.4.10.0.0.1", "createAndWait", "noCreation"),
        ("pewterAddressRowStatus.77.1.4.10.0.0.1", "createAndWait", "inconsistentName"),
        ("pewterVlanId.20", 20, "inconsistentName"),
        ("pewterIfMpls.2", True, "inconsistentValue"),
        ("pewterVlanId.9", 10, "inconsistentValue"),
        (f"{STATUS}.9", "destroy", "inconsistentValue"),
    ]:
        got, at = snmp.refused([("ifAlias.2", "lost"), (name, value)])
        assert (name, value, got) == (name, value, error)
        assert at != "ifAlias.2"
    assert snmp.using("-v2c", "-c", "public").refused({"ifAlias.1": "x"})[0] == "noAccess"
    assert snmp.refused([("ifAlias.1", "a"), ("ifAlias.1", "b")])[0] == "inconsistentValue"
    assert (snmp.walk("ifAlias"), snmp.walk("pewterInterfaces")) == before
    assert '"east" is an attachment' in snmp.router.log


# RFC 2579's table. For each state, what each value of RowStatus leads to: a state or an error.
ABSENT, BAD = "noSuchInstance", "inconsistentValue"
ACTIONS = "createAndGo", "createAndWait", "active", "notInService", "notReady", "destroy"
TRANSITIONS = {
    ABSENT: (BAD, "notReady", BAD, BAD, "wrongValue", ABSENT),
    "notReady": (BAD, BAD, BAD, BAD, "wrongValue", ABSENT),
    "notInService": (BAD, BAD, "active", "notInService", "wrongValue", ABSENT),
    "active": (BAD, BAD, "active", "notInService", "wrongValue", ABSENT),
}


def test_the_row_status_table(snmp):
    ways = {ABSENT: {f"{STATUS}.20": "destroy"}, "notReady": {f"{STATUS}.20": "createAndWait"},
            "notInService": vlan(20, status="createAndWait"), "active": vlan(20)}
    for state, outcomes in TRANSITIONS.items():
        for action, outcome in zip(ACTIONS, outcomes):
            snmp.set(ways[state])
            if outcome in TRANSITIONS:
                snmp.set({f"{STATUS}.20": action})
            else:
                assert snmp.refused({f"{STATUS}.20": action}) == (outcome, f"{STATUS}.20")
            now = outcome if outcome in TRANSITIONS else state
            assert snmp.get(f"{STATUS}.20", "ifName.20") == \
                [now, "west.20" if now == "active" else ABSENT], (state, action)
            snmp.set({f"{STATUS}.20": "destroy"})


def test_a_row_made_step_by_step(snmp):
    free = snmp.get("pewterVlanIfIndexNext.0")
    snmp.set({f"{STATUS}.{free}": "createAndWait"})
    assert snmp.get("pewterVlanIfIndexNext.0") != free
    assert {name: value for name, value in snmp.walk("pewterVlanTable").items()
            if name.endswith(f".{free}")} == row(
        free, pewterVlanTagType="dot1q", pewterVlanName="", pewterVlanStorageType="nonVolatile",
        pewterVlanRowStatus="notReady")
    snmp.set({f"pewterVlanParent.{free}": 1})
    assert snmp.get(f"{STATUS}.{free}") == "notReady"
    snmp.set({f"pewterVlanId.{free}": 9})
    assert snmp.get(f"{STATUS}.{free}") == "notInService"
    assert snmp.refused({f"{STATUS}.{free}": "active"}) == (BAD, f"{STATUS}.{free}")
    snmp.set(row(free, pewterVlanId=10, pewterVlanRowStatus="active"))
    assert snmp.refused({f"pewterVlanId.{free}": 11}) == (BAD, f"pewterVlanId.{free}")
    snmp.set(row(free, pewterVlanId=11, pewterVlanRowStatus="notInService"))
    snmp.set({f"{STATUS}.{free}": "active"})
    assert snmp.get(f"ifName.{free}") == "west.11"

    snmp.set(address(free, "10.0.0.1"))
    assert snmp.refused({f"{STATUS}.{free}": "notInService"})[0] == BAD
    assert len(snmp.walk("pewterAddressRowStatus")) == 1


def test_waiting_rows_are_bounded(snmp):
    for first in range(1000, 1000 + 4096, 128):
        snmp.set({f"{STATUS}.{at}": "createAndWait" for at in range(first, first + 128)})
    assert snmp.refused({f"{STATUS}.20": "createAndWait"})[0] == "resourceUnavailable"
    snmp.set(vlan(20))


def test_a_set_is_whole_in_any_order(snmp):
    whole = {**address(20, "10.0.0.1"), "ifAlias.20": "inner", **vlan(20, parent=30), **vlan(30)}
    before = snmp.walk("ifName"), snmp.get("ifTableLastChange.0", "pewterStoredRows.0")
    assert snmp.refused({**whole, **vlan(31, id=30)}) == (BAD, "pewterVlanId.31")
    assert (snmp.walk("ifName"), snmp.get("ifTableLastChange.0", "pewterStoredRows.0")) == before
    snmp.set(whole)
    assert snmp.get("ifName.20", "ifAlias.20") == ["west.30.20", "inner"]
    snmp.set({**vlan(31, id=30), f"{STATUS}.30": "destroy", f"{STATUS}.20": "destroy"})
    assert snmp.walk("pewterVlanName") == {"9": "west.9", "31": "west.30"}
    assert snmp.get("pewterStoredRows.0") == 1


def test_a_refused_set_leaves_forwarding_alone(snmp):
    pe, blue = snmp.router, snmp.get("pewterVplsIfIndex.1")
    stack = f"ifStackStatus.{blue}.20"
    frame, tagged = ethernet(mac(1), mac(2)), ethernet(mac(1), mac(2), tag(20))
    snmp.set({stack: "createAndGo", **vlan(20)})
    snmp.wait(f"ifOperStatus.{blue}", "up")
    pe.west.send(tagged)
    pe.east.expect(frame)
    for harm in ({stack: "destroy", f"{STATUS}.20": "destroy"}, {"ifAdminStatus.2": "down"},
                 {"vplsConfigAdminStatus.1": "down"}):
        assert snmp.refused({**harm, **vlan(31, id=9)})[0] == BAD
        assert len(pe.show("macs")) == 1
        pe.west.send(tagged)
        pe.east.expect(frame)
    snmp.set({"ifAdminStatus.1": "down"})
    assert snmp.trap("linkDown")["ifAdminStatus.1"] == "down"
    assert len(snmp.traps("linkDown")) == 1


def test_a_stack_row_attaches(snmp):
    pe = snmp.router
    blue = next(at for at, name in snmp.walk("ifName").items() if name == "blue")
    stack = f"ifStackStatus.{blue}.20"
    frame, tagged = ethernet(mac(1), mac(2)), ethernet(mac(1), mac(2), tag(20))
    snmp.set({stack: "createAndGo", **vlan(20)})
    pe.restart()
    snmp.wait(f"ifOperStatus.{blue}", "up")
    pe.west.send(tagged)
    pe.east.expect(frame)
    assert snmp.refused({f"{STATUS}.20": "destroy"})[0] == BAD
    snmp.set({stack: "notInService"})
    with pe.dropping("interface-down"):
        pe.west.send(tagged)
    snmp.set({f"{STATUS}.20": "destroy", stack: "destroy"})
    assert snmp.get(stack) == ABSENT
    assert snmp.refused({f"ifStackStatus.{blue}.2": "destroy"})[0] == BAD


def test_the_serial_number_guards_a_set(snmp):
    serial = snmp.get("snmpSetSerialNo.0")
    snmp.set({"snmpSetSerialNo.0": serial, "sysContact.0": "first"})
    assert snmp.refused({"sysContact.0": "second", "snmpSetSerialNo.0": serial}) == \
        (BAD, "snmpSetSerialNo.0")
    assert snmp.get("sysContact.0", "snmpSetSerialNo.0") == ["first", (serial + 1) % 2**31]
