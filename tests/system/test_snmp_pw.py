"""PW-STD-MIB, PW-MPLS-STD-MIB and PW-ENET-STD-MIB, on real frames."""

import ipaddress

import pytest

from clock import start_with_clock
from edge import vpls, vpws
from frames import CONTROL_WORD, labels_of, stack, tag
from snmp import index, ip, row
from vpls_mibs import Provisioner, binding, broadcast, instance, pseudowire

FRAME = broadcast(1)
NO_LABEL = 2**32 - 1


@pytest.fixture
def snmp(pe):
    """A PE with a site (ifIndex 11), a core (ifIndex 10), a route to one peer, and no service."""
    pe.remote = pe.pseudowire(2, pe.core(ifindex=10))
    pe.site = pe.access("site", ifindex=11)
    return Provisioner(pe)


@pytest.fixture
def line(pe, snmp):
    """Pseudowire 4, made by SET, serves the whole site."""
    snmp.start().set({**pseudowire(4, pe.remote), "pwEnetPortIfIndex.4.1": 11})
    return snmp


def sent(pe, frame=FRAME):
    """The label entries and the payload that the site's frame leaves with."""
    pe.site.send(frame)
    return labels_of(pe.remote.core.receive())


def test_the_usual_columns_and_a_binding_carry_traffic(pe, snmp):
    snmp.start()
    number = snmp.get("pwIndexNext.0")
    for column, value, status in [
        ("pwRowStatus", "createAndWait", "notReady"), ("pwType", "ethernet", "notReady"),
        ("pwOwner", "manual", "notReady"), ("pwPsnType", "mpls", "notReady"),
        ("pwPeerAddrType", "ipv4", "notReady"),
        ("pwPeerAddr", bytes([198, 51, 100, 2]), "notInService"), ("pwID", 2, "notInService"),
        ("pwInboundLabel", 3002, "notInService"), ("pwOutboundLabel", 3102, "notInService"),
        ("pwRowStatus", "active", "active"),
    ]:
        snmp.set({f"{column}.{number}": value})
        assert snmp.get(f"pwRowStatus.{number}") == status
    assert snmp.get(f"pwOperStatus.{number}") == "notPresent"
    snmp.set({**instance(7), **binding(7, number)})
    snmp.attach(7, 11)
    assert sent(pe) == ([(1002, 255, 0), (3102, 2, 0)], FRAME)
    pe.remote.core.send(pe.remote.core.labelled([3002], broadcast(2)))
    pe.site.expect(broadcast(2))
    instance_ifindex = snmp.get("pewterVplsIfIndex.7")
    assert snmp.walk("pwEnetPortIfIndex") == {f"{number}.1": instance_ifindex}
    snmp.set({f"pwEnetPortIfIndex.{number}.1": instance_ifindex})
    assert snmp.refused({f"pwEnetPortIfIndex.{number}.1": 11})[0] == "inconsistentValue"


