"""Several PEs that find each other through a route reflector, with Linux hosts at their sites."""

import itertools
import sys

import pytest

from bgp_peer import EXTENDED
from frames import labels_of
from lab import Lab
from router import SHARED
from snmp import Manager
from vpls_mibs import broadcast
from vpls_reflector import Reflector, community, vsi
from wait import wait_until
from wire import Wire

MTU = 1600
REFLECTOR = "172.16.0.254"
TARGET, VPLS_ID = 0x02, 0x0A  # sub-types of extended communities
CHECK_AGENT = SHARED / "conformance" / "check-agent"
STANDS_BY = "another PE forwards for the site"


def loopback(number):
    return f"198.51.100.{number}"


def instance(name, number, **settings):
    targets = [f"65000:{number}"]
    return {"name": name, "index": number, "attachments": [name], "import": targets,
            "export": targets, **settings}


class Network:
    """PEs 1 to 3 on one LAN. "green" is signalled by BGP, and "amber" by LDP. In "dual", PEs 1 and
    2 share a site."""

    def __init__(self, lab):
        self.lab, self.lan = lab, lab.namespace("lan")
        self.lan.ip(f"link add lan up mtu {MTU} type bridge mcast_snooping 0")
        self.lan.ip(f"address add {REFLECTOR}/24 dev lan")
        self.reflector = Reflector(lab, self.lan, REFLECTOR)
        self.pes = {number: lab.router(f"pe{number}") for number in (1, 2, 3)}
        self.hosts, self.dual, self.cores = {}, {}, {}
        for number, pe in self.pes.items():
            port_mac, mac = lab.link(pe, "core", self.lan, f"pe{number}", mtu=MTU)
            self.lan.ip(f"link set pe{number} master lan")
            self.lan.ip(f"route add {loopback(number)} via 172.16.0.{number}")
            self.cores[number] = Wire(self.lan, f"pe{number}", mac, pe, "core", port_mac)
            lab.callback(self.cores[number].socket.close)
            for name in "green", "amber":
                self.hosts[name, number] = lab.host(pe, name, f"10.0.0.{number}/24")
            self.dual[number] = lab.wire(pe, "dual")
        self.snmp = Manager(self.pes[1])

    def configure(self, number, dual=(), amber=()):
        core = dict(name="core", device="core", mpls=True, mtu=MTU, host_tap="core-host",
                    addresses=[f"172.16.0.{number}/24"])
        self.pes[number].configure(
            router_id=loopback(number), snmp=self.snmp.section() if number == 1 else None,
            interfaces=[core, *(dict(name=n, device=n) for n in ("green", "amber", "dual"))],
            ldp=dict(interfaces=["core"], hello_interval=1),
            bgp={"as": 65000, "neighbors": [dict(address=REFLECTOR, connect_retry=1)]},
            vpls=[instance("green", 20, signaling="bgp", ve_id=10 * number),
                  instance("amber", 30, signaling="ldp", rd=f"{loopback(number)}:30",
                           **dict(amber)),
                  instance("dual", 40, signaling="bgp", ve_id=1 if number < 3 else 2,
                           **dict(dual))])
        return self.pes[number]

    def start(self, number):
        """Linux's routes stand in for an IGP's."""
        pe = self.configure(number).start()
        for other in self.pes.keys() - {number}:
            wait_until(lambda: not pe.run("ip", "route", "add", loopback(other), "via",
                                          f"172.16.0.{other}", check=False).returncode, "the tap")

    def meshes(self, name, *numbers):
        __tracebackhide__ = True
        for near, far in itertools.permutations(numbers, 2):
            self.pes[near].row(f"pseudowires {name}", peer=loopback(far), up=True)
        for near, far in itertools.combinations(numbers, 2):
            self.hosts[name, near].ping(f"10.0.0.{far}")

    def forwarder_is(self, winner):
        """Frames cross once in each direction, by that PE, and the other takes no part."""
        __tracebackhide__ = True
        loser, remote = 3 - winner, self.pes[3]
        self.pes[loser].row("vpls dual", reason=STANDS_BY, mac_count=0)
        self.pes[winner].row("pseudowires dual", up=True)
        remote.row("pseudowires dual", peer=loopback(winner), up=True, mac_count=0)
        self.dual[winner].send(broadcast(1))
        self.dual[3].expect(broadcast(1))
        self.dual[3].send(broadcast(3))
        self.dual[winner].expect(broadcast(3))
        assert [row["peer"] for row in remote.show("pseudowires dual")] == [loopback(winner)]
        assert not any(wire.pending() for wire in self.dual.values())


@pytest.fixture(scope="module")
def two():
    with Lab() as lab:
        network = Network(lab)
        network.start(1)
        network.start(2)
        yield network


@pytest.fixture
def net(two):
    if not two.pes[3].process:
        two.start(3)
    yield two
    assert two.reflector.opens == 3


