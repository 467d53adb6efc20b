"""Several routers and real Linux hosts, with every neighbour found by ARP and ND."""

import itertools

import pytest

from edge import remote_site, vrf
from frames import BROADCAST, ethernet, mac

MTU = 1600


def loopback(number):
    return f"198.51.100.{number}"


def core_port(name, address):
    return dict(name=name, device=name, mpls=True, mtu=MTU, addresses=[f"{address}/24"])


def pseudowire(own, other, **settings):
    return dict(peer=loopback(other), id=1, local_label=3000 + other, remote_label=3000 + own,
                **settings)


class Star:
    """PEs 1 to N round a P router, which pops label 100 + N towards PE N."""

    def __init__(self, lab, count):
        p = lab.router("p")
        self.pes = {number: lab.router(f"pe{number}") for number in range(1, count + 1)}
        for number, pe in self.pes.items():
            lab.link(pe, "core", p, f"pe{number}", mtu=MTU)
        p.start(interfaces=[core_port(f"pe{n}", f"172.16.{n}.1") for n in self.pes],
                labels=[dict(label=100 + n, via=f"172.16.{n}.2") for n in self.pes])

    def start(self, number, *interfaces, **sections):
        self.pes[number].start(
            router_id=loopback(number),
            interfaces=[core_port("core", f"172.16.{number}.2"), *interfaces],
            routes=[dict(prefix=f"{loopback(n)}/32", via=f"172.16.{number}.1", push=[100 + n])
                    for n in self.pes if n != number], **sections)


def test_a_mesh_with_a_spoke_makes_one_copy_for_each_attachment(lab):
    star = Star(lab, 4)
    sites = {number: lab.wire(pe, "site") for number, pe in star.pes.items()}
    for own, mesh, spokes in (1, [2, 3], [4]), (2, [1, 3], []), (3, [1, 2], []), (4, [], [1]):
        pseudowires = [pseudowire(own, other, role="mesh" if other in mesh else "spoke")
                       for other in mesh + spokes]
        star.start(own, dict(name="site", device="site"),
                   vpls=[dict(name="blue", attachments=["site"], pseudowires=pseudowires)])

    # A second copy of any frame would stand in the place of a later one.
    for size, (number, source) in enumerate(list(sites.items()) * 2, 64):
        frame = ethernet(mac(number), BROADCAST, size=size)
        source.send(frame)
        for site in set(sites.values()) - {source}:
            site.expect(frame)


def test_two_vpns_with_the_same_addresses_carry_tcp(lab):
    star, hosts = Star(lab, 2), {}
    labels = dict(red=4001, green=4002)
    for own, other in (1, 2), (2, 1):
        ipv4, ipv6 = f"10.{own}.0.", f"2001:db8:{own}::"
        for name in labels:
            hosts[name, own] = lab.host(star.pes[own], name, f"{ipv4}2/24", f"{ipv6}2/64",
                                        via=[f"{ipv4}1", f"{ipv6}1"])
        addresses = [f"{ipv4}1/24", f"{ipv6}1/64"]
        star.start(own, *(dict(name=n, device=n, vrf=n, addresses=addresses) for n in labels),
                   vrfs=[vrf(name, label, *remote_site(other, loopback(other), label))
                         for name, label in labels.items()])
    for name, address in itertools.product(labels, ["10.2.0.2", "2001:db8:2::2"]):
        hosts[name, 1].tcp(hosts[name, 2], address)


@pytest.mark.parametrize("transport", [[], [0]], ids=["implicit-null", "explicit-null"])
def test_two_pes_back_to_back(lab, transport):
    pes = {1: lab.router("pe1"), 2: lab.router("pe2")}
    lab.link(pes[1], "core", pes[2], "core", mtu=MTU)
    near, far = (lab.host(pe, "site", f"10.0.0.{number}/24") for number, pe in pes.items())
    for own, other in (1, 2), (2, 1):
        pes[own].start(
            router_id=loopback(own),
            interfaces=[core_port("core", f"172.16.0.{own}"), dict(name="site", device="site")],
            routes=[dict(prefix=f"{loopback(other)}/32", via=f"172.16.0.{other}", push=transport)],
            vpws=[dict(name="line", attachment="site", pseudowire=pseudowire(own, other))])
    near.tcp(far, "10.0.0.2")
    assert [pe.row("pseudowires")["up"] for pe in pes.values()] == [True, True]
