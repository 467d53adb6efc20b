"""LSP ping on MPLS-TP tunnels (RFC 6426), over links without IP."""

import pytest

import echo
from echo import BY_CHANNEL, GAL, REVERSE, mapping, node, request, static_lsp, target, tlv
from frames import IP, Raw, labels_of
from lab import Lab
from pinging import answers, finish, probe, start
from tunnels import NODES, arriving, leaves, tunnel
from wait import wait_until

A, MIDDLE, Z = "1234::0.0.0.10", "1234::0.0.0.15", "1234::0.0.0.20"
A_ID, MIDDLE_ID, Z_ID = (node(f"0.0.0.{number}", 1234) for number in (10, 15, 20))


def links(*names):
    return [dict(name=name, device=name, mpls=name != "site") for name in names]


def direction(place, path, base):
    """At the first, second or third router of a way that leaves each by the port `path`."""
    taken = dict(label=base + place) if place > 0 else {}
    return {**taken, **(dict(interface=path, push=[base + place + 1]) if place < 2 else {})}


def tunnels_at(place):
    def east(base):
        return direction(place, "east", base)

    def west(base):
        return direction(2 - place, "west", base)

    # The middle router sends what it gets on "crossed" to the far end's label for "co".
    crossed = dict(east(500), push=[102]) if place == 1 else east(500)
    return [tunnel("co", east(100), reverse=west(200)),
            tunnel("there", east(300), index=2, opposite="back"),
            tunnel("back", west(400), index=3, ingress=2, egress=1, opposite="there"),
            tunnel("crossed", crossed, index=4, reverse=west(600)),
            tunnel("one-way", east(700), index=5)]


@pytest.fixture(scope="module")
def line():
    with Lab() as lab:
        a, middle, z = (lab.router(name) for name in ("a", "middle", "z"))
        lab.link(a, "east", middle, "west")
        lab.link(middle, "east", z, "west")
        middle.start(node=dict(global_id=1234, node_id=15), nodes=NODES, router_id="198.51.100.15",
                     interfaces=links("west", "east"), tunnels=tunnels_at(1))
        for router, place, port, own, other in (a, 0, "east", 10, 20), (z, 2, "west", 20, 10):
            lab.wire(router, "site")
            pseudowire = dict(name="rider", peer=f"192.0.2.{other}", id=9, tunnel="co",
                              local_label=3000 + own, remote_label=3000 + other)
            router.start(node=dict(global_id=1234, node_id=own), nodes=NODES,
                         router_id=f"198.51.100.{own}", interfaces=links(port, "site"),
                         tunnels=tunnels_at(place),
                         vpws=[dict(name="line", attachment="site", pseudowire=pseudowire)])
        yield a, middle, z


@pytest.mark.parametrize("name", ["co", "there", "back"])
def test_both_ends_and_the_middle_answer(line, name):
    for near, far in (line[0], Z), (line[2], A):
        assert answers(near, f"ping tunnel {name} -c 2 -s 1488") == 2 * [(far, "egress")]
        assert answers(near, f"traceroute tunnel {name} --validate") == [
            (MIDDLE, "switched"), (far, "egress")]


def test_other_ways_to_ask(line):
    a, _, z = line
    assert answers(a, f"ping tunnel 1.1.1.2 -c 1 -t 1 --node {MIDDLE}", 1) == [(MIDDLE, "switched")]
    assert answers(a, "ping pseudowire rider -c 1") == [(Z, "egress")]
    assert answers(z, "ping pseudowire rider -c 1") == [(A, "egress")]
    # No router has a route, so replies by IP take the reverse direction too.
    for options in "--encap ip", "--encap channel-ip", "--encap channel-ip --reply ip":
        assert answers(a, f"traceroute tunnel co {options}") == [
            ("198.51.100.15", "switched"), ("198.51.100.20", "egress")]
    with z.dropping("no-route"):
        assert answers(a, "ping tunnel one-way -c 1 -W 0.01", 1) == [(None, "no-reply")]


def test_a_misconnection_is_found(line):
    hops = probe(line[0], "traceroute tunnel crossed", 1)
    assert [(hop["from"], hop["result"]) for hop in hops] == [
        (MIDDLE, "switched"), (Z, "wrong-label")]
    assert hops[0]["next_hops"] == [dict(via=None, mtu=1500, labels=[102])]


def test_refusals(line):
    a, middle, z = line
    for router, words, message in [
        (middle, "co", 'no LSP of tunnel "co" starts here'),
        (z, "one-way", "starts here"),
        (a, "one-way --encap channel", "no LSP leads back here"),
        (a, "co -s 1489", "the first link takes 1488"),
    ]:
        done = router.cli("ping", "tunnel", *words.split(), check=False)
        assert done.returncode == 1 and message in done.stderr


def test_an_end_point_that_is_blocked_still_answers(line):
    a, _, z = line
    for router, name in (a, "crossed"), (z, "co"):
        megs = f'megs = ( {{ name = "watch"; tunnel = "{name}"; }} );'
        router.reload(router.config_file.read_text() + megs)
    wait_until(lambda: "misconnect" in z.cli("show", "megs").stdout, "the misconnection")
    assert answers(a, "ping tunnel co -c 1") == [(Z, "egress")]


