"""Linux's ping, traceroute and path MTU discovery, across two PEs and an IPv4-only P router."""

import errno
import re
import socket

import pytest

from edge import remote_site, vrf
from frames import both_families
from voice import at, link_local
from wait import wait_until


class Vpn:
    """near - pe1 - p - pe2 - far. Every neighbour is found by ARP or ND."""

    def __init__(self, lab, ttl_mode="pipe", far_mtu=1500):
        p, hosts = lab.router("p"), []
        for site, other, mtu in (1, 2, 1500), (2, 1, far_mtu):
            pe, peer = lab.router(f"pe{site}"), f"198.51.100.{other}"
            lab.link(pe, "core", p, f"pe{site}", mtu)
            hosts.append(lab.host(pe, "site", f"{at(4, site, 2)}/24", f"{at(6, site, 2)}/64",
                                  via=[at(4, site, 1), at(6, site, 1)]))
            pe.configure(
                interfaces=[
                    dict(name="core", device="core", mpls=True, mtu=mtu,
                         addresses=[f"172.16.{site}.1/30"]),
                    dict(name="site", device="site", vrf="red",
                         addresses=[f"{at(4, site, 1)}/24", f"{at(6, site, 1)}/64"])],
                routes=[dict(prefix=f"{peer}/32", via=f"172.16.{site}.2", push=[1000 + other])],
                labels=[dict(label=2000)],
                vrfs=[vrf("red", 4000, *remote_site(other, peer, 4000), ttl_mode=ttl_mode)])
        p.configure(
            interfaces=[dict(name=f"pe{site}", device=f"pe{site}", mpls=True, mtu=mtu,
                             addresses=[f"172.16.{site}.2/30"])
                        for site, mtu in [(1, 1500), (2, far_mtu)]],
            labels=[dict(label=1000 + site, via=f"172.16.{site}.1", swap=[2000])
                    for site in (1, 2)])
        for router in lab.routers:
            router.start()
        self.near, self.far = hosts
        for family in 4, 6:
            self.near.ping(at(family, 2, 2))

    def trace(self, address, *options):
        """Each hop's line, without its number and its time."""
        lines = self.near.run("traceroute", "-n", "-q1", "-N1", "-m6", "-w20,0,0", *options,
                              address).stdout.splitlines()[1:]
        return [re.sub(r"^ *\d+ +| +[\d.]+ ms", "", line) for line in lines]


def test_ping_and_traceroute_through_a_pipe_and_to_the_pes(lab):
    vpn = Vpn(lab)
    assert "mtu=1492" in vpn.near.run("ping", "-c1", "-s4000", at(6, 2, 1), check=False).stdout
    for family in 4, 6:
        near_pe, far_pe, far = at(family, 1, 1), at(family, 2, 1), at(family, 2, 2)
        assert vpn.trace(far) == vpn.trace(far, "-I") == [near_pe, far_pe, far]
        assert vpn.trace(near_pe) == [near_pe]
        assert vpn.trace(far_pe) == [near_pe, far_pe]
        for address in near_pe, far_pe:
            vpn.near.ping(address, "-s4000")
        vpn.near.ping(near_pe, "-s65507")
        with vpn.near.socket(socket.AF_INET if family == 4 else socket.AF_INET6) as client:
            assert client.connect_ex((far_pe, 179)) == errno.ECONNREFUSED
    vpn.near.ping(link_local(vpn.near.port_mac) + "%eth0", "-s4000")


def test_traceroute_shows_the_core_and_its_labels_in_uniform_mode(lab):
    vpn = Vpn(lab, ttl_mode="uniform")
    for family, p in (4, "172.16.1.2"), (6, "::ffff:172.16.1.2"):
        hops = vpn.trace(at(family, 2, 2), "-e")
        assert [hop.split()[0] for hop in hops] == [
            at(family, 1, 1), p, at(family, 2, 1), at(family, 2, 2)]
        assert hops[1].split()[1] == "<MPLS:L=1002,E=0,S=0,T=1/L=4000,E=0,S=1,T=1>"


@both_families
@pytest.mark.parametrize("far_mtu", [1500, 1400], ids=["at-the-pe", "at-the-p"])
def test_tcp_discovers_the_path_mtu(lab, family, far_mtu):
    vpn, far = Vpn(lab, far_mtu=far_mtu), at(family, 2, 2)
    vpn.near.tcp(vpn.far, far, size=100_000)
    wait_until(lambda: f"mtu {far_mtu - 8}" in vpn.near.ip(f"route get {far}"), "the path MTU")
