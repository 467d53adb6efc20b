"""Kernel interfaces with both drivers, DPDK's virtual devices, and ports that cannot be opened."""

import json
import os
import signal
import socket
import struct
from contextlib import closing
from pathlib import Path

import pytest
from scapy.utils import RawPcapReader, RawPcapWriter

from frames import ARP, BROADCAST, ICMP, IP, UDP, ethernet, mac, padded, tag, udp
from wait import wait_until
from wire import Wire, exchange

DRIVER_NAMES = {"af_xdp": "net_af_xdp", "af_packet": "af_packet"}
both_drivers = pytest.mark.parametrize("driver", DRIVER_NAMES)

NOBODY = 65534
DATAGRAMS = socket.AF_INET, socket.SOCK_DGRAM
UDP_SEGMENT = 103
RECEIVE_QUEUE = 2048


def bridge(*devices, workers=None, **settings):
    """A configuration that joins devices, as ports p0, p1..., in one VPLS."""
    ports = [dict(name=f"p{n}", device=device, **settings) for n, device in enumerate(devices)]
    names = [port["name"] for port in ports]
    return dict(workers=workers, interfaces=ports,
                vpls=[dict(name="blue", attachments=names, mtu=9192)])


def bridged_hosts(lab, driver):
    pe = lab.router()
    hosts = [lab.host(pe, f"eth{n}", f"10.0.0.{n}/24", f"2001:db8::{n}/64") for n in (1, 2)]
    pe.start(**bridge("eth1", "eth2", driver=driver))
    return pe, *hosts


def crosses(west, east, *tags, size=64):
    """A frame each way arrives unchanged."""
    for source, exit, (a, b) in (west, east, (1, 2)), (east, west, (2, 1)):
        frame = ethernet(mac(a), mac(b), *tags, size=size)
        source.send(frame)
        exit.expect(frame)


def driver_of(router, port):
    return router.row("interfaces", name=port)["driver"]


def launch_unprivileged(router):
    """It may read anything, since the build may be in a private folder."""
    for folder in router.folder, router.folder.parent:
        os.chown(folder, NOBODY, NOBODY)
    router.launch(*f"setpriv --reuid {NOBODY} --regid {NOBODY} --clear-groups --pdeathsig keep "
                   "--inh-caps +dac_read_search --ambient-caps +dac_read_search".split())


def two_cpus():
    cpus = sorted(os.sched_getaffinity(0))[:2]
    if len(cpus) < 2:
        pytest.skip("two workers need two CPUs")
    return cpus


def behind_a_bridge(lab, wire):
    """A wire to the same port, through a Linux bridge, which passes tags beside the frame."""
    outside = wire.namespace
    _, near_mac = lab.link(outside, "bridged", outside, "near")
    outside.ip("link add switch up type bridge mcast_snooping 0")
    for device in "bridged", wire.device:
        outside.ip(f"link set dev {device} master switch")
    outside.wait_for_carrier("switch")
    near = Wire(outside, "near", near_mac, wire.router, wire.port, wire.port_mac)
    lab.callback(near.socket.close)
    return near


TAGS = [[tag(100, tpid=0x88A8), tag(100)], [tag(100), tag(200, priority=3)], [tag(0, priority=5)],
        [tag(0)], [tag(4094, priority=7, tpid=0x88A8)], []]


@both_drivers
def test_tags_and_their_types_survive(lab, driver):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east")
    pe.start(**bridge("west", "east", driver=driver))
    assert driver_of(pe, "p0") == DRIVER_NAMES[driver]
    for tags in TAGS:
        crosses(west, east, *tags)
    crosses(west, east, tag(100), tag(200), size=1514)


def test_tags_that_the_peer_offloads_survive(lab):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east")
    pe.start(**bridge("west", "east"))
    west = behind_a_bridge(lab, west)
    for tags in TAGS:
        crosses(west, east, *tags)


