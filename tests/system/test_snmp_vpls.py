"""RFC 7257's tables: what each column does to real frames, or refuses."""

import pytest

from edge import vpls
from frames import ethernet, mac
from snmp import row
from vpls_mibs import BGP_ROWS, Provisioner, binding, broadcast, instance, pseudowire

VPN_ID = bytes.fromhex("00000a00000064")


@pytest.fixture
def snmp(pe):
    """A PE with two sites (ifIndex 11 and 12), routes to two peers, and no service."""
    core = pe.core()
    pe.left, pe.right = pe.access("left", ifindex=11), pe.access("right", ifindex=12)
    pe.two, pe.three = pe.pseudowire(2, core), pe.pseudowire(3, core)
    return Provisioner(pe)


@pytest.fixture
def blue(pe, snmp):
    """Instance 7, made by SET, with the left site and pseudowire 2."""
    snmp.start()
    snmp.set({**binding(7, 2, vplsPwBindStorageType="nonVolatile"), **pseudowire(2, pe.two),
              **instance(7, vplsConfigName="blue", vplsConfigSignalingType="ldp")})
    snmp.attach(7, 11)
    return snmp


def test_the_file_shows_in_the_tables(pe, snmp):
    pe.two.settings.update(index=5, role="spoke", mac_limit=9)
    snmp.start(vpls=[
        vpls(pe.left, pe.two, index=7, description="a note", mtu=1400, signaling="ldp",
             vpn_id="00000a:00000064", high_watermark=80, low_watermark=70, mac_capacity=50),
        vpls(name="green", index=8, signaling="bgp", rd="65000:20", ve_id=3,
             **{"import": ["65000:20", "192.0.2.1:7"], "export": ["65000:20"]})])
    assert {name: value for name, value in snmp.walk("vplsConfigTable").items()
            if name.endswith(".7")} == row(
        7, vplsConfigName="blue", vplsConfigDescr="a note", vplsConfigAdminStatus="up",
        vplsConfigMacLearning="true", vplsConfigDiscardUnknownDest="false",
        vplsConfigMacAging="true", vplsConfigFwdFullHighWatermark=80,
        vplsConfigFwdFullLowWatermark=70, vplsConfigRowStatus="active", vplsConfigMtu=1400,
        vplsConfigVpnId=VPN_ID, vplsConfigStorageType="permanent", vplsConfigSignalingType="ldp")
    assert snmp.walk("vplsStatusOperStatus") == {"7": "up", "8": "down"}
    assert snmp.walk("vplsStatusPeerCount") == {"7": 1, "8": 0}
    assert snmp.walk("pewterVplsDownReason") == {"7": "", "8": "fewer than two ports are up"}
    assert snmp.walk("pewterVplsMacCapacity") == {"7": 50, "8": 16384}
    assert snmp.walk("vplsPwBindType") == {"7.5": "spoke"}
    assert snmp.walk("vplsLdpMIB") == {"vplsLdpConfigMacAddrWithdraw.7": "true",
                                       "vplsLdpPwBindMacAddressLimit.7.5": 9}
    assert snmp.walk("vplsBgpConfigVERangeSize") == {"8": 0}
    assert snmp.walk("vplsBgpVEStorageType") == {"8.3": "permanent"}
    assert snmp.walk("vplsBgpADConfigRouteDistinguisher") == {"8": "65000:20"}
    targets, types = snmp.walk("vplsBgpRteTargetRT"), snmp.walk("vplsBgpRteTargetRTType")
    assert {targets[at]: types[at] for at in targets} == {"65000:20": "both",
                                                          "192.0.2.1:7": "import"}
    for status in "vplsConfigRowStatus.7", "vplsPwBindRowStatus.7.5", "vplsBgpVERowStatus.8.3":
        assert snmp.refused({status: "destroy"}) == ("inconsistentValue", status)

    pe.reload(snmp=snmp.settings, vpls=[vpls(name="green", index=8, ve_id=4)])
    assert snmp.walk("vplsBgpVERowStatus") == {"8.4": "active"}
    assert snmp.walk("vplsBgpADConfigTable") == snmp.walk("vplsBgpRteTargetTable") == {}


def test_a_new_instance_has_the_defaults_of_the_mib(snmp):
    snmp.start()
    first, second = snmp.get("vplsConfigIndexNext.0"), snmp.get("vplsConfigIndexNext.0")
    assert 0 < first < second
    snmp.set({f"vplsConfigRowStatus.{second + 1}": "createAndWait"})
    assert snmp.get("vplsConfigIndexNext.0") > second + 1
    assert snmp.walk("vplsConfigTable") == row(
        second + 1, vplsConfigName="", vplsConfigDescr="", vplsConfigAdminStatus="down",
        vplsConfigMacLearning="true", vplsConfigDiscardUnknownDest="false",
        vplsConfigMacAging="true", vplsConfigFwdFullHighWatermark=95,
        vplsConfigFwdFullLowWatermark=90, vplsConfigRowStatus="notInService", vplsConfigMtu=1518,
        vplsConfigVpnId=b"", vplsConfigStorageType="nonVolatile", vplsConfigSignalingType="none")


