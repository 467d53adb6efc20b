"""A link's carrier drives the status of all that stands on it, and moves traffic."""

from edge import remote_site, vpls, vpws, vrf
from frames import between, ethernet, filler, mac, stack
from wire import exchange


def follows(pe, wire, *rows):
    """Each (table, fields) row is up, goes down with the wire and says why, and comes back."""
    for change, up in (lambda: None, True), (wire.down, False), (wire.up, True):
        change()
        for table, fields in rows:
            row = pe.row(table, up=up, **fields)
            assert up or row["reason"]


def test_an_access_link(pe):
    core, trunk = pe.core(), pe.access("trunk")
    pe.vlan("trunk", 30, vrf="red", addresses=["10.1.0.1/24"])
    pe.start(vpls=[vpls(pe.vlan("trunk", 10), pe.pseudowire(2, core))],
             vpws=[vpws(pe.vlan("trunk", 20), pe.pseudowire(3, core))], vrfs=[vrf("red", 4001)])
    follows(pe, trunk, ("interfaces", dict(name="trunk")), ("interfaces", dict(name="trunk.10")),
            ("vpls", {}), ("vpws", {}), ("vrfs", {}))


def test_a_core_link(pe):
    core, site = pe.core(), pe.access("site")
    pe.customer("red", "red")
    pseudowire = pe.pseudowire(2, core)
    pe.start(vpls=[vpls(site, pseudowire)], labels=[dict(label=100, via=core.ip, swap=[200])],
             vrfs=[vrf("red", 4001, *remote_site(2, "198.51.100.2", 5001))])
    follows(pe, core, ("pseudowires", {}), ("vpls", {}), ("labels", dict(label=100)),
            ("routes", dict(prefix="198.51.100.2/32")), ("routes", dict(prefix="10.2.0.0/24")))
    pe.delivers(ethernet(mac(1), mac(2)), site, pseudowire)
    pe.delivers(ethernet(mac(2), mac(1)), pseudowire, site)


def test_a_dead_lsp_counts_its_packets(pe):
    west, east = pe.core("west"), pe.core("east")
    pe.start(labels=[dict(label=100, via=east.ip, swap=[200])])
    east.down()
    pe.row("labels", label=100, up=False)
    pe.refuses(west.labelled([100], filler(80)), west, "lsp-down")


def test_every_service_leaves_a_dead_path_and_returns(pe):
    west, upper, lower = pe.core("west"), pe.core("upper"), pe.core("lower")
    site, lan = pe.customer("site", "red"), pe.access("lan")
    pe.start(vpls=[vpls(lan, pe.pseudowire(2, upper, lower))],
             vrfs=[vrf("red", 4001, *remote_site(2, "198.51.100.2", 5001))],
             routes=[dict(prefix="10.2.0.0/24", via=path.ip) for path in (upper, lower)],
             labels=[dict(label=100, paths=[dict(via=p.ip, swap=[200]) for p in (upper, lower)])])
    packets = [between(4, 1, 2, sport=flow) for flow in range(40)]
    loads = [(west, [bytes(west.to_router() / packet) for packet in packets]),
             (west, [bytes(west.labelled([100], packet)) for packet in packets]),
             (site, [bytes(site.to_router() / packet) for packet in packets]),
             (lan, [ethernet(mac(flow), mac(99)) for flow in range(40)])]

    for change, up in (upper.down, False), (upper.up, True):
        change()
        pe.row("interfaces", name="upper", up=up)
        for source, frames in loads:
            assert [bool(got) for got in exchange(source, frames, [upper, lower])] == [up, True]
    assert not pe.drops()


def test_a_floating_route_takes_over(pe):
    west, main, spare = pe.core("west"), pe.core("main"), pe.core("spare")
    pe.start(routes=[dict(prefix="10.2.0.0/24", via=main.ip, push=[200], metric=1),
                     dict(prefix="10.2.0.0/24", via=spare.ip, push=[201], metric=2)])
    for change, exit, label in (main.down, spare, 201), (main.up, main, 200):
        change()
        pe.row("interfaces", name="main", up=exit is main)
        west.send(west.to_router() / between(4, 1, 2))
        exit.expect(exit.from_router() / stack((label, 63)) / between(4, 1, 2, ttl=63))
