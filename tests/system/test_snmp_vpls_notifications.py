"""When each notification of RFC 7257 and RFC 5601 is sent, and when it is not."""

import time

import pytest

from edge import vpls
from frames import mac
from snmp import row
from vpls_mibs import Provisioner, binding, broadcast, instance, pseudowire
from wait import wait_until

RAISED, CLEARED = "vplsFwdFullAlarmRaised", "vplsFwdFullAlarmCleared"
CHANGED, FULL = "vplsStatusChanged", "vplsLdpPwBindMacTableFull"


@pytest.fixture
def snmp(pe):
    pe.core()
    return Provisioner(pe)


def learn(snmp, source, numbers, count):
    source.send(*map(broadcast, numbers))
    snmp.wait("pewterVplsMacCount.7", count)


def test_a_change_of_either_status_is_notified_while_the_switch_is_on(pe, snmp):
    left, right = pe.access("left"), pe.access("right")
    snmp.start(vpls=[vpls(left, right, index=7, vpn_id="00000a:00000064")])
    snmp.set({"vplsConfigAdminStatus.7": "down"})
    snmp.set({"vplsStatusNotifEnable.0": True})
    assert snmp.news() == []
    for change, admin, oper in [
        (lambda: snmp.set({"vplsConfigAdminStatus.7": "testing"}), "testing", "down"),
        (lambda: snmp.set({"vplsConfigAdminStatus.7": "up"}), "up", "up"),
        (left.down, "up", "down"),
        (lambda: snmp.set({"vplsConfigAdminStatus.7": "down"}), "down", "down"),
    ]:
        change()
        assert snmp.trap(CHANGED) == row(
            7, vplsConfigVpnId=bytes.fromhex("00000a00000064"), vplsConfigAdminStatus=admin,
            vplsStatusOperStatus=oper)
    snmp.set({"vplsConfigAdminStatus.7": "down", "vplsConfigDescr.7": "no news"})
    snmp.refused({"vplsConfigAdminStatus.7": "up", "vplsConfigFwdFullLowWatermark.7": 99})
    assert snmp.news() == [CHANGED] * 4


def test_the_alarm_is_raised_once_above_high_and_cleared_once_below_low(pe, snmp):
    steady, few, many = sites = [pe.access(name) for name in ("steady", "few", "many")]
    snmp.start(vpls=[vpls(*sites, index=7, mac_capacity=10, high_watermark=80, low_watermark=50)])
    objects = row(7, vplsConfigVpnId=b"", vplsConfigFwdFullHighWatermark=80,
                  vplsConfigFwdFullLowWatermark=50)
    learn(snmp, steady, range(4), 4)
    learn(snmp, few, [4], 5)
    learn(snmp, many, [5, 6, 7], 8)
    assert snmp.news() == []
    learn(snmp, many, [8], 9)
    assert snmp.trap(RAISED) == objects
    learn(snmp, many, [9, 10], 10)
    many.down()
    snmp.wait("pewterVplsMacCount.7", 5)
    assert (snmp.news(), snmp.get("pewterVplsMacAlarm.7")) == ([RAISED], "true")
    few.down()
    assert snmp.trap(CLEARED) == objects
    learn(snmp, steady, range(20, 25), 9)
    snmp.trap(RAISED)
    assert snmp.news() == [CLEARED, RAISED]


def test_the_alarm_follows_new_watermarks_and_holds_at_their_extremes(pe, snmp):
    left, right = pe.access("left"), pe.access("right")
    snmp.start(vpls=[vpls(left, right, index=7, mac_capacity=10)])
    learn(snmp, left, range(5), 5)
    snmp.set(row(7, vplsConfigFwdFullHighWatermark=40, vplsConfigFwdFullLowWatermark=30))
    snmp.trap(RAISED)
    snmp.set({"pewterVplsMacCapacity.7": 20})
    snmp.trap(CLEARED)
    snmp.set(row(7, vplsConfigFwdFullHighWatermark=100, vplsConfigFwdFullLowWatermark=0))
    learn(snmp, left, range(20), 20)
    snmp.trap(RAISED)
    left.down()
    snmp.trap(CLEARED)
    assert snmp.news() == [RAISED, CLEARED] * 2


def test_an_alarm_at_start_up_is_notified(pe, snmp):
    snmp.start(vpls=[vpls(pe.access("site"), index=7, mac_capacity=1,
                          static_macs=[dict(mac=mac(1), attachment="site")])])
    snmp.trap(RAISED)


def test_a_pseudowire_at_its_limit_is_notified_again_only_after_being_below(pe, snmp):
    remote, site = pe.pseudowire(2, pe.cores[0], index=5, mac_limit=3), pe.access("site")
    snmp.start(vpls=[vpls(site, remote, index=7)])
    learn(snmp, remote, range(2), 2)
    assert snmp.news() == []
    learn(snmp, remote, range(6), 3)
    assert snmp.trap(FULL) == {"vplsConfigName.7": "blue", "pwID.5": 2}
    learn(snmp, remote, range(6, 9), 3)
    assert snmp.news() == [FULL]
    snmp.set({"pwAdminStatus.5": "down"})
    snmp.set({"pwAdminStatus.5": "up"})
    learn(snmp, remote, range(3), 3)
    snmp.trap(FULL)


