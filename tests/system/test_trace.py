"""A trace tells what was really done with a packet, and changes nothing of it."""

import json
import os
import signal
import socket
import struct

import pytest

from edge import OWN_LABEL, remote_site, vpls, vrf
from frames import (ARP, BROADCAST, ICMP, IP, Dot1Q, Ether, between, ethernet, labels_of, mac,
                    stack, tag, udp)
from observer import steps, trace, traced
from wait import TIMEOUT, wait_until
from wire import exchange

RED = 4001
CPUS = sorted(os.sched_getaffinity(0))[:2]


def fate(row):
    return row["outcome"], row["copies"], row["reason"]


def test_labels_and_routes(pe):
    west, east, site = pe.core("west"), pe.core("east", mtu=1000), pe.customer("site", "red")
    paths = [dict(via=west.ip, swap=[201]), dict(via=east.ip, swap=[202])]
    pe.start(labels=[dict(label=100, paths=paths), dict(label=101, via=east.ip)],
             vrfs=[vrf("red", RED, *remote_site(2, pe.peer(2, west, east), 5001),
                       *remote_site(3, pe.peer(3, east), 5003))])

    row = traced(pe, west, west.labelled([0, OWN_LABEL, RED], between(6, 2, 1)))
    assert fate(row) == ("sent", 1, None)
    assert steps(row)[:-1] == [
        "interface west, routed in the global table", "label 0: IPv4 explicit null, pop",
        "label 1000: pop", "label 4001: pop, into VRF red", "route 2001:db8:1::/64 in VRF red",
        "next-hop on site, MTU 1500"]
    site.expect(site.from_router() / between(6, 2, 1, ttl=63))

    # The hash has a random seed, so only the wire can say which path is the right one to name.
    for source, make in ((west, lambda packet: west.labelled([100], packet)),
                         (site, lambda packet: site.to_router() / packet)):
        observer = trace(pe, count=40)
        frames = [make(between(4, 1, 2, sport=flow)) for flow in range(40)]
        left = {struct.unpack("!H", labels_of(frame)[1][20:22])[0]: (wire, labels_of(frame)[0])
                for wire, got in zip((west, east), exchange(source, frames, [west, east]))
                for frame in got}
        for flow, row in enumerate(observer.rows()):
            wire, labels = left[flow]
            (hop,) = [step for step in row["steps"] if step["step"] == "next-hop"]
            assert (hop["interface"], hop["via"]) == (wire.port, wire.ip)
            assert steps(row, "push") == [f"push {label}, class {tc}, ttl {ttl}"
                                          for label, ttl, tc in reversed(labels)]
            assert any("of 2, chosen by flow" in step for step in steps(row))

    row = traced(pe, west, west.labelled([101], between(4, 1, 2)))
    assert steps(row, "label", "push") == ["label 101: pop, as the last hop but one"]

    row = traced(pe, site, site.to_router() / between(4, 1, 3, size=1400))
    assert fate(row) == ("sent", 2, None)
    assert steps(row, "fragment") == ["fragment into 2 of at most 992 bytes"]
    row = traced(pe, site, site.to_router() / between(6, 1, 3, size=1400))
    assert fate(row) == ("dropped", 0, "too-big")
    assert steps(row, "router")[0].endswith("992 bytes would fit")
    assert steps(row, "sent")[0].endswith("ICMP packet too big")


