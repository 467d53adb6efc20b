"""Routes from Linux, and routes given to it."""

import signal
import socket
import struct
from itertools import groupby, islice

from frames import udp
from hosting import addresses, batch, becomes, given, learned
from snmp import Manager, index
from wait import wait_until


def link(name, number, **settings):
    """Link N is 10.0.N.0/24 and 2001:db8:N::/64, where host 2 is known."""
    far = f"10.0.{number}.2", f"2001:db8:{number}::2", "fe80::2"
    return dict(name=name, device=name, host_tap=f"{name}-host", **settings,
                addresses=[f"10.0.{number}.1/24", f"2001:db8:{number}::1/64"],
                neighbors=[dict(address=address, mac=f"${name}") for address in far])


def add_many(namespace, numbers, via):
    """Routes to 11.0.0.0/24 and on, by rtnetlink: `ip` takes ten times as long."""
    new_route, request_create, destination, gateway = 24, 0x401, 1, 5
    main, boot, unicast = 254, 3, 1
    start = struct.pack("IHHII8BI", 44, new_route, request_create, 0, 0,
                        socket.AF_INET, 24, 0, 0, main, boot, 0, unicast, 0)
    start += struct.pack("HH4sHH", 8, gateway, socket.inet_aton(via), 8, destination)
    with namespace.socket(socket.AF_NETLINK, socket.SOCK_RAW) as kernel:
        for number in numbers:
            kernel.send(start + ((11 << 24) + (number << 8)).to_bytes(4, "big"))


