"""A VPLS that BGP signals (RFC 4761), against ExaBGP. The test plays the remote PEs' forwarding."""

import pytest

from bgp_peer import ROUTER_ID, Segment
from edge import Pe, Pseudowire, vpls
from exabgp import ExaBgp
from frames import ethernet, mac
from lab import Lab
from snmp import Manager, row
from vpls_mibs import binding, broadcast, pseudowire
from wait import wait_until
from wire import Wire

OWN_ID, RD, TARGET = 3, "65000:100", "65000:20"
CONTROL_WORD, SEQUENCED, DOWN = 0x02, 0x01, 0x80
MEMBERS = "bgp vpls green"


class Network:
    def __init__(self, lab):
        self.pe = pe = lab.router("pe", Pe, lab)
        self.snmp, self.core, self.site = Manager(pe), pe.core(), pe.access("site")
        segment = Segment(lab, pe)
        self.address = segment.peer(9).address
        self.control = Wire(segment.namespace, "eth0", None, pe, "peers", None)
        lab.callback(self.control.socket.close)
        for number in 2, 4:
            pe.peer(number, self.core)
        self.configure()
        pe.start()
        self.peer = ExaBgp(lab, segment.namespace, self.address, neighbor=ROUTER_ID)
        self.announced = {}

    def configure(self, labels=(), **settings):
        usual = {"index": 7, "signaling": "bgp", "rd": RD, "import": [TARGET], "export": [TARGET],
                 "ve_id": OWN_ID}
        self.pe.configure(
            snmp=self.snmp.section(), labels=list(labels),
            bgp={"as": 65000, "neighbors": [dict(address=self.address, passive=True)]},
            vpls=[vpls(self.site, name="green", **usual | settings)])

    def reload(self, **settings):
        self.configure(**settings)
        return self.pe.reload()

    def announce(self, ve_id, pe=2, base=5000, offset=1, size=8, encapsulation=19,
                 flags=CONTROL_WORD, mtu=1500, preference=0, local_pref=100, target=TARGET):
        nlri = f"vpls rd 65000:{pe} endpoint {ve_id} base {base} offset {offset} size {size} " \
               f"next-hop 198.51.100.{pe}"
        self.announced[ve_id, pe, offset] = nlri
        self.peer.command(
            f"announce {nlri} origin igp local-preference {local_pref} extended-community "
            f"[ target:{target} l2info:{encapsulation}:{flags}:{mtu}:{preference} ]")

    def withdraw(self, ve_id, pe=2, offset=1):
        self.peer.command(f"withdraw {self.announced.pop((ve_id, pe, offset))}")

    def member(self, ve_id, pe=2, **fields):
        __tracebackhide__ = True
        return self.pe.row(MEMBERS, ve_id=ve_id, pe=f"198.51.100.{pe}", **fields)

    def far_end(self, ve_id, label, pe=2, own_id=OWN_ID, **settings):
        """Once it is up: that site's end, which sends with the label that ExaBGP was told of."""
        self.member(ve_id, pe, up=True, remote_label=label)
        block = wait_until(lambda: [
            route for route in self.peer.routes() if route["endpoint"] == own_id
            and route["offset"] <= ve_id < route["offset"] + route["size"]], "a block")[0]
        end = Pseudowire(pe, f"198.51.100.{pe}", self.core, settings)
        end.local, end.remote = block["base"] + ve_id - block["offset"], label
        return end

    def crosses(self, end, number=2):
        __tracebackhide__ = True
        self.pe.delivers(broadcast(number), end, self.site)
        self.pe.delivers(ethernet(mac(1), mac(number)), self.site, end)

    def wait_for_routes(self, *wanted):
        """Each is a distinguisher, a VE ID, an offset and a size."""
        __tracebackhide__ = True
        wait_until(lambda: set(wanted) == {(r["rd"], r["endpoint"], r["offset"], r["size"])
                                           for r in self.peer.routes()}, f"just {wanted}")


@pytest.fixture(scope="module")
def network():
    with Lab() as lab:
        yield Network(lab)


@pytest.fixture
def net(network):
    """Each test starts with no remote site, and none may cost the session."""
    network.wait_for_routes((RD, OWN_ID, 1, 8))
    yield network
    for key in list(network.announced):
        network.withdraw(*key)
    wait_until(lambda: not network.pe.show("bgp routes"), "withdrawals")
    network.reload()
    network.pe.row(MEMBERS)
    assert [event["state"] for event in network.peer.news()
            if event.get("state") in ("up", "down")] == ["up"]


def communities(flags=CONTROL_WORD, mtu=1500, preference=0, target=TARGET):
    return {f"target:{target}", f"l2info:19:{flags}:{mtu}:{preference}"}