def test_a_bridge(pe):
    core, lan = pe.core(), pe.access("lan")
    east, north = (pe.pseudowire(n, core, name=name) for n, name in ((2, "east"), (3, "north")))
    dark = pe.pseudowire(4, core, name="dark", enabled=False)
    pe.start(vpls=[vpls(pe.vlan("lan", 7), east, north, dark, mac_capacity=2)])
    one, two, three = mac(1), mac(2), mac(3)

    row = traced(pe, lan, ethernet(one, two, tag(7)))
    assert fate(row) == ("sent", 2, None)
    assert steps(row, "interface", "source", "destination", "bridge") == [
        "interface lan.7, attached to VPLS blue", f"source {one} is new, and is learned",
        f"destination {two} is unknown", "bridge to pseudowire east", "bridge to pseudowire north"]

    row = traced(pe, east, ethernet(two, BROADCAST))
    assert steps(row, "skip", "bridge") == ["skip not to pseudowire north, by split horizon",
                                            "bridge to lan.7"]
    row = traced(pe, north, ethernet(three, two))
    assert fate(row) == ("dropped", 0, "split-horizon")
    assert steps(row, "source", "destination") == [
        f"source {three} is new, and there is no room for it",
        f"destination {two} is known on pseudowire east"]
    row = traced(pe, north, ethernet(two, one))
    assert steps(row, "source") == [f"source {two} is known on pseudowire east, and moves"]
    row = traced(pe, north, ethernet(two, one))
    assert steps(row, "source") == [f"source {two} is known on pseudowire north"]

    row = traced(pe, dark, ethernet(two, one))
    assert fate(row) == ("dropped", 0, "pseudowire-down")
    assert steps(row, "label")[1].endswith("pseudowire dark, which is down: administratively down")
    assert row["help"] == pe.row("drops", reason="pseudowire-down")["help"]


def test_what_is_down_is_named_with_its_reason(pe):
    core, dark = pe.core(), pe.core("dark")
    site, shut = pe.customer("site", "red"), pe.customer("shut", "off", site=5)
    pe.start(labels=[dict(label=100, via=dark.ip, swap=[200])],
             vrfs=[vrf("red", RED, *remote_site(2, "198.51.100.9", 5001),
                       dict(prefix="2001:db8::/32", type="blackhole")),
                   vrf("off", 4002, enabled=False)])
    dark.down()
    why = pe.row("labels", label=100, up=False)["reason"]
    row = traced(pe, core, core.labelled([100], between(4, 1, 2)))
    assert fate(row) == ("dropped", 0, "lsp-down")
    assert steps(row, "label") == [f"label 100: for an LSP, which is down: {why}"]

    off = "VRF off, which is down: administratively down"
    row = traced(pe, core, core.labelled([4002], between(4, 1, 5)))
    assert steps(row, "label") == [f"label 4002: for {off}"]
    row = traced(pe, shut, shut.to_router() / between(4, 5, 1))
    assert fate(row) == ("dropped", 0, "interface-down") and off in steps(row, "interface")[0]

    row = traced(pe, site, site.to_router() / between(4, 1, 2))
    assert steps(row, "route")[0] == ("route none that is up for 10.2.0.2 in VRF red; "
                                      "10.2.0.0/24 is down: no route to the next hop")
    row = traced(pe, site, site.to_router() / between(6, 1, 2))
    assert steps(row, "route") == [
        "route 2001:db8::/32 in VRF red; 2001:db8:2::/64 is down: no route to the next hop"]


def test_a_reload_removes_what_a_waiting_trace_names(pe):
    core, site = pe.core(), pe.customer("site", "red", static=False)
    lan, far = pe.access("lan"), pe.pseudowire(2, core)
    kept = list(pe.sections["interfaces"])
    pe.start(vrfs=[vrf("red", RED)], vpls=[vpls(pe.vlan("lan", 7), far)])
    observer, on_vlan = trace(pe, count=3), trace(pe, "-i", "lan.7", count=2)

    # The first waits for ARP, and so the second is not told of before the reload either.
    core.send(core.labelled([RED], between(4, 2, 1)))
    site.find(lambda packet: ARP in packet and packet[ARP].pdst == site.ip)
    lan.send(ethernet(mac(1), mac(2), tag(7)))
    far.expect(ethernet(mac(1), mac(2)))
    pe.sections["interfaces"] = [{**interface, "vrf": None} for interface in kept]
    assert "reloaded" in pe.reload(vpls=[])
    lan.send(ethernet(mac(1), lan.port_mac, tag(7)))
    assert [fate(row) for row in observer.rows()] == [
        ("dropped", 0, "no-neighbor"), ("sent", 1, None), ("dropped", 0, "unknown-vlan")]
    assert [row["outcome"] for row in on_vlan.rows()] == ["sent", "dropped"]