def test_the_file_shows_in_the_tables(pe, snmp):
    pe.remote.settings.update(index=4, name="to-2", type="tagged", vlan=300, traffic_class=5)
    other = pe.pseudowire(1, pe.remote.core, index=9, control_word=False)
    snmp.start(vpws=[vpws(pe.site, pe.remote)], vpls=[vpls(other)])
    expected = row(
        4, pwType="ethernetTagged", pwOwner="manual", pwPsnType="mpls", pwID=2, pwName="to-2",
        pwPeerAddr=bytes([198, 51, 100, 2]), pwInboundLabel=3002, pwOutboundLabel=3102,
        pwCwStatus="cwPresent", pwOperStatus="up", pwLocalStatus=set(), pwMplsTtl=255,
        pwRemoteStatusCapable="notApplicable", pwStorageType="permanent", pwMplsExpBits=5,
        pwMplsExpBitsMode="specifiedValue", pwMplsMplsType={"mplsNonTe"},
        pwMplsLocalLdpID=bytes([198, 51, 100, 100, 0, 0]),
        pwMplsOutboundTunnelTypeInUse="mplsNonTe")
    expected |= row("4.1", pwEnetPortIfIndex=11, pwEnetPwVlan=300, pwEnetVlanMode="addVlan")
    assert dict(zip(expected, snmp.get(*expected))) == expected
    assert snmp.get(f"ifName.{snmp.get('pwIfIndex.4')}") == "to-2"
    one, two = ip("198.51.100.1"), ip("198.51.100.2")
    assert list(snmp.walk("pwIndexMappingPwIndex").items()) == [
        (index(4, 2, two), 4), (index(5, 1, one), 9)]
    assert list(snmp.walk("pwPeerMappingPwIndex").items()) == [
        (index(one, 5, 1), 9), (index(two, 4, 2), 4)]
    outbound, inbound = snmp.get("pwMplsOutboundLsrXcIndex.4", "pwMplsInboundXcIndex.4")
    assert snmp.get(f"pwMplsNonTeMappingPwIndex.{index(1, outbound, 0, 4)}") == 4
    assert list(snmp.walk(f"mplsXCOperStatus.{index(outbound)}").values()) == ["up"]
    assert snmp.get(f"mplsInSegmentLabel.{index(inbound)}") == 3002
    assert snmp.refused({"pwEnetPortIfIndex.4.1": 10})[0] == "inconsistentValue"


def test_status_says_what_is_wrong(pe, line):
    def status():
        return line.get("pwOperStatus.4", "pwLocalStatus.4", "pewterPwDownReason.4")

    pe.site.down()
    line.wait("pwLocalStatus.4", {"servicePwRxFault", "servicePwTxFault"})
    assert line.get("pwOperStatus.4") == "up"
    pe.site.up()
    line.wait("pwLocalStatus.4", set())
    up_since = line.get("pwLastChange.4")
    pe.remote.core.down()
    line.wait("pwOperStatus.4", "lowerLayerDown")
    assert status()[1] == {"psnPwTxFault"}
    created, changed, up_time = line.get("pwCreateTime.4", "pwLastChange.4", "pwUpTime.4")
    assert (created <= up_since <= changed, changed > created, up_time) == (True, True, 0)
    line.set({"pwAdminStatus.4": "down"})
    assert status() == ["down", {"pwNotForwarding"}, "administratively down"]
    line.set({"pwOutboundLabel.4": NO_LABEL, "pwAdminStatus.4": "up"})
    assert status() == ["notPresent", {"pwNotForwarding"}, "it lacks a local or remote label"]


def test_labels_control_word_and_mtu_change_only_while_it_is_off(pe, line):
    changes = row(4, pwInboundLabel=500, pwOutboundLabel=600, pwCwPreference=False,
                  pwLocalIfMtu=100)
    for name, value in changes.items():
        assert line.refused({name: value}) == ("inconsistentValue", name)
    pe.delivers(FRAME, pe.site, pe.remote)
    line.set({"pwAdminStatus.4": "down"})
    line.set(changes)
    assert line.refused({"pwID.4": 9}) == ("inconsistentValue", "pwID.4")
    line.set({"pwAdminStatus.4": "up"})
    largest = broadcast(1, size=118)
    assert sent(pe, largest) == ([(1002, 255, 0), (600, 255, 0)], largest)
    pe.refuses(broadcast(1, size=119), pe.site, "too-big")
    pe.refuses(FRAME, pe.remote, "unknown-label")
    pe.remote.core.send(pe.remote.core.labelled([500], FRAME))
    pe.site.expect(FRAME)
    pe.refuses(pe.remote.core.labelled([500], broadcast(1, size=119)), pe.remote.core, "too-big")
    pe.remote.core.send(pe.remote.core.labelled([500], largest))
    pe.site.expect(largest)
    assert line.get("pwEnetStatsIllegalLength.4") == 1


