"""FRR on the taps."""

from frr import Frr, ospf
from hosting import becomes, learned


def test_ospf(lab):
    pe = lab.router()
    peer = lab.host(pe, "core", "192.0.2.2/24")
    peer.ip("address add 198.51.100.2/32 dev lo")
    pe.start("""
        router_id = "198.51.100.1";
        interfaces = ( { name = "core"; device = "core"; host_tap = "core-host";
                         addresses = [ "192.0.2.1/24" ]; } );""")
    Frr(lab, pe, ospf("198.51.100.1", "core-host"), "ospfd")
    far = Frr(lab, peer, ospf("198.51.100.2", "eth0"), "ospfd", "ldpd")
    becomes(lambda: learned(pe), {("198.51.100.2/32", "192.0.2.2")})
    far.wait("ip route", lambda routes: routes["198.51.100.1/32"][0]["installed"])
    peer.tcp(pe, "198.51.100.1")
    far.stop("ldpd")
    far.start("ldpd")