def test_a_flood_with_more_steps_than_are_kept(pe):
    pe.core()
    lan = pe.access("lan")
    pe.start(vpls=[vpls(*(pe.vlan("lan", vlan) for vlan in range(1, 152)))])
    row = traced(pe, lan, ethernet(mac(1), BROADCAST, tag(1)))
    assert fate(row) == ("sent", 150, None)
    assert len(row["steps"]) <= 200 and row["more_steps"] > 100
    assert len([lan.receive() for _ in range(150)]) == 150


def test_packets_are_followed_through_the_router_itself(pe):
    core, site = pe.core(), pe.customer("site", static=False)
    pe.start()

    def arp_reply(address):
        return site.to_router() / ARP(op=2, hwsrc=site.mac, psrc=address, pdst="10.1.0.1")

    # A second trace wants the reply, in whose wake the first trace's packet leaves.
    waiting, replies = trace(pe, "udp"), trace(pe, "arp")
    core.send(core.to_router() / udp(core.ip, site.ip))
    site.find(lambda packet: ARP in packet and packet[ARP].pdst == site.ip)
    site.send(arp_reply(site.ip))
    site.expect(site.from_router() / udp(core.ip, site.ip, ttl=63))
    (row,), (reply,) = waiting.rows(), replies.rows()
    assert fate(row) == ("sent", 1, None)
    assert steps(row, "wait") == ["wait for 10.1.0.2 to answer ARP"]
    assert fate(reply) == ("taken", 0, None) and not steps(reply, "sent")

    # Here it is the answer that has to wait.
    ping = trace(pe, "icmp")
    site.send(site.to_router() / IP(src="10.1.0.3", dst="10.1.0.1") / ICMP())
    site.find(lambda packet: ARP in packet and packet[ARP].pdst == "10.1.0.3")
    site.send(arp_reply("10.1.0.3"))
    (row,) = ping.rows()
    assert fate(row) == ("taken", 0, None)
    assert row["steps"][-1]["of_answer"] and steps(row)[-1].endswith("ICMP echo reply")

    row = traced(pe, core, core.to_router() / udp(core.ip, "10.1.0.9"))
    assert fate(row) == ("dropped", 0, "no-neighbor")
    assert steps(row, "sent")[-1].endswith("ICMP unreachable code 1")
    row = traced(pe, core, core.to_router() / udp(core.ip, "172.16.0.1"))
    assert fate(row) == ("dropped", 0, "no-listener")
    row = traced(pe, core, Ether(src=core.mac, dst=BROADCAST) / ARP(
        hwsrc=core.mac, psrc=core.ip, pdst="172.16.0.1"))
    assert steps(row, "sent")[0].endswith("ARP reply 172.16.0.1 > 172.16.0.2")


def test_filters(pe):
    core, trunk = pe.core(), pe.access("trunk")
    far, bare = pe.pseudowire(2, core), pe.pseudowire(3, core, control_word=False)
    pe.vlan("trunk", 7)
    pe.start()
    packet = between(4, 1, 2)
    customer = Ether(src=mac(1), dst=mac(2)) / Dot1Q(vlan=9) / packet
    frames = dict(
        plain=(core, core.to_router() / packet),
        other=(core, core.to_router() / between(4, 1, 3)),
        labelled=(core, core.labelled([21, 22], packet)),
        ipv6=(core, core.labelled([22], between(6, 1, 2))),
        wrapped=(core, far.inbound(customer)),
        bare=(core, bare.inbound(customer)),
        vlan7=(trunk, trunk.to_router() / Dot1Q(vlan=7, prio=5) / packet),
        vlan8=(trunk, trunk.to_router() / Dot1Q(vlan=8) / packet))
    cases = {
        "host 10.2.0.2": "plain labelled wrapped bare vlan7 vlan8",
        "not host 10.2.0.2": "other ipv6",
        f"ether src {mac(1)}": "wrapped bare",
        "--outer host 10.2.0.2": "plain",
        "mpls 21 and mpls 22": "labelled",
        "vlan 8": "vlan8",
        "-i trunk udp": "vlan7 vlan8",
        "-i trunk.7": "vlan7",
    }
    observers = {words: trace(pe, *words.split(), count=len(names.split()))
                 for words, names in cases.items()}
    refused = pe.cli("trace", check=False)
    assert refused.returncode == 1 and "8 traces are running already" in refused.stderr

    for name, (wire, frame) in frames.items():
        before = pe.drops().total()
        wire.send(frame)
        wait_until(lambda: pe.drops().total() > before, f"{name} to be dropped")
    taken = {words: observer.rows() for words, observer in observers.items()}
    names = {traced(pe, *frames[name])["summary"]: name for name in frames}
    assert {words: " ".join(names[row["summary"]] for row in taken[words])
            for words in cases} == cases


