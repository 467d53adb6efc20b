"""MEGs of the configuration file, between two routers: every service, faults, and restarts."""

import struct

import pytest

import libconfig
from frames import labels_of
from linux import run
from manual import Page
from router import PEWTERD
from snmp import Manager
from transport import Span, defects, faults, me, meg
from wait import wait_until

GAL, CC, CV, VCCV_BFD = 13, 0x22, 0x23, 0x07
ADDRESS = {1: "198.51.100.1", 2: "198.51.100.2"}


def tunnel(end, index, name, **settings):
    """A co-routed tunnel from router 1 to router 2, with the label 100 + index both ways."""
    out, into = dict(interface="core", push=[100 + index]), dict(label=100 + index)
    forward, reverse = (out, into) if end == 1 else (into, out)
    return dict(name=name, index=index, ingress=ADDRESS[1], egress=ADDRESS[2], forward=forward,
                reverse=reverse) | settings


def one_way(end, source, index, name, **settings):
    way = dict(interface="core", push=[100 + index]) if end == source else dict(label=100 + index)
    return dict(name=name, index=index, ingress=ADDRESS[source], egress=ADDRESS[3 - source],
                forward=way) | settings


def pseudowire(end, number, **settings):
    return dict(peer=ADDRESS[3 - end], id=number, local_label=3000 + number,
                remote_label=3000 + number, tunnel="lsp") | settings


def on_pseudowire(end, number):
    return dict(peer=ADDRESS[3 - end], id=number)


def router_file(end, megs, tunnels=None, pseudowires=None):
    return dict(
        router_id=ADDRESS[end], node=dict(global_id=65000),
        interfaces=[dict(name="core", device="core", mpls=True, mtu=1600, ifindex=10 + end),
                    dict(name="access", device="access", ifindex=20)],
        tunnels=tunnels or [tunnel(end, 1, "lsp")],
        vpls=[dict(name="blue", attachments=["access"],
                   pseudowires=pseudowires or [pseudowire(end, 1)])],
        megs=megs)


def every_service(end):
    tunnels = [tunnel(end, 1, "lsp"), tunnel(end, 2, "tunnel"), tunnel(end, 3, "icc"),
               tunnel(end, 4, "server", is_interface=True, ifindex=40 + end),
               one_way(end, 1, 5, "there", opposite="back"),
               one_way(end, 2, 6, "back", opposite="there"), one_way(end, 1, 7, "one-way")]
    megs = [
        dict(name="lsp", tunnel="lsp"),
        dict(name="tunnel", service="tunnel", tunnel="tunnel", per="interface", interface="core"),
        dict(name="icc", tunnel="icc", cc="US", icc="ABC", umc="1", source_mep=end,
             sink_mep=3 - end),
        dict(name="server", service="section", tunnel="server"),
        dict(name="associated", flow="associated",
             mes=[dict(name=name, tunnel=name) for name in ("there", "back")]),
        dict(name="one-way", service="tunnel", flow="unidirectional", tunnel="one-way"),
        dict(name="pw", pseudowire=on_pseudowire(end, 1), direction="up", interface="access"),
        dict(name="no-word", pseudowire=on_pseudowire(end, 2)),
        dict(name="vccv", pseudowire=on_pseudowire(end, 3), vccv=True),
        dict(name="link", link="core")]
    return router_file(end, megs, tunnels, [
        pseudowire(end, 1), pseudowire(end, 2, control_word=False), pseudowire(end, 3)])


class Pair:
    """Router 1 is near, and router 2 far. Each has a host on the VPLS."""

    def __init__(self, lab):
        self.near, self.far = self.routers = lab.router("near"), lab.router("far")
        self.span = Span(lab, self.near, "core", self.far, "core")
        for end, router in enumerate(self.routers, 1):
            router.host = lab.host(router, "access", f"10.0.0.{end}/24")
            router.snmp = Manager(router)
            router.agent = dict(snmp=router.snmp.section())

    def start(self, file_of):
        for end, router in enumerate(self.routers, 1):
            router.start(**file_of(end), **router.agent)

    def wait_up(self):
        for router in self.routers:
            wait_until(lambda: not router.show("megs", up=False), f"{router.name}'s MEGs")


@pytest.fixture
def pair(lab):
    return Pair(lab)


def sessions(router):
    return {row["name"]: (row["index"], row["ups"]) for row in router.show("bfd")}


