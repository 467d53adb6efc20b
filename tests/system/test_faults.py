"""Faults of the machine under a running router. docs/trust.md says where the others are tested."""

import os
import re
import resource
import signal
import time

import pytest

from bfd_peer import UP, Peer
from bgp_peer import Segment, section
from clock import start_with_clock
from edge import vpls
from frames import ethernet, mac
from linux import run
from metrics import LISTEN, scrape
from operating import connect
from ports import both_drivers, bridge, crosses, driver_of, memif
from router import BUILD
from snmp import Manager
from wait import wait_until


def launch_with_hoarder(router):
    """Returns the file that makes the pool empty while it exists."""
    file = router.folder / "hoard"
    router.launch_with(BUILD / "tests" / "libhoarder.so", HOARD=file)
    return file


def numbered(count):
    return [ethernet(mac(1), mac(2), size=64 + number) for number in range(count)]


@both_drivers
def test_with_no_buffers_frames_wait_or_are_counted(lab, driver):
    pe, frames = lab.router(), numbered(20)
    west, east = lab.wires(pe, "west", "east")
    pe.configure(**bridge("west", "east", driver=driver))
    hoard = launch_with_hoarder(pe)
    crosses(west, east)
    hoard.touch()
    pe.wait_log("warning: out of packet buffers")
    if driver == "af_xdp":
        with pe.dropping("rx-full", len(frames)):
            west.send(*frames)
        hoard.unlink()
        wait_until(lambda: west.send(frames[0]) or east.read(0.1), "a frame to cross")
    else:
        west.send(*frames)
        assert "reloaded" in pe.reload() and not east.pending()
        hoard.unlink()
        east.expect(*frames)
    assert pe.log.count("out of packet buffers") == 1


def test_with_no_descriptors_clients_wait_and_the_loop_does_not_spin(lab, pe):
    pe.core()
    peer = Segment(lab, pe).peer(9)
    pe.start(LISTEN, bgp=section(peer.neighbor()))
    usual = resource.prlimit(pe.process.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(pe.process.pid, resource.RLIMIT_NOFILE, (3, usual[1]))
    began = time.monotonic()
    caller = peer.socket()
    caller.bind((peer.address, 0))
    caller.connect((peer.router_address, 179))
    with pe.socket() as scraper, connect(pe):
        scraper.connect(("127.0.0.1", 9364))
        for name in "TCP port 179", "metrics", "control socket":
            pe.wait_log(f"warning: {name}: cannot accept a connection: Too many open files")
        resource.prlimit(pe.process.pid, resource.RLIMIT_NOFILE, usual)
    assert pe.log.count("Too many open files") <= 3 * (2 + time.monotonic() - began)
    peer.establish(peer.session(caller))
    assert pe.row("bgp neighbors", up=True) and scrape(pe)


def test_buffers_that_are_missing_at_the_stop_are_an_error(lab):
    pe = lab.router()
    pe.configure(**bridge("net_null0,no-rx=1"))
    launch_with_hoarder(pe).touch()
    pe.wait_log("out of packet buffers")
    with pytest.raises(AssertionError, match="lost mbufs"):
        pe.finish()
    assert re.search(r"error: packet buffers do not add up: \d{4,} never came back", pe.log)
    pe.log_file.write_text("")


def test_a_full_transmit_queue_holds_up_no_other_port(lab):
    pe, far, frames = lab.router(), lab.router("far"), numbered(100)
    west, east, beyond = *lab.wires(pe, "west", "east"), lab.wire(far, "eth0")
    pe.start(**bridge(memif(lab, "server"), "west", "east"))
    far.start(**bridge(memif(lab, "client") + ",rsize=4", "eth0"))
    for router in pe, far:
        router.row("interfaces", name="p0", up=True)
    crosses(west, beyond)
    east.pending()

    far.process.send_signal(signal.SIGSTOP)
    try:
        os.waitpid(far.process.pid, os.WUNTRACED)
        flooded = [ethernet(mac(1), mac(3), size=len(frame)) for frame in frames]
        west.send(*flooded)
        east.expect(*flooded)
        pe.wait_log('warning: interface "p0": its transmit queue is full')
    finally:
        far.process.send_signal(signal.SIGCONT)
    lost = pe.drops()["tx-full"]
    assert len(frames) - 16 <= lost < len(frames) and pe.drops().total() == lost
    beyond.expect(*flooded[:-lost])
    crosses(west, beyond)


def open_sockets(router):
    return run("find", f"/proc/{router.process.pid}/fd", "-lname", "socket:*",
               check=False).stdout.count("\n")


@both_drivers
def test_a_port_vanishes_and_returns(lab, driver):
    pe = lab.router()
    west, east, north = lab.wires(pe, "west", "east", "north")
    pe.start(**bridge("west", "east", "north", driver=driver))
    turns = ["net_af_xdp"] * 3 * (driver == "af_xdp") + ["af_packet"] * 2
    for turn, expected_driver in enumerate(turns):
        since, sockets = len(pe.log), open_sockets(pe)
        pe.ip("link delete west")
        pe.wait_log('warning: interface "p0": west has vanished', since)
        pe.row("interfaces", name="p0", up=False)
        crosses(north, east)
        del pe.far_macs["west"]
        pe.far_macs[f"gone{turn}"] = None  # so that the far end gets a new name
        west = lab.wire(pe, "west")
        pe.wait_log('interface "p0": west has returned', since)
        assert pe.row("interfaces", name="p0", up=True)["mac"] == west.port_mac
        assert driver_of(pe, "p0") == expected_driver
        crosses(west, east)
    assert pe.row("interfaces", name="p0")["rx_packets"] == len(turns)
    wait_until(lambda: open_sockets(pe) <= sockets, "the old interface's sockets to be closed")
    pe.stop()
    assert "xdp" not in pe.device("west") and "clsact" not in pe.run("tc", "qdisc").stdout


def test_a_port_outlasts_a_wrong_interface_and_another_namespace(lab):
    pe, elsewhere = lab.router(), lab.namespace("elsewhere")
    west, east = lab.wires(pe, "west", "east")
    pe.start(**bridge("west", "east"))
    pe.ip(f"link set west netns {elsewhere.netns}")
    pe.ip("tuntap add west mode tun")
    pe.wait_log('interface "p0": west is not an Ethernet interface.*; trying again')
    assert "reloaded" in pe.reload()
    pe.ip("link delete west")
    elsewhere.ip(f"link set west netns {pe.netns}")
    pe.wait_log("west has returned")
    pe.row("interfaces", name="p0", up=True)
    west.up()
    crosses(west, east)
    assert pe.log.count("trying again") == 1


def test_no_timer_follows_the_wall_clock(pe):
    year, snmp = 365 * 86400, Manager(pe)
    peer, lan, other = Peer(pe.core()), pe.access("lan"), pe.access("other")
    began = time.monotonic()
    set_clock = start_with_clock(pe, wall_only=True, snmp=snmp.section(), bfd=[peer.session()],
                                 vpls=[vpls(lan, other)])
    peer.come_up()
    crosses(lan, other)
    snmp.set({"pewterVlanRowStatus.50": "createAndWait"})
    for ahead, step in (year, year), (-year, -2 * year):
        set_clock(ahead)
        pe.wait_log(re.escape(f"the wall clock has stepped by {step:+} s"))
        peer.wire.pending()
        peer.hear(UP)
        peer.row(up=True, ups=1)
        assert len(pe.show("macs")) == 2
        status, ticks = snmp.get("pewterVlanRowStatus.50", "sysUpTime.0")
        assert status == "notReady" and ticks / 100 <= time.monotonic() - began
