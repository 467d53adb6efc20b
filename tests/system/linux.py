"""Network namespaces, and Linux hosts in them."""

import ctypes
import json
import os
import random
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from wait import TIMEOUT, wait_until

CLONE_NEWNET = 0x40000000
libc = ctypes.CDLL(None, use_errno=True)


def run(*command, check=True, timeout=2 * TIMEOUT, **options):
    """Runs a command to its end, and returns the CompletedProcess with its output as text."""
    __tracebackhide__ = True
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, errors="backslashreplace",
                          timeout=timeout, **options)
    if check and done.returncode:
        raise AssertionError(
            f"{' '.join(words)}: exit status {done.returncode}\n{done.stdout}{done.stderr}")
    return done


def join_namespace(file):
    if libc.setns(file.fileno(), CLONE_NEWNET):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


class Namespace:
    """Its loopback is up. Its other devices are silent: IPv6 is off on them."""

    def __init__(self, netns):
        self.netns = netns
        self.children = []
        run("ip", "netns", "add", netns)
        self.ip("link set lo up")
        self.sysctl("net/ipv6/conf/default/disable_ipv6", 1)

    def close(self):
        for child in self.children:
            child.kill()
            child.wait()
        run("ip", "netns", "delete", self.netns)

    @contextmanager
    def entered(self):
        """Sockets and processes made inside this block belong to the namespace."""
        with open("/proc/thread-self/ns/net") as home, open(f"/run/netns/{self.netns}") as there:
            join_namespace(there)
            try:
                yield
            finally:
                join_namespace(home)

    def run(self, *command, **options):
        __tracebackhide__ = True
        with self.entered():
            return run(*command, **options)

    def spawn(self, *command, **options):
        """Starts a process, which is killed with the lab or with the test run."""
        child = subprocess.Popen(["ip", "netns", "exec", self.netns, "setpriv", "--pdeathsig",
                                  "KILL", *map(str, command)], **options)
        self.children.append(child)
        return child

    def ip(self, arguments):
        return self.run("ip", *arguments.split()).stdout

    def sysctl(self, path, value):
        with self.entered():
            Path("/proc/sys", path).write_text(str(value))

    def socket(self, *arguments):
        with self.entered():
            made = socket.socket(*arguments)
        made.settimeout(TIMEOUT)
        return made

    def device(self, name):
        """What `ip link` knows of a device."""
        return json.loads(self.ip(f"-json -details link show dev {name}"))[0]

    def wait_for_carrier(self, name):
        wait_until(lambda: self.device(name)["operstate"] == "UP", f"carrier on {name}")


class Host(Namespace):
    """A customer's machine, with one device, eth0, whose offloads are as Linux sets them."""

    def configure(self, addresses, gateways):
        if any(":" in address for address in addresses):
            self.sysctl("net/ipv6/conf/eth0/accept_dad", 0)
            self.sysctl("net/ipv6/conf/eth0/router_solicitations", 0)
            self.sysctl("net/ipv6/conf/eth0/disable_ipv6", 0)
        for address in addresses:
            self.ip(f"address add {address} dev eth0")
        for gateway in gateways:
            self.ip(f"route add default via {gateway}")

    def ping(self, address, *options):
        """Pings until there is one answer, and returns ping's output."""
        __tracebackhide__ = True
        return self.run("ping", "-n", "-c1", "-i0.2", f"-w{TIMEOUT:.0f}", *options, address).stdout

    def tcp(self, server, address, size=1 << 20):
        """Connects to the host `server` at `address`; `size` bytes must cross each way."""
        family = socket.AF_INET6 if ":" in address else socket.AF_INET
        with server.socket(family) as listener, self.socket(family) as near:
            listener.bind((address, 0))
            listener.listen()
            near.connect(listener.getsockname())
            with listener.accept()[0] as far:
                far.settimeout(TIMEOUT)
                transfer(near, far, size)
                transfer(far, near, size)


def transfer(sender, receiver, size):
    """Random bytes written to one socket must come out of the other."""
    data = random.randbytes(size)
    with ThreadPoolExecutor(1) as pool, receiver.makefile("rb") as stream:
        sending = pool.submit(sender.sendall, data)
        intact = stream.read(size) == data
        sending.result()
    assert intact, "TCP delivered other bytes than were sent"
