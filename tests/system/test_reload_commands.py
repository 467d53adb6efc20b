"""pewter reload: its answers, dry runs, and reloads on trial."""

import json
import os
import subprocess

import pytest

from bfd_peer import UP, Peer
from edge import vpls, vrf
from frames import BROADCAST, ethernet, mac, stack, tag, udp
from manual import Page
from mpls_mibs import swap
from router import BUILD, PEWTER
from snmp import Manager
from wait import TIMEOUT, wait_until

PAGE = Page("reload.md")


def answer(pe, *words):
    return json.loads(pe.cli("--json", "reload", *words).stdout)


def refusal(pe, *words, status=1):
    done = pe.cli("reload", *words, check=False)
    assert (done.returncode, done.stdout) == (status, "")
    return done.stderr


def in_force(pe):
    return pe.cli("show", "config").stdout


def stored(pe):
    return {path.name: path.read_bytes() for path in pe.state_dir.iterdir() if path.is_file()}


def label(core, out, number=100):
    return dict(label=number, via=core.ip, swap=[out])


def assert_swaps(core, out):
    __tracebackhide__ = True
    packet = udp("10.0.0.1", "10.0.0.2")
    core.send(core.labelled([100], packet))
    core.expect(core.from_router() / stack((out, 63)) / packet)


def test_the_example_of_the_manual(lab):
    pe = lab.router()
    lab.wires(pe, "eth0", "eth1")
    pe.start(PAGE.block("A change, step by step", "libconfig"))
    script = f'pewter() {{ {BUILD}/pewter --state-dir {pe.state_dir} "$@"; }}\n'
    done = pe.run("bash", "-euc", script + PAGE.block("A change, step by step", "sh"),
                  env=os.environ | dict(FILE=str(pe.config_file)))
    assert done.stdout == PAGE.block("A change, step by step", "text")


def test_a_reload_answers_once_it_is_in_force_or_says_why_not(pe):
    core = pe.core()
    pe.start(labels=[label(core, 200)])
    pe.configure(labels=[label(core, 201)])
    assert answer(pe) == [dict(outcome="reloaded", file=str(pe.config_file), rollback_in=None,
                               rows_set_aside=0)]
    assert_swaps(core, 201)

    for sections, says in [
        (dict(labels=[label(core, 5)]), "labels[3].swap: "),
        (dict(lables=[1]), 'did you mean "labels"?'),
        (dict(interfaces=[dict(name="new", device="new")]), "[new]: adding a port needs a restart"),
        (dict(eal_arguments=["--no-hpet"]), "eal_arguments: changing this needs a restart"),
    ]:
        pe.configure(**sections)
        for options in [], ["--dry-run"], ["--confirm", 600]:
            assert f"{pe.config_file}:" in (message := refusal(pe, *options)) and says in message
    pe.config_file.unlink()
    assert "No such file" in refusal(pe)
    for command in "confirm", "rollback":
        assert "no reload is waiting" in refusal(pe, command)
    for options in ["--confirm", 0], ["--confirm", "soon"], ["--confirm", 5, "--dry-run"]:
        refusal(pe, *options, status=2)
    assert_swaps(core, 201)


