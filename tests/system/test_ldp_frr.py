"""pewter between two routers that run FRR's ldpd. All routes are from OSPF.

    low ---west--- pe ===north, south=== high

`low` has a lower id than pe and `high` a higher one, so pe has both roles.
"""

import signal

from frames import labels_of, stack, udp
from frr import Frr, ospf
from ldp_peer import IMPLICIT_NULL, ROUTER_ID
from wait import wait_until
from wire import Wire

LOW, HIGH = "198.51.99.2", "198.51.100.2"
BEYOND = "10.0.0.1"  # high routes it out of an LDP interface, and so gives it a real label
PORTS = {"west": 0, "north": 4, "south": 8}  # their subnets in 192.0.2.0/24


def neighbor(lab, pe, name, id, *ports, more=""):
    """Returns its FRR, and a wire for each of its links."""
    space, wires = lab.namespace(name), []
    space.ip(f"address add {id}/32 dev lo")
    for port in ports:
        port_mac, mac = lab.link(pe, port, space, port)
        space.ip(f"address add 192.0.2.{PORTS[port] + 2}/30 dev {port}")
        wires.append(Wire(space, port, mac, pe, port, port_mac))
        lab.callback(wires[-1].socket.close)
    links = "".join(f"  interface {port}\n  exit\n" for port in ports)
    return Frr(lab, space, ospf(id, *ports, more=more) + f"""exit
mpls ldp
 router-id {id}
 discovery hello interval 1
 address-family ipv4
  discovery transport-address {id}
{links}""", "ospfd", "ldpd"), *wires


def file(**section):
    return dict(router_id=ROUTER_ID, ldp=dict(interfaces=list(PORTS), **section), interfaces=[
        dict(name=port, device=port, mpls=True, addresses=[f"192.0.2.{subnet + 1}/30"],
             host_tap=f"{port}-host") for port, subnet in PORTS.items()])


def agree(pe, frr, id):
    """Waits until both show the same two labels for each host route, and returns those."""
    prefixes = {f"{address}/32" for address in (LOW, ROUTER_ID, HIGH, BEYOND)}

    def number(label):
        return IMPLICIT_NULL if label == "imp-null" else label.isdigit() and int(label)

    def same(shown):
        theirs = {row["prefix"]: (number(row["remoteLabel"]), number(row["localLabel"]))
                  for row in shown["bindings"] if row["neighborId"] == ROUTER_ID}
        ours = {row["prefix"]: (row["local_label"], row["remote_label"])
                for row in pe.show("ldp bindings", peer=id)}
        return all(theirs[prefix] == ours[prefix] for prefix in prefixes) and ours

    return frr.wait("mpls ldp binding", same, f"{id} and pewter to agree")


def test_labels_agree_with_frr_and_carry_traffic(lab):
    pe = lab.router()
    low, west = neighbor(lab, pe, "low", LOW, "west")
    high, north, south = neighbor(lab, pe, "high", HIGH, "north", "south",
                                  more=" redistribute kernel")
    high.namespace.ip("link add stub up type veth peer name end")
    high.namespace.ip("link set end up")
    high.namespace.ip("address add 10.0.1.1/24 dev stub")
    high.configure("mpls ldp", "address-family ipv4", "interface stub")
    high.namespace.ip(f"route add {BEYOND}/32 via 10.0.1.2")
    pe.start(**file())
    Frr(lab, pe, ospf(ROUTER_ID, *(f"{port}-host" for port in PORTS)), "ospfd")

    def carried(*wires):
        """Flows that come with the label that low was given must leave by these, with high's."""
        ours, _ = agree(pe, low, LOW)[f"{BEYOND}/32"]
        _, theirs = agree(pe, high, HIGH)[f"{BEYOND}/32"]
        assert theirs != IMPLICIT_NULL
        wait_until(lambda: [(path["labels"], path["up"]) for path in pe.row(
            "labels", label=ours)["paths"]] == [([theirs], True)] * len(wires), "the label's paths")
        seen = set()

        def everywhere():
            west.send(*(west.to_router() / stack(ours) / udp("10.9.9.9", BEYOND, sport=port)
                        for port in range(1000, 1032)))
            seen.update((wire, labels_of(frame)[0][0][0]) for wire in wires
                        for frame in wire.pending() if frame[12:14] == b"\x88\x47")
            return seen == {(wire, theirs) for wire in wires}

        for wire in wires:
            wire.pending()
        wait_until(everywhere, "frames on each link")

    carried(north, south)
    assert agree(pe, high, HIGH)[f"{ROUTER_ID}/32"][0] == IMPLICIT_NULL
    pe.row("ldp neighbors", peer=LOW, role="active", md5=False, gtsm=True, rx_notifications=0)
    pe.row("ldp neighbors", peer=HIGH, role="passive", md5=False, gtsm=True, adjacencies=2,
           rx_notifications=0, tx_notifications=1)  # End-of-LIB

    for frr in low, high:
        frr.configure("mpls ldp", f"neighbor {ROUTER_ID} password sesame")
    pe.reload(**file(password="sesame"))
    for id in LOW, HIGH:
        pe.row("ldp neighbors", peer=id, md5=True, up=True)
    carried(north, south)

    north.down()
    carried(south)

    high.text = high.command("show running-config").partition("!")[2]
    high.stop("ldpd", signal.SIGKILL)
    pe.row("ldp neighbors", peer=HIGH, up=False)
    high.start("ldpd")
    carried(south)
