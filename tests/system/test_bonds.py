"""LACP between two routers, judged by tshark and by the traffic that crosses."""

from frames import ethernet, mac, stack, udp
from wait import wait_until
from wire import Wire, exchange

MEMBERS = ["m0", "m1"]
FLOWS = 64
LACP = b"\x88\x09\x01"


def swapper(members, outward, **settings):
    """Label 100 goes on over the bond, and label 200 from it to the edge."""
    return dict(
        interfaces=[
            dict(name="edge", device="edge", mpls=True, addresses=["10.0.0.1/30"],
                 neighbors=[dict(address="10.0.0.2", mac="$edge")]),
            dict(name="bond", members=members, mpls=True, addresses=["10.1.0.1/30"], **settings,
                 neighbors=[dict(address="10.1.0.2", mac=outward)])],
        labels=[dict(label=100, via="10.1.0.2", swap=[200]),
                dict(label=200, via="10.0.0.2", swap=[300])])


def assert_flows_cross(source, exit):
    packets = [udp("192.0.2.1", "192.0.2.2", sport=1000 + flow) for flow in range(FLOWS)]
    (got,) = exchange(source, [source.labelled([100], packet) for packet in packets], [exit])
    assert sorted(got) == sorted(bytes(exit.from_router() / stack(300, ttl=62) / packet)
                                 for packet in packets)


def wait_for_members(routers, members, verb, since):
    for router in routers:
        for member in members:
            router.wait_log(f"member {member} {verb}", since[router])


def marks(routers):
    return {router: len(router.log) for router in routers}


def labelled(tap):
    return sum(frame[12:14] == b"\x88\x47" for frame in tap.pending())


def test_a_bond_shares_labelled_flows_out_and_survives_its_members(lab):
    routers = one, two = lab.router("one"), lab.router("two")
    west, east = lab.wire(one, "edge"), lab.wire(two, "edge")
    macs = [lab.link(one, member, two, member) for member in MEMBERS]
    # Beside AF_PACKET another socket sees what arrives, which here is what `one` sends.
    taps = [Wire(two, member, far, one, member, near) for member, (near, far) in zip(MEMBERS, macs)]
    for tap in taps:
        lab.callback(tap.socket.close)

    since = marks(routers)
    one.start(**swapper(MEMBERS, mac(2), driver="af_xdp"))
    taps[0].find(lambda frame: bytes(frame)[12:15] == LACP)
    assert not one.row("interfaces", name="bond")["up"], "it has carrier, but no partner"
    two.start(**swapper(MEMBERS, macs[0][0], driver="af_packet", mac=mac(2)))
    wait_for_members(routers, MEMBERS, "joined", since)
    for router in routers:
        router.row("interfaces", name="bond", up=True, driver="net_bonding")
    assert_flows_cross(west, east)
    assert_flows_cross(east, west)
    shares = [labelled(tap) for tap in taps]
    assert sum(shares) == FLOWS and all(shares)

    for tap, (own, _) in zip(taps, macs):
        def last_lacpdu():
            fields = "eth.src", "eth.dst", "lacp.actor.sysid", "lacp.partner.sysid"
            return tap.tshark("-Ylacp.actor.state.distributing==1", "-Tfields",
                              *(f"-e{field}" for field in fields)).splitlines()[-1:]

        assert wait_until(last_lacpdu, "an LACPDU that says distributing")[0].split() == [
            own, "01:80:c2:00:00:02", macs[0][0], mac(2)]
    assert tap.tshark("-Y_ws.malformed || _ws.expert.severity >= warning") == ""

    since = marks(routers)
    one.ip("link set dev m0 down")
    wait_for_members(routers, ["m0"], "left", since)
    assert_flows_cross(west, east)
    assert_flows_cross(east, west)
    one.ip("link set dev m1 down")
    for router in routers:
        router.row("interfaces", name="bond", up=False)
    one.ip("link delete m0")
    lab.link(one, "m0", two, "m0")
    for router in routers:
        router.row("interfaces", name="bond", up=True)
    assert_flows_cross(west, east)


def test_members_may_be_of_different_kinds(lab):
    routers = one, two = lab.router("one"), lab.router("two")
    west, east = lab.wire(one, "edge", mtu=9000), lab.wire(two, "edge", mtu=9000)
    lab.link(one, "m0", two, "m0")
    since = marks(routers)
    for router, role in (one, "server"), (two, "client"):
        memif = f"net_memif0,role={role},socket-abstract=no,socket={lab.folder}/memif"
        router.start(interfaces=[dict(name="edge", device="edge", mtu=9000),
                                 dict(name="bond", members=["m0", memif], mtu=9000)],
                     vpls=[dict(name="blue", attachments=["edge", "bond"], mtu=9014)])
    wait_for_members(routers, ["m0", r"net_memif0\S*"], "joined", since)
    for router in routers:
        router.row("interfaces", name="bond", up=True)
    frames = [ethernet(mac(1 + flow), mac(999), size=9000) for flow in range(FLOWS)]
    (got,) = exchange(west, frames, [east])
    assert sorted(got) == frames
