"""The pewter command, the control socket, and the log's lines about events."""

import json
import os
import re
import shutil
import socket
import stat
import subprocess
import threading
from contextlib import ExitStack
from ipaddress import ip_address

import pytest

from frames import BROADCAST, ethernet, mac, stack, udp
from linux import run
from manual import Page
from operating import ONE_PORT, PE, connect, from_peer, many_routes, pick
from operating import bare, pe  # noqa: F401
from router import PEWTER, ROOT
from wait import TIMEOUT, wait_until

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
    for nothing in "routes empty", "macs idle", "pseudowires idle", "neighbors site":
        assert pe.show(nothing) == []
    for what, noun in [("interfaces", "interface"), ("labels", "label"), ("vpls", "VPLS"),
                       ("vpws", "VPWS"), ("pseudowires", "VPLS or VPWS"), ("macs", "VPLS"),
                       ("vrfs", "VRF"), ("routes", "VRF"), ("neighbors", "interface"),
                       ("drops", "drop reason")]:
        for name in "104", "blu", "":
            done = pe.cli("--json", "show", what, name, check=False)
            assert (done.returncode, done.stdout) == (1, "")
            assert done.stderr == f'error: there is no {noun} "{name}"\n'


def test_tables_are_aligned_and_say_why(pe):
    assert pe.cli("sh", "vpl").stdout == (
        "NAME  INDEX  ATTACHMENTS  PSEUDOWIRES  MAC_COUNT  MAC_CAPACITY  ALARM  STATE\n"
        "blue     10  site                   2          1             4  no     up\n"
        "idle     11  -                      0          0         16384  no     "
        "down: administratively down\n")
    assert "via 192.0.2.2 interface core labels 201,202" in pe.cli("s", "l", "101").stdout
    commands = re.findall(r"(?m)^  show (\w+)", pe.cli("--help").stdout)
    manual = (ROOT / "docs/operation.md").read_text()
    assert "macs" in commands and not [what for what in commands if f"`show {what}" not in manual]
    for what in commands:
        heading = pe.cli("show", what).stdout.splitlines()[0]
        assert heading == "none" or set(heading.lower().split()) <= {"state", *pe.show(what)[0]}


@pytest.mark.parametrize("words, message", [
    ("", "incomplete command; expected show"),
    ("show", "incomplete command; expected interfaces, labels,"),
    ("show lables", 'unknown command "lables"; expected interfaces, labels,'),
    ("show vp", '"vp" is ambiguous: vpls, vpws'),
    ("show workers 1", '"show workers" takes no name'),
    ("show macs a b", 'unexpected "b"'),
    ("--jason show macs", 'unknown option "--jason"'),
    ("-xy show macs", 'unknown option "-x"'),
    ("show macs --state-dir", "--state-dir needs a value"),
    ("show \x1b[2J", r'"\x1b[2J"'),
])
def test_wrong_usage(tmp_path, words, message):
    done = run(PEWTER, "--state-dir", tmp_path, *words.split(), check=False)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_the_client_needs_no_dpdk():
    libraries = run("ldd", PEWTER).stdout
    assert "libjansson" in libraries and "librte" not in libraries


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_reply_that_breaks_off_is_not_taken_for_whole(tmp_path, options):
    def answer_in_part():
        with listener.accept()[0] as client:
            client.recv(4096)
            client.sendall(b'{"vpls": "blue"}\n{"vpls": ')

    with socket.socket(socket.AF_UNIX) as listener:
        listener.settimeout(TIMEOUT)
        folder = os.open(tmp_path, os.O_PATH)
        listener.bind(f"/proc/self/fd/{folder}/pewter.sock")
        os.close(folder)
        listener.listen()
        server = threading.Thread(target=answer_in_part)
        server.start()
        done = run(PEWTER, "--state-dir", tmp_path, *options, "show", "macs", check=False)
        server.join()
    assert done.returncode == 3 and "incomplete" in done.stderr
    assert "]" not in done.stdout


def test_the_socket_through_a_life(bare, lab):
    def complaint(*wrapper, program=PEWTER):
        done = run(*wrapper, program, "--state-dir", bare.state_dir, "show", "vrfs", check=False)
        assert (done.returncode, done.stdout) == (3, "")
        return done.stderr

    path = bare.state_dir / "pewter.sock"
    assert "pewterd is not running" in complaint()
    bare.start(ONE_PORT)
    assert stat.S_IMODE(path.stat().st_mode) == 0o660

    for folder in lab.folder, bare.folder, bare.state_dir:
        folder.chmod(0o755)
    assert "permission denied" in complaint("setpriv", "--reuid=65534", "--regid=65534",
                                            "--clear-groups",
                                            program=shutil.copy(PEWTER, lab.folder))

    rival = lab.router("rival")
    lab.wire(rival, "core")
    rival.state_dir = bare.state_dir
    assert "another pewterd" in rival.start_refused(ONE_PORT)
    assert bare.show("vrfs") == []

    with open("/dev/full", "w") as full:
        done = subprocess.run([PEWTER, "--state-dir", bare.state_dir, "show", "interfaces"],
                              stdout=full, stderr=subprocess.PIPE, text=True, timeout=TIMEOUT)
    assert done.returncode == 1 and "No space left" in done.stderr

    bare.kill()
    assert path.exists() and "pewterd is not running" in complaint()
    assert bare.start().show("vrfs") == []
    bare.stop()
    assert not path.exists()

    path.write_text("mine")
    assert "in the way" in bare.start_refused()
    assert path.read_text() == "mine"


