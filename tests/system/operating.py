"""Routers and helpers for the tests of the pewter command."""

import re
import socket
import subprocess
from ipaddress import ip_address

import pytest

from frames import BROADCAST, CONTROL_WORD, Raw, ethernet, stack
from linux import run
from router import PEWTER
from wait import TIMEOUT, wait_until

PE = """
    router_id = "198.51.100.1";
    interfaces = (
      { name = "core"; device = "core"; ifindex = 1; mpls = true; addresses = [ "192.0.2.1/30" ];
        neighbors = ( { address = "192.0.2.2"; mac = "$core"; } ); },
      { name = "site"; device = "site"; ifindex = 2; description = "first floor"; },
      { name = "trunk"; device = "trunk"; ifindex = 3; },
      { name = "trunk.7"; parent = "trunk"; vlan = 7; ifindex = 4;
        vrf = "red"; addresses = [ "10.1.0.1/24" ]; },
      { name = "trunk.8"; parent = "trunk"; vlan = 8; ifindex = 5; } );
    routes = (
      { prefix = "198.51.100.2/32"; via = "192.0.2.2"; push = [ 1002 ]; },
      { prefix = "203.0.113.0/24"; type = "blackhole"; } );
    labels = (
      { label = 100; },
      { label = 101; via = "192.0.2.2"; swap = [ 201, 202 ]; },
      { label = 102; via = "192.0.2.2"; },
      { label = 103; via = "198.51.100.77"; } );
    vpls = (
      { name = "blue"; index = 10; attachments = [ "site" ];
        mac_capacity = 4; high_watermark = 75; low_watermark = 25;
        static_macs = ( { mac = "02:cc:00:00:00:09"; attachment = "site"; } );
        pseudowires = (
          { name = "east"; peer = "198.51.100.2"; id = 1; local_label = 301; remote_label = 302;
            mac_limit = 1; },
          { name = "lost"; peer = "198.51.100.77"; id = 1; local_label = 303; remote_label = 304; }
        ); },
      { name = "idle"; index = 11; enabled = false; } );
    vpws = (
      { name = "line"; attachment = "trunk.8";
        pseudowire = { peer = "198.51.100.2"; id = 2; local_label = 305; remote_label = 306; }; } );
    vrfs = (
      { name = "red"; rd = "65000:1"; import = [ "65000:5" ]; export = [ "65000:6" ]; label = 401;
        routes = ( { prefix = "10.2.0.0/24"; via = "198.51.100.2"; vpn_label = 402; } ); },
      { name = "empty"; rd = "65000:2"; label = 403; } );
"""
ONE_PORT = """
    interfaces = (
      { name = "core"; device = "core"; mpls = true; addresses = [ "192.0.2.1/30" ];
        neighbors = ( { address = "192.0.2.2"; mac = "$core"; } ); } );
"""


@pytest.fixture(name="pe")
def pe_fixture(lab):
    router = lab.router()
    router.core, router.site, router.trunk = lab.wires(router, "core", "site", "trunk")
    router.start(PE)
    for name in "core", "site", "trunk":
        router.row("interfaces", name=name, up=True)
    return router


@pytest.fixture(name="bare")
def bare_fixture(lab):
    """A router with the port that ONE_PORT needs, not yet started."""
    router = lab.router()
    router.core = lab.wire(router, "core")
    return router


def pick(rows, *fields):
    return [tuple(row[field] for field in fields) for row in rows]


def from_peer(pe, source):
    frame = ethernet(source, BROADCAST)
    pe.core.send(pe.core.to_router() / stack(301) / Raw(CONTROL_WORD + frame))


def connect(router, request=b""):
    client = socket.socket(socket.AF_UNIX)
    client.settimeout(TIMEOUT)
    client.connect(str(router.state_dir / "pewter.sock"))
    client.sendall(request)
    return client


def many_routes(count, step=1):
    return [{"prefix": f"{ip_address('10.0.0.0') + n}/32", "via": "192.0.2.2"}
            for n in range(0, count, step)]


def start(router, *words):
    """Starts the pewter command, and does not wait for it."""
    return router.spawn(PEWTER, "--state-dir", router.state_dir, *words, text=True,
                        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def monitor(router, *words):
    """Returns once pewterd has said that it will report events."""
    process = start(router, "monitor", *words)
    assert process.stderr.readline() == "pewter: waiting for events\n"
    return process


class Terminal:
    """A shell command in a real terminal, whose screen tmux keeps."""

    def __init__(self, lab, command, columns=100, lines=30):
        self.lab = lab
        self.tmux("new-session", "-d", "-x", columns, "-y", lines, command)
        lab.callback(self.tmux, "kill-server", check=False)

    def tmux(self, *words, **options):
        return run("tmux", "-u", "-f", "/dev/null", "-S", self.lab.folder / "tmux", *words,
                   **options).stdout

    def type(self, text, *keys):
        self.tmux("send-keys", "-l", "--", text)
        if keys:
            self.tmux("send-keys", *keys)

    @property
    def screen(self):
        return self.tmux("capture-pane", "-p")

    def wait(self, pattern):
        """Waits for a regular expression on the screen, and returns the whole screen."""
        __tracebackhide__ = True
        try:
            return wait_until(lambda: re.search(pattern, self.screen, re.MULTILINE), pattern).string
        except AssertionError as error:
            raise AssertionError(f"{error}\n{self.screen}") from None