def test_any_legal_name_is_kept(pe, blue):
    texts = row(7, vplsConfigName="é" * 127 + "x", vplsConfigDescr='a "b"\\ %s\r\n')
    blue.set(texts)
    pe.restart()
    assert blue.get(*texts) == list(texts.values())
    assert blue.get(f"ifName.{blue.get('pewterVplsIfIndex.7')}") == "vpls7"


@pytest.mark.parametrize("again", ["reload", "restart"])
def test_settings_hold_that_only_fit_each_other(pe, snmp, again):
    pe.two.settings.update(index=2)
    snmp.start(vpls=[vpls(pe.left, pe.two, index=7, signaling="ldp")])
    settings = row(7, vplsConfigFwdFullHighWatermark=20, vplsConfigFwdFullLowWatermark=10,
                   vplsLdpConfigMacAddrWithdraw="false") | {"vplsLdpPwBindMacAddressLimit.7.2": 5}
    snmp.set(settings)
    snmp.set({"vplsConfigRowStatus.7": "notInService", "vplsConfigSignalingType.7": "bgp"})
    snmp.set({"vplsConfigRowStatus.7": "active", "vplsBgpConfigVERangeSize.7": 8})
    getattr(pe, again)()
    assert "failed" not in pe.log
    assert snmp.get("vplsConfigFwdFullHighWatermark.7", "vplsBgpConfigVERangeSize.7",
                    "pewterVplsPwMacLimit.7.2", "pewterRowsSetAside.0") == [20, 8, 5, 0]


def test_each_status_stops_and_restarts_the_traffic(pe, blue):
    for name, off, on in [("vplsConfigAdminStatus.7", "down", "up"),
                          ("vplsConfigAdminStatus.7", "testing", "up"),
                          ("vplsConfigRowStatus.7", "notInService", "active"),
                          ("vplsPwBindRowStatus.7.2", "notInService", "active")]:
        blue.set({name: off})
        assert blue.get(name, "vplsStatusOperStatus.7") == [off, "down"]
        pe.refuses(broadcast(1), pe.two, "pseudowire-down")
        blue.set({name: on})
        assert blue.get("vplsStatusOperStatus.7") == "up"
        pe.delivers(broadcast(1), pe.two, pe.left)


def test_learning_flooding_and_mtu_follow_their_columns(pe, blue):
    unknown = ethernet(mac(1), mac(2))
    pe.delivers(unknown, pe.left, pe.two)
    assert blue.get("pewterVplsMacCount.7") == 1
    blue.set({"vplsConfigMacLearning.7": False})
    pe.delivers(unknown, pe.left, pe.two)
    assert blue.get("pewterVplsMacCount.7") == 0
    blue.set({"vplsConfigDiscardUnknownDest.7": True, "vplsConfigMtu.7": 200})
    pe.refuses(unknown, pe.left, "unknown-unicast")
    pe.delivers(broadcast(1, size=200), pe.left, pe.two)
    pe.refuses(broadcast(1, size=201), pe.left, "too-big")


def test_ageing_follows_its_switch_and_its_time(pe, blue):
    blue.set({**instance(8), **pseudowire(3, pe.three), **binding(8, 3),
              "vplsConfigMacAging.7": False,
              "pewterVplsMacAgingTime.7": 1, "pewterVplsMacAgingTime.8": 2})
    blue.attach(8, 12)
    pe.delivers(broadcast(1), pe.left, pe.two)
    pe.delivers(broadcast(1), pe.right, pe.three)
    blue.wait("pewterVplsMacCount.8", 0)
    assert blue.get("pewterVplsMacCount.7") == 1
    blue.set({"vplsConfigMacAging.7": True})
    blue.wait("pewterVplsMacCount.7", 0)


def test_capacity_and_limits_bound_learning(pe, blue):
    blue.set({"vplsLdpPwBindMacAddressLimit.7.2": 2, "pewterVplsMacCapacity.7": 3})
    for number in range(4):
        pe.delivers(broadcast(number), pe.two, pe.left)
        pe.delivers(broadcast(10), pe.left, pe.two)
    assert blue.get("pewterVplsPwMacLimit.7.2", "pewterVplsPwMacCount.7.2") == [2, 2]
    blue.set({"pewterVplsDropOverLimit.7": True})
    pe.refuses(broadcast(11), pe.left, "mac-limit")
    blue.set({"pewterVplsPwMacLimit.7.2": 1})
    assert blue.get("vplsLdpPwBindMacAddressLimit.7.2", "pewterVplsMacCount.7") == [1, 2]


