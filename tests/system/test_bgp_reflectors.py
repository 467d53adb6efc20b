"""Two PEs behind a reflector that is not ours, with LDP between them and Linux at their sites."""

from types import SimpleNamespace

import pytest

from bgp_peer import section
from frr import Frr
from gobgp import GoBgp
from wait import wait_until

REFLECTOR, IDS = "198.51.100.9", {1: "198.51.100.1", 2: "198.51.100.2"}


@pytest.fixture
def net(lab):
    pes = {number: lab.router(f"pe{number}") for number in IDS}
    reflector = lab.namespace("reflector")
    reflector.ip(f"address add {REFLECTOR}/32 dev lo")
    lab.link(pes[1], "core", pes[2], "core", mtu=1600)
    hosts, bridged = {}, {}
    for n, pe in pes.items():
        lab.link(pe, "up", reflector, f"pe{n}")
        reflector.ip(f"address add 172.16.{n}.2/24 dev pe{n}")
        reflector.ip(f"route add {IDS[n]}/32 via 172.16.{n}.1")
        hosts[n] = lab.host(pe, "site", f"10.{n}.0.2/24", f"2001:db8:{n}::2/64",
                            via=[f"10.{n}.0.1", f"2001:db8:{n}::1"])
        bridged[n] = lab.host(pe, "lan", f"10.0.0.{n}/24")
    return SimpleNamespace(pes=pes, hosts=hosts, bridged=bridged, reflector=reflector)


def sections(n, imports=("65000:1",), **neighbor):
    return dict(
        router_id=IDS[n], ldp=dict(interfaces=["core"]),
        bgp=section(dict(address=REFLECTOR, connect_retry=2, **neighbor)),
        interfaces=[
            dict(name="core", device="core", host_tap="core-host", mpls=True, mtu=1600,
                 addresses=[f"192.0.2.{n}/24"]),
            dict(name="up", device="up", host_tap="up-host", addresses=[f"172.16.{n}.1/24"]),
            dict(name="site", device="site", vrf="red",
                 addresses=[f"10.{n}.0.1/24", f"2001:db8:{n}::1/64"]),
            dict(name="lan", device="lan")],
        vpls=[{"name": "green", "attachments": ["lan"], "signaling": "bgp", "ve_id": 10 * n,
               "ve_preference": 200 + n, "import": ["65000:20"], "export": ["65000:20"]}],
        routes=[dict(prefix=f"{IDS[3 - n]}/32", via=f"192.0.2.{3 - n}"),
                dict(prefix=f"{REFLECTOR}/32", via=f"172.16.{n}.2")],
        vrfs=[{"name": "red", "rd": f"65000:{n}", "label": 4000 + n, "import": list(imports),
               "export": ["65000:1"]}])


def imported(pe):
    return {row["prefix"]: (row["via"], *row["labels"])
            for row in pe.show("routes red", selected=True) if row["labels"]}


def site(n):
    return {prefix: (IDS[n], 4000 + n) for prefix in (f"10.{n}.0.0/24", f"2001:db8:{n}::/64")}


def check_that_the_sites_meet(net):
    for n, pe in net.pes.items():
        wait_until(lambda: imported(pe) == site(3 - n), f"the routes of site {3 - n}")
    for address in "10.2.0.2", "2001:db8:2::2":
        net.hosts[1].ping(address)
        net.hosts[1].tcp(net.hosts[2], address, 1 << 16)


def check_that_routes_follow_changes(net, **neighbor):
    one = net.pes[1]
    one.reload(**sections(1, imports=["65000:7"], **neighbor))
    wait_until(lambda: one.show("bgp routes", family="vpnv4") == [] and imported(one) == {})
    one.reload(**sections(1, **neighbor))
    check_that_the_sites_meet(net)
    net.hosts[2].ip("link set eth0 down")
    wait_until(lambda: imported(one) == {}, "the withdrawal")
    for pe in net.pes.values():
        pe.row("bgp neighbors", up=True, ups=1, malformed_updates=0)


def test_gobgp(lab, net):
    reflector = GoBgp(lab, net.reflector, REFLECTOR, *IDS.values())
    for n, pe in net.pes.items():
        pe.start(**sections(n))
    check_that_the_sites_meet(net)
    net.pes[1].row("bgp neighbors", families=["rt-constraint", "vpnv4", "vpnv6", "l2vpn"])
    for n, pe in net.pes.items():
        pe.row("bgp vpls", local=False, up=True, preference=203 - n)
    net.bridged[1].ping("10.0.0.2")
    for family, prefix in zip(("vpnv4", "vpnv6"), site(1)):
        assert reflector.paths(family)[f"65000:1:{prefix}"][0]["nlri"]["labels"] == [4001]

    own = f"10.2.0.0/25 label 4002 rd 65000:9 rt 65000:1 nexthop {IDS[2]}"
    reflector.command(f"global rib -a vpnv4 add {own}")
    wait_until(lambda: imported(net.pes[1]).get("10.2.0.0/25") == (IDS[2], 4002))
    net.hosts[1].ping("10.2.0.2")
    reflector.command(f"global rib -a vpnv4 del {own}")
    check_that_routes_follow_changes(net)


def test_frr_with_a_password_and_bfd(lab, net):
    clients = "".join(f" neighbor {address} peer-group pes\n" for address in IDS.values())
    families = "".join(f" address-family {version} vpn\n  neighbor pes activate\n"
                       "  neighbor pes route-reflector-client\n exit-address-family\n"
                       for version in ("ipv4", "ipv6"))
    frr = Frr(lab, net.reflector, f"""
router bgp 65000
 bgp router-id {REFLECTOR}
 no bgp default ipv4-unicast
 coalesce-time 0
 neighbor pes peer-group
 neighbor pes remote-as 65000
 neighbor pes update-source {REFLECTOR}
 neighbor pes password open-sesame
 neighbor pes bfd
{clients}{families}""", "bgpd", "bfdd")
    neighbor = dict(password="open-sesame", bfd=True, multiplier=30)
    for n, pe in net.pes.items():
        pe.start(**sections(n, **neighbor))
    check_that_the_sites_meet(net)
    for version, prefix in zip(("ipv4", "ipv6"), site(1)):
        frr.wait(f"bgp {version} vpn", lambda shown:
                 shown["routes"]["routeDistinguishers"]["65000:1"][prefix][0]["valid"])
    net.pes[1].row("bfd", name=REFLECTOR, over="multihop", up=True)
    check_that_routes_follow_changes(net, **neighbor)
