"""The control socket: who may use it, and clients and servers that misbehave."""

import grp
import json
import os
import shutil
import signal
import socket
import stat
import subprocess
import threading
from contextlib import ExitStack
from ipaddress import ip_address

import pytest

from linux import run
from operating import ONE_PORT, connect, many_routes, pick, start
from operating import bare_fixture  # noqa: F401
from router import PEWTER
from wait import TIMEOUT

NOBODY = 65534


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


def test_it_is_for_root_and_one_group(bare, lab):
    def as_nobody(*groups):
        return run("setpriv", f"--reuid={NOBODY}", *groups, program, "--state-dir", bare.state_dir,
                   "show", "interfaces", check=False)

    program, path = shutil.copy(PEWTER, lab.folder), bare.state_dir / "pewter.sock"
    adm = grp.getgrnam("adm").gr_gid
    bare.start(ONE_PORT, control=dict(group="adm"))
    for folder in lab.folder, bare.folder, bare.state_dir:
        folder.chmod(0o755)
    assert (path.stat().st_gid, stat.S_IMODE(path.stat().st_mode)) == (adm, 0o660)
    for mode in 0o660, 0o666:
        path.chmod(mode)
        assert "core" in as_nobody(f"--regid={adm}", "--clear-groups").stdout
        assert "core" in as_nobody(f"--regid={NOBODY}", f"--groups=1,{adm}").stdout
        done = as_nobody(f"--regid={NOBODY}", "--groups=1")
        assert (done.returncode, done.stdout) == (3, "") and "permission denied" in done.stderr


def test_a_long_state_directory(bare):
    bare.state_dir = bare.folder / ("long" * 60)
    assert pick(bare.start(ONE_PORT).show("interfaces"), "name") == [("core",)]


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
    assert "control socket: a client has stalled, and is dropped" in bare.log


def test_a_table_is_printed_before_it_is_complete(bare):
    bare.start(ONE_PORT, routes=many_routes(20000))
    reader = start(bare, "show", "routes")
    assert reader.stdout.readline().startswith("PREFIX")
    bare.kill()
    assert 1000 <= len(reader.stdout.readlines()) < 20000
    assert reader.wait(TIMEOUT) == 3 and "incomplete" in reader.stderr.read()


def test_lasting_commands_leave_room_and_end_with_their_readers(bare):
    bare.start(ONE_PORT)
    with ExitStack() as clients:
        for _ in range(23):
            assert clients.enter_context(connect(bare, b'{"command": "monitor"}\n')).recv(100)
        last = start(bare, "monitor")
        last.stderr.readline()
        done = bare.cli("top", check=False)
        assert done.returncode == 1 and "24 commands" in done.stderr
        assert len(bare.show("interfaces")) == 1
        last.stdout.close()
        assert last.wait(TIMEOUT) == -signal.SIGPIPE
        bare.cli("top", "-c1", "-i0.1")
