"""One PE whose neighbours are all played by the test. Adding a port also configures it."""

from frames import CONTROL_WORD, describe, stack, udp
from router import Router

OWN_LABEL = 1000  # ends every LSP to this PE
MARKER_LABELS = 900


class Pe(Router):
    def __init__(self, netns, name, folder, lab):
        super().__init__(netns, name, folder)
        self.lab = lab
        self.wires, self.cores = [], []
        self.sections = dict(interfaces=[], routes=[], labels=[dict(label=OWN_LABEL)])

    def configure(self, text="", **sections):
        for name, entries in self.sections.items():
            sections[name] = entries + sections.get(name, [])
        super().configure(text, router_id="198.51.100.100", **sections)

    def start(self, text="", **sections):
        if not self.config_file.exists():
            self.configure()
        return super().start(text, **sections)

    def access(self, name, mtu=1500, **settings):
        """A port with no address."""
        wire = self.lab.wire(self, name, mtu)
        self.wires.append(wire)
        self.sections["interfaces"].append(dict(name=name, device=name, mtu=mtu, **settings))
        return wire

    def vlan(self, parent, vlan, **settings):
        """A sub-interface of the interface named `parent`. Returns its name."""
        name = f"{parent}.{vlan}"
        self.sections["interfaces"].append(dict(name=name, parent=parent, vlan=vlan, **settings))
        return name

    def routed(self, name, ipv4, ipv6, static=True, **settings):
        """A port where the PE is host 1 of each subnet, and the wire's `ip` and `ip6` host 2."""
        far = [f"{ipv4}.2", f"{ipv6}::2"]
        wire = self.access(
            name, addresses=[f"{ipv4}.1/24", f"{ipv6}::1/64"], **settings,
            neighbors=[dict(address=address, mac=f"${name}") for address in far if static])
        wire.ip, wire.ip6 = far
        return wire

    def core(self, name="core", **settings):
        number = len(self.cores)
        wire = self.routed(name, f"172.16.{number}", f"2001:db8:c:{number}", mpls=True, **settings)
        label = MARKER_LABELS + number
        self.sections["labels"].append(dict(label=label, via=wire.ip, swap=[label]))
        self.cores.append(wire)
        return wire

    def customer(self, name, vrf=None, site=1, **settings):
        """A port on 10.SITE.0.0/24 and 2001:db8:SITE::/64."""
        return self.routed(name, f"10.{site}.0", f"2001:db8:{site}", vrf=vrf, **settings)

    def peer(self, number, *cores):
        """Remote PE 198.51.100.NUMBER, reached with label 1000 + NUMBER. Returns its address."""
        address = f"198.51.100.{number}"
        self.sections["routes"] += [
            dict(prefix=f"{address}/32", via=core.ip, push=[1000 + number]) for core in cores]
        return address

    def pseudowire(self, number, core, *other_cores, **settings):
        return Pseudowire(number, self.peer(number, core, *other_cores), core, settings)

    def expect_silence(self):
        """Once a frame is seen forwarded or dropped: no wire has a copy that was not expected.

        The one worker finishes with that frame before it turns a marker round on the first core.
        """
        __tracebackhide__ = True
        core, packet = self.cores[0], udp("192.0.2.1", "192.0.2.2")
        core.send(core.labelled([(MARKER_LABELS, 2)], packet))
        core.expect(core.from_router() / stack((MARKER_LABELS, 1)) / packet)
        assert [(wire.port, describe(f)) for wire in self.wires for f in wire.pending()] == []

    def delivers(self, frame, source, *exits):
        """A customer's frame from `source` comes once out of each exit, and nowhere else."""
        __tracebackhide__ = True
        source.send(frame)
        for exit in exits:
            exit.expect(frame)
        self.expect_silence()

    def refuses(self, frame, source, reason):
        """The frame is counted under this reason, and nothing is sent."""
        __tracebackhide__ = True
        with self.dropping(reason):
            source.send(frame)
        self.expect_silence()


class Pseudowire:
    """The remote end. Like a wire, it sends and expects a customer's frames."""

    def __init__(self, number, peer, core, settings):
        self.core = core
        self.transport, self.local, self.remote = 1000 + number, 3000 + number, 3100 + number
        self.settings = dict(peer=peer, id=number, local_label=self.local,
                             remote_label=self.remote, **settings)
        self.control_word = CONTROL_WORD if settings.get("control_word", True) else b""

    def inbound(self, frame):
        return self.core.labelled([OWN_LABEL, self.local], self.control_word + bytes(frame))

    def outbound(self, frame, tc=0):
        labels = stack(self.transport, self.remote, ttl=255, tc=tc)
        return self.core.from_router() / labels / (self.control_word + bytes(frame))

    def send(self, *frames):
        self.core.send(*map(self.inbound, frames))

    def expect(self, *frames):
        __tracebackhide__ = True
        self.core.expect(*map(self.outbound, frames))


def vpls(*ports, name="blue", **settings):
    """A VPLS of wires, sub-interface names and pseudowires."""
    pseudowires = [port for port in ports if isinstance(port, Pseudowire)]
    attachments = [getattr(port, "port", port) for port in ports if port not in pseudowires]
    return dict(name=name, attachments=attachments,
                pseudowires=[pseudowire.settings for pseudowire in pseudowires], **settings)


def vpws(attachment, pseudowire, name="line", **settings):
    return dict(name=name, attachment=getattr(attachment, "port", attachment),
                pseudowire=pseudowire.settings, **settings)


def vrf(name, label, *routes, **settings):
    return dict(name=name, rd=f"65000:{label}", label=label, routes=list(routes), **settings)


def remote_site(site, peer, label):
    """VPN routes to another site's IPv4 and IPv6 subnets."""
    return [dict(prefix=f"10.{site}.0.0/24", via=peer, vpn_label=label),
            dict(prefix=f"2001:db8:{site}::/64", via=f"::ffff:{peer}", vpn_label=label)]