def test_routes_of_every_shape_are_followed(lab):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east")
    lab.link(pe, "mgmt", lab.outside, "mgmt")
    batch(pe, ["address add 172.16.0.1/24 dev mgmt", "route add default via 172.16.0.2",
               "route add unreachable 10.50.0.0/16"])
    pe.start(interfaces=[link("west", 1), link("east", 2)])
    becomes(lambda: learned(pe), {("10.50.0.0/16", "reject")})

    def after(lines, *routes):
        batch(pe, lines)
        becomes(lambda: learned(pe), set(routes))

    def leaves_by(wire, destination):
        west.send(west.to_router() / udp("10.0.1.2", destination))
        wire.expect(wire.from_router() / udp("10.0.1.2", destination, ttl=63))

    after(["route flush 10.50.0.0/16", "route add 10.8.0.0/16 via 10.0.1.2 table 7",
           "route add 10.9.0.0/16 via 10.0.1.2 metric 30",
           "route add 10.9.0.0/16 via 10.0.2.2 metric 20 proto ospf",
           "route add 10.6.0.0/16 via inet6 fe80::2 dev east-host",
           "route add blackhole 10.7.0.0/16", "route add 10.5.0.0/16 dev east-host"],
          ("10.9.0.0/16", "10.0.1.2"), ("10.9.0.0/16", "10.0.2.2"), ("10.6.0.0/16", "fe80::2"),
          ("10.7.0.0/16", "blackhole"), ("10.5.0.0/16", "forward"))
    pe.row("routes", prefix="10.9.0.0/16", selected=True, interface="east", metric=20,
           protocol="ospf")
    leaves_by(east, "10.9.0.1")
    leaves_by(east, "10.6.0.1")
    with pe.dropping("blackhole-route"):
        west.send(west.to_router() / udp("10.0.1.2", "10.7.0.1"))
    after(["route flush root 10.4.0.0/14", "route delete 10.9.0.0/16 metric 20"],
          ("10.9.0.0/16", "10.0.1.2"))
    leaves_by(west, "10.9.0.1")

    # IPv6 adds and removes the hops of a route one by one, and they may have the same address.
    after(["route replace 10.9.0.0/16 metric 30 nexthop via 10.0.1.3 nexthop via 10.0.2.2",
           "route add 2001:db8:9::/48 via fe80::2 dev west-host",
           "route append 2001:db8:9::/48 via fe80::2 dev east-host",
           "route add blackhole 2001:db8:7::/48"],
          ("10.9.0.0/16", "10.0.1.3"), ("10.9.0.0/16", "10.0.2.2"), ("2001:db8:9::/48", "fe80::2"),
          ("2001:db8:7::/48", "blackhole"))
    assert len(pe.show("routes", prefix="2001:db8:9::/48", selected=True)) == 2
    after(["route replace 10.9.0.0/16 metric 30 via 172.16.0.2",
           "route delete 2001:db8:9::/48 via fe80::2 dev west-host",
           "route delete 2001:db8:7::/48"],
          ("2001:db8:9::/48", "fe80::2"))
    pe.row("routes", prefix="2001:db8:9::/48", interface="east")
    after(["route delete 2001:db8:9::/48"])

    # IPv4 keeps such routes apart, and replaces only the first.
    after(["route add 10.2.0.0/16 via 10.0.1.2", "route append 10.2.0.0/16 via 10.0.2.2"],
          ("10.2.0.0/16", "10.0.1.2"), ("10.2.0.0/16", "10.0.2.2"))
    after(["route replace 10.2.0.0/16 via 10.0.1.3"],
          ("10.2.0.0/16", "10.0.1.3"), ("10.2.0.0/16", "10.0.2.2"))
    after(["route flush 10.2.0.0/16"])

    # Without its compatible mode, Linux tells nothing of the routes behind an object.
    for compatible in 1, 0:
        pe.sysctl("net/ipv4/nexthop_compat_mode", compatible)
        after(["nexthop add id 1 via 10.0.1.2 dev west-host", "nexthop add id 4 blackhole",
               "nexthop add id 2 via 10.0.2.2 dev east-host", "nexthop add id 3 group 1/2",
               "route add 10.3.0.0/16 nhid 3", "route add 10.4.0.0/16 nhid 4"],
              ("10.3.0.0/16", "10.0.1.2"), ("10.3.0.0/16", "10.0.2.2"),
              ("10.4.0.0/16", "blackhole"))
        after(["nexthop replace id 1 via 10.0.1.7 dev west-host", "nexthop delete id 4",
               "nexthop add id 4 blackhole"],
              ("10.3.0.0/16", "10.0.1.7"), ("10.3.0.0/16", "10.0.2.2"))
        after(["nexthop delete id 1"], ("10.3.0.0/16", "10.0.2.2"))
        after(["nexthop delete id 4", "nexthop delete id 2"])

    # Nor does it tell of those that go with a carrier, an address or a link.
    kept = ("10.1.0.0/16", "10.0.1.2")
    by_source, by_link = ("10.2.0.0/16", "10.0.1.2"), ("10.4.0.0/16", "10.0.2.2")
    after(["nexthop add id 2 via 10.0.2.2 dev east-host", "route add 10.3.0.0/16 nhid 2",
           "route add 10.1.0.0/16 via 10.0.1.2", "route add 10.4.0.0/16 via 10.0.2.2",
           "route add 10.2.0.0/16 via 10.0.1.2 src 172.16.0.1"],
          kept, by_source, by_link, ("10.3.0.0/16", "10.0.2.2"))
    east.down()
    becomes(lambda: learned(pe), {kept, by_source, by_link})
    pe.row("routes", prefix="10.4.0.0/16", up=False)
    after(["address flush dev mgmt"], kept, by_link)
    after(["link set east-host down"], kept)


