"""A customer who floods as fast as the worker can take it harms no one else."""

from scapy.layers.l2 import ARP, Ether
from scapy.utils import wrpcap

from frames import BROADCAST, ethernet, mac, udp
from wait import wait_until

PORT_MAC = "02:00:00:00:99:01"
SESSIONS = "bfd", "ldp neighbors", "bgp neighbors"
FLOODS = {
    "macs": [ethernet(mac(n), BROADCAST) for n in range(1, 200)],
    "arp": [Ether(src=mac(n), dst=BROADCAST) / ARP(hwsrc=mac(n), psrc=f"10.1.0.{n}",
                                                   pdst="10.1.0.1") for n in range(2, 200)],
    "ttl": [Ether(src=mac(1), dst=PORT_MAC) / udp("10.2.0.2", "10.1.0.2", ttl=1)] * 200,
}


def core(own, peer, *interfaces):
    next_hop, peer_id = f"192.0.2.{peer}", f"198.51.100.{peer}"
    return dict(
        router_id=f"198.51.100.{own}",
        interfaces=[dict(name="core", device="core", mpls=True, host_tap="core-host",
                         addresses=[f"192.0.2.{own}/30"]), *interfaces],
        routes=[dict(prefix=f"{peer_id}/32", via=next_hop)],
        bfd=[dict(interface="core", peer=next_hop, interval_us=200000, multiplier=25)],
        ldp=dict(interfaces=["core"], hello_interval=1),
        bgp={"as": 65000, "neighbors": [dict(address=peer_id, connect_retry=1)]})


def flooding_port(pe, name, **settings):
    """It replays its frames for as long as the router runs."""
    wrpcap(str(pe.folder / name), [Ether(bytes(frame)) for frame in FLOODS[name]])
    device = f"net_pcap_{name},rx_pcap={pe.folder / name},infinite_rx=1"
    return dict(name=name, device=device, mac=PORT_MAC, **settings)


def test_sessions_form_and_hold_and_another_customer_is_answered(lab):
    pe, far = lab.router(), lab.router("far")
    lab.link(pe, "core", far, "core")
    other = lab.host(pe, "other", "10.3.0.2/24")
    far.start(**core(2, 1))
    pe.start(**core(1, 2, flooding_port(pe, "macs"),
                    flooding_port(pe, "arp", vrf="red", addresses=["10.1.0.1/24"]),
                    flooding_port(pe, "ttl", vrf="red", addresses=["10.2.0.1/24"]),
                    dict(name="other", device="other", vrf="green", addresses=["10.3.0.1/24"])),
             vpls=[dict(name="blue", attachments=["macs"], mac_capacity=16)],
             vrfs=[dict(name="red"), dict(name="green")])
    for what in SESSIONS:
        pe.row(what, up=True)
    before = {row["name"]: row["rx_packets"] for row in pe.show("interfaces")}

    other.ping("10.3.0.1")
    assert "50 packets transmitted, 50 received" in other.run(
        "ping", "-n", "-c50", "-i0.01", "-W30", "10.3.0.1").stdout
    wait_until(lambda: all(row["rx_packets"] > before[row["name"]] + 100_000
                           for row in pe.show("interfaces") if row["name"] in FLOODS), "the floods")
    assert pe.row("vpls")["mac_count"] == 16
    assert {"punt-limit", "ttl-expired"} <= set(pe.drops())
    for router in pe, far:
        for what in SESSIONS:
            assert router.row(what, up=True)["ups"] == 1