def test_labels_follow_from_the_blocks(net):
    first = net.peer.route(next_hop=ROUTER_ID, local_pref=100, communities=communities())
    net.announce(2, base=5000, offset=1)
    near = net.far_end(2, 5000 + OWN_ID - 1)
    net.crosses(near)

    net.announce(21, pe=4, base=7000, offset=17)
    net.member(21, 4, reason="the peer's label blocks lack this VE ID")
    net.wait_for_routes((RD, OWN_ID, 1, 8), (RD, OWN_ID, 17, 8))
    net.announce(21, pe=4, base=8000, offset=2, size=2)
    far = net.far_end(21, 8000 + OWN_ID - 2, pe=4)
    net.crosses(far, 21)
    assert net.peer.route(offset=1) == first
    assert [(row["offset"], row["base"]) for row in net.pe.show("bgp blocks")] == [
        (1, first["base"]), (17, far.local - 4)]
    net.pe.delivers(broadcast(1), net.site, near, far)

    net.withdraw(21, 4, offset=2)
    net.withdraw(21, 4, offset=17)
    net.wait_for_routes((RD, OWN_ID, 1, 8))
    net.pe.refuses(broadcast(21), far, "unknown-label")
    net.announce(65535, pe=4)
    net.wait_for_routes((RD, OWN_ID, 1, 8), (RD, OWN_ID, 65529, 7))
    net.crosses(net.far_end(65535, 5002, pe=4), 21)


def test_layer_2_info_must_agree(net):
    for settings, reason in [
        (dict(mtu=9000), "the MTU is 1500 here and 9000 at the peer"),
        (dict(encapsulation=5), "the peer's encapsulation is not VPLS"),
        (dict(flags=CONTROL_WORD | SEQUENCED), "the peer requires sequence numbers"),
        (dict(base=1), "the peer's label blocks lack this VE ID"),
        (dict(flags=DOWN), "the site's attachments are down"),
    ]:
        net.announce(2, **settings)
        net.pe.row("faults", kind="pseudowire", name=net.member(2, reason=reason)["pseudowire"])
    net.announce(2, flags=0, mtu=0)
    net.crosses(net.far_end(2, 5002, control_word=False))

    net.reload(control_word=False, mtu=1418)
    net.peer.route(communities=communities(flags=0, mtu=1400))
    net.announce(2, base=6000, mtu=1400)
    net.crosses(net.far_end(2, 6002, control_word=False))


def test_a_remote_site_has_one_forwarder(net):
    net.announce(2, pe=2, local_pref=100)
    backup = net.far_end(2, 5002)
    net.crosses(backup)
    net.announce(2, pe=4, base=6000, preference=200, local_pref=200)
    preferred = net.far_end(2, 6002, pe=4)
    net.member(2, 2, forwarder=False, pseudowire=None, up=True)
    assert not net.pe.show("macs", mac=mac(2))
    net.crosses(preferred)

    net.announce(2, pe=4, base=6000, preference=200, local_pref=200, flags=CONTROL_WORD | DOWN)
    net.member(2, 2, forwarder=True, up=True)
    assert not net.pe.show("macs", mac=mac(2))
    net.crosses(backup)


def test_it_yields_its_own_site(net):
    net.announce(2)
    end = net.far_end(2, 5002)
    net.crosses(end)
    net.announce(OWN_ID, pe=4, preference=150, local_pref=150)
    net.pe.row("vpls", reason="another PE forwards for the site", mac_count=0)
    net.pe.refuses(broadcast(1), net.site, "interface-down")
    net.pe.refuses(broadcast(2), end, "pseudowire-down")

    net.reload(ve_preference=151)
    net.peer.route(local_pref=151, communities=communities(preference=151))
    net.member(OWN_ID, 4, forwarder=False, pseudowire=None)
    net.crosses(net.far_end(2, 5002))

    net.site.down()
    net.peer.route(local_pref=0, communities=communities(flags=CONTROL_WORD | DOWN))
    net.member(OWN_ID, 100, forwarder=False, reason="the site's attachments are down")
    net.site.up()
    net.peer.route(local_pref=151)
    net.crosses(net.far_end(2, 5002))


def test_the_file_changes_it_under_the_session(net):
    net.announce(2, base=5000, size=16)
    net.announce(4, pe=4, target="65000:21")
    end, before = net.far_end(2, 5002), net.pe.row("pseudowires")
    net.crosses(end)
    assert "pseudowires" not in net.pe.cli("show", "config").stdout
    assert "label block" in net.reload(labels=[dict(label=end.local + 1)])
    net.reload(description="changed")
    assert net.pe.row("pseudowires", index=before["index"], up=True)["mac_count"] == 1

    net.reload(rd="192.0.2.1:7", ve_id=12, ve_range=20, export=["65000:22"])
    net.wait_for_routes(("192.0.2.1:7", 12, 1, 20))
    net.peer.route(communities=communities(target="65000:22"))
    net.crosses(net.far_end(2, 5011, own_id=12))

    net.reload(**{"import": ["65000:21"]})
    net.wait_for_routes((RD, OWN_ID, 1, 8))
    net.crosses(net.far_end(4, 5002, pe=4), 4)
    net.pe.row("pseudowires")

    for settings, reason in [(dict(ve_id=None), "it has no VE ID"),
                             (dict(export=[]), "it exports no route target"),
                             (dict(enabled=False), "its service is down")]:
        net.reload(**settings)
        net.pe.row(MEMBERS, reason=reason)
        net.pe.row("faults", kind="bgp-vpls", within="green", reason=reason)
        net.wait_for_routes()
        assert not net.pe.show("pseudowires")
    net.reload()
    net.wait_for_routes((RD, OWN_ID, 1, 8))
    net.crosses(net.far_end(2, 5002))


