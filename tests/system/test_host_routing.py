"""FRR on the taps."""

from frr import Frr, ospf
from hosting import becomes, given, learned


def isis_and_ospf6(number, tap):
    """IS-IS for IPv4, as on a LAN, and OSPFv3."""
    return f"""
        router isis core
         net 49.0001.0000.0000.000{number}.00
         is-type level-2-only
         lsp-gen-interval 1
         spf-interval 1
        router ospf6
         ospf6 router-id 198.51.100.{number}
         redistribute kernel
        exit
        interface lo
         ip router isis core
         isis passive
        interface {tap}
         ip router isis core
         isis hello-interval 1
         isis hello-multiplier 40
         ipv6 ospf6 area 0
         ipv6 ospf6 network point-to-point
         ipv6 ospf6 hello-interval 1
         ipv6 ospf6 retransmit-interval 1"""


def test_isis_and_ospfv3_run_on_a_vlan_of_a_bond(lab):
    routers = one, two = lab.router("one"), lab.router("two")
    lab.link(one, "m0", two, "m0")
    for number, router in enumerate(routers, 1):
        router.start(router_id=f"198.51.100.{number}", interfaces=[
            dict(name="bond", members=["m0"], host_tap="bond-host"),
            dict(name="core", parent="bond", vlan=7, host_tap="core-host",
                 addresses=[f"192.0.2.{number}/24"])],
            routes=[dict(prefix=f"2001:db8:{number}::/48", type="reject")])
    for number, router in enumerate(routers, 1):
        Frr(lab, router, isis_and_ospf6(number, "core-host"), "isisd", "ospf6d")

    one.row("routes", prefix="198.51.100.2/32", via="192.0.2.2", protocol="isis", up=True)
    one.row("routes", prefix="2001:db8:2::/48", via="fe80::ff:fe00:102", protocol="ospf", up=True)
    two.row("routes", prefix="198.51.100.1/32", protocol="isis")
    assert "arrived" in one.cli("ping", "198.51.100.2", "--count", "1").stdout
    assert one.device("bond-host")["address"] == one.row("interfaces", name="bond")["mac"]


def test_a_ce_and_its_vrf_exchange_routes_by_ospf(lab):
    pe, red = lab.router(), lab.namespace("red")
    ce = lab.host(pe, "site", "10.1.0.2/24")
    server = lab.host(pe, "shared", "10.3.0.2/24", via="10.3.0.1")
    ce.ip("address add 10.11.0.1/32 dev lo")
    targets = {"import": ["65000:1"], "export": ["65000:1"]}
    pe.start(router_id="198.51.100.1", bgp={"as": 65000}, interfaces=[
        dict(name="site", device="site", vrf="red", host_tap="site", addresses=["10.1.0.1/24"]),
        dict(name="shared", device="shared", vrf="blue", addresses=["10.3.0.1/24"])],
        vrfs=[dict(name="red", rd="65000:1", netns=red.netns, **targets,
                   routes=[dict(prefix="10.6.0.0/16", type="blackhole")]),
              dict(name="blue", rd="65000:2", **targets)])
    Frr(lab, red, ospf("10.1.0.1", "site", more=" redistribute kernel"), "ospfd")
    theirs = Frr(lab, ce, ospf("10.1.0.2", "eth0"), "ospfd")

    becomes(lambda: learned(pe, "red"), {("10.11.0.1/32", "10.1.0.2")})
    theirs.wait("ip route", lambda routes: routes["10.3.0.0/24"][0]["installed"] and
                routes["10.6.0.0/16"][0]["installed"])
    assert given(red) == {"10.3.0.0/24": {(None, "pewter-spare")}, "10.6.0.0/16": "blackhole"}
    server.tcp(ce, "10.11.0.1")

    # The customer's own route takes the place of a VPN route, which comes back after it.
    ce.ip("address add 10.3.0.9/24 dev lo")
    theirs.configure("interface lo", "no ip ospf area 0", "router ospf", "redistribute connected")
    pe.row("routes red", prefix="10.3.0.0/24", selected=True, source="kernel")
    becomes(lambda: given(red), {"10.6.0.0/16": "blackhole"})
    ce.ip("link set eth0 down")
    becomes(lambda: (learned(pe, "red"), "10.3.0.0/24" in given(red)), (set(), True))
