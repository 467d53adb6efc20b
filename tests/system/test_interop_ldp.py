"""Against FRR's OSPF and LDP, forwarding with Linux's own MPLS in a QEMU guest.

    lan_a -- west ---- p ---- east -- lan_b         No label or route is configured anywhere.
"""

from pathlib import Path

from frr import Frr, ospf
from guest import MTU, Guest

DAEMONS = ["zebra", "ospfd", "ldpd"]

LDP = """
mpls ldp
 router-id 198.51.100.9
 address-family ipv4
  discovery transport-address 198.51.100.9
  discovery hello interval 1
  interface eth0
  interface eth1
"""

P = f"""
mount -t devtmpfs dev /dev
sysctl -qw net.ipv4.ip_forward=1 net.mpls.platform_labels=1048575
ip link set lo up
ip address add 198.51.100.9/32 dev lo
core() {{
    ip link set $1 up mtu {MTU}
    ip address add $2 dev $1
    sysctl -qw net.mpls.conf.$1.input=1
}}
core eth0 192.0.2.2/30
core eth1 192.0.2.6/30
mkdir -p /var/run/frr /var/tmp/frr
chown frr /var/run/frr /var/tmp/frr
for daemon in {" ".join(DAEMONS)}; do /usr/lib/frr/$daemon --daemon -P 0; done
"""


class FrrGuest(Guest):
    programs = {f"/usr/lib/frr/{daemon}": f"/usr/lib/frr/{daemon}" for daemon in DAEMONS}
    files = {
        "passwd": "root:x:0:0::/:/bin/sh\nfrr:x:1:1::/:/bin/false\n",
        "group": "root:x:0:\nfrr:x:1:\nfrrvty:x:2:frr\n",
        "frr/zebra.conf": "",
        "frr/ospfd.conf": ospf("198.51.100.9", "eth0", "eth1"),
        "frr/ldpd.conf": LDP,
    }

    def furnish(self):
        super().furnish()
        (self.root / "etc/frr").mkdir(parents=True)
        for name, text in self.files.items():
            Path(self.root, "etc", name).write_text(text)


def provider_edge(own, address, peer):
    return f"""
        router_id = "198.51.100.{own}";
        interfaces = (
          {{ name = "core"; device = "core"; mpls = true; mtu = {MTU}; host_tap = "core-host";
             addresses = [ "{address}" ]; }},
          {{ name = "lan"; device = "lan"; }} );
        ldp = {{ interfaces = [ "core" ]; hello_interval = 1; }};
        vpls = ( {{ name = "blue"; signaling = "ldp"; attachments = [ "lan" ];
                    pseudowires = ( {{ peer = "198.51.100.{peer}"; id = 1; }} ); }} );"""


def test_a_vpls_crosses_a_linux_p_router_with_no_label_configured(lab):
    west, east = lab.router("west"), lab.router("east")
    guest = lab.namespace("guest", FrrGuest, lab.folder / "guest")
    lab.link(west, "core", guest, "west", mtu=MTU)
    lab.link(east, "core", guest, "east", mtu=MTU)
    lan_a, lan_b = lab.host(west, "lan", "10.9.0.1/24"), lab.host(east, "lan", "10.9.0.2/24")
    guest.boot(["west", "east"], P)
    for router, own, address, peer in (west, 1, "192.0.2.1/30", 2), (east, 2, "192.0.2.5/30", 1):
        router.start(provider_edge(own, address, peer))
        Frr(lab, router, ospf(f"198.51.100.{own}", "core-host"), "ospfd")
    for router in west, east:
        router.row("pseudowires", up=True)

    for client, server, address in (lan_a, lan_b, "10.9.0.2"), (lan_b, lan_a, "10.9.0.1"):
        client.ping(address)
        client.tcp(server, address, size=200_000)
    transport = west.row("ldp bindings", prefix="198.51.100.2/32", in_use=True)
    assert transport["peer"] == "198.51.100.9" and transport["remote_label"] >= 16