def test_the_driver_is_af_xdp_where_that_carries_every_frame(lab):
    pe = lab.router()
    lab.wires(pe, "plain", "trunk")
    lab.wire(pe, "jumbo", mtu=9000)
    lab.wire(pe, "queues", queues=4)
    pe.start(interfaces=[dict(name=name, device=name) for name in pe.far_macs]
             + [dict(name="trunk.5", parent="trunk", vlan=5)])
    assert {name: driver_of(pe, name) for name in pe.far_macs} == dict(
        plain="net_af_xdp", trunk="af_packet", jumbo="af_packet", queues="af_packet")


def test_af_packet_takes_over_when_xdp_cannot_be_attached(lab, pe):
    core, customer = pe.core(), pe.customer("customer")
    core.namespace.ip(f"link set dev {core.device} mtu 9000")  # veth then refuses XDP
    pe.start()
    assert (driver_of(pe, "core"), driver_of(pe, "customer")) == ("af_packet", "net_af_xdp")
    core.send(core.to_router() / udp(core.ip, customer.ip))
    customer.expect(customer.from_router() / udp(core.ip, customer.ip, ttl=63))


def test_jumbo_frames_cross_once_the_mtu_is_raised(lab):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east", mtu=9216)
    pe.ip("link set dev west mtu 1500")
    pe.start(**bridge("west", "east", mtu=9216))
    assert pe.device("west")["mtu"] == 9216 + 8
    for size in 60, 1900, 1990, 2048, 4096, 9000, 9184:
        crosses(west, east, tag(7, tpid=0x88A8), tag(8), size=size)


def test_a_frame_too_large_for_the_port_is_counted(lab):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east", mtu=9000)
    pe.start(**bridge("west", "east"))
    with pe.dropping("oversize"):
        west.send(ethernet(mac(1), mac(2), size=5000))
    crosses(west, east)


@both_drivers
def test_tcp_works_with_default_offloads(lab, driver):
    _, a, b = bridged_hosts(lab, driver)
    a.tcp(b, "10.0.0.2")
    a.tcp(b, "2001:db8::2")
    for host in a, b:
        counters = json.loads(host.run("nstat", "-asjz").stdout)["kernel"]
        assert counters["TcpInCsumErrors"] == counters["IpExtInCsumErrors"] == 0


@both_drivers
def test_udp_that_the_sender_leaves_uncut_arrives_as_datagrams(lab, driver):
    _, a, b = bridged_hosts(lab, driver)
    a.ping("10.0.0.2")
    datagrams = [bytes([n]) * 1000 for n in range(50)] + [b"end"]
    with a.socket(*DATAGRAMS) as near, b.socket(*DATAGRAMS) as far:
        far.bind(("10.0.0.2", 0))
        near.setsockopt(socket.IPPROTO_UDP, UDP_SEGMENT, 1000)
        near.sendto(b"".join(datagrams), far.getsockname())
        assert [far.recv(2000) for _ in datagrams] == datagrams


@both_drivers
def test_a_wrong_checksum_is_not_put_right(lab, driver):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east")
    pe.start(**bridge("west", "east", driver=driver))
    for checksum in 0, 0x1234:
        packet = udp("10.0.0.1", "10.0.0.2")
        packet[UDP].chksum = checksum
        frame = ethernet(mac(1), mac(2), size=14, type=0x0800) + bytes(packet)
        west.send(frame)
        east.expect(frame)


def test_super_frames_of_a_tunnel_get_the_command_that_stops_them(lab):
    pe, a, b = bridged_hosts(lab, "af_packet")
    for n, host in enumerate((a, b), 1):
        vxlan = f"link add vx up type vxlan id 1 dstport 4789 remote 10.0.0.{3 - n} dev eth0"
        if host.run("ip", *vxlan.split(), check=False).returncode:
            pytest.skip("this kernel has no VXLAN")
        host.ip(f"address add 10.1.0.{n}/24 dev vx")
    a.ping("10.1.0.2")
    with a.socket(*DATAGRAMS) as sender:
        sender.setsockopt(socket.IPPROTO_UDP, UDP_SEGMENT, 1000)
        sender.sendto(bytes(5000), ("10.1.0.2", 9))
    command = pe.wait_log(r"eth1's peer .*`(ethtool .*)`")[1]
    for host in a, b:
        host.run(*command.replace("PEER", "eth0").split())
    a.tcp(b, "10.1.0.2")