def test_what_pewter_cannot_honour_is_refused(pe, line):
    for name, value in {
        **row(4, pwType="ppp", pwOwner="other", pwPsnType="l2tp", pwSetUpPriority=1,
              pwHoldingPriority=1, pwPeerAddrType="dns", pwAttachedPwIndex=1,
              pwFragmentCfgSize=500, pwFcsRetentionCfg="fcsRetentionEnable", pwOutboundLabel=3,
              pwInboundLabel=2**20, pwAdminStatus="testing", pwOamEnable=False,
              pwMplsMplsType={"mplsTe", "mplsNonTe"}, pwMplsTtl=0,
              pwMplsLocalLdpEntityIndex=2),
        **row("4.1", pwEnetVlanMode="other", pwEnetPortVlan=0, pwEnetPwIfIndex=11),
    }.items():
        assert line.refused({name: value}) == ("wrongValue", name)
    fresh = dict(pwID=9, pwInboundLabel=500)
    for values, name in [
        ({"pwMplsLocalLdpID.4": bytes(6)}, "pwMplsLocalLdpID.4"),
        (pseudowire(5, pe.remote, pwInboundLabel=500), "pwID.5"),
        (pseudowire(5, pe.remote, pwID=9), "pwInboundLabel.5"),
        (pseudowire(5, pe.remote, **fresh, pwPeerAddrType="ipv6"), "pwPeerAddr.5"),
        (pseudowire(5, pe.remote, **fresh, pwOwner="pwIdFecSignaling"), "pwOutboundLabel.5"),
        *((pseudowire(5, pe.remote, **fresh, **{column: value}), f"{column}.5")
          for column, value in dict(
              pwLocalGroupID=1, pwGroupAttachmentID=b"a", pwLocalAttachmentID=b"a",
              pwRemoteAttachmentID=b"a", pwLocalIfString=True, pwLocalCapabAdvert={"pwVCCV"},
              pwGenAGIType=1, pwGenLocalAIIType=1, pwGenRemoteAIIType=1).items()),
        (pseudowire(5, pe.remote, **fresh, pwIfIndex=11), "pwIfIndex.5"),
        *(({**pseudowire(5, pe.remote, **fresh), "pwEnetPortIfIndex.5.1": ifindex},
           "pwEnetPortIfIndex.5.1") for ifindex in (10, 11, 77)),
        ({"pwEnetPwVlan.4.1": 5}, "pwEnetPwVlan.4.1"),
        ({"pwEnetVlanMode.4.1": "addVlan"}, "pwEnetVlanMode.4.1"),
        ({"pwEnetRowStatus.4.1": "destroy"}, "pwEnetRowStatus.4.1"),
    ]:
        assert line.refused(values) == ("inconsistentValue", name)
    assert line.refused({"pwEnetRowStatus.4.2": "createAndGo"})[0] == "noCreation"
    assert line.walk("pwRowStatus") == {"4": "active"}
    pe.delivers(FRAME, pe.site, pe.remote)


def test_a_signalled_pseudowire_waits(snmp):
    snmp.start().set(row(4, pwType="ethernet", pwOwner="pwIdFecSignaling", pwID=1, pwIfIndex=70,
                         pwPeerAddrType="ipv6", pwRowStatus="createAndGo",
                         pwPeerAddr=ipaddress.ip_address("2001:db8::2").packed))
    assert snmp.get("pwOperStatus.4", "pwInboundLabel.4", "pwCwStatus.4", "ifName.70") == [
        "down", NO_LABEL, "notYetKnown", "pw4"]
    assert snmp.walk("pwIndexMappingPwIndex") == {index(5, 1, ip("2001:db8::2")): 4}


def test_ttl_class_and_flow_label_go_on_the_wire(pe, line):
    urgent = broadcast(1, tag(7, priority=3))
    line.set({"pwMplsTtl.4": 9, "pwMplsExpBits.4": 6})
    assert sent(pe, urgent)[0][1] == (3102, 9, 3)
    line.set({"pwMplsExpBitsMode.4": "specifiedValue"})
    assert sent(pe, urgent)[0] == [(1002, 255, 6), (3102, 9, 6)]
    line.set({"pwMplsExpBitsMode.4": "serviceDependant", "pewterPwFlowLabel.4": True})
    entries, _ = sent(pe, urgent)
    assert (entries[1], len(entries)) == ((3102, 9, 3), 3)
    assert line.get("pwMplsExpBitsMode.4") == "serviceDependant"


