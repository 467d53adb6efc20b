"""The show commands, their tables and filters, and the examples of docs/operation.md."""

import json
import re
import shlex

from frames import BROADCAST, ethernet, mac, stack, udp
from fields import documented_fields, show_commands
from manual import Page
from operating import ONE_PORT, PE, from_peer, many_routes, pick
from operating import bare_fixture, pe_fixture  # noqa: F401
from protected import DOMAIN, HEAD, End
from wait import wait_until

PAGE = Page("operation.md")
TIME = re.compile(r"\d\d:\d\d:\d\d")


def test_every_table_shows_the_model(pe):
    interfaces = pe.show("interfaces")
    assert pick(interfaces, "name", "ifindex", "kind", "vrf", "service", "addresses") == [
        ("core", 1, "port", None, None, ["192.0.2.1/30"]),
        ("site", 2, "port", None, "blue", []),
        ("trunk", 3, "port", None, None, []),
        ("trunk.7", 4, "vlan", "red", None, ["10.1.0.1/24"]),
        ("trunk.8", 5, "vlan", None, "line", [])]
    assert pick(pe.show("interfaces site"), "mac", "mtu", "description") == [
        (pe.site.port_mac, 1500, "first floor")]
    assert pick(pe.show("labels"), "label", "action", "up") == [
        (100, "pop", True), (101, "swap", True), (102, "pop-and-send", True),
        (103, "pop-and-send", False), (301, "pseudowire", True), (303, "pseudowire", False),
        (305, "pseudowire", True), (401, "vrf", True), (403, "vrf", True)]
    assert pick(pe.show("labels 101")[0]["paths"], "via", "interface", "labels") == [
        ("192.0.2.2", "core", [201, 202])]
    assert pick(pe.show("vpls"), "name", "index", "attachments", "pseudowires", "reason") == [
        ("blue", 10, ["site"], 2, None), ("idle", 11, [], 0, "administratively down")]
    assert pick(pe.show("vpws"), "name", "attachments", "up") == [("line", ["trunk.8"], True)]
    assert sorted(pick(pe.show("pseudowires"), "local_label", "service", "role", "reason")) == [
        (301, "blue", "mesh", None), (303, "blue", "mesh", "no route to the next hop"),
        (305, "line", None, None)]
    assert pick(pe.show("vrfs"), "name", "rd", "import", "export", "label", "routes", "up") == [
        ("red", "65000:1", ["65000:5"], ["65000:6"], 401, 2, True),
        ("empty", "65000:2", [], [], 403, 0, False)]
    assert pick(pe.show("routes"), "vrf", "prefix", "type", "via", "interface", "labels") == [
        (None, "192.0.2.0/30", "connected", None, "core", []),
        (None, "198.51.100.2/32", "forward", "192.0.2.2", "core", [1002]),
        (None, "203.0.113.0/24", "blackhole", None, None, []),
        ("red", "10.1.0.0/24", "connected", None, "trunk.7", []),
        ("red", "10.2.0.0/24", "forward", "198.51.100.2", "core", [402])]
    assert pe.show("routes red")[1]["transport_labels"] == [1002]
    assert pick(pe.show("neighbors"), "interface", "address", "mac", "state") == [
        ("core", "192.0.2.2", pe.core.mac, "static")]


def test_counters_and_macs_follow_traffic(pe):
    labelled = pe.core.to_router() / stack(101) / udp("10.0.0.1", "10.0.0.2")
    pe.core.send(labelled, labelled)
    pe.row("labels 101", packets=2)
    pe.row("interfaces core", rx_packets=2, rx_octets=2 * len(labelled))
    pe.site.send(ethernet(mac(1), BROADCAST))
    from_peer(pe, mac(2))
    pe.row("pseudowires", name="east", rx_packets=1, tx_packets=1, mac_count=1, mac_limit=1)
    wait_until(lambda: len(pe.show("macs")) == 3)
    assert pick(pe.show("macs blue"), "mac", "port", "peer", "static") == [
        (mac(1), "site", None, False), (mac(2), "east", "198.51.100.2", False),
        (mac(9), "site", None, True)]
    wait_until(lambda: sum(row["packets"] for row in pe.show("workers")) >= 4)

    assert pe.cli("show", "drops").stdout == "none\n"
    with pe.dropping("unknown-label"):
        pe.core.send(pe.core.to_router() / stack(999) / udp("10.0.0.1", "10.0.0.2"))
    assert pe.cli("show", "drops").stdout == (
        "REASON         PACKETS  HELP\n"
        "unknown-label        1  the label is not in use\n")
    assert re.search(r"no-route +0 ", pe.cli("show", "drops", "no-route").stdout)


def test_a_name_narrows_and_an_unknown_one_fails(pe):
    assert pick(pe.show("routes global"), "vrf") == [(None,)] * 3
    assert pick(pe.show("routes red"), "vrf") == [("red",)] * 2
    assert pick(pe.show("pseudowires line"), "id") == [(2,)]
    assert pick(pe.show("pseudowires lost"), "local_label") == [(303,)]
    assert pick(pe.show("labels 303"), "reason") == [("no route to the next hop",)]
    for nothing in "routes empty", "macs idle", "pseudowires idle", "neighbors site":
        assert pe.show(nothing) == []
    for what, noun in [("interfaces", "interface"), ("labels", "label"), ("vpls", "VPLS"),
                       ("vpws", "VPWS"), ("pseudowires", "pseudowire or service"),
                       ("macs", "VPLS"), ("vrfs", "VRF"), ("routes", "VRF"),
                       ("neighbors", "interface"), ("drops", "drop reason")]:
        for name in "104", "blu", "":
            done = pe.cli("--json", "show", what, name, check=False)
            assert (done.returncode, done.stdout) == (1, "")
            assert done.stderr == f'error: there is no {noun} "{name}"\n'


