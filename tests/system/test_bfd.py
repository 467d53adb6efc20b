"""BFD to IP next hops (RFC 5880, 5881, 5882). tests/unit/bfd.c has the timers in detail."""

import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from bfd_peer import ADMIN_DOWN, BFD, DOWN, INIT, PORT, SECOND, UP, Peer, management_stalled
from edge import vrf
from frames import UDP, IPv6, both_families, udp
from linux import Host
from manual import Page
from wait import wait_until

BFDD = Path("/usr/lib/frr/bfdd")
CPUS = sorted(os.sched_getaffinity(0))[:2]
FAST = dict(interval_us=100000)


def assert_leaves_by(wire, source, destination):
    """Skips the BFD packets on the way."""
    __tracebackhide__ = True
    source.send(source.to_router() / udp(source.ip6 if ":" in destination else source.ip,
                                         destination))
    wire.find(lambda packet: UDP in packet and packet.payload.dst == destination)


@both_families
def test_a_session_comes_up_with_the_packets_of_the_rfcs(pe, family):
    core = pe.core()
    peer = Peer(core, family)
    pe.start(bfd=[peer.session(interval_us=50000, receive_interval_us=70000, multiplier=5)])
    first = peer.hear(DOWN, your_discriminator=0)
    header, control = first.payload, first[BFD]
    assert (header.src, header.hlim if IPv6 in first else header.ttl) == (peer.local, 255)
    assert first[UDP].sport >= 49152 and first[UDP].dport == PORT and control.my_discriminator
    assert (control.version, control.len, control.flags, control.echo_rx_interval) == (1, 24, 0, 0)
    assert (control.min_tx_interval, control.min_rx_interval) == (SECOND, SECOND)

    up = peer.come_up()
    assert (up.min_tx_interval, up.min_rx_interval, up.detect_mult) == (50000, 70000, 5)
    assert (up[BFD].flags, up[BFD].diag, up[UDP].sport) == ("P", 0, first[UDP].sport)
    peer.hear(UP, flags=0)
    peer.say(UP, flags="P", min_rx_interval=80000, min_tx_interval=20 * SECOND, detect_mult=200)
    peer.hear(UP, flags="F")
    peer.row(up=True, interval_us=80000, detection_us=4000 * SECOND, ups=1, rx_packets=5, over="ip")
    pe.wait_log(f"BFD session to {peer.address} on core is up")

    assert core.tshark("-Y", "bfd && !_ws.expert && udp.checksum.status == 1", "-Tfields",
                       "-eframe.number").count("\n") == sum(
        bool(peer.packet_in(frame)) for frame in core.history)


@both_families
@pytest.mark.parametrize("table", [None, "red"], ids=["global", "vrf"])
def test_a_failed_session_takes_its_next_hop_out_of_use(pe, family, table):
    site, main, spare = (pe.customer(name, table, site=number)
                         for number, name in enumerate(["site", "main", "spare"], 1))
    peer, other = Peer(main, family), Peer(spare, family)
    prefix, far = ("192.0.2.0/24", "192.0.2.9") if family == 4 else ("2001:db8:f::/64",
                                                                     "2001:db8:f::9")
    routes = [dict(prefix=prefix, via=peer.address),
              dict(prefix=prefix, via=other.address, metric=9)]
    pe.start(bfd=[peer.session(**FAST)],
             **dict(vrfs=[vrf(table, 4001, *routes)]) if table else dict(routes=routes))
    for _ in range(2):
        peer.come_up()
        peer.row(up=True)
        assert_leaves_by(main, site, far)
        peer.vanish()
        peer.hear(DOWN, diag=1, your_discriminator=0, min_tx_interval=SECOND)
        peer.row(reason="loss of continuity", failed=True, defects=["loss"])
        pe.row("routes", via=peer.address, reason="BFD to the next hop has failed")
        assert_leaves_by(spare, site, far)
        assert_leaves_by(main, site, peer.address)


def test_a_shutdown_is_no_failure_at_either_end(pe):
    core = pe.core()
    peer = Peer(core)
    label = dict(label=100, via=core.ip, swap=[200])
    pe.start(labels=[label], bfd=[peer.session(**FAST)])
    peer.come_up()
    peer.say(ADMIN_DOWN, diag=7, detect_mult=1, min_tx_interval=3300)
    peer.hear(DOWN, diag=3, your_discriminator=0)
    peer.row(reason="the peer has shut BFD down", failed=False, defects=[])
    pe.row("labels", label=100, up=True)

    peer.come_up()
    peer.say(DOWN, diag=1)
    peer.row(reason="the peer reports a defect", failed=True)
    pe.row("labels", label=100, reason="BFD to the next hop has failed")
    pe.reload(labels=[label], bfd=[peer.session(enabled=False)])
    peer.hear(ADMIN_DOWN, diag=7, your_discriminator=peer.discriminator)
    pe.row("labels", label=100, up=True)

    pe.reload(labels=[label], bfd=[peer.session()])
    peer.row(local_state="down")
    peer.come_up()
    pe.reload(labels=[label])
    peer.hear(ADMIN_DOWN, diag=7, your_discriminator=peer.discriminator)
    assert pe.show("bfd") == []