def test_it_follows_a_cross_connect_that_comes_later(pe, line):
    xc, segment = b"\x05", b"\x06"
    line.set({"pwMplsOutboundLsrXcIndex.4": line.get("pwMplsOutboundLsrXcIndex.4")})
    pe.delivers(FRAME, pe.site, pe.remote)
    line.set({"pwMplsOutboundLsrXcIndex.4": xc})
    assert line.get("pwOperStatus.4", "pwMplsOutboundTunnelTypeInUse.4") == [
        "lowerLayerDown", "notYetKnown"]
    line.set({**row(index(segment), mplsOutSegmentInterface=10, mplsOutSegmentTopLabel=777,
                    mplsOutSegmentNextHopAddrType="ipv4", mplsOutSegmentRowStatus="createAndGo",
                    mplsOutSegmentNextHopAddr=bytes([172, 16, 0, 2])),
              **row(index(xc, b"\0", segment), mplsXCRowStatus="createAndGo")})
    assert [label for label, _, _ in sent(pe)[0]] == [777, 3102]
    assert line.walk("pwMplsNonTeMappingPwIndex") == {index(1, xc, 0, 4): 4}
    line.set({"pwMplsOutboundLsrXcIndex.4": b"\0"})
    pe.delivers(FRAME, pe.site, pe.remote)


def test_pw_only_goes_straight_to_a_neighbour(pe, snmp):
    core = pe.remote.core
    snmp.start().set({**pseudowire(4, pe.remote, pwPeerAddr=bytes([172, 16, 0, 2]),
                                   pwMplsMplsType={"pwOnly"}), "pwEnetPortIfIndex.4.1": 11})
    assert snmp.get("pwOperStatus.4") == "lowerLayerDown"
    snmp.set({"pwMplsOutboundIfIndex.4": 10})
    pe.site.send(FRAME)
    core.expect(core.from_router() / stack(3102, ttl=255) / (CONTROL_WORD + FRAME))
    assert snmp.get("pwMplsOutboundTunnelTypeInUse.4") == "pwOnly"
    assert snmp.walk("pwMplsNonTeMappingPwIndex") == {index(1, b"\0", 10, 4): 4}


def test_each_vlan_mode(pe, snmp):
    snmp.start()
    names = snmp.walk("ifName")
    for type, port_vlan, pw_vlan, mode, on_port, on_wire in [
        ("ethernet", 4095, 4095, "portBased", [tag(100)], [tag(100)]),
        ("ethernet", 100, 4095, "removeVlan", [tag(100)], []),
        ("ethernetTagged", 100, 100, "noChange", [tag(100)], [tag(100)]),
        ("ethernetTagged", 100, 200, "changeVlan", [tag(100)], [tag(200)]),
        ("ethernetTagged", 4095, 200, "addVlan", [], [tag(200)]),
    ]:
        snmp.set(pseudowire(4, pe.remote, pwType=type))
        columns = row("4.1", pwEnetVlanMode=mode, pwEnetPortVlan=port_vlan, pwEnetPwVlan=pw_vlan,
                      pwEnetPortIfIndex=11)
        for name, value in columns.items():
            snmp.set({name: value})
        assert snmp.get(*columns) == list(columns.values())
        pe.site.send(broadcast(1, *on_port))
        pe.remote.expect(broadcast(1, *on_wire))
        pe.remote.send(broadcast(2, *on_wire))
        pe.site.expect(broadcast(2, *on_port))
        snmp.set({"pwRowStatus.4": "destroy"})
        assert snmp.walk("ifName") == names


