"""DPDK's pcap, memif and tap devices."""

from contextlib import closing

from scapy.utils import RawPcapReader, RawPcapWriter

from frames import ethernet, mac, tag
from ports import bridge, by_flow, crosses, flows, launch_unprivileged, memif, two_cpus
from wait import wait_until
from wire import Wire, exchange


def write_pcap(path, frames):
    with RawPcapWriter(str(path), linktype=1) as writer:
        writer.write_header(None)
        for frame in frames:
            writer.write_packet(frame)
    return path


def read_pcap(path):
    with closing(RawPcapReader(str(path))) as reader:
        return [frame for frame, _ in reader]


def test_pcap_files_are_ports_and_need_no_privileges(lab):
    pe = lab.router()
    frames = [ethernet(mac(1), mac(2), tag(5), size=size) for size in (60, 1514, 9000)]
    source, sink = write_pcap(pe.folder / "in.pcap", frames), pe.folder / "out.pcap"
    pe.configure(**bridge(f"net_pcap0,rx_pcap={source}", f"net_pcap1,tx_pcap={sink}", mtu=9000))
    launch_unprivileged(pe)
    pe.wait_log(r"\bready\b")
    pe.row("interfaces", name="p1", tx_packets=len(frames))
    assert pe.row("interfaces", name="p0")["up"], "the end of the file is not a fault"
    pe.stop()
    assert read_pcap(sink) == frames


def test_a_memif_link_connects_late_and_outlives_either_end(lab):
    server, client = lab.router("server"), lab.router("client")
    west, east = lab.wire(server, "eth0", mtu=9000), lab.wire(client, "eth0", mtu=9000)
    client.start(**bridge("eth0", memif(lab, "client") + ",rsize=3", mtu=9000))
    assert not client.row("interfaces", name="p1")["up"]
    server.start(**bridge("eth0", memif(lab, "server"), mtu=9000))
    for killed, survivor in (server, client), (client, server), (None, None):
        for router in server, client:
            router.row("interfaces", name="p1", up=True)
        # Round the ring of 8 slots, to those that the long frame was in.
        for size in [64, 9000] + [64] * 8:
            crosses(west, east, size=size)
        if killed:
            killed.kill()
            survivor.row("interfaces", name="p1", up=False)
            killed.start()


def test_a_memif_peer_may_die_in_the_middle_of_a_burst(lab):
    server, client = lab.router("server"), lab.router("client")
    endless = write_pcap(lab.folder / "in.pcap", [ethernet(mac(1), mac(2), size=1500)] * 64)
    server.start(**bridge(f"net_pcap0,rx_pcap={endless},infinite_rx=1", memif(lab, "server")))
    client.configure(**bridge("net_null0,no-rx=1", memif(lab, "client")))
    for _ in range(3):
        client.start()
        wait_until(lambda: client.row("interfaces", name="p1")["rx_packets"], "traffic")
        client.kill()
        server.row("interfaces", name="p1", up=False)


def test_a_tap_is_a_port(lab):
    pe = lab.router()
    east = lab.wire(pe, "east")
    config = bridge("net_tap0,iface=tap0", "east", workers=two_cpus())
    config["interfaces"][0]["mac"] = mac(9)
    pe.start(**config)
    assert pe.row("interfaces", name="p0", up=True)["mac"] == mac(9) != pe.device("tap0")["address"]
    pe.wait_for_carrier("east")
    west = Wire(pe, "tap0", mac(1), pe, "tap0", mac(9))
    lab.callback(west.socket.close)
    crosses(west, east, tag(100), size=1514)
    frames = flows(64, 1)
    (got,) = exchange(west, frames, [east])
    assert by_flow(got) == frames
