"""Large tables, and tables that change under a walk. scripts/bench/walks has the timings."""

import itertools
import socket
import sys

import pytest

from edge import vpls, vrf
from frames import ethernet, mac, udp
from snmp import ROOT, Manager, index, ip, objects, row
from wait import TIMEOUT, wait_until

sys.path.append(str(ROOT / "scripts/bench"))
import pdus  # noqa: E402

MANY = 100_000
CREATE_AND_GO = 4


def oid(name, *suffix):
    return pdus.oid(index(objects()[name].oid, *suffix))


@pytest.fixture
def snmp(pe):
    return Manager(pe)


@pytest.fixture
def bulk(pe):
    with pe.socket(socket.AF_INET, socket.SOCK_DGRAM) as own:
        own.settimeout(TIMEOUT)
        own.connect(("127.0.0.1", 161))
        yield pdus.Session(own, "private")


def walk_while(bulk, root, act):
    """The suffixes under `root`. Before every tenth request, calls act(number)."""
    found = []
    for number, bindings in enumerate(bulk.walk(root, 100)):
        found += [pdus.name_of(binding)[len(root):] for binding in bindings]
        if number % 10 == 0:
            act(number // 10)
    return found


def test_a_walk_of_many_macs_while_more_are_learned(pe, snmp, bulk):
    west, east = pe.access("west"), pe.access("east")
    pe.start(snmp=snmp.section(), vpls=[vpls(west, east, index=1, mac_capacity=2 * MANY)])
    snmp.wait("vplsStatusOperStatus.1", "up")
    stations = [b"\x06\x00" + (n * 2654435761 % 2**32).to_bytes(4, "big") for n in range(MANY)]

    def is_taught():
        for station in stations:
            west.try_send(stations[0] + station + bytes(48))
        return snmp.get("pewterVplsMacCount.1") == MANY

    def forward(number):
        frame = bytes(ethernet(mac(number + 1), stations[number].hex(":")))
        east.send(frame)
        west.expect(frame)

    wait_until(is_taught, "every MAC to be learned")
    found = walk_while(bulk, oid("dot1qTpFdbPort", 1), forward)
    assert [each for each in found if each[0] == 6] == [pdus.arcs(*s) for s in sorted(stations)]


def test_a_vrf_of_many_routes_is_made_walked_and_destroyed(pe, snmp, bulk):
    west, east = pe.customer("west", "other"), pe.customer("east", "other", site=2)
    pe.access("site", ifindex=9)
    pe.start(snmp=snmp.section(), vrfs=[vrf("other", 4001)])
    snmp.wait(f"mplsL3VpnVrfActiveInterfaces.{index('other')}", 2)
    create = row(index("red"), mplsL3VpnVrfConfRowStatus="createAndGo",
                 mplsL3VpnVrfConfStorageType="nonVolatile")
    snmp.set({**create, f"mplsL3VpnIfConfRowStatus.{index('red', 9)}": "createAndGo",
              **row(index(9, ip("10.1.0.1")), pewterAddressPrefixLength=24,
                    pewterAddressStorageType="volatile", pewterAddressRowStatus="createAndGo")})
    status, via = oid("mplsL3VpnVrfRteInetCidrStatus", "red"), (2, 0, 0, *ip("10.1.0.2"))
    routes = [pdus.arcs(1, 4, *(0x140000 + n).to_bytes(3, "big"), 0, 24, *via) for n in range(MANY)]
    for at in range(0, MANY, 1000):
        bulk.set({status + route: CREATE_AND_GO for route in routes[at:at + 1000]})
    arriving = bytes(west.to_router() / udp(west.ip, east.ip, ttl=64))
    leaving = bytes(east.from_router() / udp(west.ip, east.ip, ttl=63))

    def forward(_):
        west.send(arriving)
        east.expect(leaving)

    assert walk_while(bulk, status, forward)[1:] == routes  # after the connected one
    assert snmp.get("pewterStoredRows.0") == MANY + 1

    snmp.set({f"mplsL3VpnVrfConfRowStatus.{index('red')}": "destroy"})
    snmp.set(create)
    forward(0)
    pe.kill()
    pe.start()
    assert snmp.get("pewterStoredRows.0", f"mplsL3VpnVrfPerfCurrNumRoutes.{index('red')}") == [1, 0]


def test_vrfs_come_and_go_under_a_walk(pe, snmp):
    """At each step the row just seen and the next one go, and one comes behind and one ahead."""
    def change(status, *names):
        snmp.set({f"{column}.{index(name)}": status for name in names})

    column = "mplsL3VpnVrfConfRowStatus"
    pe.access("west")
    pe.start(snmp=snmp.section())
    change("createAndGo", "b", "aa", "a")
    assert list(snmp.walk(column)) == [index("a"), index("b"), index("aa")]

    change("createAndGo", "c", "d", "e", "f")
    at, newcomers = column, map(str, itertools.count())
    for seen, skipped, ahead in ("a", "b", "z"), ("c", "d", "g"), ("e", "f", "zz"), \
            ("g", "z", "ab"), ("aa", "ab", "abc"), ("zz", "abc", "last"):
        at, _ = snmp.next(at)
        assert at == f"{column}.{index(seen)}"
        change("createAndGo", next(newcomers), ahead)
        change("destroy", seen, skipped)
    assert snmp.next(at)[0] == f"{column}.{index('last')}"
