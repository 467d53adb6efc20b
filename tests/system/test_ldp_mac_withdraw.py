"""MAC withdrawal and standby pseudowires, against scripted peers (RFC 4762 and RFC 6870)."""

import pytest

from frames import mac
from ldp_peer import (ADDRESS_LIST, ADDRESS_WITHDRAW, MAPPING, MISSING_PARAMETERS, NOTIFICATION,
                      U_BIT, fec, message, peer_on_link, settings)
from ldp_pw import (ATTACHMENT_FAULTS, MAC_LIST, NOT_FORWARDING, STANDBY, FarEnd, instance,
                    open_session, ports)
from snmp import Manager
from vpls_mibs import broadcast
from wait import wait_until
from wire import WINDOW

STATIC = 99


class Rig:
    """A PE with two LDP peers and the port `lan`."""

    def __init__(self, lab):
        self.pe = lab.router()
        self.peers = [peer_on_link(lab, self.pe, f"core{n}", f"198.51.100.{n}") for n in (2, 3)]
        self.lan, self.snmp = lab.wire(self.pe, "lan"), Manager(self.pe)

    def start(self, **sections):
        self.pe.start(**settings(*self.peers, interfaces=ports(self.lan), **sections,
                                 snmp=self.snmp.section(notifications=True)))
        for peer in self.peers:
            open_session(peer)

    def macs(self):
        return {int(row["mac"][6:].replace(":", ""), 16) for row in self.pe.show("macs")}

    def teach(self, *pairs):
        """Each pair is a port and the numbers of the MACs behind it."""
        for port, numbers in pairs:
            for at in range(0, len(numbers), WINDOW):
                port.send(*map(broadcast, numbers[at:at + WINDOW]))
                wait_until(lambda: self.macs() >= set(numbers[:at + WINDOW]), "MACs to be learned")


@pytest.fixture
def rig(lab):
    return Rig(lab)


@pytest.fixture
def hub(rig):
    """Two mesh pseudowires and two spokes."""
    near, far = rig.peers
    rig.mesh, rig.other = FarEnd(near, 1), FarEnd(far, 2)
    rig.spoke, rig.idle = FarEnd(near, 3, role="spoke"), FarEnd(far, 4, role="spoke")
    rig.all = rig.mesh, rig.other, rig.spoke, rig.idle
    rig.start(vpls=[instance(*rig.all, index=7, attachments=["lan"],
                             static_macs=[dict(mac=mac(STATIC), attachment="lan")])])
    for each in rig.all:
        each.bring_up()
    return rig


def fill(hub):
    hub.teach((hub.mesh, [1, 2]), (hub.other, [3]), (hub.spoke, [4, 5]), (hub.lan, [6]))


def is_quiet(hub):
    return not any(each.unheard() for each in hub.all)


def test_a_withdrawal_from_the_mesh_is_obeyed_and_goes_no_further(hub):
    for with_addresses in True, False:
        fill(hub)
        hub.mesh.withdraw_macs(*map(mac, [1, 3, 42, STATIC]), "00:00:00:00:00:00",
                               with_addresses=with_addresses)
        assert is_quiet(hub) and hub.macs() == {2, 4, 5, 6, STATIC}
        fill(hub)
        hub.other.withdraw_macs(with_addresses=with_addresses)
        assert is_quiet(hub) and hub.macs() == {3, STATIC}
    fill(hub)
    FarEnd(hub.mesh.peer, 2).withdraw_macs()
    hub.mesh.peer.send(message(ADDRESS_WITHDRAW, fec(hub.mesh.element())))
    hub.mesh.peer.expect(NOTIFICATION, status=MISSING_PARAMETERS)
    assert is_quiet(hub) and len(hub.macs()) == 7