def test_new_timers_go_through_a_poll_sequence(pe):
    peer = Peer(pe.core())
    pe.start(bfd=[peer.session(interval_us=20000)])
    before = peer.come_up()
    pe.reload(bfd=[peer.session(interval_us=300000)])
    for _ in range(3):
        peer.hear(UP, flags="P", min_tx_interval=300000, my_discriminator=before.my_discriminator)
    peer.row(interval_us=20000)
    peer.say(UP, flags="F")
    peer.row(interval_us=300000, ups=1, up=True)


def test_a_session_follows_its_interface_and_address(pe):
    core = pe.core()
    peer, stranded = Peer(core), Peer(core, address="10.9.0.2")
    sessions = [peer.session(), stranded.session()]
    pe.start(bfd=sessions)
    stranded.row(reason="its interface has no address for this peer", failed=True)
    peer.come_up()
    core.down()
    peer.row(reason="the outgoing interface is down", diagnostic=5, defects=["link-down"])
    core.up()
    pe.sections["interfaces"][0]["addresses"].append("10.9.0.1/24")
    pe.sections["interfaces"][0]["neighbors"].append(dict(address="10.9.0.2", mac=core.mac))
    pe.reload(bfd=sessions)
    stranded.hear(DOWN)
    stranded.come_up()
    peer.come_up()


@both_families
def test_bad_packets_are_counted_and_change_nothing(pe, family):
    red, blue = pe.customer("red", "red"), pe.customer("blue", "blue")
    peer, twin = Peer(red, family), Peer(blue, family)
    pe.start(vrfs=[vrf("red", 4001), vrf("blue", 4002)], bfd=[peer.session(), twin.session()])
    peer.come_up()
    down = peer.control(DOWN)
    bad = [peer.frame(peer.control(DOWN, **fields)) for fields in (
        dict(version=0), dict(len=23), dict(len=25), dict(detect_mult=0), dict(flags="M"),
        dict(flags="A"), dict(my_discriminator=0), dict(your_discriminator=5))]
    bad += [peer.frame(peer.control(INIT, your_discriminator=0)), peer.frame(down, ttl=254),
            peer.frame(bytes(down)[:23]), peer.frame(down, chksum=1), peer.frame(down, len=99)]
    with pe.dropping("bad-bfd", len(bad) + 1):
        red.send(*bad)
        blue.send(twin.frame(down))  # with the discriminator of the other VRF's session
    peer.row(up=True, ups=1, dropped=len(bad))
    with pe.dropping("no-listener"):
        red.send(peer.frame(peer.control(DOWN, your_discriminator=0), source=peer.address + "2"))
    red.send(peer.frame(down, source=peer.address + "2"))  # RFC 5881 section 3
    peer.hear(DOWN, diag=3)


def test_packets_that_waited_for_a_stopped_worker_are_read_before_a_loss(pe):
    peer = Peer(pe.core())
    pe.start(workers=CPUS, bfd=[peer.session(**FAST)])
    peer.come_up()
    peer.say(UP, detect_mult=1, min_tx_interval=2 * SECOND, flags="P")
    peer.hear(UP, flags="F")
    pe.process.send_signal(signal.SIGSTOP)
    try:
        peer.wire.send(*[peer.wire.labelled([555], udp("10.0.0.1", "10.0.0.2"))] * 200)
        peer.say(UP, flags="P")
        time.sleep(2.1)  # the detection time is what must pass
    finally:
        pe.process.send_signal(signal.SIGCONT)
    peer.hear(UP, flags="F")
    peer.row(up=True, ups=1)


def test_workers_run_a_session_alone_and_no_flap_goes_untold(pe):
    peer = Peer(pe.core())
    pe.start(workers=CPUS, bfd=[peer.session(interval_us=3300)])
    peer.come_up()
    since = pe.wait_log("BFD session .* is up").end()
    with management_stalled(pe):
        peer.vanish()
        peer.hear(DOWN, diag=1)
        peer.come_up()
        peer.say(UP, flags="P")
        peer.hear(UP, flags="F")
        assert "BFD" not in pe.log[since:]
    pe.wait_log("(?s)is down: loss of continuity.*BFD session .* is up", since)
    peer.row(up=True, ups=2, interval_us=3300)


