"""The rows of MPLS-OAM-ID-STD-MIB, on one router."""

import pytest

from mpls_mibs import GO, at, out_segment, prefixed, xc
from snmp import Manager
from transport import DEFECT, defects, faults, me, meg
from wait import wait_until

EAST, WEST, SPARE = 11, 12, 13
ENDS = "3325256705.3325256706"  # 198.51.100.1 and .2
HEAD, TRANSIT = f"mplsTunnelName.1.1.{ENDS}", f"mplsTunnelName.2.1.{ENDS}"
ONE_WAY = dict(ServicePointerType="tunnel", PathFlow="unidirectionalPointToPoint")
ICC = dict(OperatorType="iccBased", IdCc="US", IdIcc="ABC", IdUmc="42")


@pytest.fixture
def snmp(lab):
    pe = lab.router()
    snmp = Manager(pe)
    lab.wires(pe, "east", "west", "spare")
    ends = dict(ingress="198.51.100.1", egress="198.51.100.2")
    pe.start(
        interfaces=[dict(name=name, device=name, mpls=True, ifindex=ifindex)
                    for name, ifindex in [("east", EAST), ("west", WEST), ("spare", SPARE)]],
        tunnels=[dict(name="head", index=1, **ends, forward=dict(interface="east", push=[101])),
                 dict(name="transit", index=2, **ends,
                      forward={"label": 102, "from": "west", "interface": "east", "push": [102]})],
        megs=[dict(name="file", index=100, tunnel="head", flow="unidirectional")],
        snmp=snmp.section())
    pe.row("megs", up=True)
    return snmp


def wait_defects(snmp, index, count):
    wait_until(lambda: len(defects(snmp, index)) >= count, f"{count} notifications")
    return defects(snmp, index)


def test_each_bit_has_its_cause(snmp):
    snmp.set(meg(1, Name="one", **ONE_WAY))
    assert faults(snmp, 1) == {"meDown"}
    snmp.set(me("1.1.1", HEAD))
    assert faults(snmp, 1) == set()
    for name, off, on, bits in [("mplsOamIdMegRowStatus.1", "notInService", "active", "megDown"),
                                ("mplsOamIdMeRowStatus.1.1.1", "notInService", "active", "meDown"),
                                (f"ifAdminStatus.{EAST}", "down", "up", "pathDown")]:
        snmp.set({name: off})
        assert faults(snmp, 1) == {bits}
        snmp.set({name: on})
        snmp.wait("mplsOamIdMegOperStatus.1", "up")
    snmp.set({"mplsOamIdMeRowStatus.1.1.1": "destroy"})
    assert wait_defects(snmp, 1, 8) == [
        change for bit in ("megDown", "meDown", "pathDown", "meDown")
        for change in (("up", set()), ("down", {bit}))]
    assert snmp.traps(DEFECT)[-1]["mplsOamIdMeName.1.1.1"] == "ME1"


def test_a_point_must_be_where_it_can_work(snmp):
    cases = [
        (dict(), me("1.1.1", HEAD), "its tunnel is unidirectional", {"pathDown", "oamAppDown"}),
        (ONE_WAY, me("1.1.1", "mplsTunnelName.9.1.1.2"), "its tunnel does not exist", {"pathDown"}),
        (ONE_WAY, me("1.1.1", TRANSIT), "its MEP is not at an end of the tunnel", {"meDown"}),
        (ONE_WAY, me("1.1.1", HEAD, MpIfIndex=99), "its interface does not exist", {"meDown"}),
        (ONE_WAY, me("1.1.1", HEAD, MpIfIndex=WEST), "its interface is not on its path",
         {"meDown"}),
        (ONE_WAY, me("1.1.1", HEAD, MpIfIndex=WEST, MepDirection="up"), "", set()),
        (dict(MpLocation="perInterface"), me("1.1.1", TRANSIT, MpType="mip", MpIfIndex=WEST)
         | me("1.1.2", TRANSIT, MpType="mip", MpIfIndex=EAST), "", set()),
        (dict(), me("1.1.1", TRANSIT, MpType="mip", MpIfIndex=SPARE),
         "its interface is not on its path", {"meDown"}),
        (dict(ServicePointerType="pseudowire"), me("1.1.1", "pwType.5"),
         "its pseudowire does not exist", {"pathDown", "oamAppDown"})]
    for columns, points, reason, bits in cases:
        snmp.set(meg(1, **columns) | points)
        assert (snmp.get("pewterMegDownReason.1"), faults(snmp, 1)) == (reason, bits)
        snmp.set(meg(1, "destroy"))
    assert list(snmp.walk("mplsOamIdMeName")) == ["100.1.1"]
    assert snmp.router.show("bfd") == []