def test_link_control_frames_follow_their_switches(pe, blue):
    for name, last_octet in ("Stp", 0), ("Lacp", 2), ("Lldp", 14):
        frame = ethernet(mac(1), f"01:80:c2:00:00:{last_octet:02x}")
        blue.set({f"pewterVplsForward{name}.7": True})
        pe.delivers(frame, pe.left, pe.two)
        blue.set({f"pewterVplsForward{name}.7": False})
        pe.refuses(frame, pe.left, "l2-control")


def test_split_horizon_follows_the_binding_type(pe, blue):
    blue.set({**pseudowire(3, pe.three), **binding(7, 3)})
    pe.delivers(broadcast(1), pe.two, pe.left)
    name = "vplsPwBindType.7.3"
    assert blue.refused({name: "spoke"}) == ("inconsistentValue", name)
    blue.set({"vplsPwBindRowStatus.7.3": "notInService"})
    blue.set({name: "spoke", "vplsPwBindRowStatus.7.3": "active"})
    pe.delivers(broadcast(1), pe.two, pe.left, pe.three)


def test_the_watermarks_are_judged_together(blue):
    high, low = "vplsConfigFwdFullHighWatermark.7", "vplsConfigFwdFullLowWatermark.7"
    assert blue.refused({high: 90}) == ("inconsistentValue", high)
    assert blue.refused({"vplsConfigDescr.7": "x", low: 95}) == ("inconsistentValue", low)
    assert blue.refused({"vplsConfigDescr.7": "x", high: 9}) == ("inconsistentValue", high)
    assert blue.get(high, low, "vplsConfigDescr.7") == [95, 90, ""]
    blue.set({high: 20, low: 10})
    blue.set({low: 99, high: 100})
    assert blue.get(high, low) == [100, 99]


def test_refusals(pe, blue):
    blue.set({**instance(8), **pseudowire(3, pe.three)})
    before = blue.walk("vplsConfigTable"), blue.walk("vplsPwBindTable"), blue.walk("pewterVpls")
    for values, error in [
        ({"vplsConfigVpnId.7": b"100:10"}, "wrongLength"),
        ({"vplsConfigSignalingType.7": "bgp"}, "inconsistentValue"),
        ({"pewterVplsMacCapacity.7": 0}, "wrongValue"),
        (instance(0), "noCreation"),
        (instance(2**31), "noCreation"),
        (binding(9, 3), "inconsistentName"),
        (binding(7, 4), "inconsistentName"),
        (binding(8, 2), "inconsistentValue"),
        (binding(8, 3, vplsPwBindConfigType=3), "wrongValue"),
        ({"vplsPwBindRowStatus.8.3": "createAndGo"}, "inconsistentValue"),
        ({"vplsLdpConfigMacAddrWithdraw.8": False}, "noCreation"),
        ({**binding(8, 3), "vplsLdpPwBindMacAddressLimit.8.3": 5}, "noCreation"),
        ({"vplsBgpConfigVERangeSize.7": 8}, "noCreation"),
        ({"vplsBgpVERowStatus.9.1": "createAndGo"}, "inconsistentName"),
        ({"vplsBgpADConfigRowStatus.7": "createAndGo"}, "inconsistentValue"),
        (row(7, vplsBgpADConfigVplsId="blue", vplsBgpADConfigRowStatus="createAndGo"),
         "wrongValue"),
        (row("7.1", vplsBgpRteTargetRT="", vplsBgpRteTargetRowStatus="createAndWait"),
         "wrongValue"),
    ]:
        assert blue.refused(values)[0] == error, values
    assert before == (blue.walk("vplsConfigTable"), blue.walk("vplsPwBindTable"),
                      blue.walk("pewterVpls"))
    pe.delivers(broadcast(1), pe.two, pe.left)


def test_the_signalling_type_chooses_the_module(blue):
    blue.set({"vplsLdpConfigMacAddrWithdraw.7": False, "vplsLdpPwBindMacAddressLimit.7.2": 5})
    blue.set({"vplsConfigRowStatus.7": "notInService"})
    blue.set({"vplsConfigSignalingType.7": "bgp", "vplsConfigRowStatus.7": "active"})
    assert blue.walk("vplsLdpMIB") == {}
    assert blue.get("vplsBgpConfigVERangeSize.7", "pewterVplsPwMacLimit.7.2") == [0, 5]


