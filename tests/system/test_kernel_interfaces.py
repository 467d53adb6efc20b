"""Borrowing an interface from Linux, following its link, and giving it back."""

import pytest

from frames import ARP, BROADCAST, ICMP, IP, ethernet, mac, padded, udp
from ports import DATAGRAMS, both_drivers, bridge, crosses
from wait import wait_until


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