def test_a_long_state_directory(bare):
    bare.state_dir = bare.folder / ("long" * 60)
    assert pick(bare.start(ONE_PORT).show("interfaces"), "name") == [("core",)]


def test_text_from_outside_stays_text(bare):
    bare.start(ONE_PORT + r"""
        vpls = ( { name = "a"; index = 1; description = "\x1b[2J\n\"\\%s\xc2\x9b"; },
                 { name = "b"; index = 2; description = "bad \xff\xc0"; },
                 { name = "\xe6\x9d\xb1\xe4\xba\xac\xe6\xb8\xaf"; index = 3; } );
    """)
    assert pick(bare.show("vpls"), "description") == [
        ('\x1b[2J\n"\\%s\x9b',), (r"bad \xff\xc0",), (None,)]
    assert re.fullmatch(r"[ -~\n]*", bare.cli("--json", "show", "vpls").stdout)
    assert pick(bare.show("vpls 東京港"), "index") == [(3,)]
    _, first, second, wide = bare.cli("show", "vpls").stdout.splitlines()
    assert first.endswith(r'\x1b[2J\x0a"\%s\xc2\x9b') and second.endswith(r"bad \xff\xc0")
    assert first.startswith("a" + " " * 11 + "1") and wide.startswith("東京港" + " " * 6 + "3")


def test_bad_requests_are_refused(bare):
    bare.start(ONE_PORT)
    for request, why in [
            (b"\n", "malformed"), (b"\xff\x00\n", "malformed"), (b'{"command": 1}\n', "malformed"),
            (b"[" * 4000 + b"\n", "malformed"), (b"x" * 16384, "too long"),
            (b'{"command": "show all"}\n', "does not have"),
            (b'{"command": "show vrfs", "name": "%s"}\n' % (b"n" * 2000), "too long")]:
        with connect(bare, request) as client, client.makefile() as reply:
            word, message = json.loads(reply.read())
        assert word == "failed" and why in message
    assert "there is no VRF" in bare.cli("show", "vrfs", "n" * 100000, check=False).stderr


def test_the_model_may_change_under_a_stalled_reply(bare):
    count = 20000  # far more than a socket's buffers hold
    doomed = {"name": "doomed", "rd": "65000:1",
              "routes": [{"prefix": "10.0.0.0/8", "type": "reject"}]}
    bare.start(ONE_PORT, routes=many_routes(count), vrfs=[doomed])
    with connect(bare, b'{"command": "show routes"}\n') as client, client.makefile() as reply:
        lines = [reply.readline()]
        assert len(bare.show("routes")) == count + 2
        assert "reloaded" in bare.reload(ONE_PORT, routes=many_routes(count, step=2))
        lines += reply.readlines()
    *rows, outcome = map(json.loads, lines)
    assert outcome == ["done"]
    shown = [ip_address(row["prefix"].split("/")[0]) for row in rows]
    assert shown == sorted(set(shown))
    assert {route["prefix"] for route in many_routes(count, 2)} <= {row["prefix"] for row in rows}
    assert len(rows) < 0.75 * count and not any(row["vrf"] for row in rows)


def test_stalled_and_silent_clients_make_room(bare):
    bare.start(ONE_PORT, routes=many_routes(5000))
    with ExitStack() as clients:
        for n in range(40):
            clients.enter_context(connect(bare, b'{"command": "show routes"}\n' if n % 2 else b""))
        assert len(bare.show("interfaces")) == 1
    assert len(bare.show("interfaces")) == 1


def test_the_log_says_what_happened_and_why(pe):
    since = len(pe.log)
    pe.site.send(ethernet(mac(1), BROADCAST), ethernet(mac(3), BROADCAST))
    from_peer(pe, mac(2))
    pe.wait_log("warning: VPLS blue: MAC table alarm raised: 4 of 4 in use", since)
    pe.wait_log("warning: VPLS blue: east has reached its MAC limit of 1", since)

    pe.core.down()
    for line in ["interface core is down: no link", r"cross-connect .* label 101 .* is down: \w",
                 r"pseudowire east \(peer 198.51.100.2, id 1\) is down: \w",
                 "VPLS blue is down: fewer than two ports are up", r"VPWS line is down: \w"]:
        pe.wait_log("warning: " + line, since)
    pe.trunk.down()
    pe.wait_log("warning: VRF red is down: no interface is up", since)
    pe.core.up()
    pe.wait_log("(?m)^VPLS blue is up$", since)


def test_a_flapping_mac_is_logged(pe):
    def flap():
        pe.site.send(ethernet(mac(1), BROADCAST))
        from_peer(pe, mac(1))
        return re.search(f"VPLS blue: MAC {mac(1)} is flapping .* (site|east)", pe.log)

    wait_until(flap, "a line about the flapping MAC")


def test_a_flood_of_events_is_summed_up(bare):
    labels = [{"label": 1000 + n, "via": "192.0.2.2"} for n in range(5000)]
    bare.start(ONE_PORT, labels=labels)
    left_out = int(bare.wait_log(r"cross-connects up: (\d+) more")[1])
    assert len(re.findall("cross-connect .* is up", bare.log)) == 5000 - left_out <= 20


def test_only_the_start_is_called_ready(bare):
    bare.start(ONE_PORT.replace('name = "core"', 'name = "already"'))
    bare.wait_log("interface al.*eady is up")
    assert bare.log.count("ready") == 1
