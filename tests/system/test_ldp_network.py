"""Three pewters with no label in their files, and a VPLS across them.

    a -- pe1 ------------- pe2 -- b
            \\___ p ______/
"""

from ldp_peer import ROUTER_ID
from wait import wait_until

PE1, PE2, P = ROUTER_ID, "198.51.100.2", "198.51.100.3"


def port(name, address):
    return dict(name=name, device=name, mpls=True, addresses=[f"192.0.2.{address}/30"],
                host_tap=f"{name}-host")


def route(to, via, metric=0):
    return dict(prefix=f"{to}/32", via=f"192.0.2.{via}", metric=metric)


def edge(own, far, direct, detour, **section):
    """`direct` and `detour` are the last octets of both ends of its links."""
    return dict(
        router_id=own,
        interfaces=[port("direct", direct[0]), port("detour", detour[0]),
                    dict(name="site", device="site")],
        routes=[route(far, direct[1]), route(far, detour[1], 10), route(P, detour[1])],
        ldp=dict(interfaces=["direct", "detour"], **section),
        vpls=[dict(name="blue", signaling="ldp", attachments=["site"],
                   pseudowires=[dict(peer=far, id=1)])])


def middle(west):
    return dict(router_id=P, interfaces=[port("west", 6), port("east", 10)],
                routes=[route(west, 5), route(PE2, 9)], ldp=dict(interfaces=["west", "east"]))


def test_traffic_and_session_outlive_a_link_and_a_restarted_peer_heals(lab):
    pe1, pe2, p = (lab.router(name) for name in ("pe1", "pe2", "p"))
    lab.link(pe1, "direct", pe2, "direct")
    lab.link(pe1, "detour", p, "west")
    lab.link(pe2, "detour", p, "east")
    a, _ = lab.host(pe1, "site", "10.0.0.1/24"), lab.host(pe2, "site", "10.0.0.2/24")
    pe1.start(**edge(PE1, PE2, (1, 2), (5, 6)))
    pe2.start(**edge(PE2, PE1, (2, 1), (9, 10), null_label="explicit"))
    p.start(**middle(PE1))

    pe1.row("ldp bindings", prefix=f"{PE2}/32", peer=PE2, remote_label=0, in_use=True)
    pe2.row("ldp bindings", prefix=f"{PE1}/32", peer=PE1, remote_label=3, in_use=True)
    pe2.row("pseudowires", up=True)
    wire = pe1.row("pseudowires", up=True)
    labels = {end: wire[end] for end in ("local_label", "remote_label")}
    a.ping("10.0.0.2")
    pe1.row("ldp neighbors", peer=PE2, adjacencies=2)

    def goes_through_p():
        for near, far in (pe1, PE2), (pe2, PE1):
            label = p.row("ldp bindings", prefix=f"{far}/32", in_use=True)["local_label"]
            near.row("ldp bindings", prefix=f"{far}/32", peer=P, remote_label=label, in_use=True)
        pe2.row("pseudowires", up=True)
        pe1.row("pseudowires", up=True, **labels)
        a.ping("10.0.0.2")
        wait_until(lambda: all(row["packets"] for row in p.show("labels")), "traffic both ways")

    pe1.ip("link set direct down")
    goes_through_p()
    heard = pe1.row("ldp neighbors", peer=PE2, adjacencies=1, gtsm=False)["labels_received"]
    pe2.reload(**edge(PE2, PE1, (2, 1), (9, 10), null_label="explicit",
                      advertise="all"))
    pe1.row("ldp neighbors", peer=PE2, ups=1, labels_received=heard + 1)

    p.kill()
    p.start()
    goes_through_p()
    pe1.row("ldp neighbors", peer=PE2, up=True, ups=1)

    # Its old sessions cannot be told that they are over: their address is gone.
    renamed = "198.51.99.1"
    pe2.reload(**edge(PE2, renamed, (2, 1), (9, 10)))
    p.reload(**middle(renamed))
    pe1.reload(**edge(renamed, PE2, (1, 2), (5, 6)))
    pe2.row("pseudowires", peer=renamed, up=True)
    pe1.row("pseudowires", up=True)
    p.row("ldp bindings", prefix=f"{renamed}/32", peer=renamed, in_use=True)
    wait_until(lambda: a.run("ping", "-c1", "-W1", "10.0.0.2", check=False).returncode == 0,
               "a ping under the new id")