def test_a_third_pe_joins_with_no_change_on_the_others(two):
    for name in "green", "amber":
        two.meshes(name, 1, 2)
    marks = {pe: len(pe.log) for pe in (two.pes[1], two.pes[2])}
    two.start(3)
    for name in "green", "amber":
        two.meshes(name, 1, 2, 3)
    for pe, mark in marks.items():
        assert "reload" not in pe.log and "is removed" not in pe.log[mark:]
    assert [row["offset"] for row in two.pes[1].show("bgp blocks green")] == [9, 17, 25]


def test_a_site_has_one_forwarder(net):
    net.forwarder_is(1)
    with net.pes[2].dropping("interface-down"):
        net.dual[2].send(broadcast(1))
    net.configure(2, dual=dict(ve_preference=200)).reload()
    net.forwarder_is(2)

    # With one distinguisher, the reflector hides the loser from everyone.
    net.configure(2, dual=dict(ve_preference=200, rd="65000:40")).reload()
    net.configure(1, dual=dict(rd="65000:40")).reload()
    net.pes[3].row("bgp vpls dual", ve_id=1, rd="65000:40")
    net.pes[3].row("bgp vpls dual", ve_id=1)
    net.dual[2].down()
    net.forwarder_is(1)
    net.dual[2].up()
    net.forwarder_is(2)


def test_auto_discovery_follows_its_settings(net):
    pe, snmp = net.pes[1], net.snmp
    net.meshes("amber", 1, 2, 3)
    since = len(pe.log)
    assert "is removed" not in pe.reload() and "pseudowires" not in pe.cli("show", "config").stdout
    assert "is down" not in pe.log[since:]
    snmp.set({"vplsBgpADConfigVplsId.30": "65000:31"})
    net.pes[2].row("bgp vpls amber", pe=loopback(1), reason="the peer has another VPLS id")
    wait_until(lambda: not pe.show("pseudowires amber"), "the pseudowires to go")

    net.configure(2, amber=dict(vpls_id="65000:31")).reload()
    snmp.set({"vplsBgpADConfigRouteDistinguisher.30": "65000:99", "vplsBgpADConfigPrefix.30": 7})
    net.pes[2].row("bgp vpls amber", vsi_id="0.0.0.7", rd="65000:99", up=True)
    net.meshes("amber", 1, 2)
    printed = pe.cli("show", "config").stdout
    assert 'vpls_id = "65000:31"' in printed and 'vsi_id = "0.0.0.7"' in printed
    (index,) = (row["index"] for row in pe.show("pseudowires amber"))
    assert snmp.get(f"vplsPwBindConfigType.30.{index}", f"pwOwner.{index}",
                    f"pwGroupAttachmentID.{index}", f"pwLocalAttachmentID.{index}",
                    f"pwRemoteAttachmentID.{index}") == [
        "autodiscovery", "genFecSignaling", community(VPLS_ID, 31), bytes([0, 0, 0, 7]),
        bytes([198, 51, 100, 2])]
    assert net.reflector.routes_of(loopback(1))[vsi(99, "0.0.0.7")][EXTENDED] == \
        community(TARGET, 30) + community(VPLS_ID, 31)

    net.reflector.announce([vsi(9, "0.0.0.7")], loopback(9), community(TARGET, 30),
                           community(VPLS_ID, 31))
    pe.row("bgp vpls amber", pe=loopback(9), reason="another PE has the same VSI id")
    net.reflector.withdraw([vsi(9, "0.0.0.7")])
    snmp.set({"vplsBgpADConfigRowStatus.30": "notInService"})
    wait_until(lambda: not net.pes[2].show("pseudowires amber"), "the pseudowire to go")
    snmp.set({"vplsBgpADConfigRowStatus.30": "active"})
    net.meshes("amber", 1, 2)


def test_tshark_decodes_both_kinds_of_route(net):
    net.meshes("green", 1, 3)
    core = net.cores[3]
    assert not core.tshark("-Y", "bgp and (_ws.malformed or _ws.expert.severity == error)")
    fields = core.tshark("-Y", "bgp", "-Tfields", "-ebgp.ad.pe_addr", "-ebgp.vplsbgp.ce_id")
    assert {loopback(3), "30", "2"} <= set(fields.replace(",", " ").split())
    label = net.pes[1].row("bgp blocks green", offset=25)["base"] + 30 - 25
    assert label in [labels_of(frame)[0][-1][0] for frame in core.history
                     if frame[12:14] == b"\x88\x47"]


@pytest.mark.skipif(not CHECK_AGENT.exists(), reason=f"there is no {CHECK_AGENT}")
def test_the_agent_conforms_on_signalled_state(net):
    net.meshes("green", 1, 2, 3)
    net.pes[1].row("pseudowires amber", peer=loopback(2), up=True)
    done = net.pes[1].run(sys.executable, CHECK_AGENT, "--write", "--all", "--community", "private",
                          "VPLS-GENERIC-MIB", "VPLS-LDP-MIB", "VPLS-BGP-MIB")
    assert done.stdout.count(" 0 with faults\n") == 3
