"""The examples and tables of docs/troubleshooting.md are true."""

import re
import shlex
import subprocess

import pytest

from frames import ARP, BROADCAST, ICMP, IP, Ether, between, mac
from manual import Page
from observer import Observer
from router import PEWTER
from wait import TIMEOUT, wait_until

PAGE = Page("troubleshooting.md")
TIME = re.compile(r"\d\d:\d\d:\d\d\.\d{6}")


@pytest.fixture
def router(lab):
    router = lab.router()
    router.core, router.site, router.lan = lab.wires(router, "core", "site", "lan")
    return router.start(PAGE.block("The router of the examples", "libconfig"))


def test_traces(router):
    core, site, lan = router.core, router.site, router.lan
    ping = IP(src="10.9.0.2", dst="10.1.0.1") / ICMP() / bytes(56)
    arp = ARP(hwsrc=mac(1), psrc="10.0.0.1", pdst="10.0.0.2") / bytes(18)
    arrivals = [(site, site.to_router() / between(4, 1, 2)),
                (core, core.labelled([1001, 4011], between(4, 2, 1))),
                (site, site.to_router() / ping),
                (lan, Ether(src=mac(1), dst=BROADCAST) / arp)]
    for example, (wire, frame) in zip(PAGE.blocks("Tracing", "console"), arrivals, strict=True):
        command, printed = example.split("\n", 1)
        observer = Observer(router, *shlex.split(command.removeprefix("$ pewter")))
        wire.send(frame)
        assert TIME.sub("", observer.notice + observer.finish().decode()) == TIME.sub("", printed)


def test_captures(router):
    preamble = f'pewter() {{ {PEWTER} --state-dir {router.state_dir} "$@"; }}\n'
    outputs = []
    for example in PAGE.blocks("Capturing", "sh"):
        remarks = router.folder / "remarks"
        with remarks.open("w") as file:
            shell = router.spawn("bash", "-euo", "pipefail", "-c", preamble + example, text=True,
                                 cwd=router.folder, stdout=subprocess.PIPE, stderr=file)
        wait_until(lambda: "capturing on" in remarks.read_text(), "the capture to begin")
        router.site.send(router.site.to_router() / between(4, 1, 2))
        outputs.append(shell.communicate(timeout=TIMEOUT)[0])
        assert shell.returncode == 0, remarks.read_text()
    assert outputs == ["site\t\t10.2.0.2\ncore\t1002,4002\t10.2.0.2\n", "1002,4002\n"]


def test_tables(router):
    filters, reasons = PAGE.text.split("## Filters")[1].split("## Drop reasons")
    expressions = re.findall(r"(?m)^\| `(.+?)` \|", filters)
    assert expressions
    for expression in expressions:
        router.cli("trace", "--duration", 0.001, *expression.split())
    assert sorted(re.findall(r"(?m)^\| `(.+?)` \| (.+?) \|", reasons)) == sorted(
        (row["reason"], row["help"]) for row in router.show("drops"))
