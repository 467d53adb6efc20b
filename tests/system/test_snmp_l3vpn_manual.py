"""The examples of docs/snmp-l3vpn.md: a VPN between Linux customers, and a static LSP."""

from frames import stack, udp
from manual import Page
from snmp import ADDRESS, Manager, index

PAGE = Page("snmp-l3vpn.md")


class Site:
    """One of the page's routers, with its manager and its customer."""

    def __init__(self, lab, router, number):
        self.router, self.snmp, self.number = router, Manager(router), number
        self.host = lab.host(router, "site", f"10.{number}.0.2/24", via=f"10.{number}.0.1")
        router.start(PAGE.blocks("The files", "libconfig")[number - 1], snmp=self.snmp.section())

    def run(self, heading):
        return PAGE.run(heading, self.snmp, PE=ADDRESS, HERE=self.number, THERE=3 - self.number)


def test_the_example_of_rfc_4382(lab):
    first, second = lab.router("pe1"), lab.router("pe2")
    lab.link(first, "core", second, "core")
    near, far = sites = Site(lab, first, 1), Site(lab, second, 2)
    for site in sites:
        for heading in "The VRF and its targets", "The site", "The route to the other site":
            site.run(heading)
    near.host.ping("10.2.0.2")
    assert near.run("Looking at it") == PAGE.block("Looking at it", "text")
    near.run("Changing a row")

    for site in sites:
        site.router.kill()
        site.router.start()
    far.host.ping("10.1.0.2")
    near.host.tcp(far.host, "10.2.0.2")
    assert near.snmp.walk("mplsL3VpnVrfConfMaxRoutes") == {index("RED"): 1000}
    assert near.snmp.walk("mplsL3VpnVrfRT") == {index("RED", 1, way): "100:1" for way in (1, 2)}

    near.run("Taking it down")
    assert near.router.show("vrfs") == []
    assert near.snmp.get("pewterStoredRows.0") == 0
    assert near.snmp.walk("pewterAddressRowStatus.13.1") == {}


def test_the_example_of_rfc_3813(pe):
    west, east, snmp = pe.core("west", ifindex=12), pe.core("east", ifindex=13), Manager(pe)
    pe.start(snmp=snmp.section())
    PAGE.run("A static LSP", snmp, PE=ADDRESS)
    snmp.wait("mplsXCOperStatus.1.2.4.0.0.0.21.1.1", "up")
    packet = udp("10.8.0.1", "10.9.0.1")
    west.send(west.labelled([21], packet))
    east.expect(east.from_router() / stack((22, 63)) / packet)
