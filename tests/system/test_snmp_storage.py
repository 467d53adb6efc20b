"""What managers make outlasts restarts, crashes and edits to the file."""

import re

import pytest

from frames import ethernet, mac
from linux import run
from manual import Page
from snmp import Manager, index, ip, row
from test_snmp_sets import STATUS, address, vlan

WEST = dict(name="west", device="west", ifindex=1)


@pytest.fixture
def snmp(lab):
    pe = lab.router()
    lab.wire(pe, "west")
    manager = Manager(pe)
    manager.file = lambda *interfaces, **sections: pe.configure(**{
        "interfaces": interfaces or [WEST], "snmp": manager.section(), **sections})
    manager.file()
    return manager


def counts(snmp):
    return snmp.get("pewterStoredRows.0", "pewterRowsSetAside.0")


def test_only_what_is_nonvolatile_comes_back(snmp):
    pe = snmp.router.start()
    odd = 'a "b"\\\nrow x\té'
    snmp.set({**vlan(10), "ifAlias.10": odd, **address(10, "2001:db8::1", 64),
              **vlan(11), "pewterVlanStorageType.11": "volatile", "ifAlias.11": "lost",
              **vlan(12), "pewterVlanStorageType.12": "volatile", "ifAlias.12": "kept",
              **vlan(13), "ifAlias.13": "lost", **vlan(14, status="createAndWait"),
              f"{STATUS}.15": "createAndWait", "sysLocation.0": "rack 4"})
    snmp.set({"pewterVlanStorageType.12": "nonVolatile", "pewterVlanStorageType.13": "volatile"})
    pe.kill()
    pe.start()
    assert snmp.walk(STATUS) == {
        "10": "active", "12": "active", "14": "notInService", "15": "notReady"}
    assert snmp.walk("ifAlias") == {"1": "", "10": odd, "12": "kept"}
    assert snmp.walk("pewterAddressPrefixLength") == {index(10, ip("2001:db8::1")): 64}
    assert snmp.get("sysLocation.0", "pewterRowsSetAside.0") == ["rack 4", 0]

    snmp.set({f"{STATUS}.{at}": "destroy" for at in (10, 14, 15)})
    assert counts(snmp) == [3, 0]
    pe.restart(interfaces=[WEST])
    assert [each["name"] for each in pe.show("interfaces")] == ["west", "west.12"]
    assert "161" not in pe.run("ss", "-lunt").stdout


def test_the_manuals_file_is_read_and_written(snmp):
    """It is also what holds version 1 of the format still."""
    pe, text = snmp.router, Page("snmp.md").block("Stored rows", "rows")
    pe.start()
    snmp.set(vlan(10))
    snmp.set({"ifAlias.1": "to P"})
    assert (pe.state_dir / "rows").read_text() == text
    pe.restart()
    assert snmp.get("ifName.10", "ifAlias.1") == ["west.10", "to P"]


def test_a_torn_change_is_left_out(snmp):
    pe, rows = snmp.router.start(), snmp.router.state_dir / "rows"
    snmp.set(vlan(10))
    before = rows.read_bytes()
    snmp.set({**vlan(11), **vlan(12)})
    appended = rows.read_bytes()[len(before):]
    pe.kill()
    rows.write_bytes(before + appended[:-12])
    pe.start()
    snmp.set(vlan(13))
    pe.restart()
    assert list(snmp.walk(STATUS)) == ["10", "13"]


def test_a_damaged_or_newer_file_stops_the_start(snmp):
    pe, rows = snmp.router.start(), snmp.router.state_dir / "rows"
    snmp.set(vlan(10))
    snmp.set(vlan(11))
    pe.stop()
    good = rows.read_bytes()
    for bad, says in [
        (good.replace(b"Id=10", b"Id=12"), "damaged"),
        (good.replace(b"Id=11", b"Id=12"), "damaged"),
        (good[:-20], "damaged"), (good[:good.rindex(b"row ")], "damaged"), (b"", "damaged"),
        (good.replace(b"rows 1", b"rows 2"), "newer"),
    ]:
        rows.write_bytes(bad)
        log = pe.start_refused()
        assert str(rows) in log and says in log and "move it away" in log
        assert rows.read_bytes() == bad