def test_routes_in_use_are_given_and_never_learned_back(lab):
    pe = lab.router()
    _, east, _ = lab.wires(pe, "west", "east", "plain")
    interfaces = [link("west", 1), link("east", 2),
                  dict(name="plain", device="plain", addresses=["10.0.3.1/24"])]
    routes = [dict(prefix=prefix, via=via) for prefix, via in (
        ("10.9.0.0/16", "10.0.1.2"), ("10.9.0.0/16", "10.0.2.2"), ("10.8.0.0/16", "10.9.0.1"),
        ("2001:db8:9::/48", "2001:db8:1::2"), ("2001:db8:9::/48", "2001:db8:2::2"),
        ("10.7.0.0/16", "10.50.0.1"))]
    pe.start(interfaces=interfaces, routes=routes)
    spare = {(None, "pewter-spare")}
    wanted = {"10.0.3.0/24": spare, "10.8.0.0/16": spare,
              "10.9.0.0/16": {("10.0.1.2", "west-host"), ("10.0.2.2", "east-host")},
              "2001:db8:9::/48": {("2001:db8:1::2", "west-host"), ("2001:db8:2::2", "east-host")}}
    assert given(pe) == wanted

    pe.ip("route add 10.50.0.0/16 via 10.0.1.2")
    east.down()
    becomes(lambda: given(pe), {**wanted, "10.7.0.0/16": spare,
                                "10.9.0.0/16": {("10.0.1.2", "west-host")},
                                "2001:db8:9::/48": {("2001:db8:1::2", "west-host")}})
    pe.reload(interfaces=interfaces, routes=[dict(prefix="2001:db8:9::/48", type="blackhole")])
    becomes(lambda: given(pe), {"10.0.3.0/24": spare, "2001:db8:9::/48": "blackhole"})
    assert learned(pe) == {("10.50.0.0/16", "10.0.1.2")}


def test_the_routes_of_others_are_never_replaced_or_removed(lab):
    pe = lab.router()
    lab.wires(pe, "west")
    others = ["blackhole 10.5.0.0/16 proto 80 metric 11", "10.6.0.0/16 dev lo proto 80 metric 10"]
    batch(pe, [f"route add {route}" for route in others])
    v4, v6, last = "10.9.0.0/16", "2001:db8:9::/48", "10.8.0.0/16"
    before = given(pe)

    def sections(host):
        return dict(interfaces=[link("west", 1)], routes=[
            dict(prefix=v4, via=f"10.0.1.{host}"), dict(prefix=v6, via=f"2001:db8:1::{host}"),
            dict(prefix=last, via=f"10.0.1.{host}")])

    pe.start(**sections(2))
    batch(pe, [f"route replace {v4} via 10.0.1.7 metric 10",
               f"route append {v6} via 2001:db8:1::7 metric 10"])
    rivals = {(v4, "10.0.1.7"), (v6, "2001:db8:1::7"), ("10.5.0.0/16", "blackhole")}
    becomes(lambda: learned(pe), rivals)
    pe.reload(**sections(3))
    becomes(lambda: given(pe), {**before, last: {("10.0.1.3", "west-host")}})
    assert "10.0.1.7" in pe.ip(f"route show {v4}") and "::7" in pe.ip(f"-6 route show {v6}")

    batch(pe, [f"route delete {v4}", f"route delete {v6}"])
    becomes(lambda: set(given(pe)), {*before, v4, v6, last})
    pe.stop()
    assert given(pe) == before


def test_a_lasting_fault_does_not_have_all_routes_read_each_second(lab):
    pe = lab.router()
    lab.wires(pe, "west")
    contested = [f"10.{n}.0.0/16" for n in range(1, 9)]
    routes = [dict(prefix=prefix, type="reject") for prefix in contested]
    batch(pe, ["tuntap add taken mode tap",
               *(f"route add blackhole {prefix} metric 10" for prefix in contested)])
    pe.start(interfaces=[dict(name="west", device="west")])
    pe.reload(routes=routes, interfaces=[{**link("west", 1), "host_tap": "taken"}])
    pe.wait_log("it has another with the same metric")

    def readings_after_a_retry(prefix):
        pe.ip(f"route delete {prefix}")
        wait_until(lambda: prefix in given(pe), "the refused route")
        return pe.row("kernel")["readings"]

    runs = groupby(map(readings_after_a_retry, contested))
    assert any(len(list(islice(same, 3))) == 3 for _, same in runs)