def test_every_service_comes_up_and_follows_a_cut(pair):
    near, far = pair.routers
    pair.start(every_service)
    pair.wait_up()
    near.host.ping("10.0.0.2")
    watched = {row["name"]: row["index"] for row in near.show("megs") if row["session"]}
    assert set(watched) == set(sessions(near)) == \
        {each["name"] for each in every_service(1)["megs"]} - {"one-way"}

    pair.span.cut(towards=far)
    story = [("up", set()), ("down", {"oamAppDown"})]
    for router, reason in (far, "loss of continuity"), (near, "the peer reports a defect"):
        wait_until(lambda: len(router.snmp.traps("mplsOamIdDefectCondition")) > 2 * len(watched))
        assert {row["name"]: row["reason"] for row in router.show("megs", up=False)} == \
            dict.fromkeys(watched, reason)
        assert all(defects(router.snmp, index) == story for index in watched.values())
    pair.span.mend(towards=far)
    pair.wait_up()

    near.snmp.set({"ifAdminStatus.20": "down"})
    assert faults(near.snmp, watched["pw"]) == {"meDown"}
    near.snmp.set({"ifAdminStatus.11": "down"})
    assert near.row("megs", name="one-way")["faults"] == ["path"]
    near.row("megs", name="lsp", faults=["bfd", "path"], reason="its tunnel is down")
    near.row("megs", name="no-word", faults=["bfd", "path"], reason="its pseudowire is down")
    near.row("megs", name="link", faults=["bfd", "path"], reason="its interface is down")
    assert "MEG link is down: its interface is down" in near.log


def test_the_example_of_the_manual(pair):
    page = Page("oam.md")
    for end, router in enumerate(pair.routers, 1):
        file = router_file(end, [], [tunnel(end, 1, "east")]) | dict(vpls=[])
        router.start(page.block("Maintenance entity groups", "libconfig"), **file)
    pair.wait_up()
    assert "$ pewter show megs\n" + pair.near.cli("show", "megs").stdout == \
        page.block("Maintenance entity groups", "console")


def test_meps_send_the_identifiers_of_rfc_6370(lab):
    near = lab.router("near")
    core, _ = lab.wires(near, "core", "access", mtu=1600)
    near.start(**every_service(1))
    node = struct.pack("!I4B", 65000, 198, 51, 100, 1)

    def tlv(kind, rest):  # RFC 6428 sections 3.5.1 to 3.5.3
        return struct.pack("!HH", kind, len(node + rest)) + node + rest

    def lsp(number):
        return tlv(1, struct.pack("!HH", number, 1))

    wanted = {(101, GAL): lsp(1), (102, GAL): lsp(2), (105, GAL): lsp(5),
              (104, GAL): tlv(0, struct.pack("!I", 41)), (GAL,): tlv(0, struct.pack("!I", 11)),
              (101, 3001): tlv(2, struct.pack("!IBB", 1, 0, 0)),
              (101, 3002, GAL): tlv(2, struct.pack("!IBB", 2, 0, 0))}
    heard, types = {}, {}
    while not (heard.keys() >= wanted.keys() and len(types) == len(wanted) + 2):
        entries, rest = labels_of(core.receive())
        labels, kind = tuple(entry[0] for entry in entries), int.from_bytes(rest[2:4], "big")
        types.setdefault(labels, set()).add(kind)
        if kind == CV:
            heard[labels] = rest[28:32 + rest[31]]
    assert heard == wanted
    assert (types[103, GAL], types[101, 3003]) == ({CC}, {VCCV_BFD})
    assert core.tshark("-Y", "_ws.malformed or _ws.expert.severity >= warning") == ""


def lsp_alone(end, **settings):
    return router_file(end, [dict(name="lsp", index=1, tunnel="lsp", **settings)])


def test_a_misconnection_blocks_traffic_until_it_ends(pair):
    near, far = pair.routers
    pair.start(lsp_alone)
    pair.wait_up()
    near.host.ping("10.0.0.2")

    # Another tunnel's labels now lead into the far end's.
    wrong = lsp_alone(1) | dict(tunnels=[tunnel(1, 1, "lsp") | dict(index=9)])
    near.reload(**wrong, **near.agent)
    far.row("megs", reason="misconnected")
    assert faults(far.snmp, 1) == {"oamAppDown"}
    before = far.row("pseudowires")["rx_packets"], far.drops()["misconnected"]
    near.host.run("ping", "-c100", "-l100", "-W0.01", "10.0.0.2", check=False)
    wait_until(lambda: far.drops()["misconnected"] >= before[1] + 100, "the pings to be dropped")
    assert far.row("pseudowires")["rx_packets"] == before[0]

    # It is no misconnection once the far end expects that tunnel.
    far.reload(**lsp_alone(2, peer_number=9), **far.agent)
    near.snmp.set({"pewterMePeerNumber.1.1.1": 1})
    pair.wait_up()
    near.host.ping("10.0.0.2")