@both_drivers
def test_linux_neither_answers_nor_forwards_nor_speaks(lab, driver):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east")
    pe.sysctl("net/ipv4/ip_forward", 1)
    for n, wire in enumerate((west, east)):
        pe.ip(f"address add 10.0.{n}.1/24 dev {wire.port}")
        pe.ip(f"neighbor add 10.0.{n}.2 lladdr {wire.mac} dev {wire.port}")
    pe.start(**bridge("west", "east", driver=driver))

    with pe.socket(*DATAGRAMS) as local:
        local.bind(("0.0.0.0", 40001))
        local.setblocking(False)
        local.sendto(b"from Linux", ("10.0.1.2", 9))
        pe.sysctl("net/ipv6/conf/west/disable_ipv6", 0)
        frames = [padded(west.to_router() / packet) for packet in (
            ARP(hwsrc=west.mac, psrc="10.0.0.2", pdst="10.0.0.1"),
            IP(src="10.0.0.2", dst="10.0.0.1") / ICMP(),
            udp("10.0.0.2", "10.0.0.1"), udp("10.0.0.2", "10.0.1.2"))]
        west.send(*frames)
        east.expect(*frames)
        wait_until(lambda: pe.ip("-6 address show dev west -tentative"), "Linux to finish DAD")
        crosses(west, east)
        with pytest.raises(BlockingIOError):
            local.recv(100)
    # Nothing else, not even what is chatter to other tests, and nothing that came back in.
    assert (len(west.history), len(east.history)) == (1, len(frames) + 1)
    assert pe.row("interfaces", name="p1")["rx_packets"] == 1


def settings_of(router, device):
    link = router.device(device)
    return ({name: link.get(name) for name in ("flags", "mtu", "address", "promiscuity", "xdp")},
            router.run("tc", "qdisc", "show", "dev", device).stdout,
            router.run("tc", "filter", "show", "dev", device, "ingress").stdout,
            router.run("ethtool", "-k", device).stdout)


@both_drivers
def test_an_interface_is_given_back_as_it_was(lab, driver):
    pe = lab.router()
    wire = lab.wire(pe, "eth0")
    pe.run("ethtool", "-K", "eth0", "gro", "on")
    pe.ip("link set dev eth0 down")
    before = settings_of(pe, "eth0")
    pe.start(interfaces=[dict(name="port", device="eth0", driver=driver, mac=mac(9), mtu=1550,
                              addresses=["10.0.0.1/24"])])
    assert pe.row("interfaces", name="port", up=True)["mac"] == mac(9)
    link = pe.device("eth0")
    assert (link["address"], link["mtu"], link["promiscuity"]) == (mac(9), 1558, 1)
    wire.namespace.wait_for_carrier(wire.device)
    wire.send(ethernet(wire.mac, BROADCAST, size=14, type=0x0806)
              + bytes(ARP(hwsrc=wire.mac, psrc="10.0.0.2", pdst="10.0.0.1")))
    assert wire.find(lambda frame: ARP in frame and frame[ARP].op == 2)[ARP].hwsrc == mac(9)
    pe.stop()
    assert settings_of(pe, "eth0") == before


def test_a_refused_start_gives_back_what_it_had_taken(lab):
    pe = lab.router()
    lab.wire(pe, "eth0")
    before = settings_of(pe, "eth0")
    pe.start_refused(interfaces=[dict(name="a", device="eth0"), dict(name="b", device="absent")])
    assert settings_of(pe, "eth0") == before


@pytest.mark.parametrize("first, second", [("af_xdp", "af_xdp"), ("af_xdp", "af_packet"),
                                           ("af_packet", "af_xdp")])
def test_it_starts_again_after_being_killed(lab, first, second):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east")
    pe.start(**bridge("west", "east", driver=first)).kill()
    pe.start(**bridge("west", "east", driver=second))
    crosses(west, east)
    pe.stop()
    assert "xdp" not in pe.device("west")
    assert "clsact" not in pe.run("tc", "qdisc").stdout