def test_the_rate_limit_holds_for_a_second(snmp):
    snmp.start(notifications=True)
    snmp.set({"vplsNotificationMaxRate.0": 2})
    began = time.monotonic()
    snmp.set({name: value for index in range(1, 21) for name, value in instance(index).items()})
    assert 2 <= len(snmp.news()) <= 2 * (1 + int(time.monotonic() - began))

    def is_notified_again():
        snmp.set({"vplsConfigAdminStatus.1": "down"})
        snmp.set({"vplsConfigAdminStatus.1": "up"})
        return snmp.news()

    wait_until(is_notified_again, "the next second")
    snmp.set({"vplsNotificationMaxRate.0": 0})
    snmp.set({f"vplsConfigAdminStatus.{index}": "down" for index in range(1, 21)})
    assert snmp.news() == [CHANGED] * 20


def test_the_four_notifications_share_the_limit(pe, snmp):
    remote, site = pe.pseudowire(2, pe.cores[0], index=5), pe.access("site")
    snmp.start(vpls=[vpls(site, remote, index=7)])
    learn(snmp, remote, range(2), 2)
    snmp.set({"pewterVplsMacCapacity.7": 2, "pewterVplsPwMacLimit.7.5": 2})
    snmp.trap(FULL)
    snmp.set({"pewterVplsMacCapacity.7": 100, "pewterVplsPwMacLimit.7.5": 0})
    snmp.trap(CLEARED)
    assert snmp.news() == [RAISED, FULL, CLEARED]

    snmp.set({"vplsNotificationMaxRate.0": 1, "vplsStatusNotifEnable.0": True})
    began = time.monotonic()
    snmp.set({"pewterVplsMacCapacity.7": 2, "pewterVplsPwMacLimit.7.5": 2})
    snmp.set({"vplsConfigAdminStatus.7": "down"})
    snmp.wait("pewterVplsMacAlarm.7", "false")
    assert 1 <= len(snmp.news()) <= 1 + int(time.monotonic() - began)


@pytest.fixture
def mesh(pe, snmp):
    """Pseudowires 1, 2, 3 and 5 over a second core, with only their own notifications on."""
    pe.far = pe.core("far")
    pe.remotes = [pe.pseudowire(number, pe.far, index=number) for number in (1, 2, 3, 5)]
    snmp.start(notifications=True, vpls=[vpls(pe.access("site"), *pe.remotes, index=7)])
    assert "pwUp" not in snmp.traps()
    snmp.set({"vplsStatusNotifEnable.0": False})
    return snmp


def test_pw_down_and_up_name_ranges(pe, mesh):
    pe.far.down()
    for name, status in ("pwDown", "lowerLayerDown"), ("pwUp", "up"):
        ranges = sorted(sorted(mesh.trap(name).items()) for _ in range(2))
        assert ranges == [[("pwOperStatus.1", status), ("pwOperStatus.3", status)],
                          [("pwOperStatus.5", status)]]
        pe.far.up()
    assert mesh.news() == ["pwDown", "pwDown", "pwUp", "pwUp"]


def test_down_and_lower_layer_down_are_one_state(pe, mesh):
    mesh.set({"pwAdminStatus.5": "down"})
    assert mesh.trap("pwDown") == {"pwOperStatus.5": "down"}
    pe.far.down()
    mesh.trap("pwDown", {"pwOperStatus.1": "lowerLayerDown"})
    mesh.set({"pwAdminStatus.5": "up"})
    assert mesh.get("pwOperStatus.5") == "lowerLayerDown"
    assert mesh.news() == ["pwDown"] * 2


def test_the_pseudowire_switches_and_rate(pe, mesh):
    mesh.set({"pwUpDownNotifEnable.0": False})
    mesh.set({"pwAdminStatus.1": "down"})
    mesh.set({"pwUpDownNotifEnable.0": True, "pwNotifRate.0": 1})
    mesh.set({"pwAdminStatus.1": "up"})
    assert mesh.news() == []
    mesh.set({"vplsConfigAdminStatus.7": "down"})
    assert mesh.news() == ["pwDown"]


def test_only_deletion_is_notified_in_the_life_of_a_pseudowire(pe, snmp):
    remote = pe.pseudowire(2, pe.cores[0])
    snmp.start()
    snmp.set({"pwUpDownNotifEnable.0": True, **instance(7)})
    for is_notified in False, True:
        snmp.set({"pwDeletedNotifEnable.0": is_notified, **pseudowire(4, remote)})
        snmp.set(binding(7, 4))
        assert snmp.get("pwOperStatus.4") == "up"
        snmp.set({"vplsPwBindRowStatus.7.4": "destroy"})
        snmp.set({"pwRowStatus.4": "destroy"})
        assert snmp.news() == ["pwDeleted"] * is_notified
    assert snmp.trap("pwDeleted") == row(4, pwType="ethernet", pwID=2, pwPeerAddrType="ipv4",
                                         pwPeerAddr=bytes([198, 51, 100, 2]))