def test_a_pseudowire_checks_the_node_only_if_it_is_told_which(pair):
    def file(end, **settings):
        return router_file(end, [dict(name="pw", pseudowire=on_pseudowire(end, 1), **settings)])

    near, far = pair.routers
    pair.start(file)
    pair.wait_up()
    assert near.row("megs")["peer_mep_id"] == "*::*::1"
    near.reload(**file(1, peer_global_id=65000, peer_node_id="198.51.100.3"), **near.agent)
    near.row("megs", reason="misconnected", peer_mep_id="65000::198.51.100.3::1")
    far.row("megs", reason="the peer reports a defect")


def test_megs_survive_reloads_and_a_kill(pair):
    near, far = pair.routers
    pair.start(lsp_alone)
    for end, router in enumerate(pair.routers, 1):
        stored = dict(StorageType="nonVolatile")
        router.snmp.set(meg(7, Name="link", ServicePointerType="section", **stored)
                        | me("7.1.1", f"ifIndex.{10 + end}", **stored))
    near.snmp.set(meg(8))
    for router in pair.routers:
        router.row("megs", name="lsp", up=True)
        router.row("megs", name="link", up=True)
    before = sessions(near)
    near.snmp.set({f"bfdSessDetectMult.{near.snmp.get('pewterMeBfdSessIndex.7.1.1')}": 4})
    far.row("bfd", name="link", detection_us=4000000)

    changed = router_file(1, [dict(name="first", tunnel="lsp", type="mip"),
                              dict(name="lsp", index=1, multiplier=5,
                                   mes=[dict(name="renamed", index=3, tunnel="lsp")])])
    assert "reloaded" in near.reload(**changed, **near.agent)
    far.row("bfd", name="lsp", detection_us=5000000)
    assert sessions(near) == before
    assert defects(near.snmp, 1) == defects(near.snmp, 7) == [("up", set())]

    names = near.snmp.walk("mplsOamIdMegName")
    near.kill()
    near.start()
    pair.wait_up()
    assert near.snmp.walk("mplsOamIdMegName") == {key: names[key] for key in names if key != "8"}
    assert sessions(near) == before
    assert far.row("bfd", name="link")["detection_us"] == 4000000

    near.reload(**router_file(1, []), **near.agent)
    assert list(sessions(near)) == ["link"]
    far.row("megs", name="lsp", reason="the peer has shut BFD down")


@pytest.mark.parametrize("settings, error", [
    (dict(), "megs[m]: an ME needs just one of tunnel, pseudowire and link"),
    (dict(tunnel="lps"), 'megs[m].tunnel: no tunnel is named "lps"'),
    (dict(pseudowire=on_pseudowire(1, 2)), "no pseudowire has peer 198.51.100.2 and id 2"),
    (dict(link="core", service="lsp"), "its MEG is for a tunnel"),
    (dict(link="core", type="mip"), "megs[m].type: a section has no MIP"),
    (dict(tunnel="lsp", cc="US", icc="ABC"), "megs[m].umc: missing"),
    (dict(tunnel="lsp", source_mep=1), "megs[m].source_mep: only the MEPs of an ICC-based MEG"),
    (dict(tunnel="lsp", per="interface"), "megs[m].interface: missing"),
    (dict(tunnel="lsp", mes=[dict(name="a", tunnel="lsp")]), "megs[m].tunnel: not allowed"),
    (dict(mes=[dict(name="a", tunnel="lsp")] * 2), "ME 1 has this name"),
])
def test_a_wrong_meg_is_refused_by_name(tmp_path, settings, error):
    file = tmp_path / "pewter.conf"
    file.write_text(libconfig.settings(router_file(1, [dict(name="m", **settings)])))
    done = run(PEWTERD, "-c", file, "--check", check=False)
    assert done.returncode == 1 and error in done.stderr
