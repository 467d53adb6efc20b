"""A test's network: routers, hosts and wires, joined by veth pairs.

    def test_swap(lab):
        pe = lab.router()
        west, east = lab.wires(pe, "west", "east")
        pe.start('''
            interfaces = (
              { name = "west"; device = "west"; mpls = true; },
              { name = "east"; device = "east"; mpls = true; addresses = [ "192.0.2.1/30" ];
                neighbors = ( { address = "192.0.2.2"; mac = "$east"; } ); } );
            labels = ( { label = 100; via = "192.0.2.2"; swap = [ 200 ]; } );
        ''')
        packet = udp("10.0.0.1", "10.0.0.2")
        west.send(west.to_router() / stack(100, ttl=64) / packet)
        east.expect(east.from_router() / stack(200, ttl=63) / packet)
        with pe.dropping("unknown-label"):
            west.send(west.to_router() / stack(101) / packet)
"""

import itertools
import tempfile
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path

from linux import Host, Namespace
from router import Router
from wire import Wire

# A wire can carry more than the router's port should, so that tests see what the router does.
WIRE_SLACK = 100


class Lab(ExitStack):
    """The ends of its Nth link have the MACs 02:00:00:00:N:01 (the router's) and ...:02."""

    def __init__(self):
        super().__init__()
        # Not pytest's tmp_path, which can be too long for the name of a socket.
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="pewter-")))
        self.link_numbers = itertools.count(1)
        self.host_numbers = itertools.count(1)
        self.routers = []

    def __exit__(self, *exception):
        for router in self.routers:  # first of all, while their links exist
            self.callback(router.finish)
        return super().__exit__(*exception)

    def namespace(self, name, kind=Namespace, *arguments):
        made = kind(f"{self.folder.name}-{name}", *arguments)
        self.callback(made.close)
        return made

    def router(self, name="pe", kind=Router, *arguments):
        """A router with no ports yet. Give it some, then start() it."""
        router = self.namespace(name, kind, name, self.folder / name, *arguments)
        self.routers.append(router)
        return router

    def link(self, near, near_port, far, far_port, mtu=1500, far_mtu=None, queues=1):
        """Joins two namespaces, such as two routers. Returns the MACs of both ends."""
        number = next(self.link_numbers)
        near_mac, far_mac = (f"02:00:00:00:{number:02x}:{end:02x}" for end in (1, 2))
        both = f"numrxqueues {queues} numtxqueues {queues}"
        near.ip(f"link add name {near_port} up address {near_mac} mtu {mtu} {both} type veth peer "
                f"name {far_port} address {far_mac} mtu {far_mtu or mtu} {both} netns {far.netns}")
        far.ip(f"link set dev {far_port} up")
        for end, port, other_mac in (near, near_port, far_mac), (far, far_port, near_mac):
            end.wait_for_carrier(port)
            if isinstance(end, Router):
                end.far_macs[port] = other_mac
        return near_mac, far_mac

    @cached_property
    def outside(self):
        """The namespace of the wires' far ends."""
        return self.namespace("outside")

    def wire(self, router, port, mtu=1500, queues=1):
        """Gives the router a kernel interface named `port`, and returns its far end."""
        device = f"wire{self.routers.index(router)}-{len(router.far_macs)}"
        port_mac, mac = self.link(router, port, self.outside, device, mtu, mtu + WIRE_SLACK, queues)
        wire = Wire(self.outside, device, mac, router, port, port_mac)
        self.callback(wire.socket.close)
        return wire

    def wires(self, router, *ports, **options):
        return [self.wire(router, port, **options) for port in ports]

    def host(self, router, port, *addresses, via=(), mtu=1500):
        """A Linux host on a new port of the router. `via` is its gateway, or one per family."""
        host = self.namespace(f"host{next(self.host_numbers)}", Host)
        host.port_mac, host.mac = self.link(router, port, host, "eth0", mtu)
        host.configure(addresses, [via] if isinstance(via, str) else via)
        return host