def test_a_dry_run_prints_the_difference_and_changes_nothing(pe):
    core, lan, snmp = pe.core(), pe.access("lan", ifindex=20), Manager(pe)
    old = dict(snmp=snmp.section(), labels=[label(core, 200), label(core, 300, 101)],
               vpls=[vpls(lan, pe.pseudowire(2, core), mac_capacity=50)])
    pe.start(**old)
    snmp.set(swap(1, 500, core.ip, 501, StorageType="nonVolatile") | {"ifAlias.20": "by SET"})
    lan.send(ethernet(mac(1), BROADCAST))
    core.receive()
    before = in_force(pe), stored(pe), pe.log

    pe.configure("# only a comment", **old | dict(labels=old["labels"][::-1]))
    assert answer(pe, "--dry-run") == []
    assert pe.cli("reload", "--dry-run").stderr == "nothing would change\n"

    pe.sections["interfaces"][1]["description"] = "by\tfile"
    pe.configure(snmp=old["snmp"], labels=[label(core, 201), dict(label=500)],
                 vpls=[dict(old["vpls"][0], mac_capacity=None, pseudowires=[])],
                 vrfs=[vrf("red", 4001, dict(prefix="10.0.0.0/8", type="reject"))])
    rows = {row.pop("object"): tuple(row.values()) for row in answer(pe, "--dry-run")}
    assert rows.pop('vpls["blue"].pseudowires["198.51.100.2" 2]')[0] == "remove"
    assert rows.pop('lsps["0x01" 500]')[0] == "remove"
    assert "a segment is missing" in rows.pop('lsps["0x01"]')[2]
    assert rows.pop(next(name for name in rows if "set aside: mplsInSegmentEntry" in name))
    assert rows == {
        'interfaces["lan"]': ("change", 'description = "by SET";', r'description = "by\x09file";'),
        "labels[100]": ("change", "swap = [ 200 ];", "swap = [ 201 ];"),
        "labels[101]": ("remove", f'via = "{core.ip}"; swap = [ 300 ];', None),
        "labels[500]": ("add", None, ""),
        'vpls["blue"]': ("change", "mac_capacity = 50;", ""),
        'vrfs["red"]': ("add", None, 'rd = "65000:4001"; label = 4001;'),
        'vrfs["red"].routes["10.0.0.0/8"]': ("add", None, 'type = "reject";'),
    }
    assert (in_force(pe), stored(pe), pe.log) == before
    pe.row("macs", mac=mac(1))
    assert_swaps(core, 200)
    assert answer(pe)[0]["rows_set_aside"] == 1


def test_a_dry_run_finds_each_change_among_many_that_look_alike(pe):
    core = pe.core()

    def sections(out, last_label, pops):
        routes = [dict(prefix=f"10.{n >> 8}.{n & 255}.0/24", via=core.ip, vpn_label=16)
                  for n in range(40000)]
        routes[-1]["vpn_label"] = last_label
        return dict(vrfs=[dict(name="customer", routes=routes)], lsps=[
            dict(index="0x01", via=core.ip, push=[out]), dict(index="0x01", label=500, pops=pops)])

    pe.start(**sections(200, 16, 1))
    pe.configure(**sections(201, 17, 2))
    assert [(row["object"], row["after"]) for row in answer(pe, "--dry-run")] == [
        ('lsps["0x01"]', "push = [ 201 ];"), ('lsps["0x01" 500]', "pops = 2;"),
        (f'vrfs["customer"].routes["10.156.63.0/24" "{core.ip}"]', "vpn_label = 17;")]


def test_a_rollback_returns_to_what_was_in_force_whatever_is_on_the_disk(pe):
    core, snmp = pe.core(ifindex=10), Manager(pe)
    included, agent = pe.folder / "labels.conf", snmp.section()
    included.write_text('vrfs = ( { name = "red"; } );')
    pe.vlan("core", 5)
    pe.start('@include "labels.conf"', snmp=agent, labels=[label(core, 200)])
    snmp.set({"ifAlias.10": "by SET"})
    before = in_force(pe)

    def try_out(out, seconds):
        pe.configure(snmp=agent, labels=[label(core, out)], vrfs=[vrf("red", 4001)])
        assert answer(pe, "--confirm", seconds)[0]["rollback_in"] == seconds

    pe.sections["interfaces"][0]["description"] = "by file"
    pe.sections["interfaces"][1]["ifindex"] = 77
    try_out(201, 600)
    assert_swaps(core, 201)
    assert snmp.get("ifAlias.10") == "by file"
    assert "on trial" in refusal(pe) and "on trial" in pe.reload()
    try_out(202, 600)
    conf = (pe.folder / "snmpd.conf").read_text()
    for path in pe.config_file, included, pe.folder / "snmpd.conf":
        path.unlink()
    assert answer(pe, "rollback")[0]["outcome"] == "rolled back"
    assert in_force(pe) == before and snmp.get("ifAlias.10") == "by SET"
    assert_swaps(core, 200)

    (pe.folder / "snmpd.conf").write_text(conf)
    since = len(pe.log)
    try_out(203, 1)
    pe.wait_log("rolled back", since)
    assert in_force(pe) == before and "no reload is waiting" in refusal(pe, "confirm")
    assert_swaps(core, 200)

    (pe.folder / "snmpd.conf").write_text(conf + "rocommunity later 127.0.0.1\n")
    try_out(204, 600)
    assert not (later := snmp.using("-v2c", "-c", "later")).is_answered()
    assert answer(pe, "confirm")[0]["outcome"] == "confirmed"
    wait_until(later.is_answered, "snmpd.conf to be read")
    assert "no reload is waiting" in refusal(pe, "rollback")
    assert_swaps(core, 204)


