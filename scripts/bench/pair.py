"""Two PEs back to back, each in a namespace, and a third namespace that plays their customers."""

import ctypes
import os
import socket
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import pdus
from harness import CLONE_NEWNET, Process, ask, pewterd, run

libc = ctypes.CDLL(None, use_errno=True)


class Namespace:
    def __init__(self, stack: ExitStack, name: str) -> None:
        self.stack, self.netns = stack, name
        run(f"ip netns add {name}")
        stack.callback(run, f"ip netns delete {name}")
        self.wrapper = ["ip", "netns", "exec", name]
        run(f"ip netns exec {name} sysctl -q net.ipv6.conf.default.disable_ipv6=1")
        self.ip("link set lo up")

    def ip(self, *lines: str) -> None:
        subprocess.run(["ip", "-n", self.netns, "-batch", "-"], input="\n".join(lines), text=True,
                       check=True)

    def cable(self, port: str, far: "Namespace", far_port: str, mtu: int = 1500) -> None:
        self.ip(f"link add name {port} up mtu {mtu} type veth "
                f"peer name {far_port} mtu {mtu} netns {far.netns}")
        far.ip(f"link set dev {far_port} up")

    @contextmanager
    def entered(self) -> Iterator[None]:
        def join(descriptor: int) -> None:
            if libc.setns(descriptor, CLONE_NEWNET):
                raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))

        with open("/proc/thread-self/ns/net") as home, open(f"/run/netns/{self.netns}") as there:
            join(there.fileno())
            try:
                yield
            finally:
                join(home.fileno())

    def open(self, family: int, kind: int) -> socket.socket:
        with self.entered():
            return self.stack.enter_context(socket.socket(family, kind))


class Pe(Namespace):
    """Number 1 or 2, which ends its router id and its address on the core."""

    process: Process

    def __init__(self, stack: ExitStack, work: Path, number: int) -> None:
        super().__init__(stack, f"{work.name}-pe{number}")
        self.number, self.name, self.folder = number, f"pe{number}", work / f"pe{number}"
        self.id, self.peer = f"198.51.100.{number}", f"198.51.100.{3 - number}"
        self.next_hop = f"192.0.2.{3 - number}"
        self.folder.mkdir()
        (self.folder / "snmpd.conf").write_text(
            "agentaddress udp:127.0.0.1:161\nrwcommunity public 127.0.0.1\n")

    def file(self, interfaces: Iterable[str], routes: Iterable[str], rest: str) -> str:
        """With the core link, the route to the peer, and an agent."""
        core = f"""name = "core"; device = "core"; mpls = true; mtu = 1600; host_tap = "core-host";
                   addresses = [ "192.0.2.{self.number}/30" ];"""
        peer = f'prefix = "{self.peer}/32"; via = "{self.next_hop}";'
        return f"""router_id = "{self.id}"; workers = [ {self.number - 1} ];
            interfaces = ( {groups([core, *interfaces])} );
            routes = ( {groups([peer, *routes])} );
            snmp = {{ config = "snmpd.conf"; }};
            {rest}"""

    def start(self, text: str) -> None:
        self.process = self.stack.enter_context(pewterd(self.folder, text, *self.wrapper))

    def reload(self, text: str) -> None:
        (self.folder / "pewter.conf").write_text(text)
        ask(self.folder, "reload")

    def show(self, what: str) -> Any:
        return ask(self.folder, f"show {what}")

    def manager(self) -> pdus.Session:
        udp = self.open(socket.AF_INET, socket.SOCK_DGRAM)
        udp.connect(("127.0.0.1", 161))
        udp.settimeout(30)
        return pdus.Session(udp, "public")


def groups(items: Iterable[str]) -> str:
    return ",\n".join(f"{{ {item} }}" for item in items)


class Pair:
    """Each of `ports` is on both PEs, and is pe1-PORT or pe2-PORT among the customers."""

    def __init__(self, stack: ExitStack, *ports: str) -> None:
        self.work = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pewter-")))
        self.customers = Namespace(stack, f"{self.work.name}-customers")
        self.pes = [Pe(stack, self.work, number) for number in (1, 2)]
        self.pes[0].cable("core", self.pes[1], "core", 1600)
        for pe in self.pes:
            for port in ports:
                pe.cable(port, self.customers, f"{pe.name}-{port}")