def test_a_vrf_takes_what_it_has_room_for_and_recovers_from_an_overrun(lab):
    pe, red = lab.router(), lab.namespace("red")
    lab.wire(pe, "site")
    snmp = Manager(pe)

    def sections(**settings):
        return dict(snmp=snmp.section(), interfaces=[link("site", 1, vrf="red")],
                    vrfs=[dict(name="red", netns=red.netns, **settings)])

    def count(what):
        return snmp.get(f"mplsL3VpnVrfPerf{what}.{index('red')}")

    def routes(verb, numbers):
        return [f"route {verb} 11.{n >> 8}.{n & 255}.0/24 via 10.0.1.2" for n in numbers]

    def numbered(*numbers):
        return {(f"11.0.{n}.0/24", "10.0.1.2") for n in numbers}

    pe.start(**sections(max_routes=4))  # two are its subnets
    batch(red, routes("add", range(5)))
    becomes(lambda: (learned(pe, "red"), count("RoutesDropped")), (numbered(0, 1), 3))
    batch(red, routes("delete", [2, 0]))
    becomes(lambda: learned(pe, "red"), numbered(1, 3))
    pe.reload(**sections())
    becomes(lambda: learned(pe, "red"), numbered(1, 3, 4))
    assert count("RoutesDropped") == 3 and learned(pe) == set()

    pe.reload(**sections(max_routes=4, routes=[dict(prefix="12.0.0.0/8", type="reject")]))
    becomes(lambda: (learned(pe, "red"), count("RoutesDropped")), (numbered(4), 5))
    pe.reload(**sections())
    becomes(lambda: learned(pe, "red"), numbered(1, 3, 4))

    added, deleted, many = count("RoutesAdded"), count("RoutesDeleted"), 40_000
    pe.process.send_signal(signal.SIGSTOP)
    try:
        add_many(red, range(5, 5 + many), "10.0.1.2")
        batch(red, routes("delete", [3]))
    finally:
        pe.process.send_signal(signal.SIGCONT)
    pe.wait_log("reading them all again")
    becomes(lambda: (count("RoutesAdded"), count("RoutesDeleted")), (added + many, deleted + 1))
    pe.row("vrfs", routes=2 + 2 + many)

    pe.reload(**{**sections(), "interfaces": [dict(name="site", device="site", vrf="red")]})
    pe.row("vrfs", routes=0)
    becomes(lambda: addresses(red, "site-host"), None)


def test_a_vrf_waits_for_its_namespace_and_shares_it_with_none(lab):
    pe = lab.router()
    lab.wires(pe, "site", "other")
    name = f"{lab.folder.name}-red"

    def sections(netns, *more):
        return dict(interfaces=[link("site", 1, vrf="red"), link("other", 2, vrf="blue")],
                    vrfs=[dict(name="red", netns=netns), dict(name="blue", **dict(*more))])

    assert "must name a network namespace" in pe.start_refused(**sections(name))
    assert "the same netns" in pe.start_refused(**sections(name, {"netns": name}))
    assert "letters, digits" in pe.start_refused(**sections("../x", {"netns": name}))
    assert "is an attachment" in pe.start_refused(
        interfaces=[dict(name="site", device="site", host_tap="t")],
        vpls=[dict(name="lan", attachments=["site"])])
    pe.start(**sections(name, {"netns": pe.netns}))
    faults = [row["host_tap_fault"] for row in pe.show("interfaces", host_ifindex=None)]
    assert "ip netns add" in faults[0] and "pewterd's own" in faults[1]

    red = lab.namespace("red")
    wait_until(lambda: addresses(red, "site-host"), "the tap")
    red.ip("route add 10.9.0.0/16 via 10.0.1.2")
    becomes(lambda: learned(pe, "red"), {("10.9.0.0/16", "10.0.1.2")})
    for enabled in False, True:
        changed = sections(name, {"netns": pe.netns})
        changed["vrfs"][0]["enabled"] = enabled
        pe.reload(**changed)
        becomes(lambda: "LOWER_UP" in red.device("site-host")["flags"], enabled)
    red.close()
    red.__init__(name)
    wait_until(lambda: addresses(red, "site-host"), "the tap in the new namespace")
    assert learned(pe, "red") == set() and addresses(pe, "other-host") is None
