"""The AGENT-CAPABILITIES statement, and the manual's table of modules, are true of the agent."""

import re

import pytest

from edge import remote_site, vpls, vrf
from snmp import LETTERS, ROOT, Manager, Typed, index, smi

STATEMENT = (ROOT / "mibs/PEWTER-CAPABILITIES-MIB.txt").read_text()
SUPPORTED = dict(re.findall(r"SUPPORTS +(\S+)\s+INCLUDES +{(.*?)}", STATEMENT, re.S))
FOLDER = smi.Folder(ROOT / "mibs")
VARIATIONS = FOLDER.variations("PEWTER-CAPABILITIES-MIB")
NO_MIBS = ["-m", ""]
NO_ROW = ".0.0.0"
# These take only the value that they have, which may be any.
FOLLOWERS = "ifPromiscuousMode", "mplsTunnelLocalProtectInUse", "gmplsTunnelDirection"
# Their descriptions ask for inconsistentValue.
ADDRESS_TYPES = "mplsOutSegmentNextHopAddrType",


def with_access(access):
    return {name for name, variation in VARIATIONS.items() if variation.access == access}


def promised():
    """The readable objects of the groups that it names, less those that it says are missing."""
    missing = with_access("not-implemented")
    return {item.name: item for name, groups in SUPPORTED.items()
            for group in re.findall(r"\w+", groups)
            for item in map(FOLDER.module(name).objects.get,
                            FOLDER.module(name).groups[group].members)
            if item and item.access.startswith("read") and item.name not in missing}


@pytest.fixture
def managers(pe):
    """One for the default context and one for an instance's, of a PE with a little of all."""
    snmp, core = Manager(pe), pe.core()
    pe.customer("site", "red")
    pe.vlan("site", 7, ifindex=99)
    pe.start(snmp=snmp.section(), labels=[dict(label=100, via=core.ip, swap=[101, 102])],
             resources=[dict(index=1)],
             tunnels=[dict(name="t", index=1, ingress="192.0.2.1", egress="192.0.2.2",
                           forward=dict(label=200))],
             vpls=[vpls(pe.access("lan"), pe.pseudowire(2, core), signaling="ldp")],
             vrfs=[vrf("red", 4001, *remote_site(2, "198.51.100.2", 4002))])
    return snmp, snmp.using("-v2c", "-c", "private@blue")


def served(snmp, items):
    """Those for which a row that cannot exist is a missing instance, not a missing object."""
    for at in range(0, len(items), 100):
        some = items[at:at + 100]
        answers = snmp.ask("snmpget", *(f".{index(item.oid)}{NO_ROW}" for item in some),
                           options=NO_MIBS)
        yield from (item for item, (_, value) in zip(some, answers) if value == "noSuchInstance")


def test_it_names_what_is_served(managers):
    everything = [item for name in FOLDER.names() for item in FOLDER.module(name).objects.values()]
    found = {item.name for snmp in managers for item in served(snmp, everything)}
    assert found == set(promised())


def test_the_manual_lists_the_same_modules():
    table = (ROOT / "docs/snmp.md").read_text().partition("\n## Modules")[2].partition("\n#")[0]
    assert sorted(re.findall(r"(?m)^\| (\S+-MIB) ", table)) == sorted(SUPPORTED)


def ranges_of(item):
    return [(number, number) for _, number in item.syntax.numbers] or item.syntax.ranges


def is_within(number, ranges):
    return any(low <= number <= high for low, high in ranges)


def last_instance(snmp, item):
    """wrongValue comes before noCreation (RFC 3416 section 4.2.5), so often no row is needed."""
    column = f".{index(item.oid)}"
    found = snmp.run("snmpbulkwalk", column, options=NO_MIBS).stdout
    return (re.findall(rf"(?m)^({column}\.\S+) = (?!No )", found) or [column + NO_ROW])[-1]


def test_it_names_the_numbers_that_are_refused(managers):
    """Tries each enumeration's values, and each range's ends and their neighbours."""
    read_only = with_access("read-only")
    numeric = [item for item in promised().values()
               if item.access != "read-only" and item.syntax.tag in (0x02, 0x42)
               and not {"RowStatus", "StorageType"} & set(item.syntax.conventions)
               and item.name not in FOLLOWERS and item.name not in read_only]
    homes = {item.name: snmp for snmp in managers[::-1] for item in served(snmp, numeric)}
    untrue = []
    for item in numeric:
        snmp, legal = homes[item.name], ranges_of(item)
        name, variation = last_instance(snmp, item), VARIATIONS.get(item.name)
        stated = variation and variation.ranges or legal
        error = "inconsistentValue" if item.name in ADDRESS_TYPES else "wrongValue"
        tried = {end for ends in legal for end in ends} | \
            {end for low, high in stated for end in (low - 1, low, high, high + 1)}
        for number in sorted(each for each in tried if is_within(each, legal)):
            done = snmp.try_set({name: Typed(LETTERS[item.syntax.tag], number)}, options=NO_MIBS)
            if "wrongValue" in done.stderr if is_within(number, stated) \
                    else error not in done.stderr:
                untrue.append((item.name, number))
    assert not untrue, str(untrue)


def test_a_value_that_could_never_be_right_is_judged_before_its_row(managers):
    """RFC 3416 section 4.2.5, step 6: in a frozen row, and in one that is not there."""
    snmp, group = managers[0], bytes([224, 0, 0, 1])
    for column, value in [
        ("mplsL3VpnVrfConfMaxRoutes", 4_000_001), ("pwLocalIfMtu", 9221),
        ("pewterAddressPrefixLength", 129), ("mplsInSegmentLabelPtr", "ifIndex.1"),
        ("mplsTunnelSessionAttributes", {"fastReroute"}), ("pwGroupAttachmentID", bytes(33)),
        ("pwPeerAddr", group), ("mplsOutSegmentNextHopAddr", group),
    ]:
        for name in snmp.next(column)[0], column + NO_ROW:
            assert snmp.refused({name: value}) == ("wrongValue", name)