def test_a_thousand_sessions_come_up_on_two_workers_and_fail_together(lab):
    a, b = lab.router("a"), lab.router("b")
    lab.link(a, "link", b, "link")

    def start(router, own, other, **settings):
        vlans = range(1, 1001)
        router.start(**settings, interfaces=[dict(name="link", device="link")] + [
            dict(name=f"v{vlan}", parent="link", vlan=vlan, addresses=[f"fe80::{own}/64"],
                 neighbors=[dict(address=f"fe80::{other}", mac="$link")]) for vlan in vlans],
            bfd=[dict(interface=f"v{vlan}", peer=f"fe80::{other}") for vlan in vlans])

    start(a, 1, 2, workers=CPUS)
    start(b, 2, 1)
    wait_until(lambda: len(a.show("bfd", up=True)) == 1000, "all sessions")
    b.kill()
    wait_until(lambda: len(a.show("bfd", failed=True)) == 1000, "all sessions to fail")


def test_the_file_is_checked(pe):
    peer = Peer(pe.core())
    pe.start()
    for sessions, words in (
            ([peer.session(interval_us=100)], "interval_us: expected a number from 3300"),
            ([peer.session(), peer.session()], "has the same peer and interface"),
            ([peer.session(local="2001:db8::1")], "are of different families"),
            ([dict(peer="224.0.0.1", interface="core")], "peer: 224.0.0.1"),
            ([dict(peer=peer.address, interface="kore")], 'did you mean "core"')):
        assert words in pe.reload(bfd=sessions)
    assert pe.show("bfd") == []


class Frr:
    """bfdd alone, in a host's namespace."""

    def __init__(self, lab, host, peers):
        self.host, self.folder = host, lab.folder / "frr"
        self.folder.mkdir()
        lab.folder.chmod(0o711)
        shutil.chown(self.folder, "frr", "frr")
        (self.folder / "vtysh.conf").touch()
        (self.folder / "bfdd.conf").write_text("bfd\n" + "".join(
            f" peer {peer} local-address {local}\n  transmit-interval 700\n"
            "  receive-interval 600\n exit\n" for peer, local in peers.items()))
        process = host.spawn(
            BFDD, "-P", 0, "-f", self.folder / "bfdd.conf", "-i", self.folder / "pid",
            "--vty_socket", self.folder, "-z", self.folder / "zebra", "--bfdctl",
            self.folder / "control", "--log", "stdout", stdin=subprocess.DEVNULL)
        lab.callback(process.wait)
        lab.callback(process.terminate)

    def wait(self, count, **fields):
        """Until this many sessions have these fields."""
        def matches():
            done = self.host.run("vtysh", "--vty_socket", self.folder, "--config_dir", self.folder,
                                 "-d", "bfdd", "-c", "show bfd peers json", check=False)
            rows = json.loads(done.stdout) if done.stdout.startswith("[") else []
            return count == sum(all(row.get(name.replace("_", "-")) == value
                                    for name, value in fields.items()) for row in rows)

        wait_until(matches, f"FRR to have {count} sessions with {fields}")


@pytest.mark.skipif(not BFDD.exists(), reason="FRR is not installed")
def test_the_manuals_sessions_come_up_with_frr_and_both_ends_detect_a_cut(lab):
    pe, switch, host = lab.router(), lab.namespace("switch"), lab.namespace("frr", Host)
    lab.link(pe, "eth1", switch, "west")
    lab.link(host, "eth0", switch, "east")
    switch.ip("link add name switch up type bridge mcast_snooping 0")
    for port in "west", "east":
        switch.ip(f"link set {port} master switch")
    host.configure(["192.0.2.2/24", "2001:db8::2/64"], [])
    frr = Frr(lab, host, {"192.0.2.1": "192.0.2.2", "2001:db8::1": "2001:db8::2"})
    pe.start(Page("bfd.md").block("Next hops", "libconfig"))

    def assert_up():
        frr.wait(2, status="up", remote_transmit_interval=300, remote_detect_multiplier=5)
        for peer in "192.0.2.2", "2001:db8::2":
            pe.row("bfd", peer=peer, up=True, interval_us=600000, detection_us=3 * 700000)
        pe.row("routes", via="192.0.2.2", selected=True)

    assert_up()
    switch.ip("link set east nomaster")
    for peer in "192.0.2.2", "2001:db8::2":
        pe.row("bfd", peer=peer, reason="loss of continuity")
    pe.row("routes", via="192.0.2.2", reason="BFD to the next hop has failed")
    frr.wait(2, status="down", diagnostic="control detection time expired")
    switch.ip("link set east master switch")
    assert_up()
