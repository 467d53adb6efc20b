"""Against Linux's own MPLS. Both `p` and `far` are in one QEMU guest.

    near_ce -- west ---- p ---- far -- far_ce         VRF red: west and far
     lan_a ---'          '----- east -- lan_b         VPLS blue: west and east
"""

from guest import MTU, Guest

ROUTER = """
sysctl -qw net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 net.mpls.platform_labels=10000
core() {
    ip link set $1 up mtu 1600
    ip address add $2 dev $1
    sysctl -qw net.mpls.conf.$1.input=1
}
"""

P = ROUTER + """
ip netns add far
ip link add to-far type veth peer name to-p netns far
ip link set eth2 netns far
core eth0 192.0.2.2/30
core eth1 192.0.2.6/30
core to-far 192.0.2.9/30
ip address add 2001:db8:ff::9/64 dev to-far nodad
"""

FAR = ROUTER + """
core to-p 192.0.2.10/30
ip address add 2001:db8:ff::10/64 dev to-p nodad
ip link set lo up
ip link add red up type vrf table 10
ip link set eth2 up master red
ip address add 10.2.0.1/24 dev eth2
ip address add 2001:db8:2::1/64 dev eth2 nodad
ip -M route add 4003 dev red
ip route add 10.1.0.0/24 vrf red encap mpls 101/4001 via 192.0.2.9 dev to-p
ip route add 2001:db8:1::/64 vrf red encap mpls 101/4001 via 2001:db8:ff::9 dev to-p
"""

GUEST = f"""{P}
ip netns exec far sh -ec 'ip() {{ /sbin/ip "$@"; }}; {FAR}'
ip -M route add 101 as 1001 via inet 192.0.2.1     # to west: swap
ip -M route add 102 as 0 via inet 192.0.2.5        # to east: explicit null
ip -M route add 103 via inet 192.0.2.10            # to far: penultimate hop
"""

WEST = """
router_id = "198.51.100.1";
interfaces = (
  { name = "core"; device = "core"; mpls = true; mtu = 1600; addresses = [ "192.0.2.1/30" ]; },
  { name = "ce"; device = "ce"; vrf = "red";
    addresses = [ "10.1.0.1/24", "2001:db8:1::1/64" ]; },
  { name = "lan"; device = "lan"; } );
routes = (
  { prefix = "198.51.100.2/32"; via = "192.0.2.2"; push = [ 102 ]; },
  { prefix = "198.51.100.3/32"; via = "192.0.2.2"; push = [ 103 ]; } );
labels = ( { label = 1001; } );
vrfs = ( { name = "red"; rd = "65000:1"; label = 4001; routes = (
  { prefix = "10.2.0.0/24"; via = "198.51.100.3"; vpn_label = 4003; },
  { prefix = "2001:db8:2::/64"; via = "::ffff:198.51.100.3"; vpn_label = 4003; } ); } );
vpls = ( { name = "blue"; attachments = [ "lan" ]; pseudowires = (
  { peer = "198.51.100.2"; id = 1; local_label = 3001; remote_label = 3002; } ); } );
"""

EAST = """
router_id = "198.51.100.2";
interfaces = (
  { name = "core"; device = "core"; mpls = true; mtu = 1600; addresses = [ "192.0.2.5/30" ]; },
  { name = "lan"; device = "lan"; } );
routes = ( { prefix = "198.51.100.1/32"; via = "192.0.2.6"; push = [ 101 ]; } );
vpls = ( { name = "blue"; attachments = [ "lan" ]; pseudowires = (
  { peer = "198.51.100.1"; id = 1; local_label = 3002; remote_label = 3001; } ); } );
"""


def test_tcp_crosses_a_linux_p_router_and_a_linux_pe(lab):
    west, east = lab.router("west"), lab.router("east")
    guest = lab.namespace("guest", Guest, lab.folder / "guest")
    lab.link(west, "core", guest, "west", mtu=MTU)
    lab.link(east, "core", guest, "east", mtu=MTU)
    near_ce = lab.host(west, "ce", "10.1.0.2/24", "2001:db8:1::2/64",
                       via=["10.1.0.1", "2001:db8:1::1"])
    far_ce = lab.host(guest, "ce", "10.2.0.2/24", "2001:db8:2::2/64",
                      via=["10.2.0.1", "2001:db8:2::1"])
    lan_a, lan_b = lab.host(west, "lan", "10.9.0.1/24"), lab.host(east, "lan", "10.9.0.2/24")
    guest.boot(["west", "east", "ce"], GUEST)
    west.start(WEST)
    east.start(EAST)

    for client, server, address in (
        (near_ce, far_ce, "10.2.0.2"), (far_ce, near_ce, "10.1.0.2"),
        (near_ce, far_ce, "2001:db8:2::2"), (far_ce, near_ce, "2001:db8:1::2"),
        (lan_a, lan_b, "10.9.0.2"), (lan_b, lan_a, "10.9.0.1"),
    ):
        client.ping(address)
        client.tcp(server, address, size=200_000)

    assert west.row("labels", label=1001)["octets"] > 6 * 200_000