def test_one_from_a_spoke_is_passed_on_to_the_mesh(hub):
    fill(hub)
    for listed, left in ([mac(4)], {1, 2, 3, 5, 6}), ([], {5}):
        hub.spoke.withdraw_macs(*listed)
        for each in hub.mesh, hub.other:
            said = each.hear(ADDRESS_WITHDRAW)
            assert said.macs == set(listed) and said.message.flags[MAC_LIST] == U_BIT
            assert said.message.tlvs[ADDRESS_LIST] == b"\0\1"
        assert is_quiet(hub) and hub.macs() == left | {STATIC}


def test_the_macs_of_an_attachment_or_spoke_that_fails_are_withdrawn(hub):
    fill(hub)
    many = list(range(1000, 1700))  # more than one message holds
    hub.teach((hub.lan, many))
    hub.lan.down()
    for each in hub.all:
        first, second = each.hear(ADDRESS_WITHDRAW), each.hear(ADDRESS_WITHDRAW)
        assert first.macs | second.macs == set(map(mac, [6, *many]))
    hub.spoke.report(NOT_FORWARDING)
    for each in hub.mesh, hub.other, hub.idle:
        assert each.hear(ADDRESS_WITHDRAW).macs == {mac(4), mac(5)}
    hub.other.withdraw()
    hub.other.shows(up=False)
    assert hub.mesh.unheard() == [] and hub.macs() == {1, 2, STATIC}


def test_the_switch_in_the_mib_turns_both_directions_off(hub):
    hub.snmp.set({"vplsLdpConfigMacAddrWithdraw.7": False})
    assert "mac_withdraw = false" in hub.pe.cli("show", "config").stdout
    fill(hub)
    hub.spoke.withdraw_macs()
    hub.mesh.withdraw_macs(mac(1))
    assert is_quiet(hub) and len(hub.macs()) == 7
    hub.lan.down()
    wait_until(lambda: 6 not in hub.macs(), "the attachment's MAC to go")
    assert is_quiet(hub)


@pytest.mark.parametrize("kind", ["vpls", "vpws"])
def test_a_standby_takes_over_and_flushes(rig, kind):
    role = "spoke" if kind == "vpls" else None
    primary = FarEnd(rig.peers[0], 1, role=role, redundancy="primary", index=1)
    standby = FarEnd(rig.peers[1], 1, role=role, redundancy="standby", index=5)
    port = dict(attachments=["lan"]) if kind == "vpls" else dict(attachment="lan")
    rig.start(**{kind: [instance(primary, standby, **port)]})
    primary.bring_up()
    assert primary.hear(ADDRESS_WITHDRAW).macs == set()
    standby.hear(MAPPING)
    standby.advertise()
    assert (standby.taken.status or standby.hear_status()) == STANDBY
    standby.shows(reason="it is standing by", local_status=["standby"], redundancy="standby")
    assert rig.snmp.get("pwOperStatus.5", "pewterPwRedundancy.5") == ["dormant", "standby"]
    assert rig.snmp.get(f"ifOperStatus.{standby.shows(standby=True)['ifindex']}") == "dormant"
    assert rig.pe.show("faults", kind="pseudowire") == []
    with rig.pe.dropping("pseudowire-down"):
        standby.send(broadcast(1))
    assert rig.pe.cli("show", "config").stdout.count("redundancy") == 2

    def takes_over(far, number):
        __tracebackhide__ = True
        assert far.hear_status() == 0 and far.hear(ADDRESS_WITHDRAW).macs == set()
        assert not rig.pe.show("macs", peer=(primary if far is standby else standby).peer.id)
        rig.lan.send(broadcast(number))
        far.expect(broadcast(number))
        far.send(broadcast(number + 100))
        rig.lan.expect(broadcast(number + 100))

    for number, fault in enumerate([NOT_FORWARDING, ATTACHMENT_FAULTS, STANDBY], 1):
        primary.report(fault)
        takes_over(standby, number)
        assert primary.hear_status() == STANDBY
        primary.report(0)
        takes_over(primary, number + 10)
        assert standby.hear_status() == STANDBY

    standby.report(NOT_FORWARDING)
    rig.snmp.trap("pwDown", {"pwOperStatus.5": "down"})
    standby.report(0)
    primary.peer.close()
    takes_over(standby, 20)
