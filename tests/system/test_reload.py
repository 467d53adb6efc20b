"""SIGHUP applies the difference, whole or not at all."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from frames import CONTROL_WORD, Raw, ethernet, mac, stack, tag, udp

PEER, NEXT_HOP = "198.51.100.2", "192.0.2.2"


def vlan(name, id, **more):
    return dict(name=name, parent="edge", vlan=id, **more)


def pw(id, local_label, **more):
    return dict(peer=PEER, id=id, local_label=local_label, remote_label=5000 + id, **more)


def swap(label, out):
    return dict(label=label, via=NEXT_HOP, swap=[out])


def remote(prefix, label):
    return dict(prefix=prefix, via=PEER, vpn_label=label)


def configuration():
    return dict(
        router_id="198.51.100.1",
        interfaces=[
            dict(name="core", device="core", mpls=True, addresses=["192.0.2.1/29"],
                 neighbors=[dict(address=NEXT_HOP, mac="$core")]),
            dict(name="edge", device="edge"),
            dict(name="site", device="site", vrf="red", addresses=["10.1.0.1/24"]),
            dict(name="west", device="west", mpls=True),
            vlan("a", 10),
            vlan("b", 20),
        ],
        routes=[dict(prefix=PEER + "/32", via=NEXT_HOP, push=[1002])],
        labels=[swap(100, 200)],
        vpls=[dict(name="blue", attachments=["a", "b"], pseudowires=[pw(1, 3001)])],
        vrfs=[dict(name="red", rd="65000:1", routes=[remote("10.2.0.0/16", 4002)])],
    )


class Network:
    """A running router, its wires, and its file as Python values."""

    def __init__(self, lab):
        self.pe = lab.router()
        self.core, self.edge, self.site, self.west = lab.wires(
            self.pe, "core", "edge", "site", "west")
        self.file = configuration()
        self.pe.start(**self.file)

    def reload(self):
        logged = self.pe.reload(**self.file)
        assert "reload failed" not in logged, logged

    def switched(self, label, out, number=0):
        packet = udp("10.0.0.1", "10.0.0.2", sport=1000 + number)
        return (self.west.to_router() / stack(label, ttl=64) / packet,
                self.core.from_router() / stack(out, ttl=63) / packet)

    def routed(self, address, label, number=0):
        def packet(ttl):
            return udp("10.1.0.2", address, ttl=ttl, sport=1000 + number)
        return (self.site.to_router() / packet(64),
                self.core.from_router() / stack(1002, label, ttl=255) / packet(63))

    def bridged(self, vlan, label, source=1, destination=mac(99), size=64):
        frame = Raw(CONTROL_WORD + ethernet(mac(source), destination, size=size))
        return (ethernet(mac(source), destination, tag(vlan), size=size),
                self.core.from_router() / stack(1002, label, ttl=255) / frame)

    def crosses(self, wire, sent_and_expected):
        wire.send(sent_and_expected[0])
        self.core.expect(sent_and_expected[1])

    def state(self):
        """What the router shows of its configuration, in an order that history does not affect."""
        fields = dict(
            interfaces="name ifindex kind up mtu vrf addresses", labels="label action up paths",
            vpls="name index up mac_capacity", vpws="name index up", vrfs="name rd label up routes",
            pseudowires="service index peer id local_label remote_label up mac_limit",
            routes="vrf prefix type via interface labels up")
        return {what: sorted(str([row[name] for name in names.split()])
                             for row in self.pe.show(what)) for what, names in fields.items()}


@pytest.fixture
def net(lab):
    return Network(lab)


def test_labels_routes_and_neighbors(net):
    net.crosses(net.west, net.switched(100, 200))
    net.file["labels"] = [swap(100, 201), swap(101, 202)]
    net.file["vrfs"][0]["routes"] = [remote("10.2.0.0/16", 4003), remote("10.3.0.0/16", 4004)]
    net.reload()
    net.crosses(net.west, net.switched(100, 201))
    net.crosses(net.west, net.switched(101, 202))
    net.crosses(net.site, net.routed("10.2.0.1", 4003))
    net.crosses(net.site, net.routed("10.3.0.1", 4004))
    net.pe.row("labels", label=100, packets=2)

    del net.file["labels"][0], net.file["vrfs"][0]["routes"][0]
    net.file["interfaces"][0]["neighbors"][0]["mac"] = mac(77)
    net.reload()
    with net.pe.dropping("unknown-label"):
        net.west.send(net.switched(100, 201)[0])
    with net.pe.dropping("no-route"):
        net.site.send(net.routed("10.2.0.1", 4003)[0])
    sent, expected = net.switched(101, 202)
    expected.dst = mac(77)
    net.crosses(net.west, (sent, expected))


def test_a_changed_vpls_keeps_its_other_ports(net):
    net.crosses(net.edge, net.bridged(10, 5001, source=1))
    net.crosses(net.edge, net.bridged(20, 5001, source=2))
    net.file["interfaces"].append(vlan("c", 30))
    net.file["vpls"][0].update(attachments=["c", "a"], mac_capacity=100,
                               static_macs=[dict(mac=mac(9), attachment="c")])
    net.file["vpls"][0]["pseudowires"][0].update(local_label=3002, remote_label=5009)
    net.reload()
    assert [(row["mac"], row["port"]) for row in net.pe.show("macs")] == [
        (mac(1), "a"), (mac(9), "c")]
    net.crosses(net.edge, net.bridged(30, 5009, source=3))
    net.pe.row("pseudowires", local_label=3002, tx_packets=3)


def test_an_attachment_moves_to_a_vpws_with_its_label(net):
    net.file["vpls"][0].update(attachments=["a"], pseudowires=[pw(1, 100)])
    net.file["vpws"] = [dict(name="line", attachment="b", pseudowire=pw(2, 3001))]
    net.file["labels"] = []
    net.reload()
    net.crosses(net.edge, net.bridged(20, 5002))
    net.crosses(net.edge, net.bridged(10, 5001))


def test_unchanged_entries_lose_no_packet(net):
    def churn():
        for round in range(1, 13):
            file = net.file = configuration()
            spare = range(1, 1 + round % 4 * 50)
            file["labels"] += [swap(100 + n, 300 + round) for n in spare]
            file["vrfs"][0]["routes"] += [remote(f"10.2.{n}.0/24", 4100 + round) for n in spare]
            file["routes"] += [dict(prefix=f"198.51.100.{2 + n}/32", via=NEXT_HOP) for n in spare]
            file["interfaces"] += [vlan(f"v{n}", 100 + round + n) for n in spare]
            file["vpls"][0]["attachments"] += [f"v{n}" for n in spare]
            file["vpls"][0]["mac_capacity"] = 1000 * round
            net.reload()

    # The far site's MAC is learned once. If a reload forgot it, frames to it would be flooded.
    net.core.send(net.core.to_router() / stack(3001) / Raw(CONTROL_WORD + ethernet(mac(2), mac(1))))
    net.edge.receive(), net.edge.receive()
    flows = {
        net.west: [net.switched(100, 200, n) for n in range(16)],
        net.site: [net.routed("10.2.0.1", 4002, n) for n in range(16)],
        net.edge: [net.bridged(10, 5001, destination=mac(2), size=64 + n) for n in range(16)],
    }
    sent = [(wire, bytes(frame)) for wire, pairs in flows.items() for frame, _ in pairs]
    expected = sorted(bytes(frame) for pairs in flows.values() for _, frame in pairs)
    with ThreadPoolExecutor(1) as pool:
        reloads, bursts = pool.submit(churn), 0
        while not (bursts and reloads.done()):
            for wire, frame in sent:
                wire.send(frame)
            assert sorted(net.core.receive() for _ in sent) == expected
            bursts += 1
        reloads.result()
    assert not net.edge.pending() and not net.pe.drops()
    net.pe.row("labels", label=100, packets=16 * bursts)


def shuffled(seed):
    """The same few labels, VLAN ids, names, addresses and indexes, dealt out differently."""
    chance = random.Random(seed)

    def deck(cards):
        return iter(chance.sample(list(cards), len(cards)))

    names, ids, labels = deck("abcdef"), deck(range(10, 16)), deck(range(100, 107))
    hosts, numbers, pw_ids = deck(range(1, 4)), deck(range(1, 4)), deck(range(1, 4))
    file = configuration()
    del file["interfaces"][4:]
    file["interfaces"][2]["vrf"] = chance.choice(["red", "green", None])

    def circuit(**more):
        file["interfaces"].append(vlan(name := next(names), next(ids), **more))
        return name

    file["labels"] = [dict(label=next(labels)), swap(next(labels), chance.randrange(200, 202))]
    file["vpls"] = [dict(name=name, index=next(numbers), attachments=[circuit()],
                         pseudowires=[pw(next(pw_ids), next(labels))]) for name in ("x", "y")]
    file["vpws"] = [dict(name="z", attachment=circuit(), pseudowire=pw(next(pw_ids), next(labels)))]
    file["vrfs"] = [dict(name=name, rd=f"1:{rd}", label=next(labels),
                         routes=[remote(f"10.{chance.randrange(5, 7)}.0.0/16", 4000 + rd)])
                    for name, rd in zip(deck(["red", "green"]), (1, 2))]
    for vrf in "red", "green", None:
        host = next(hosts)
        circuit(vrf=vrf, addresses=[f"10.9.{host}.1/24", f"2001:db8:{host}::1/64"])
    return file


def test_reloads_end_where_a_restart_does(net):
    for seed in range(20):
        net.file = shuffled(seed)
        net.reload()
        if seed % 10 == 9:
            reloaded = net.state()
            net.pe.restart()
            assert net.state() == reloaded


def test_assigned_numbers_are_remembered(net):
    before = net.state()
    file = net.file
    file["interfaces"] = [vlan("new", 30), *reversed(file["interfaces"])]
    file["vpls"].insert(0, dict(name="new", pseudowires=[pw(2, 3002)]))
    file["vrfs"].insert(0, dict(name="new"))
    net.pe.kill()
    net.pe.start(**file)
    after = net.state()
    assert all(set(before[what]) <= set(after[what]) for what in before)

    net.file = dict(configuration(), vpls=[])
    net.reload()
    net.pe.restart(**file)
    assert net.state() == after


def test_a_refused_reload_changes_nothing(net):
    def port(**settings):
        return lambda file: file["interfaces"][1].update(settings)

    net.crosses(net.edge, net.bridged(10, 5001))
    before, identities = net.state(), (net.pe.state_dir / "identities").read_text()
    for change, says in [
        (lambda file: file["vrfs"][0]["routes"].append(remote("10.0.0.1/8", 16)), "10.0.0.0/8"),
        (lambda file: file.update(colour=1), "colour: unknown setting"),
        (lambda file: file["interfaces"].pop(3), "the port west needs a restart"),
        (lambda file: file["interfaces"].append(dict(name="x", device="x")), "adding a port"),
        (lambda file: file.update(snmp=dict(agentx="master")), "snmp: adding or removing"),
        (lambda file: file.update(metrics=dict(listen="[::1]:9364")), "metrics: changing"),
        (lambda file: file.update(control=dict(group="root")), "control: changing"),
        (lambda file: file.update(busy_poll=True), "busy_poll: changing"),
        (lambda file: file.update(eal_arguments=["--no-hpet"]), "eal_arguments: changing"),
        (port(device="other"), "interfaces[edge].device: changing this needs a restart"),
        (port(mac=mac(5)), "interfaces[edge].mac: changing"),
        (port(ifindex=99), "interfaces[edge].ifindex: changing"),
        (port(mtu=9000), "interfaces[edge].mtu: an MTU above"),
    ]:
        file = dict(configuration(), labels=[], vpls=[dict(name="other")])
        change(file)
        logged = net.pe.reload(**file)
        assert "reload failed" in logged and says in logged
    assert net.state() == before
    assert (net.pe.state_dir / "identities").read_text() == identities
    net.pe.row("macs", mac=mac(1), port="a")
    net.crosses(net.west, net.switched(100, 200))


def test_numbers_that_cannot_be_saved_are_not_used(net):
    (net.pe.state_dir / "identities.new").mkdir()
    net.file["interfaces"].append(vlan("c", 30))
    assert "cannot write" in net.pe.reload(**net.file)
    assert not net.pe.show("interfaces", name="c")
    (net.pe.state_dir / "identities.new").rmdir()
    net.reload()
    net.pe.row("interfaces", name="c", up=True)