def test_a_multipoint_meg_follows_every_leaf(snmp):
    snmp.set(meg(1, PathFlow="unidirectionalPointToMultiPoint"))
    for leaf, ifindex in (1, EAST), (2, WEST):
        key = f"5.1.3325256705.{3325256710 + leaf}"
        snmp.set(me(f"1.{leaf}.1", f"mplsTunnelName.{key}"))
        assert faults(snmp, 1) == {"pathDown"}
        snmp.set(out_segment(leaf, None, 200 + leaf, Interface=ifindex) | xc(5, 0, leaf) | prefixed(
            "mplsTunnel", key, dict(XCPointer=f"mplsXCLspId.{at(5, 0, leaf)}", RowStatus=GO)))
        assert faults(snmp, 1) == set()
    snmp.set({f"ifAdminStatus.{WEST}": "down"})
    assert snmp.walk("pewterMeDownReason.1") == {"1.1": "", "2.1": "its tunnel is down"}
    snmp.set({f"ifAdminStatus.{WEST}": "up"})
    assert wait_defects(snmp, 1, 5)[3:] == [("down", {"pathDown"}), ("up", set())]
    assert all(found["mplsOamIdMeName.1.2.1"] == "ME2" for found in snmp.traps(DEFECT)[-2:])


def test_wrong_rows_are_refused(snmp):
    snmp.set(meg(1, Name="one", **ONE_WAY) | me("1.1.1", HEAD) | meg(2, **ICC)
             | meg(3, MpLocation="perInterface") | meg(4, ServicePointerType="section"))
    wrong, inconsistent = "wrongValue", "inconsistentValue"
    before = snmp.walk("mplsOamIdMegTable") | snmp.walk("mplsOamIdMeTable")
    for bindings, error, column in [
        (meg(9, Name="file"), inconsistent, "MegName.9"),
        (meg(9, **ICC | dict(IdCc="us")), wrong, "MegIdCc.9"),
        (meg(9, **ICC | dict(IdIcc="A-1")), wrong, "MegIdIcc.9"),
        (meg(9, **ICC | dict(IdUmc="")), inconsistent, "MegRowStatus.9"),
        (meg(9, IdIcc="ABC"), inconsistent, "MegIdIcc.9"),
        ({"mplsOamIdMegName.1": "other"}, inconsistent, "MegName.1"),
        ({"mplsOamIdMegStorageType.1": "nonVolatile"}, inconsistent, "MegStorageType.1"),
        ({"mplsOamIdMeMpType.1.1.1": "mip"}, inconsistent, "MeMpType.1.1.1"),
        (meg(100, "destroy"), inconsistent, "MegRowStatus.100"),
        ({"mplsOamIdMeRowStatus.1.2.1": GO}, inconsistent, "MeRowStatus.1.2.1"),
        (me("9.1.1", HEAD), "inconsistentName", "MeServicePointer.9.1.1"),
        (me("1.2.1", HEAD, Name="ME1"), inconsistent, "MeName.1.2.1"),
        (me("1.2.1", "pwType.1"), inconsistent, "MeServicePointer.1.2.1"),
        (me("1.2.1", "mplsTunnelName.1.1.1"), wrong, "MeServicePointer.1.2.1"),
        (me("1.2.1", "sysDescr.0"), wrong, "MeServicePointer.1.2.1"),
        (me("1.2.1", HEAD, SinkMepIndex=1), inconsistent, "MeSinkMepIndex.1.2.1"),
        (me("1.2.1", HEAD, MepDirection="notApplicable"), inconsistent, "MeMepDirection.1.2.1"),
        (me("2.1.1", HEAD, SourceMepIndex=65536), wrong, "MeSourceMepIndex.2.1.1"),
        (me("3.1.1", HEAD, MpIfIndex=0), inconsistent, "MeMpIfIndex.3.1.1"),
        (me("4.1.1", f"ifIndex.{EAST}", MpType="mip"), inconsistent, "MeMpType.4.1.1"),
    ]:
        assert snmp.refused(bindings) == (error, f"mplsOamId{column}")
    assert snmp.walk("mplsOamIdMegTable") | snmp.walk("mplsOamIdMeTable") == before


def test_rows_are_made_and_changed_step_by_step(snmp):
    scalars = [f"mplsOamId{name}IndexNext.0" for name in ("Meg", "Me", "MeMp")]
    first, second = snmp.get(*scalars), snmp.get(*scalars)
    assert all(a != b and 1 not in (a, b) for a, b in zip(first[1:], second[1:]))
    assert len({first[0], second[0], 100}) == 3

    snmp.set(meg(1, "createAndWait", OperatorType="iccBased", **ONE_WAY))
    assert snmp.get("mplsOamIdMegRowStatus.1") == "notReady"
    snmp.set(meg(1, "active", **ICC) | me("1.1.1", HEAD, SourceMepIndex=1, SinkMepIndex=2)
             | me("1.2.1", TRANSIT, MpType="mip"))
    assert snmp.walk("mplsOamIdMeMepDirection.1") == {"1.1": "down", "2.1": "notApplicable"}
    assert snmp.get("mplsOamIdMeServicePointer.1.1.1") == HEAD
    assert [(row["me"], row["type"], row["meg_id"], row["up"])
            for row in snmp.router.show("megs meg1")] == \
        [("ME1", "mep", "US::ABC::42", True), ("ME2", "mip", "US::ABC::42", True)]

    snmp.set(meg(1, "notInService"))
    snmp.set(meg(1, "active", ServicePointerType="pseudowire"))
    assert snmp.get("pewterMegDownReason.1") == "its settings do not fit its MEG's"
    assert faults(snmp, 1) == {"meDown"}
