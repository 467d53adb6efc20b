"""When RFC 4382's six notifications are sent, and when they are armed again."""

import pytest

from edge import OWN_LABEL, vrf
from frames import between
from listener import Listener
from mpls_mibs import blackholes, destroying, member, new_vrf
from snmp import index
from wait import wait_until

RED = index("red")
ONE, TWO = 11, 12
MID, HIGH = "mplsL3VpnVrfRouteMidThreshExceeded", "mplsL3VpnVrfNumVrfRouteMaxThreshExceeded"
CLEARED, ILLEGAL = "mplsL3VpnNumVrfRouteMaxThreshCleared", "mplsL3VpnNumVrfSecIllglLblThrshExcd"


class VpnListener(Listener):
    PREFIXES = ("mplsL3Vpn",)

    def start(self, **sections):
        return super().start(dict(notifications=True, illegal_label_threshold=3), **sections)


@pytest.fixture
def snmp(pe):
    pe.core()
    pe.one, pe.two = pe.access("one", ifindex=ONE), pe.access("two", ifindex=TWO)
    return VpnListener(pe)


def status(oper, ifindex, membership="active"):
    return [(f"mplsL3VpnVrf{oper.title()}", {
        f"mplsL3VpnIfConfRowStatus.{RED}.{ifindex}": membership,
        f"mplsL3VpnVrfOperStatus.{RED}": oper})]


def routes(name, count, threshold):
    level = "Mid" if name == MID else "High"
    return [(name, {f"mplsL3VpnVrfPerfCurrNumRoutes.{RED}": count,
                    f"mplsL3VpnVrfConf{level}RteThresh.{RED}": threshold})]


def add(*numbers):
    return blackholes("red", *numbers)


def remove(*numbers):
    return destroying(add(*numbers))


def dropped(snmp):
    return snmp.get(f"mplsL3VpnVrfPerfRoutesDropped.{RED}")


def test_up_and_down_follow_the_first_and_last_interface(pe, snmp):
    snmp.start()
    assert snmp.step(new_vrf("red")) == []
    assert snmp.step(member("red", ONE)) == status("up", ONE)
    assert snmp.step(member("red", TWO)) == []
    assert snmp.step({f"ifAdminStatus.{TWO}": "down"}) == []

    pe.one.down()
    snmp.wait(f"mplsL3VpnVrfActiveInterfaces.{RED}", 0)
    assert snmp.step() == status("down", ONE)
    assert snmp.step({f"ifAdminStatus.{TWO}": "up"}) == status("up", TWO)
    assert snmp.step(destroying(member("red", ONE))) == []
    assert snmp.step(member("red", ONE)) == []

    assert snmp.step({f"mplsL3VpnVrfConfAdminStatus.{RED}": "down"}) == status("down", TWO)
    assert snmp.step({f"mplsL3VpnVrfConfAdminStatus.{RED}": "up"}) == status("up", TWO)
    assert snmp.step(destroying(member("red", TWO))) == status("down", TWO, "notInService")
    assert snmp.step(member("red", TWO)) == status("up", TWO)
    assert snmp.step(destroying(new_vrf("red"))) == status("down", TWO, "notInService")


def test_the_middle_threshold_is_armed_again_only_below_it(snmp):
    snmp.start()
    assert snmp.step(new_vrf("red", ConfMidRteThresh=2) | add(1, 2)) == []
    assert snmp.step(add(3)) == routes(MID, 3, 2)
    assert snmp.step(add(4)) == []
    assert snmp.step(remove(3, 4)) == []
    assert snmp.step(add(3)) == []
    assert snmp.step(remove(2, 3)) == []
    assert snmp.step(add(2, 3, 4)) == routes(MID, 4, 2)
    assert dropped(snmp) == 0


def test_the_high_threshold_warns_and_the_maximum_refuses(snmp):
    snmp.start()
    assert snmp.step(new_vrf("red", ConfHighRteThresh=2, ConfMaxRoutes=4) | add(1, 2)) == []
    assert snmp.step(add(3)) == routes(HIGH, 3, 2)
    assert snmp.step(add(4)) == []
    assert snmp.refused(add(5))[0] == "resourceUnavailable"
    assert dropped(snmp) == 3  # erratum 3334

    assert snmp.step(remove(3, 4)) == []
    assert snmp.step(add(3)) == []
    assert snmp.step(remove(2, 3)) == routes(CLEARED, 1, 2)
    assert snmp.step(remove(1)) == []
    assert snmp.step(add(1, 2, 3)) == routes(HIGH, 3, 2)
    assert snmp.step(new_vrf("red", "notInService", ConfHighRteThresh=4)) == routes(CLEARED, 3, 4)