def test_a_line_survives_reloads_and_kill_9_until_it_is_ended(pe, line):
    line.set({"pwEnetPortVlan.4.1": 100, "pwMplsExpBitsMode.4": "specifiedValue",
              "pwMplsExpBits.4": 2})
    names = line.walk("ifName")
    for again in pe.reload, lambda **sections: (pe.kill(), pe.start(**sections)):
        again(snmp=line.settings)
        assert sent(pe, broadcast(1, tag(100))) == (
            [(1002, 255, 2), (3102, 255, 2)], CONTROL_WORD + FRAME)
        assert line.walk("ifName") == names
    line.set({"pwEnetPortIfIndex.4.1": 0})
    pe.refuses(FRAME, pe.remote, "pseudowire-down")
    line.set({"pwEnetStorageType.4.1": "volatile"})
    pe.restart(snmp=line.settings)
    assert (line.walk("pwTable"), line.get("pewterRowsSetAside.0")) == ({}, 0)


def test_settings_of_a_pseudowire_of_the_file_are_stored(pe, snmp):
    pe.remote.settings.update(index=4)
    sections = dict(vpls=[vpls(pe.site, pe.remote)])
    snmp.start(**sections)
    snmp.set({"pwAdminStatus.4": "down"})
    snmp.set({"pwOutboundLabel.4": 600, "pwMplsTtl.4": 9, "pwMplsExpBits.4": 4,
              "pwMplsExpBitsMode.4": "specifiedValue", "pwAdminStatus.4": "up"})
    for again in pe.reload, pe.restart:
        again(snmp=snmp.settings, **sections)
        assert sent(pe)[0] == [(1002, 255, 4), (600, 9, 4)]
    snmp.set({"pwRowStatus.4": "notInService"})
    assert snmp.refused({"pwID.4": 9})[0] == "inconsistentValue"


def test_faulty_frames_are_counted(pe, snmp):
    snmp.start().set({**pseudowire(4, pe.remote, pwType="ethernetTagged"), **binding(7, 4),
                      **instance(7, vplsConfigMtu=200)})
    snmp.attach(7, 11)
    pe.refuses(FRAME, pe.remote, "missing-tag")
    pe.refuses(broadcast(1, tag(5), size=201), pe.remote, "too-big")
    pe.refuses(FRAME[:13], pe.remote, "runt")
    pe.refuses(pe.remote.core.labelled([4444], CONTROL_WORD + FRAME), pe.remote.core,
               "unknown-label")
    assert snmp.get("pwEnetStatsIllegalVlan.4", "pwEnetStatsIllegalLength.4",
                    "pwPerfTotalErrorPackets.0") == [1, 2, 2]


def counts(snmp, table, suffix, width="HC"):
    return snmp.get(*(f"pwPerf{table}{way}{width}{unit}.{suffix}"
                      for way in ("In", "Out") for unit in ("Packets", "Bytes")))


def test_traffic_is_counted_by_the_quarter_and_by_the_day(pe, snmp):
    pe.remote.settings.update(index=4)
    set_clock = start_with_clock(pe, snmp=snmp.section(), vpws=[vpws(pe.site, pe.remote)])
    for _ in range(3):
        pe.delivers(broadcast(1, size=100), pe.site, pe.remote)
    pe.delivers(broadcast(2, size=200), pe.remote, pe.site)
    first = [1, 200, 3, 300]
    assert counts(snmp, "Current", 4) == counts(snmp, "Current", 4, width="") == first
    assert (snmp.walk("pwPerfIntervalTable"), snmp.get("pwValidIntervals.4")) == ({}, 0)

    set_clock(900)
    snmp.wait("pwValidIntervals.4", 1)
    pe.delivers(broadcast(1, size=100), pe.site, pe.remote)
    assert counts(snmp, "Interval", "4.1") == counts(snmp, "Interval", "4.1", width="") == first
    assert counts(snmp, "Current", 4) == [0, 0, 1, 100]
    assert snmp.walk("pwPerf1DayIntervalOutHCPackets") == {"4.1": 4}

    set_clock(86400)
    snmp.wait("pwValidIntervals.4", 96)
    assert counts(snmp, "Interval", "4.96") == first
    assert snmp.walk("pwPerf1DayIntervalOutHCPackets") == {"4.1": 0, "4.2": 4}
    assert snmp.get("pwPerfIntervalValidData.4.1", "pwPerfIntervalTimeElapsed.4.1") == ["false", 0]