def test_so_does_a_damaged_or_newer_engine_file(snmp):
    pe, file = snmp.router.start(), snmp.router.state_dir / "snmp-engine"
    pe.stop()
    good = file.read_bytes()
    for bad, says in [(good.replace(b"boots 1", b"boots 0"), "damaged"),
                      (good.replace(b"snmp-engine 1", b"snmp-engine 2"), "newer")]:
        file.write_bytes(bad)
        log = pe.start_refused()
        assert str(file) in log and says in log and "new engine ID" in log
        assert file.read_bytes() == bad


def test_a_file_that_is_cut_or_removed_while_in_use_is_written_anew(snmp):
    pe, rows = snmp.router.start(), snmp.router.state_dir / "rows"
    snmp.set(vlan(10))
    rows.unlink()
    snmp.set(vlan(11))
    rows.write_bytes(rows.read_bytes()[:-20])
    snmp.set(vlan(12))
    pe.kill()
    pe.start()
    assert list(snmp.walk(STATUS)) == ["10", "11", "12"]


def test_a_full_disk_fails_the_set(snmp):
    pe = snmp.router
    pe.state_dir.mkdir()
    run("mount", "-t", "tmpfs", "-o", "size=64k", "none", pe.state_dir)
    try:
        pe.start()
        snmp.set(vlan(10))
        run("dd", "if=/dev/zero", f"of={pe.state_dir}/filler", check=False)
        # The last page of the file still has some room.
        aliases = (f"{number:064}" for number in range(100))
        alias = next(each for each in aliases if snmp.try_set({"ifAlias.1": each}).returncode)
        assert snmp.refused({"ifAlias.1": alias})[0] == "commitFailed"
        assert snmp.refused({**vlan(11), "ifAlias.1": alias})[0] == "commitFailed"
        assert "No space left" in pe.log
        last = f"{int(alias) - 1:064}"
        assert snmp.get("ifAlias.1", "ifName.11") == [last, "noSuchInstance"]
        pe.kill()
        pe.start()
        assert snmp.get("ifAlias.1", "ifName.10", "ifName.11") == [
            last, "west.10", "noSuchInstance"]
        (pe.state_dir / "filler").unlink()
        snmp.set(vlan(11))
    finally:
        run("umount", "--lazy", pe.state_dir)


def test_a_disk_that_turns_read_only_fails_what_must_be_stored(snmp):
    def in_its_mounts(*command):
        run("nsenter", "--mount", "--target", pe.process.pid, *command)

    pe = snmp.router.start()
    snmp.set(vlan(10))
    in_its_mounts("mount", "--bind", "-o", "ro", pe.state_dir, pe.state_dir)
    for change in vlan(11), {"ifAlias.1": "lost"}, {f"{STATUS}.10": "destroy"}:
        since = len(pe.log)
        assert snmp.refused(change)[0] == "commitFailed"
        pe.wait_log(f"SET refused .* cannot write {pe.state_dir}/.*: Read-only file system", since)
    snmp.file(WEST, dict(name="new", parent="west", vlan=20))
    assert re.search("reload failed, and nothing has changed: .*Read-only", pe.reload())
    assert snmp.walk("ifName") == {"1": "west", "10": "west.10"} and snmp.get("ifAlias.1") == ""

    in_its_mounts("umount", pe.state_dir)
    snmp.set(vlan(12))
    pe.kill()
    snmp.file()
    since = len(pe.log)
    pe.launch("sh", "-c", 'mount --bind -o ro "$0" "$0" && exec "$@"', pe.state_dir)
    assert pe.wait_for_exit() == 1
    assert f"cannot use the state directory {pe.state_dir}: Read-only" in pe.log[since:]
    pe.start()
    assert list(snmp.walk(STATUS)) == ["10", "12"]


def test_the_file_does_not_grow_for_ever(snmp):
    pe, many = snmp.router.start(), range(100, 140)
    snmp.set([pair for at in many for pair in vlan(at).items()])
    for turn in range(40):
        snmp.set({f"ifAlias.{at}": f"turn {turn}" for at in many})
    assert (pe.state_dir / "rows").read_text().count("\n") < 1000
    pe.kill()
    pe.start()
    assert [snmp.walk("ifAlias")[str(at)] for at in many] == ["turn 39"] * len(many)