def test_an_interface_that_another_pewterd_runs_is_left_to_it(lab):
    pe, other = lab.router(), lab.router("other")
    west, east = lab.wires(pe, "west", "east")
    pe.start(**bridge("west", "east", driver="af_xdp"))
    other.spawn = pe.spawn
    assert "west is in use" in other.start_refused(**bridge("west"))
    crosses(west, east)


@both_drivers
def test_routers_with_the_same_names_run_side_by_side(lab, driver):
    one, two = lab.router("one"), lab.router("two")
    west, east = lab.wire(one, "eth0"), lab.wire(two, "eth0")
    lab.link(one, "eth1", two, "eth1")
    for router in one, two:
        router.start(**bridge("eth0", "eth1", driver=driver))
    crosses(west, east)


@both_drivers
def test_the_link_follows_the_carrier(lab, driver):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east")
    west.down()
    pe.start(**bridge("west", "east", driver=driver))
    assert [row["name"] for row in pe.show("interfaces", kind="port", up=True)] == ["p1"]
    west.up()
    pe.row("interfaces", name="p0", up=True)
    crosses(west, east)
    pe.ip("link set dev west down")
    pe.row("interfaces", name="p0", up=False)
    pe.ip("link set dev west up")
    west.up()
    pe.row("interfaces", name="p0", up=True)
    crosses(west, east)
    pe.ip("link delete west")
    pe.row("interfaces", name="p0", up=False)


def test_large_frames_stay_in_step_after_the_interface_was_down(lab):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east", mtu=9000)
    pe.start(**bridge("west", "east", mtu=9000))
    pe.ip("link set dev west down")
    pe.row("interfaces", name="p0", up=False)
    pe.ip("link set dev west up")
    west.up()
    pe.row("interfaces", name="p0", up=True)
    for size in 5000, 6000:
        crosses(west, east, size=size)


def test_a_frame_that_the_peer_refuses_holds_up_no_other(lab):
    pe = lab.router()
    west, east = lab.wire(pe, "west", mtu=9000), lab.wire(pe, "east")
    pe.start(**bridge("west", "east", mtu=9000))
    frames = [ethernet(mac(1), mac(2), size=size) for n in range(20) for size in (3000, 100 + n)]
    with pe.dropping("tx-full", 20):
        west.send(*frames)
    east.expect(*frames[1::2])


@both_drivers
def test_frames_that_overflow_the_receive_queue_are_counted(lab, driver):
    pe = lab.router()
    west, _ = lab.wires(pe, "west", "east")
    pe.start(**bridge("west", "east", driver=driver))
    pe.process.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, pe.process.pid, os.WSTOPPED)
    west.send(*[ethernet(mac(1), mac(2))] * 3000)
    pe.process.send_signal(signal.SIGCONT)
    pe.row("interfaces", name="p0", rx_packets=RECEIVE_QUEUE, rx_discards=3000 - RECEIVE_QUEUE)
    assert pe.drops() == {"rx-full": 3000 - RECEIVE_QUEUE}


def test_vlans_added_to_a_veth_on_af_xdp_get_the_command_that_keeps_their_tags(lab):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east")
    config = bridge("west", "east")
    pe.start(interfaces=config["interfaces"])
    assert "ethtool" not in pe.log
    pe.reload(**config)
    command = pe.wait_log(r"west's peer .*`(ethtool .*)`")[1]
    west.namespace.run(*command.replace("PEER", west.device).split())
    west = behind_a_bridge(lab, west)
    for tags in TAGS:
        crosses(west, east, *tags)


def flows(count, each):
    header = ethernet(mac(1), mac(2), size=14, type=0x0800)
    return [header + bytes(udp("10.0.0.1", "10.0.0.2", sport=1000 + flow, id=turn))
            for turn in range(each) for flow in range(count)]


def by_flow(frames):
    return sorted(frames, key=lambda frame: struct.unpack_from("!H", frame, 34))


def test_several_queues_share_flows_out_and_keep_each_in_order(lab):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east")
    pe.start(**bridge("west", "east", workers=two_cpus(), spread="hardware"))
    frames = flows(64, 4)
    (got,) = exchange(west, frames, [east])
    assert by_flow(got) == by_flow(frames)
    assert all(worker["packets"] for worker in pe.show("workers"))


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