def test_nodes_of_the_icc_form_go_by_their_node_ids(lab):
    """RFC 6426 has no room for an ICC."""
    a, z = lab.router("a"), lab.router("z")
    lab.link(a, "link", z, "link")
    out, back = dict(interface="link", push=[101]), dict(label=101)

    def sections(router, **changes):
        own, forward, reverse = (10, out, back) if router is a else (20, back, out)
        code = dict(cc="US", icc="ABC")
        nodes = [dict(local_id=1, node_id=10, **code), dict(local_id=2, node_id=20, **code)]
        pseudowire = dict(name="rider", peer=f"192.0.2.{30 - own}", id=9, tunnel="co",
                          local_label=3000, remote_label=3000)
        return dict(node=dict(node_id=own, **code), nodes=nodes, interfaces=links("link", "site"),
                    tunnels=[tunnel("co", forward, reverse=reverse, **changes)],
                    vpws=[dict(name="line", attachment="site", pseudowire=pseudowire)])

    for router in a, z:
        lab.wire(router, "site")
        router.start(**sections(router))
    for near, far in (a, "0.0.0.20"), (z, "0.0.0.10"):
        near.row("pseudowires", up=True)
        for words in f"traceroute tunnel co --validate --node {far}", "ping pseudowire rider -c 1":
            assert answers(near, words) == [(far, "egress")]
    z.reload(**sections(z, index=2))
    assert answers(a, "ping tunnel co -c 1", 1) == [("0.0.0.20", "no-mapping")]


def on_channel(wire, label, message):
    wire.send(arriving(wire, label, (GAL, 1)) / Raw(echo.ach(echo.ON_DEMAND_CV) + message))


def test_a_mip_on_the_wire(lab):
    mip = lab.router()
    west, east, spare = lab.wires(mip, "west", "east", "spare")
    through = dict(label=101, **leaves(east, 102))
    mip.start(node=dict(global_id=1234, node_id=15), nodes=NODES,
              interfaces=[dict(each, ifindex=number)
                          for number, each in enumerate(links("west", "east", "spare"), 11)],
              tunnels=[tunnel("co", through, reverse=dict(label=201, **leaves(west, 202))),
                       tunnel("other", dict(label=111, **leaves(spare, 112)), index=2,
                              reverse=dict(label=211, **leaves(west, 212)))])
    fec, signed = static_lsp(A_ID, Z_ID, 1, 1), tlv(echo.SOURCE, MIDDLE_ID)

    def ask(*tlvs, label=101, back=202, **options):
        on_channel(west, (label, 1), request(*tlvs, mode=BY_CHANNEL, **options))
        labels, reply = echo.from_channel(west.receive())
        assert (labels, reply.tlvs[0]) == ([back, GAL], signed)
        return reply.code, *reply.tlvs[1:]

    onward = mapping((0, 0), 102)
    assert ask(target(fec), flags=REVERSE) == (8, tlv(echo.REVERSE_TARGET, fec))
    assert ask(target(fec), tlv(echo.DESTINATION, MIDDLE_ID), mapping((11, 0), 101)) == (8, onward)
    assert ask(target(fec), mapping((0, 12), 101)) == (8, onward)
    assert ask(target(fec), mapping((0, 13), 101))[0] == 5
    for wrong, code in ((static_lsp(A_ID, Z_ID, 2, 1), 10), (static_lsp(A_ID, Z_ID, 1, 2), 4),
                        (static_lsp(node("0.0.0.10", 99), Z_ID, 1, 1), 4)):
        assert ask(target(wrong), mapping((0, 0), 101))[0] == code
    with mip.dropping("no-listener"):
        on_channel(west, (101, 1), request(target(fec), tlv(echo.DESTINATION, Z_ID), mode=4))
    with mip.dropping("no-way-back"):
        on_channel(west, (101, 1), request(target(fec), mode=echo.BY_IP))

    spare.down()
    mip.row("interfaces", name="spare", up=False)
    assert ask(target(static_lsp(A_ID, Z_ID, 2, 1)), label=111, back=212) == (9,)
    echo.assert_tshark_is_content(west)


def test_a_head_on_the_wire(lab):
    head = lab.router()
    link = lab.wire(head, "link")
    head.start(node=dict(global_id=1234, node_id=10), nodes=NODES, router_id="198.51.100.10",
               interfaces=links("link"),
               tunnels=[tunnel("co", leaves(link, 22), reverse=dict(label=21)),
                        tunnel("other", leaves(link, 32), index=2, reverse=dict(label=31)),
                        tunnel("one-way", leaves(link, 42), index=3)])
    fec = static_lsp(A_ID, Z_ID, 1, 1)
    for label, reverse, status in (21, fec, 0), (31, fec, 1), (21, static_lsp(A_ID, Z_ID, 2, 1), 1):
        trace = start(head, "traceroute tunnel co")
        frame = link.receive()
        asked = echo.from_channel(frame)[1]
        assert [entry[:2] for entry in labels_of(frame)[0]] == [(22, 1), (GAL, 1)]
        assert (asked.flags, asked.mode, asked.tlvs) == (
            REVERSE, BY_CHANNEL, [target(fec), tlv(echo.SOURCE, A_ID), mapping((0, 0), 22)])
        on_channel(link, label, echo.reply_to(asked, 3, tlv(echo.REVERSE_TARGET, reverse)))
        ended, printed = finish(trace)
        assert (ended, "reverse path" in printed) == (status, status == 1)

    probe(head, "ping tunnel one-way -c 1 -W 0.01", 1)
    labels, rest = labels_of(link.receive())
    asked = echo.from_ip(IP(rest))
    assert (labels, asked.mode, asked.tlvs) == (
        [(42, 255, 0)], echo.BY_IP, [target(static_lsp(A_ID, Z_ID, 3, 1))])
    echo.assert_tshark_is_content(link)