def test_frames_cut_short_anywhere_are_filtered_and_told_of(pe):
    core = pe.core()
    far = pe.pseudowire(2, core)
    pe.start()
    wholes = [far.inbound(Ether(src=mac(1), dst=mac(2)) / Dot1Q(vlan=9) / inner)
              for inner in (ARP(hwsrc=mac(1), psrc="10.0.0.1"), between(4, 1, 2, ihl=15),
                            stack(21, 22) / between(6, 1, 2))]
    cuts = [whole[:size] for whole in map(bytes, wholes) for size in range(14, len(whole))]
    observer = trace(pe, "len > 0 or udp", count=len(cuts))
    core.send(*cuts)
    assert [(row["length"], row["outcome"]) for row in observer.rows()] == [
        (len(cut), "dropped") for cut in cuts]


def test_bad_requests_and_ends(pe):
    core = pe.core()
    pe.start()
    for words, status, message in (
            ("host and", 2, "bad filter"), ("--count 1001", 2, "from 1 to 1000"),
            ("-i nowhere", 1, 'no port or VLAN "nowhere"'), ("ip6 protochain 6", 1, "may not loop"),
            ("inbound", 1, "--direction"),
            (" or ".join(f"ether[{n}] = {n % 256}" for n in range(300)), 2, "too long")):
        done = pe.cli("trace", *words.split(), check=False)
        assert (done.returncode, done.stdout) == (status, "") and message in done.stderr

    # Programs that pewter would never send: with no return, a loop, and unknown instructions.
    for program in (["28 0 0 c"], ["5 0 0 ffffffff", "6 0 0 1"], [7], ["e 0 0 0"], ["106 0 0 1"],
                    ["38 0 0 0", "6 0 0 1"], ["f 0 0 0", "6 0 0 1"]):
        with socket.socket(socket.AF_UNIX) as client:
            client.settimeout(TIMEOUT)
            client.connect(str(pe.state_dir / "pewter.sock"))
            client.sendall(json.dumps(dict(command="trace", words=program)).encode() + b"\n")
            assert json.loads(client.makefile().readline())[0] in ("failed", "usage")

    assert trace(pe, "--duration", 0.01).rows() == []
    interrupted = trace(pe)
    interrupted.process.send_signal(signal.SIGINT)
    assert interrupted.rows() == []

    # Each goes while its packet waits for a neighbour, and leaves its place free.
    for _ in range(9):
        killed = trace(pe)
        core.send(core.to_router() / udp(core.ip, "172.16.0.9"))
        killed.process.kill()
        killed.process.wait()
    core.find(ICMP)
    trace(pe)  # still running when the router stops


@pytest.mark.parametrize("workers", [CPUS[:1], CPUS][:len(CPUS)], ids=len)
def test_the_count_is_exact_and_flows_stay_in_order(pe, workers):
    west, east = pe.core("west", queues=1), pe.core("east")
    pe.start(workers=workers, labels=[dict(label=100, via=east.ip, swap=[200])])
    flows = [bytes(west.labelled([100], between(4, 1, 2, sport=flow))) for flow in range(50)]
    frames = [frame[:-2] + bytes([flow, serial])
              for flow, frame in enumerate(flows) for serial in range(20)]
    observer = trace(pe, "ip[63] & 1 = 1", count=333)
    (got,) = exchange(west, frames, [east])
    header = bytes(east.from_router() / stack((200, 63)))
    assert sorted(got, key=lambda frame: frame[-2]) == [header + frame[18:] for frame in frames]
    rows = observer.rows()
    assert [row["packet"] for row in rows] == list(range(1, 334))
    assert {row["worker"] for row in rows} == set(range(len(workers)))
    assert pe.row("labels", label=100)["packets"] == len(frames)
