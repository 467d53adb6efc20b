"""The examples of docs/snmp-vpls.md, between two routers with Linux customers."""

import re

import pytest

from manual import Page
from snmp import ADDRESS, Manager

PAGE = Page("snmp-vpls.md")


class Site:
    """One of the page's routers, with its manager, its variables and its customer."""

    def __init__(self, lab, router, number):
        self.router, self.snmp = router, Manager(router)
        self.host = lab.host(router, "eth1", f"10.0.0.{number}/24")
        rows = re.findall(r"^\| `(\w+)` \| `(\w+)` \| `(\w+)` \|", PAGE.text, re.MULTILINE)
        self.variables = {row[0]: row[number] for row in rows}
        router.start(PAGE.blocks("The two files", "libconfig")[number - 1],
                     snmp=self.snmp.section())

    def run(self, heading):
        return PAGE.run(heading, self.snmp, PE=ADDRESS, **self.variables)


@pytest.fixture
def sites(lab):
    first, second = lab.router("pe1"), lab.router("pe2")
    lab.link(first, "eth0", second, "eth0", mtu=1600)
    return Site(lab, first, 1), Site(lab, second, 2)


def agree_on_labels(near, far, index):
    for site in near, far:
        site.snmp.wait(f"pwOperStatus.{index}", "up")
    columns = f"pwInboundLabel.{index}", f"pwOutboundLabel.{index}"
    assert near.snmp.get(*columns) == far.snmp.get(*columns[::-1])


def test_the_example_of_rfc_7257(sites):
    near, far = sites
    for site in sites:
        site.run("Building the service")
    agree_on_labels(near, far, 1)
    near.host.ping("10.0.0.2", "-s1472", "-Mdo")
    assert near.run("Watching it") == PAGE.block("Watching it", "text")
    assert len(near.snmp.walk("dot1qTpFdbPort.10")) == 2

    for site in sites:
        site.router.kill()
        site.router.start()
    agree_on_labels(near, far, 1)
    far.host.ping("10.0.0.1")
    assert near.snmp.get("vplsLdpPwBindMacAddressLimit.10.1") == 100

    near.run("Removing it")
    assert near.router.show("vpls") == near.router.show("pseudowires") == []
    assert near.snmp.get("pewterStoredRows.0") == 0


@pytest.mark.parametrize("heading, index", [("A point-to-point service", 2), ("FEC 129", 3)])
def test_the_point_to_point_services(sites, heading, index):
    for site in sites:
        site.run(heading)
    agree_on_labels(*sites, index)
    sites[0].host.tcp(sites[1].host, "10.0.0.2")