def test_a_threshold_at_the_maximum_need_only_be_reached(snmp):
    snmp.start()
    assert snmp.step(new_vrf("red", ConfHighRteThresh=2, ConfMaxRoutes=2) | add(1)) == []
    assert snmp.step(add(2)) == routes(HIGH, 2, 2)
    assert dropped(snmp) == 0
    snmp.refused(add(3))
    assert dropped(snmp) == 1
    assert snmp.step(remove(1) | add(3)) == []
    assert snmp.step(remove(2)) == routes(CLEARED, 1, 2)


def test_with_no_threshold_a_refusal_warns(snmp):
    snmp.start()
    assert snmp.step(new_vrf("red", ConfMaxRoutes=2) | add(1, 2)) == []
    snmp.refused(add(3))
    snmp.trap(HIGH)
    snmp.refused(add(3))
    assert dropped(snmp) == 2
    assert snmp.step() == routes(HIGH, 2, 0)
    assert snmp.step(remove(2)) == routes(CLEARED, 1, 0)


def test_thresholds_crossed_at_start_up_are_notified(snmp):
    held = [dict(prefix=f"172.20.{number}.0/24", type="blackhole") for number in range(3)]
    snmp.start(vrfs=[vrf("red", 4001, *held, mid_threshold=1, high_threshold=2)])
    assert snmp.step() == routes(MID, 3, 1) + routes(HIGH, 3, 2)


def test_illegal_labels_are_notified_once_for_each_threshold(pe, snmp):
    snmp.start(vrfs=[vrf("red", 4001), vrf("blue", 4002)])
    snmp.step(member("red", ONE) | member("blue", TWO))
    counter, core = f"mplsL3VpnVrfSecIllegalLblVltns.{RED}", pe.cores[0]

    def offend(wire, count, labels=(100,), payload=between(4, 1, 2)):
        with pe.dropping("illegal-label", count):
            wire.send(*[wire.labelled(labels, payload)] * count)

    def after_a_check(bindings=None):
        """Counts are checked now and then, all VRFs' at once. A new VRF's offences show when."""
        name = f"v{snmp.reported}"
        snmp.set(new_vrf(name) | {f"pewterVrfLabel.{index(name)}": 5000 + snmp.reported})
        offend(core, 21, [5000 + snmp.reported, 100])
        wait_until(lambda: any(f"{counter.partition('.')[0]}.{index(name)}" in trap
                               for trap in snmp.traps(ILLEGAL)))
        return [each for each in snmp.step(bindings) if counter in each[1]]

    offend(pe.one, 1)
    offend(core, 1, [OWN_LABEL, 4001, 100])
    offend(core, 1, [4001], bytes(60))
    assert snmp.get(counter, f"mplsL3VpnVrfSecIllegalLblVltns.{index('blue')}") == [3, 0]
    assert after_a_check() == []
    offend(pe.one, 10)
    assert after_a_check() == [(ILLEGAL, {counter: 4})]
    offend(pe.one, 1)
    assert after_a_check({"mplsL3VpnIllLblRcvThrsh.0": 20}) == []
    offend(pe.one, 7)
    assert after_a_check() == [(ILLEGAL, {counter: 21})]


def test_one_switch_gates_them_all(snmp):
    snmp.start()
    snmp.set({"mplsL3VpnNotificationEnable.0": False})
    assert snmp.step(new_vrf("red", ConfMidRteThresh=1, ConfHighRteThresh=2) | member("red", ONE)
                     | add(1, 2, 3)) == []
    assert snmp.step(remove(1, 2, 3) | destroying(member("red", ONE))) == []
    assert snmp.step({"mplsL3VpnNotificationEnable.0": True}) == []
    assert snmp.step(member("red", ONE)) == status("up", ONE)