def memif(lab, role):
    return f"net_memif0,role={role},socket-abstract=no,socket={lab.folder}/memif"


def test_a_memif_link_connects_late_and_outlives_either_end(lab):
    server, client = lab.router("server"), lab.router("client")
    west, east = lab.wire(server, "eth0", mtu=9000), lab.wire(client, "eth0", mtu=9000)
    client.start(**bridge("eth0", memif(lab, "client"), mtu=9000))
    assert not client.row("interfaces", name="p1")["up"]
    server.start(**bridge("eth0", memif(lab, "server"), mtu=9000))
    for killed, survivor in (server, client), (client, server), (None, None):
        for router in server, client:
            router.row("interfaces", name="p1", up=True)
        crosses(west, east, size=64)
        crosses(west, east, size=9000)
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


@pytest.fixture
def huge_pages():
    """Pages that are made on demand: no other test's router can use them up, or lose its own."""
    setting = Path("/proc/sys/vm/nr_overcommit_hugepages")
    before = int(setting.read_text())
    setting.write_text(str(before + 1024))
    yield
    setting.write_text(str(before))


def test_huge_pages_are_used_where_there_are_some(huge_pages, lab):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east")
    pe.start(**bridge("west", "east", driver="af_xdp"))
    crosses(west, east)
    assert "/anon_hugepage" in Path(f"/proc/{pe.process.pid}/maps").read_text()


def assert_one_line(log, *words):
    (line,) = [line for line in log.splitlines() if line.startswith("error")]
    assert log.endswith(line + "\n") and "ready" not in log and "EAL: FATAL" not in log
    assert [word for word in words if word not in line] == []


@pytest.mark.parametrize("settings, words", [
    (dict(device="absent0"), ['no kernel interface "absent0"', "ip link"]),
    (dict(device="lo"), ["lo is not an Ethernet interface"]),
    (dict(device="ffff:ff:1f.7"), ["no PCI device at ffff:ff:1f.7", "dpdk-devbind.py --status"]),
    (dict(device="net_nonesuch0,a=1"), ['no driver for "net_nonesuch0"', "net_memif"]),
    (dict(device="net_pcap0,rx_pcap=/absent/in.pcap"), ["/absent/in.pcap", "No such file"]),
    (dict(device="net_memif0,rol=server"), ["only the arguments", "role"]),
    (dict(device="net_tap0", mtu=9000), ["MTU of at most 1504", "lower `mtu`"]),
    (dict(device="eth0", mtu=9000, driver="af_xdp"), ["AF_XDP takes at most", "leave `driver`"]),
])
def test_a_device_that_cannot_be_opened_gets_one_line(lab, settings, words):
    pe = lab.router()
    lab.wire(pe, "eth0")
    assert_one_line(pe.start_refused(interfaces=[dict(name="core", **settings)]), '"core"', *words)


def test_a_memif_socket_that_is_served_is_not_taken(lab):
    one, two = lab.router("one"), lab.router("two")
    one.start(**bridge(memif(lab, "server")))
    assert_one_line(two.start_refused(**bridge(memif(lab, "server"))), "Address in use")
    two.start(**bridge(memif(lab, "client"))).row("interfaces", name="p0", up=True)


def test_a_kernel_interface_without_privileges_gets_one_line(lab):
    pe = lab.router()
    lab.wire(pe, "eth0")
    pe.configure(**bridge("eth0"))
    launch_unprivileged(pe)
    assert pe.wait_for_exit() > 0
    assert_one_line(pe.log, "eth0", "not permitted", "run as root")


def test_dpdk_says_nothing_when_all_is_well(lab):
    pe = lab.router()
    lab.wire(pe, "eth0")
    pe.start(**bridge("eth0", "net_tap0", memif(lab, "client"))).stop()
    assert not [word for word in ("EAL", "PMD", "libbpf", "libxdp", "()") if word in pe.log]
    assert pe.log.count("ready") == 1