@pytest.mark.parametrize("again", ["reload", "restart"])
def test_a_set_wins_until_the_file_changes_that_setting(snmp, again):
    pe, names = snmp.router, ("ifAlias.1", "pewterIfMtu.1", "mplsXCNotificationsEnable.0")

    def after(**settings):
        snmp.file({**WEST, **settings})
        getattr(pe, again)()
        return snmp.get(*names)

    snmp.file({**WEST, "description": "file"})
    pe.start()
    snmp.set(dict(zip(names, ["manager", 1400, True])))
    assert after(description="file", flood_limit=5) == ["manager", 1400, "true"]
    assert after(description="edited") == ["edited", 1400, "true"]
    assert after(description="file") == ["file", 1400, "true"]
    assert after(mtu=1300) == ["", 1300, "true"]
    assert counts(snmp) == [1, 0]


@pytest.mark.parametrize("again", ["reload", "restart"])
def test_a_row_in_the_files_way_is_set_aside(snmp, again):
    pe = snmp.router.start()
    snmp.set({**vlan(10), **address(10, "10.0.0.1"), "ifAlias.10": "mine", **vlan(11)})
    created = snmp.get("ifCounterDiscontinuityTime.11")
    snmp.file(WEST, dict(name="theirs", parent="west", vlan=10, ifindex=50))
    getattr(pe, again)()
    assert snmp.walk("pewterVlanName") == {"11": "west.11", "50": "theirs"}
    assert counts(snmp) == [4, 3]
    assert "pewterVlanEntry.10 set aside: duplicate VLAN 10" in pe.log
    assert again == "restart" or snmp.get("ifCounterDiscontinuityTime.11") == created

    snmp.set({"ifAlias.11": "meanwhile"})
    snmp.file()
    getattr(pe, again)()
    assert snmp.get("ifAlias.10", "pewterAddressRowStatus.10.1.4.10.0.0.1") == ["mine", "active"]
    assert counts(snmp) == [5, 0]


def test_a_wrong_file_disturbs_no_row(snmp):
    pe = snmp.router.start()
    snmp.set(vlan(10))
    snmp.file(WEST, dict(name="orphan", parent="nowhere", vlan=10))
    assert "reload failed" in pe.reload()
    assert snmp.get("ifName.10") == "west.10" and counts(snmp) == [1, 0]


def test_an_address_never_falls_into_the_global_table(snmp):
    snmp.file(vrfs=[dict(name="red")])
    pe, member = snmp.router.start(), index("red", 10)
    join = row(member, mplsL3VpnIfConfRowStatus="createAndGo",
               mplsL3VpnIfConfStorageType="nonVolatile")
    snmp.set({**vlan(10), **join, **address(10, "10.0.0.1")})
    assert list(snmp.walk("pewterAddressVrf").values()) == ["red"]
    snmp.set({f"mplsL3VpnIfConfRowStatus.{member}": "destroy"})
    assert not pe.show("routes") and counts(snmp) == [1, 0]

    snmp.set({**join, **address(10, "10.0.0.1")})
    snmp.file()
    pe.reload()
    assert not pe.show("routes") and counts(snmp) == [3, 2]
    pe.restart()
    assert not pe.show("routes") and counts(snmp) == [3, 2]
    snmp.set({"pewterDiscardRowsSetAside.0": True})
    pe.restart()
    assert counts(snmp) == [1, 0]


def test_a_reload_leaves_the_macs_under_a_managers_settings(snmp, lab):
    pe = snmp.router
    east = lab.wire(pe, "east")
    snmp.file(WEST, dict(name="east", device="east"), vpls=[dict(
        name="blue", index=1, attachments=["west", "east"], mac_capacity=2, mac_learning=False)])
    pe.start()
    snmp.set({"pewterVplsMacCapacity.1": 100, "vplsConfigMacLearning.1": True})
    pe.row("vpls", up=True)
    east.send(*(ethernet(mac(number), mac(99)) for number in range(1, 11)))
    pe.row("vpls", mac_count=10)
    pe.reload()
    assert len(pe.show("macs")) == 10


def test_a_row_keeps_its_numbers_while_it_is_aside(snmp):
    pe = snmp.router.start()
    snmp.set({**vlan(10), **row(7, vplsConfigName="blue", vplsConfigRowStatus="createAndGo")})
    before = snmp.walk("ifName")
    stack = next(f"ifStackStatus.{at}.10" for at, name in before.items() if name == "blue")
    snmp.set({stack: "createAndGo"})
    snmp.file(vpls=[dict(name="theirs", index=7)])
    pe.reload()
    assert snmp.get("vplsConfigName.7", "pewterRowsSetAside.0") == ["theirs", 2]
    snmp.file()
    pe.reload()
    assert snmp.walk("ifName") == before and snmp.get(stack) == "active"
