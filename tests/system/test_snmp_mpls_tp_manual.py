"""The examples of docs/snmp-mpls-tp.md, across three routers with a Linux host at each end."""

import re

import pytest

from manual import Page
from snmp import ADDRESS, Manager
from transport import DEFECT, Span, defects, faults
from wait import wait_until

PAGE = Page("snmp-mpls-tp.md")
VARIABLES = re.findall(r"^\| `(\w+)` \| `(\w+)` \| (?:`(\w+)` )?\| `(\w+)` \|", PAGE.text,
                       re.MULTILINE)
UP, BFD_DOWN = ("up", set()), ("down", {"oamAppDown"})


class Site:
    """One of the page's routers, with its manager and its variables."""

    def __init__(self, lab, name, column):
        self.router = lab.router(name)
        self.snmp = Manager(self.router)
        self.variables = {row[0]: row[column] for row in VARIABLES}

    def start(self, file):
        self.router.start(PAGE.blocks("The files", "libconfig")[file], snmp=self.snmp.section())

    def run(self, *headings):
        return PAGE.run(["The indexes", *headings], self.snmp, PE=ADDRESS, **self.variables)


class Path:
    def __init__(self, lab, kind):
        self.east, self.middle, self.west = east, middle, west = [
            Site(lab, name, column) for column, name in enumerate(["east", "middle", "west"], 1)]
        self.ends = east, west
        lab.link(east.router, "eth0", middle.router, "eth0", mtu=1600)
        self.span = Span(lab, middle.router, "eth1", west.router, "eth0")
        for number, end in enumerate(self.ends, 1):
            end.host = lab.host(end.router, "eth1", f"10.0.0.{number}/24")
            end.start(0)
        middle.start(1)
        if kind == "Associated":
            west.variables["TUNNEL"] = 2
        east.run("The nodes", f"{kind}: east", f"{kind}: the MEG", "The VPLS")
        middle.run("The nodes", f"{kind}: middle", "The labels of the middle",
                   "A MIP in the middle")
        west.run("The nodes", f"{kind}: west", "The labels of the west", f"{kind}: the MEG",
                 "The VPLS")

    def expect(self, *story):
        """Each end must come to have sent just these notifications."""
        for end in self.ends:
            wait_until(lambda: len(defects(end.snmp, 1)) >= len(story), f"{story} to be notified")
        for end in self.ends:
            assert defects(end.snmp, 1) == list(story)
            assert faults(end.snmp, 1) == story[-1][1]


@pytest.mark.parametrize("kind", ["Co-routed", "Associated"])
def test_the_examples_carry_a_vpls_and_notice_a_silent_cut(lab, kind):
    path = Path(lab, kind)
    east, middle, west = path.east, path.middle, path.west
    path.expect(UP)
    east.host.ping("10.0.0.2", "-s1472", "-Mdo")
    assert east.run("Watching it") == PAGE.block("Watching it", "text")
    assert west.snmp.get("pewterMeMepId.1.1.1") == \
        f"1234::0.0.0.20::{west.variables['TUNNEL']}::1"
    assert [len(site.router.show("bfd")) for site in (east, middle, west)] == [1, 0, 1]

    path.span.cut(towards=west.router)
    path.expect(UP, BFD_DOWN)
    assert west.snmp.get("pewterMegDownReason.1") == "loss of continuity"
    assert east.snmp.get("pewterMegDownReason.1") == "the peer reports a defect"
    assert east.snmp.traps(DEFECT)[-1] == {
        "mplsOamIdMegName.1": "MEG1", "mplsOamIdMeName.1.1.1": "ME1",
        "mplsOamIdMegOperStatus.1": "down", "mplsOamIdMegSubOperStatus.1": {"oamAppDown"}}

    path.span.mend(towards=west.router)
    path.expect(UP, BFD_DOWN, UP)
    west.host.ping("10.0.0.1")
    assert defects(middle.snmp, 1) == [UP]
