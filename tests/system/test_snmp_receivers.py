"""Receivers of notifications that stall, leave or are not there."""

import select
import socket

import pytest

from snmp import ACCESS, SINK, Manager
from wait import wait_until

VLANS = range(100, 400)
OTHER = "127.0.0.1", 1162


@pytest.fixture
def snmp(lab):
    pe = lab.router()
    lab.wire(pe, "west")
    manager = Manager(pe)
    vlans = [dict(name=f"v{id}", parent="west", vlan=id, ifindex=id) for id in VLANS]
    manager.start = lambda conf: pe.start(
        snmp=manager.section(ACCESS + conf),
        interfaces=[dict(name="west", device="west", ifindex=1), *vlans])
    return manager


def flap(snmp):
    """Returns once the receiver that is well has heard of it."""
    for status, notification in ("down", "linkDown"), ("up", "linkUp"):
        snmp.set({"ifAdminStatus.1": status})
        snmp.trap(notification, {"ifIndex.1": 1})


def test_one_that_stops_reading_or_hangs_up_holds_nothing_up(lab, snmp):
    pe = snmp.router
    pe.sysctl("net/ipv4/tcp_wmem", "4096 4096 4096")
    listener = lab.enter_context(pe.socket())
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    listener.bind(OTHER)
    listener.listen()
    snmp.start(f"trap2sink {SINK} public\ntrap2sink tcp:127.0.0.1:1162 public\n")
    with listener.accept()[0] as stalled:
        for first in VLANS[::100]:
            snmp.set({f"ifLinkUpDownTrapEnable.{first + n}": "enabled" for n in range(100)})
        flap(snmp)
        pe.wait_log(r"warning: the notification receiver .*1162 has stopped reading")
        snmp.set({"ifAlias.1": "answered"})

        def is_back():
            while select.select([stalled], [], [], 0)[0]:
                assert stalled.recv(1 << 16)
            flap(snmp)
            return "1162 is back" in pe.log

        wait_until(is_back, "the receiver to be served again")
    pe.wait_log("1162 has hung up")
    flap(snmp)
    pe.reload()
    with listener.accept()[0] as again:
        flap(snmp)
        assert again.recv(1 << 16)


def test_informs_that_nobody_answers_are_logged_and_hold_nothing_up(lab, snmp):
    pe = snmp.router
    silent = lab.enter_context(pe.socket(socket.AF_INET, socket.SOCK_DGRAM))
    silent.bind(OTHER)
    snmp.start(f"trapsink {SINK} public\n"
               "trapsess -Ci -v 2c -c public -t 0.1 -r 1 127.0.0.1:1162\n"
               "trapsess -Ci -v 3 -u nobody -l noAuthNoPriv -t 1000 127.0.0.1:1163\n")
    pe.wait_log("1162 does not acknowledge informs")
    pe.wait_log("1163 does not tell its engine ID")
    snmp.set({"ifAdminStatus.1": "down"})
    wait_until(lambda: snmp.trap_file.read_text().count("trap\t") == 3, "three SNMPv1 traps")
    assert pe.log.count("misses notifications") == 2
    pe.reload()
    snmp.set({"ifAdminStatus.1": "up"})
