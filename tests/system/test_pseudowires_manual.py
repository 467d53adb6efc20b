"""The examples of docs/pseudowires.md, between routers with Linux customers."""

import itertools
import re
import signal

import pytest

from frames import ethernet, mac
from manual import Page
from wait import wait_until

PAGE = Page("pseudowires.md")
FILE = PAGE.block("Two routers", "libconfig")
MIRRORED = re.sub(r"(?<=\.)[12](?=[/\"])", lambda end: str(3 - int(end[0])), FILE)


def all_up(router, count, **fields):
    __tracebackhide__ = True
    wait_until(lambda: len(router.show("pseudowires", up=True, **fields)) == count,
               f"{count} pseudowires of {router.name} with {fields}")
    return router.show("pseudowires")


@pytest.mark.parametrize("null", ["implicit", "explicit"])
def test_two_routers_back_to_back(lab, null):
    routers = near, far = lab.router("pe1"), lab.router("pe2")
    lab.link(near, "eth0", far, "eth0", mtu=1600)
    hosts = [lab.host(router, "eth1", f"10.0.0.{n}/24") for n, router in enumerate(routers, 1)]
    lines = [lab.wire(router, "eth2") for router in routers]
    for router, text in zip(routers, [FILE, MIRRORED]):
        router.start(text.replace("ldp = {", f'ldp = {{ null_label = "{null}";'))
    for ours, theirs in zip(all_up(near, 2), all_up(far, 2)):
        assert (ours["local_label"], ours["remote_label"]) == (theirs["remote_label"],
                                                               theirs["local_label"])
        assert ours["control_word"] and ours["vccv"] == ["ping", "bfd"]
    assert [each["signaling"] for each in near.show("pseudowires")] == ["fec128", "fec129"]
    if null == "explicit":
        for router, other in (near, "198.51.100.2/32"), (far, "198.51.100.1/32"):
            router.row("routes", prefix=other, labels=[0])
    hosts[0].ping("10.0.0.2", "-s1472", "-Mdo")
    for source, exit in lines, lines[::-1]:
        source.send(ethernet(mac(1), mac(2)))
        exit.expect(ethernet(mac(1), mac(2)))
    for each in near.show("pseudowires"):
        near.cli("ping", "pseudowire", each["name"], "--count", "1")

    far.kill()
    far.start()
    near.row("ldp neighbors", up=True, ups=2)
    all_up(near, 2), all_up(far, 2)
    hosts[1].ping("10.0.0.1")


@pytest.mark.parametrize("vccv", [False, True], ids=["rfc6428", "rfc5885"])
def test_bfd_runs_on_signalled_labels_and_follows_new_ones(lab, vccv):
    routers = near, far = lab.router("pe1"), lab.router("pe2")
    lab.link(near, "eth0", far, "eth0", mtu=1600)
    for router, text, peer in (near, FILE, "198.51.100.2"), (far, MIRRORED, "198.51.100.1"):
        lab.wires(router, "eth1", "eth2")
        router.start(text, megs=[dict(name="blue", pseudowire=dict(peer=peer, id=100), vccv=vccv)])
    for router in routers:
        router.row("megs", up=True)
    old = near.row("pseudowires", id=100)["remote_label"]
    far.restart(far.config_file.read_text(), labels=[dict(label=old)])
    for router in far, near:
        router.row("megs", up=True)
    assert near.row("pseudowires", id=100, up=True)["remote_label"] != old


def test_no_frame_is_shifted_while_the_control_word_is_flipped(lab):
    routers = near, far = lab.router("pe1"), lab.router("pe2")
    lab.link(near, "eth0", far, "eth0", mtu=1600)
    lines = [lab.wires(router, "eth1", "eth2")[1] for router in routers]
    texts = dict(zip(routers, [FILE, MIRRORED]))
    # It begins as a control word does, so it would pass for one.
    frame = ethernet(mac(1), "00:00:00:00:00:02")
    wishes, got = dict.fromkeys(routers, True), []

    def settled_under_traffic():
        for wire in lines:
            wire.send(*[frame] * 8)
        got.extend(each for wire in lines for each in wire.pending())
        return all(router.show("pseudowires green", up=True, control_word=all(wishes.values()))
                   for router in routers)

    for router in routers:
        router.start(texts[router])
    wait_until(settled_under_traffic, "the pseudowire", pause=0)
    for router in near, near, far, near, far, near:
        wishes[router] ^= True
        since = len(router.log)
        router.configure(texts[router].replace("agi", f"control_word = {wishes[router]}; agi"))
        router.process.send_signal(signal.SIGHUP)
        wait_until(lambda: ("reloaded" in router.log[since:]) & settled_under_traffic(),
                   f"the ends to settle on {list(wishes.values())}", pause=0)
    lines[0].send(frame)
    lines[1].expect(frame)
    assert set(got) <= {frame} and near.row("ldp neighbors")["ups"] == 1


def test_the_standby_takes_over_and_the_mesh_forgets_the_old_way(lab):
    """Routers 1 and 2 are the access router's PEs, 3 is a far PE, and 4 the access router."""
    routers = {n: lab.router(f"r{n}") for n in range(1, 5)}
    files = {n: dict(router_id=f"198.51.100.{n}", interfaces=[], routes=[], ldp=dict(interfaces=[]))
             for n in routers}
    for link, ends in enumerate([(1, 2), (1, 3), (2, 3), (1, 4), (2, 4)]):
        lab.link(routers[ends[0]], f"to{ends[1]}", routers[ends[1]], f"to{ends[0]}", mtu=1600)
        for near, far in itertools.permutations(ends):
            files[near]["interfaces"].append(dict(
                name=f"to{far}", device=f"to{far}", mpls=True, mtu=1600, host_tap=f"tap{far}",
                addresses=[f"172.16.{link}.{near}/24"]))
            files[near]["routes"].append(dict(prefix=f"198.51.100.{far}/32",
                                              via=f"172.16.{link}.{far}"))
            files[near]["ldp"]["interfaces"].append(f"to{far}")
    hosts = {n: lab.host(routers[n], "lan", f"10.0.0.{n}/24") for n in (3, 4)}
    for n in hosts:
        files[n]["interfaces"].append(dict(name="lan", device="lan"))
    for n, peers in {1: (2, 3, 4), 2: (1, 3, 4), 3: (1, 2)}.items():
        routers[n].start(**files[n], vpls=[dict(
            name="blue", signaling="ldp", attachments=["lan"] * (n in hosts), pseudowires=[
                dict(peer=f"198.51.100.{peer}", id=100, role="spoke" if peer == 4 else "mesh")
                for peer in peers])])
    routers[4].start(PAGE.block("A standby pseudowire", "libconfig"), **files[4])
    all_up(routers[1], 3), all_up(routers[3], 2)
    routers[2].row("pseudowires", reason="the peer has it standing by")
    routers[4].row("pseudowires", reason="it is standing by", redundancy="standby")
    hosts[3].ping("10.0.0.4")
    routers[3].row("macs", mac=hosts[4].mac, peer="198.51.100.1")

    # Router 1 never hears of this, so only the withdrawal can tell router 3.
    routers[1].process.send_signal(signal.SIGSTOP)
    try:
        routers[4].ip("link set to1 down")
        routers[2].row("pseudowires", role="spoke", up=True)
        wait_until(lambda: not routers[3].show("macs", peer="198.51.100.1"), "the old way to go")
        hosts[3].ping("10.0.0.4")
        routers[3].row("macs", mac=hosts[4].mac, peer="198.51.100.2")
    finally:
        routers[1].process.send_signal(signal.SIGCONT)