def test_a_file_that_is_slow_to_read_holds_up_nothing(pe):
    core = pe.core()
    pe.start(labels=[label(core, 200)])
    pe.configure(labels=[label(core, 201)])
    answer(pe, "--confirm", 600)
    os.mkfifo(slow := pe.folder / "slow.conf")
    pe.configure('@include "slow.conf"', labels=[label(core, 202)])

    def reload():
        return pe.spawn(PEWTER, "--state-dir", pe.state_dir, "reload", stdout=subprocess.PIPE,
                        stderr=subprocess.PIPE)

    client = reload()
    with slow.open("w"):  # once pewterd is reading it
        assert answer(pe, "rollback")
        assert_swaps(core, 200)
        assert client.poll() is None
    assert client.communicate(timeout=TIMEOUT)[0] == b"reloaded\n"
    assert_swaps(core, 202)

    client = reload()
    with slow.open("w"):
        pe.stop()
    assert client.communicate(timeout=TIMEOUT)[0] == b"" and client.returncode != 0


@pytest.mark.parametrize("ways", [
    [[]], [["--dry-run"]], [["--confirm", 600], ["rollback"]]], ids=["reload", "dry", "rollback"])
def test_what_is_unchanged_keeps_its_macs_counters_and_sessions(pe, ways):
    core, lan = pe.core(), pe.access("lan")
    far, peer = pe.pseudowire(2, core), Peer(core)
    stays, goes, other = (pe.vlan("lan", id) for id in (10, 20, 30))
    pe.start(bfd=[peer.session()], vpls=[vpls(stays, far), vpls(goes, other, name="changed")])
    peer.come_up()
    for id in 10, 20, 30:
        lan.send(ethernet(mac(id), BROADCAST, tag(id)))
    far.send(ethernet(mac(2), mac(10)))
    pe.row("pseudowires", rx_packets=1, tx_packets=1)
    pe.row("interfaces", name=other, rx_packets=1, tx_packets=1)

    def kept():
        (session,) = pe.show("bfd")
        return ([row for row in pe.show("macs") if row["port"] != goes], pe.show("pseudowires"),
                pe.show("interfaces", name=other)[0]["rx_packets"], pe.show("vpls", name="blue"),
                [session[field] for field in ("up", "ups", "index")])

    before, since = kept(), len(pe.log)
    assert len(before[0]) == 3
    pe.configure(bfd=[peer.session(), dict(interface="core", peer="172.16.0.9")],
                 labels=[label(core, 200)],
                 vpls=[vpls(other, name="changed", mac_aging=900), vpls(stays, far)])
    for words in ways:
        answer(pe, *words)
    pe.configure(bfd=[peer.session()], vpls=[vpls(stays, far), vpls(other, name="changed")])
    answer(pe)
    assert kept() == before and f"BFD session to {peer.address}" not in pe.log[since:]
    peer.hear(UP)
