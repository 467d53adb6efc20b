"""Interfaces in Linux, and traffic to and from it."""

from hosting import addresses, becomes, given

ID = "198.51.100.1"

PE = f"""
router_id = "{ID}";
interfaces = (
  {{ name = "core"; device = "core"; host_tap = "core-host"; mpls = true;
     addresses = [ "192.0.2.1/24", "2001:db8::1/64" ]; }},
  {{ name = "other"; device = "other"; addresses = [ "10.7.0.1/24" ]; }} );
routes = ( {{ prefix = "10.9.0.0/16"; via = "192.0.2.2"; }} );
"""


def test_tcp_and_ping_work_in_band_and_nothing_is_answered_twice(lab):
    pe = lab.router()
    peer = lab.host(pe, "core", "192.0.2.2/24", "2001:db8::2/64", via=["192.0.2.1"])
    other = lab.host(pe, "other", "10.7.0.2/24", via="10.7.0.1")
    pe.start(PE)

    assert addresses(pe, "core-host") == {"192.0.2.1/24", "2001:db8::1/64", "fe80::ff:fe00:101/64"}
    assert f"{ID}/32" in addresses(pe, "lo")
    becomes(lambda: given(pe), {"10.9.0.0/16": {("192.0.2.2", "core-host")},
                                "10.7.0.0/24": {(None, "pewter-spare")}})
    for address in "192.0.2.1", "2001:db8::1", ID:
        peer.tcp(pe, address)
        peer.ping(address)
    other.tcp(pe, ID)
    for address in "192.0.2.2", "2001:db8::2", "fe80::ff:fe00:102%core-host", "10.7.0.2":
        pe.run("ping", "-nc1", "-i0.2", "-w30", address)
    counted = pe.run("nstat", "-asz", "IcmpInEchos", "Icmp6InEchos", "Icmp6InNeighborSolicits")
    assert [line.split()[1] for line in counted.stdout.splitlines()[1:]] == ["0"] * 3
    assert "1 arrived" in pe.cli("ping", "192.0.2.2", "--count", "1").stdout
