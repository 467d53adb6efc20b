"""pewter monitor and pewter top."""

import json
import re
import signal
from datetime import datetime, timezone

import pytest

from frames import BROADCAST, ethernet, mac
from operating import ONE_PORT, PE, Terminal, monitor, pick, start
from operating import bare_fixture, pe_fixture  # noqa: F401
from router import PEWTER
from wait import TIMEOUT


def output_of(process):
    printed, remarks = process.communicate(timeout=TIMEOUT)
    assert process.returncode == 0, remarks
    return printed


def test_monitor(pe):
    began = datetime.now(timezone.utc).replace(microsecond=0)
    first = monitor(pe, "interface", "--count", 1)
    services = monitor(pe, "vpl", "vpws", "--json", "-c2", "--where", "level=info")
    log, endless = monitor(pe, "log", "--ndjson"), monitor(pe, "--json")
    pe.core.down()
    time, line = output_of(first).split(" ", 1)
    assert line == "warning: interface core is down: no link\n"
    assert began <= datetime.fromisoformat(time) <= datetime.now(timezone.utc)

    pe.core.up()
    assert sorted(pick(json.loads(output_of(services)), "kind", "name", "message")) == [
        ("vpls", "blue", "VPLS blue is up"), ("vpws", "line", "VPWS line is up")]
    pe.reload("nonsense")
    heard = json.loads(log.stdout.readline())
    assert (heard["kind"], heard["level"]) == ("log", "error")

    endless.send_signal(signal.SIGINT)
    assert isinstance(json.loads(output_of(endless)), list)
    done = pe.cli("monitor", "vp", check=False)
    assert done.returncode == 2 and "ambiguous: vpls, vpws" in done.stderr
    pe.stop()
    assert log.wait(TIMEOUT) == 3


def test_a_monitor_is_told_what_it_missed(bare):
    bare.start(ONE_PORT, labels=[dict(label=1000 + n, via="192.0.2.2") for n in range(5000)])
    bare.row("labels 5999", up=True)
    whole = monitor(bare, "cross-connect", "--ndjson")
    filtered = monitor(bare, "cross-connect", "--where", "level=info")
    narrow = monitor(bare, "cross-connect", "--where", "level=info", "--fields", "name")
    bare.core.down()
    *events, gap = (json.loads(whole.stdout.readline()) for _ in range(4097))
    assert len({event["name"] for event in events}) == 4096
    assert (gap["kind"], gap["missed"]) == ("missed", 904)
    assert filtered.stdout.readline().endswith(" warning: 904 events were missed here\n")
    assert narrow.stderr.readline() == "pewter: 904 events were missed here\n"


def samples(top):
    sample = {}
    for row in map(json.loads, top.stdout):
        sample[row["kind"], row["name"]] = row
        if row["kind"] == "end":
            yield sample
            sample = {}


def test_top_has_rates_and_fill(pe):
    top = start(pe, "top", "--ndjson", "--interval", 0.1)
    taken = samples(top)
    idle = next(taken)
    assert [name for name in idle if name[0] not in ("drop", "table")] == [
        ("worker", "0"), ("port", "core"), ("port", "site"), ("port", "trunk"), ("vpls", "blue"),
        ("vpls", "idle"), ("vpws", "line"), ("vrf", "red"), ("vrf", "empty"), ("end", None)]
    assert idle["port", "site"]["rx_pps"] == 0
    assert idle["vpls", "idle"]["reason"] == "administratively down"
    assert 0 < idle["table", "interfaces"]["used"] < idle["table", "interfaces"]["limit"]

    pe.site.send(ethernet(mac(1), BROADCAST, size=100))
    pe.row("pseudowires east", tx_packets=1)
    pe.cli("clear", "counters")
    pe.reload(PE.replace('name = "idle"; index = 11', 'name = "new"; index = 12'))
    seen = []
    while not seen or ("vpls", "new") not in seen[-1]:
        seen.append(next(taken))
    assert seen[-1]["vpls", "new"]["rx_pps"] is None
    seen.append(next(taken))
    assert pick([seen[-1]["vpls", "blue"]], "used", "limit", "rx_pps") == [(2, 4, 0)]
    for name in ("port", "site"), ("vpls", "blue"):
        (busy,) = [sample[name] for sample in seen if sample[name]["rx_pps"]]
        assert busy["rx_pps"] <= 1 / 0.09
        assert busy["rx_bps"] == pytest.approx(800 * busy["rx_pps"])
    assert any(sample["worker", "0"]["pps"] for sample in seen)
    top.terminate()
    output_of(top)

    assert pe.cli("top", "-c2", "-i0.1").stdout.count("pewter top at") == 2
    assert pe.cli("top", "-c2", "-i0.1", "--where=kind=port", "--fields=name,up").stdout == (
        "NAME   UP\ncore   yes\nsite   yes\ntrunk  yes\n\n" * 2)
    for wrong in "--interval=0.01", "--interval=soon", "--count=0":
        assert pe.cli("top", wrong, check=False).returncode == 2


def test_top_on_a_terminal(pe, lab):
    terminal = Terminal(lab, "PS1='$ ' bash --norc", columns=120)
    terminal.type(f"{PEWTER} --state-dir {pe.state_dir} top -i 0.1", "Enter")
    terminal.wait(r"\Apewter top at .*; q quits\n\nWORKER(?s:.*)^TABLE ")
    pe.trunk.down()
    terminal.wait(r"^trunk .* down: no link$")

    terminal.tmux("resize-window", "-x", 40, "-y", 20)
    screen = terminal.wait(r"\Apewter top(?s:.*)^and \d more(?s:.*)^TABLE ")
    assert re.search(r"(?m)^PORT .*\n\w+ ", screen)

    terminal.type("", "C-z")
    terminal.wait("Stopped")
    terminal.type("fg; echo status $?", "Enter")
    terminal.wait("q quits")
    terminal.type("q")
    assert "WORKER" not in terminal.wait("^status 0$")
    terminal.type("stty -a | grep -ow -e -icanon -e -echo; echo modes $?", "Enter")
    terminal.wait("^modes 1$")