def test_bgp_settings_are_taken(blue):
    blue.set(BGP_ROWS)
    assert blue.get("vplsBgpADConfigVplsId.7", "vplsBgpADConfigRouteDistinguisher.7",
                    "vplsBgpRteTargetRT.7.1") == ["65000:20", "65000:20", "192.0.2.1:7"]
    blue.set({"vplsBgpADConfigRouteDistinguisher.7": "65000:10"})
    assert blue.get("vplsBgpADConfigRouteDistinguisher.7") == "65000:10"
    for name, value, status in [
            ("vplsBgpRteTargetRTType.7.1", "both", "vplsBgpRteTargetRowStatus.7.1"),
            ("vplsBgpRteTargetStorageType.7.1", "volatile", "vplsBgpRteTargetRowStatus.7.1"),
            ("vplsBgpVEPreference.7.4", 5, "vplsBgpVERowStatus.7.4"),
            ("vplsBgpVEStorageType.7.4", "volatile", "vplsBgpVERowStatus.7.4"),
            ("vplsPwBindStorageType.7.2", "volatile", "vplsPwBindRowStatus.7.2")]:
        assert blue.refused({name: value}) == ("inconsistentValue", name)
        blue.set({status: "notInService"})
        blue.set({name: value})
        assert blue.get(name, status) == [value, "notInService"]
        blue.set({status: "active"})


def test_destroying_an_instance_takes_its_rows_and_leaves_its_pseudowires(pe, blue):
    blue.set({**BGP_ROWS, "pewterVplsMacCapacity.7": 9, "pewterVplsPwMacLimit.7.2": 4})
    blue.set({"vplsConfigRowStatus.7": "destroy"})
    pe.refuses(broadcast(1), pe.two, "pseudowire-down")
    blue.set(instance(7))
    for _ in range(2):
        for table in ("vplsPwBindTable", "vplsBgpADConfigTable", "vplsBgpRteTargetTable",
                      "vplsBgpVETable", "vplsLdpMIB", "pewterVplsPwTable"):
            assert blue.walk(table) == {}
        assert blue.get("pewterVplsMacCapacity.7", "pwOperStatus.2", "pewterRowsSetAside.0") == [
            16384, "notPresent", 0]
        assert pe.row("vpls")["attachments"] == []
        pe.restart(snmp=blue.settings)


def test_destroying_a_pseudowire_takes_its_binding(pe, blue):
    blue.set({"pwRowStatus.2": "destroy"})
    pe.refuses(broadcast(1), pe.two, "unknown-label")
    pe.restart(snmp=blue.settings)
    assert blue.walk("vplsPwBindTable") == {}
    assert blue.get("vplsStatusPeerCount.7", "pewterRowsSetAside.0") == [0, 0]


def test_stored_rows_carry_traffic_after_kill_9(pe, blue):
    blue.set({**BGP_ROWS, **pseudowire(3, pe.three), **binding(7, 3),
              **instance(8, vplsConfigStorageType="volatile"),
              "vplsConfigVpnId.7": VPN_ID, "vplsLdpPwBindMacAddressLimit.7.2": 5,
              "vplsLdpConfigMacAddrWithdraw.7": False, "pewterVplsMacAgingTime.7": 77,
              "vplsStatusNotifEnable.0": True, "vplsNotificationMaxRate.0": 50})

    def settings():
        found = {}
        for subtree in ("vplsGenericMIB", "vplsLdpMIB", "vplsBgpMIB", "pewterVplsTable"):
            found.update(blue.walk(subtree))
        return {name: value for name, value in found.items()
                if not name.startswith(("vplsConfigIndexNext", "vplsStatusPeerCount"))}

    stored = {name: value for name, value in settings().items()
              if not name.endswith((".8", ".7.3"))}
    ifindexes = blue.walk("pwIfIndex")
    pe.kill()
    pe.start(snmp=blue.settings)
    blue.wait("vplsStatusOperStatus.7", "up")
    assert (settings(), blue.walk("pwIfIndex")) == (stored, ifindexes)
    pe.delivers(broadcast(1), pe.left, pe.two)
    pe.delivers(broadcast(2), pe.two, pe.left)


def test_a_manager_adds_to_an_instance_of_the_file(pe, snmp):
    sections = dict(vpls=[vpls(pe.left, pe.two, index=7)])
    snmp.start(**sections)
    snmp.set({**pseudowire(30, pe.three), "vplsConfigMtu.7": 300,
              **binding(7, 30, "spoke", vplsPwBindStorageType="nonVolatile")})
    for again in pe.reload, pe.restart:
        again(snmp=snmp.settings, **sections)
        pe.delivers(broadcast(1, size=300), pe.two, pe.left, pe.three)
        pe.refuses(broadcast(1, size=301), pe.left, "too-big")