def test_the_manuals_examples(pe):
    script = "".join(text for _, language, text in PAGE.fenced if language == "console")
    examples = re.findall(r"(?m)^\$ pewter (.*)\n((?:[^$\n].*\n|\n)*)", script)
    assert len(examples) == script.count("$") > 0
    for command, printed in examples:
        assert TIME.sub("", pe.cli(*shlex.split(command)).stdout) == TIME.sub("", printed)


def test_every_command_has_the_manuals_fields_and_says_why(lab):
    """Between them, the two files have something of every kind that is down."""
    end = End.wired(lab, "pe")
    end.core, end.site, end.trunk = lab.wires(end, "core", "site", "trunk")
    seen, down = set(), set()

    def look():
        faults = pick(end.show("faults"), "reason")
        for what in show_commands(end, signalling=False):
            rows = end.show(what)
            if not rows:
                continue
            seen.add(what)
            assert f"`show {what}" in PAGE.text
            assert {frozenset(row) for row in rows} == {frozenset(documented_fields(what))}, what
            wide = end.cli("show", what, "--wide").stdout
            assert wide == "none\n" or wide.split("\n")[0].lower().split() == [
                field for field in rows[0] if any(row[field] not in (None, []) for row in rows)]
            table = end.cli("show", what).stdout
            for row in rows:
                assert "up" not in row or row["up"] == (row["reason"] is None), row
                if row.get("up") is False:
                    down.add(what)
                    assert row["reason"] in table, what
                    assert (row["reason"],) in faults or what == "labels" and row["service"]

    for wire in end.w, end.p, end.site, end.trunk:
        wire.down()
    end.start(HEAD + DOMAIN, snmp=end.snmp.section())
    end.snmp.set({"mplsLpsConfigRowStatus.2": "createAndGo"})
    look()
    end.restart(PE.replace('{ prefix = "203', '{ prefix = "10.9.0.0/16"; via = "10.8.0.1"; }, '
                                              '{ prefix = "203'))
    end.row("interfaces", name="core", up=True)
    look()
    for command, *options in ["clear macs"], ["clear counters"], ["top", "-c1", "-i0.1"]:
        rows = json.loads(end.cli("--json", *command.split(), *options).stdout)
        assert {frozenset(row) for row in rows} == {frozenset(documented_fields(command))}
    assert seen == set(show_commands(end, signalling=False))
    assert down == {"interfaces", "labels", "tunnels", "vpls", "vpws", "pseudowires", "vrfs",
                    "routes", "bfd", "megs", "protection"}


def test_a_silent_neighbor_is_a_fault(bare):
    bare.start(ONE_PORT.replace("/30", "/24"), routes=[dict(prefix="10.0.0.0/8", via="192.0.2.3")])
    bare.row("faults", kind="neighbor", name="192.0.2.3", within="core")
    assert re.search(r"192.0.2.3 .* it (has not answered|does not answer)",
                     bare.cli("show", "neighbors", "--down").stdout)


def test_filters(pe):
    def passing(what, field, *tests):
        words = [word for test in tests for word in ("--where", test)]
        return [row[field] for row in json.loads(pe.cli("--json", "show", what, *words).stdout)]

    for tests, labels in [
        (["label=101"], [101]), (["label<101"], [100]), (["label<=101"], [100, 101]),
        (["label>401"], [403]), (["label>=401"], [401, 403]), (["label~30"], [301, 303, 305]),
        (["action=SWAP"], [101]), (["action~pop", "action!=pop"], [102, 103]),
        (["action!~p"], [401, 403]), (["service=-", "up=false"], [103]),
        (["up=no"], [103, 303]), (["state=down"], [103, 303]), (["paths~201,202"], [101]),
        (["action>1"], []),
    ]:
        assert passing("labels", "label", *tests) == labels, tests
    assert passing("interfaces", "name", "addresses=10.1.0.1/24") == ["trunk.7"]
    assert passing("interfaces", "name", "addresses!=-") == ["core", "trunk.7"]
    assert passing("routes", "prefix", "labels=402") == ["10.2.0.0/24"]
    assert pe.cli("show", "vpws", "--down").stdout == "none\n"
    assert pe.cli("show", "vpws", "--fields", "description").stdout == "DESCRIPTION\n-\n"
    assert pe.show("faults --down") == pe.show("faults")
    assert pe.show("vpls idle --fields state,index") == [
        {"state": "down: administratively down", "index": 11}]
    for words, message in [("vpls --where nmae=blue", 'no field "nmae"; they have name, index'),
                           ("vpls --fields name,mut", 'no field "mut"'),
                           ("macs --down", "neither up nor down")]:
        done = pe.cli("--json", "show", *words.split(), check=False)
        assert (done.returncode, done.stdout) == (2, "") and message in done.stderr


def test_a_filter_does_not_improve_a_pings_verdict(pe):
    done = pe.cli("ping", "192.0.2.2", "-c1", "-W0.01", "--where", "arrived=yes", check=False)
    assert done.returncode == 1 and done.stdout.startswith("1 probed, 0 answered")


def test_a_long_table_stays_aligned(bare):
    bare.start(ONE_PORT, routes=[*many_routes(1500), dict(prefix="2001:db8:aaaa:bbbb::/64",
                                                          type="reject")])
    pages = [page.splitlines() for page in bare.cli("show", "routes").stdout.split("\n\n")]
    assert [len(rows) for _, *rows in pages] == [1000, 502]
    for heading, *rows in pages:
        assert {row[heading.index("TYPE") - 1:].split(" ")[1] for row in rows} <= {
            "forward", "connected", "reject"}
        assert {row[heading.index("STATE"):] for row in rows} == {"up"}
