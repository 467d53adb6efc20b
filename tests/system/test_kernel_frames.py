"""What crosses kernel interfaces with each driver: tags, sizes, offloads and queues."""

import json
import os
import signal
import socket

import pytest

from frames import UDP, ethernet, mac, tag, udp
from ports import (DATAGRAMS, DRIVER_NAMES, both_drivers, bridge, by_flow, crosses, driver_of,
                   flows, two_cpus)
from wire import Wire, exchange

UDP_SEGMENT = 103


def bridged_hosts(lab, driver):
    pe = lab.router()
    hosts = [lab.host(pe, f"eth{n}", f"10.0.0.{n}/24", f"2001:db8::{n}/64") for n in (1, 2)]
    pe.start(**bridge("eth1", "eth2", driver=driver))
    return pe, *hosts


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


@pytest.mark.parametrize("driver, descriptors, held", [
    ("af_xdp", 128, 2048), ("af_packet", None, 2048), ("af_packet", 128, 128)])
def test_frames_that_overflow_the_receive_queue_are_counted(lab, driver, descriptors, held):
    pe = lab.router()
    west, _ = lab.wires(pe, "west", "east")
    pe.start(**bridge("west", "east", driver=driver, descriptors=descriptors))
    assert ("cannot have 128 descriptors, and has 2048" in pe.log) == (driver == "af_xdp")
    pe.process.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, pe.process.pid, os.WSTOPPED)
    west.send(*[ethernet(mac(1), mac(2))] * 3000)
    pe.process.send_signal(signal.SIGCONT)
    pe.row("interfaces", name="p0", rx_packets=held, rx_discards=3000 - held)
    assert pe.drops() == {"rx-full": 3000 - held}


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


def test_several_queues_share_flows_out_and_keep_each_in_order(lab):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east")
    pe.start(**bridge("west", "east", workers=two_cpus(), spread="hardware"))
    frames = flows(64, 4)
    (got,) = exchange(west, frames, [east])
    assert by_flow(got) == by_flow(frames)
    assert all(worker["packets"] for worker in pe.show("workers"))
