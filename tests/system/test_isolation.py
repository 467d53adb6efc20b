"""No label, tag or address that a customer sends takes its packet out of its own VPN."""

from types import SimpleNamespace

import pytest

from edge import OWN_LABEL, remote_site, vpls, vpws, vrf
from frames import BROADCAST, CONTROL_WORD, Dot1AD, Dot1Q, between, ethernet, mac, tag, udp

RED, GREEN, SWAPPED = 4001, 4002, 100


@pytest.fixture
def net(pe):
    """Red and green are VRFs, blue and grey VPLSs on VLANs of one trunk; `plain` is global."""
    core, trunk = pe.core(), pe.access("trunk")
    red, green = pe.customer("red", "red"), pe.customer("green", "green", site=3)
    plain = pe.customer("plain", site=4)
    blue, grey = pe.pseudowire(2, core), pe.pseudowire(3, core)
    pe.start(labels=[dict(label=SWAPPED, via=core.ip, swap=[200])],
             vrfs=[vrf("red", RED), vrf("green", GREEN, *remote_site(2, "198.51.100.2", 5002))],
             vpls=[vpls(pe.vlan("trunk", 10), blue), vpls(pe.vlan("trunk", 20), grey, name="grey")])
    return SimpleNamespace(core=core, trunk=trunk, red=red, green=green, plain=plain, blue=blue,
                           grey=grey)


def well_formed_payloads(net):
    """Label stacks and payloads that would be forwarded if the core had sent them."""
    return [([GREEN], between(4, 1, 3)), ([OWN_LABEL, GREEN], between(6, 1, 3)),
            ([0], between(4, 1, 4)), ([SWAPPED], between(4, 1, 2)),
            ([net.grey.local], CONTROL_WORD + ethernet(mac(1), BROADCAST))]


def test_labels_are_taken_only_from_the_core(pe, net):
    for labels, payload in well_formed_payloads(net):
        pe.refuses(net.red.labelled(labels, payload), net.red, "illegal-label")
        pe.refuses(net.plain.labelled(labels, payload), net.plain, "mpls-disabled")


def test_labels_in_a_vpls_are_payload(pe, net):
    for labels, payload in well_formed_payloads(net):
        frame = bytes(net.trunk.labelled(labels, payload))
        net.trunk.send(frame[:12] + tag(10) + frame[12:])
        net.blue.expect(frame)
    pe.expect_silence()


def test_a_second_tag_does_not_reach_another_vpls(pe, net):
    net.trunk.send(ethernet(mac(1), BROADCAST, tag(10), tag(20)))
    net.blue.expect(ethernet(mac(1), BROADCAST, tag(20)))
    net.blue.send(ethernet(mac(2), BROADCAST, tag(20)))
    net.trunk.expect(ethernet(mac(2), BROADCAST, tag(10), tag(20)))
    pe.expect_silence()
    assert pe.show("macs", vpls="grey") == []


def test_a_tag_means_something_only_on_its_own_port_and_with_its_own_type(pe, net):
    packet = between(4, 1, 3)
    pe.refuses(net.red.to_router() / Dot1Q(vlan=10) / packet, net.red, "unknown-vlan")
    for header in Dot1Q(vlan=30), Dot1Q(vlan=4095), Dot1AD(vlan=10):
        pe.refuses(net.trunk.to_router() / header / packet, net.trunk, "unknown-vlan")


@pytest.mark.parametrize("service", [vpls, vpws])
@pytest.mark.parametrize("outer", [[], [7]], ids=["port", "vlan"])
def test_a_customers_tag_does_not_leave_as_that_of_a_sub_interface(pe, service, outer):
    """The attachment takes the tags that its sub-interfaces leave over, in both directions."""
    far, trunk = pe.pseudowire(2, pe.core(mtu=1600)), pe.access("trunk")
    attachment = pe.vlan("trunk", *outer) if outer else "trunk"
    services = {service.__name__: [service(attachment, far, mtu=1600)]}

    def is_carried(*tags, size=64):
        far.send(ethernet(mac(2), mac(1), *tags, size=size))
        trunk.expect(ethernet(mac(2), mac(1), *map(tag, outer), *tags, size=size))

    pe.start(**services)
    is_carried(tag(20))
    pe.vlan(attachment, 20, vrf="red")
    pe.vlan(attachment, 30, tag_type="802.1ad")
    assert "reloaded" in pe.reload(**services, vrfs=[vrf("red", RED)])
    for foreign in tag(20), tag(20, priority=5), tag(30, tpid=0x88A8):
        pe.refuses(ethernet(mac(2), mac(1), foreign), far, "foreign-tag")
    is_carried(tag(21), tag(20))
    is_carried(tag(30))
    is_carried(size=1514)
    pe.refuses(ethernet(mac(2), mac(1), size=1515), far, "too-big")


def test_a_vrf_has_no_route_to_another_or_to_the_core(pe, net):
    for address in (net.green.ip, "10.3.0.1", "10.2.0.2", net.plain.ip, net.core.ip,
                    "198.51.100.2", "198.51.100.100", net.green.ip6, net.core.ip6):
        source = net.red.ip6 if ":" in address else net.red.ip
        with pe.dropping("no-route"):
            net.red.send(net.red.to_router() / udp(source, address))
    assert [wire.port for wire in pe.wires if wire is not net.red and wire.pending()] == []


def test_the_global_table_has_no_route_into_a_vrf(pe, net):
    packet = udp(net.core.ip, net.green.ip)
    with pe.dropping("no-route", 2):
        net.core.send(net.core.to_router() / packet, net.core.labelled([OWN_LABEL], packet))
    assert net.green.pending() == []