def test_a_manager_sees_and_changes_it(net):
    snmp = net.snmp
    net.announce(2)
    net.far_end(2, 5002)
    ((at, remote_id),) = snmp.walk("vplsBgpPwBindRemoteVEId").items()
    pw = at.partition(".")[2]
    assert (remote_id, snmp.walk("vplsBgpPwBindLocalVEId")) == (2, {at: OWN_ID})
    assert snmp.get(f"vplsPwBindConfigType.{at}", f"vplsPwBindType.{at}", f"pwOperStatus.{pw}",
                    f"pwOutboundLabel.{pw}") == ["autodiscovery", "mesh", "up", 5002]
    for name, value in [(f"vplsPwBindRowStatus.{at}", "destroy"), (f"pwAdminStatus.{pw}", "down"),
                        (f"pewterVplsPwMacLimit.{at}", 5), (f"pwMplsTtl.{pw}", 9)]:
        assert snmp.refused({name: value}) == ("notWritable", name)
    assert not any(pw in file.read_text() for file in net.pe.state_dir.iterdir() if file.is_file())

    snmp.set({"vplsBgpADConfigRouteDistinguisher.7": "65000:101", "vplsBgpConfigVERangeSize.7": 10,
              **row("7.5", vplsBgpVEPreference=300, vplsBgpVERowStatus="createAndGo"),
              **row("7.9", vplsBgpRteTargetRT="1:1", vplsBgpRteTargetRTType="export",
                    vplsBgpRteTargetRowStatus="createAndGo")})
    net.wait_for_routes(("65000:101", OWN_ID, 1, 10), ("65000:101", 5, 0, 0))
    net.peer.route(endpoint=5, communities=communities(preference=300) | {"target:1:1"})
    net.announce(5, pe=4, base=0, offset=0, size=0, local_pref=301)
    net.peer.route(endpoint=OWN_ID, local_pref=0)
    net.pe.row("vpls", reason="another PE forwards for the site")
    net.withdraw(5, 4, offset=0)

    snmp.set({f"vplsBgpVERowStatus.7.{OWN_ID}": "notInService",
              "vplsBgpRteTargetRowStatus.7.9": "destroy"})
    net.wait_for_routes(("65000:101", 5, 1, 10))
    net.peer.route(communities=communities(preference=300))
    net.crosses(net.far_end(2, 5004, own_id=5))
    assert snmp.get(f"vplsBgpPwBindLocalVEId.{at}") == 5
    snmp.set({"vplsBgpVERowStatus.7.5": "destroy", f"vplsBgpVERowStatus.7.{OWN_ID}": "active",
              "vplsBgpADConfigRouteDistinguisher.7": RD, "vplsBgpConfigVERangeSize.7": 0})


def test_a_managers_pseudowire_can_wait_for_discovery(net):
    own = Pseudowire(2, "198.51.100.2", net.core, {})
    net.snmp.set(pseudowire(1, own) | binding(7, 1, vplsPwBindConfigType="autodiscovery"))
    net.pe.row("pseudowires", reason="BGP has not discovered its peer")
    net.announce(2)
    net.member(2, pseudowire="pw1", up=True)
    net.pe.row("pseudowires")
    net.crosses(own)
    assert "autodiscovery = true" in net.pe.cli("show", "config").stdout
    net.snmp.set({"pwRowStatus.1": "destroy"})
    net.crosses(net.far_end(2, 5002))


def test_tshark_decodes_what_was_sent(net):
    net.announce(9)
    base = net.peer.route(offset=9)["base"]
    net.withdraw(9)
    net.wait_for_routes((RD, OWN_ID, 1, 8))
    fields = ["vplsad.rd", "vplsbgp.ce_id", "vplsbgp.labelblock.offset", "vplsbgp.labelblock.size",
              "vplsbgp.labelblock.base", "ext_com_l2.encaps_type", "ext_com_l2.flag_c",
              "ext_com_l2.l2_mtu"]
    decoded = net.control.tshark("-Y", "bgp", "-Tfields", *(f"-ebgp.{field}" for field in fields))
    assert f"{RD}\t{OWN_ID}\t9\t8\t{base} (bottom)\t19\t1\t1500" in decoded.splitlines()
    # Linux leaves checksums unfinished on a veth, and the capture has only one direction.
    assert net.control.tshark("-otcp.check_checksum:FALSE", "-otcp.analyze_sequence_numbers:FALSE",
                              "-Y", "bgp and (_ws.malformed or _ws.expert.severity > note)") == ""
