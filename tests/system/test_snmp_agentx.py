"""Serving through the host's snmpd."""

import signal
import subprocess

import pytest

from frames import ARP, BROADCAST, Ether
from snmp import ACCESS, ADDRESS, SINK, Manager, Typed, environment
from test_snmp_sets import vlan
from wait import wait_until

WEST = [dict(name="west", device="west", ifindex=1, addresses=["192.0.2.1/24"])]
VPLS = [dict(name="blue", index=1, mac_aging=100)]
AGING = "dot1dTpAgingTime.0"
UPTIME_SLACK = 100  # ticks by which a subagent's clock may differ from its master's
MISSES = 30  # of BFD packets, before a session fails
FOREIGN = ".1.3.6.1.4.1.8072.9999.1"


class Master(Manager):
    """A manager, and the snmpd that it talks to."""

    def start_snmpd(self):
        conf, refuser = self.folder / "master.conf", self.folder / "refuser"
        refuser.write_text('#!/bin/sh\n[ "$1" != -s ] || echo wrong-value\n')
        refuser.chmod(0o755)
        conf.write_text(f"{ACCESS}agentaddress udp:{ADDRESS}\ntrap2sink {SINK} public\n"
                        f"master agentx\nagentxsocket {self.folder}/agentx\n"
                        f"rwcommunity bridge 127.0.0.1 .1 blue\npass {FOREIGN} {refuser}\n")
        self.snmpd = self.router.spawn(
            "snmpd", "-f", "-C", "-c", conf, "-m", "", "-I", "-smux", "-Lf", self.folder / "log",
            env=environment(self.folder / "snmpd"), stdin=subprocess.DEVNULL)

    def start_router(self, interfaces=WEST, **sections):
        self.router.start(interfaces=interfaces, vpls=VPLS,
                          snmp=dict(agentx=f"{self.folder}/agentx"), **sections)

    def wait_served(self):
        wait_until(lambda: self.is_answered("pewterStoredRows.0"), "pewter's objects")
        bridge = self.using("-v2c", "-c", "bridge")
        wait_until(lambda: bridge.is_answered(AGING), "the context")
        return bridge


@pytest.fixture
def snmp(lab):
    pe = lab.router()
    pe.west = lab.wire(pe, "west")
    master = Master(pe)
    master.listen()
    return master


def test_tables_sets_and_traps(snmp):
    snmp.start_router()
    snmp.start_snmpd()
    bridge = snmp.wait_served()
    assert snmp.trap("linkUp")["ifIndex.1"] == 1
    assert snmp.walk("ifName") == {"1": "west", "2": "blue"}
    assert snmp.get("ifNumber.0") == 2 and "pewter" not in snmp.get("sysDescr.0").split()

    before = snmp.get("sysUpTime.0")
    snmp.set({"ifAlias.10": "new", **vlan(10)})
    assert abs(snmp.get("ifTableLastChange.0") - before) < 500
    assert snmp.refused({"ifAlias.10": "lost", **vlan(11, id=10)}) == \
        ("inconsistentValue", "pewterVlanId.11")
    assert snmp.refused({"ifAlias.10": "x" * 65})[0] == "wrongLength"
    assert snmp.refused({"ifAlias.10": "lost", "sysDescr.0": "x"})[0] == "notWritable"
    bridge.set({AGING: 50})
    snmp.router.kill()
    wait_until(lambda: "lo" in snmp.walk("ifName").values(), "the host's interfaces")
    restarted = snmp.get("sysUpTime.0")
    snmp.router.start()
    assert snmp.wait_served().get(AGING) == 50
    assert snmp.get("ifCounterDiscontinuityTime.1") > max(restarted - UPTIME_SLACK, 0)
    assert snmp.get("ifAlias.10", "ifName.11") == ["new", "noSuchInstance"]


def test_a_failure_elsewhere_after_our_commit_is_owned_up_to(snmp):
    snmp.start_snmpd()
    snmp.start_router()
    snmp.wait_served()
    assert snmp.refused([("ifAlias.1", "kept"), (f"{FOREIGN}.0", Typed("i", 1))])[0] == "undoFailed"
    assert snmp.get("ifAlias.1") == "kept"


def watching(own, peer, *others):
    """The sections for a BFD session on the link `east`."""
    return dict(interfaces=[*others, dict(name="east", device="east", addresses=[f"{own}/24"])],
                bfd=[dict(interface="east", peer=peer, interval_us=100_000, multiplier=MISSES)])


def test_snmpd_may_restart_or_be_stopped(lab, snmp):
    pe, peer = snmp.router, lab.router("peer")
    lab.link(pe, "east", peer, "east")
    snmp.start_snmpd()
    snmp.start_router(**watching("10.0.0.1", "10.0.0.2", *WEST))
    peer.start(**watching("10.0.0.2", "10.0.0.1"))
    snmp.wait_served()
    snmp.wait("bfdSessState.1", "up")
    snmp.snmpd.kill()
    snmp.snmpd.wait()
    snmp.start_snmpd()
    snmp.wait_served()

    since = len(pe.log)
    snmp.snmpd.send_signal(signal.SIGSTOP)
    heard = peer.row("bfd", up=True)["rx_packets"]

    def given_up():
        pe.west.send(Ether(src=pe.west.mac, dst=BROADCAST) /
                     ARP(hwsrc=pe.west.mac, psrc="192.0.2.2", pdst="192.0.2.1"))
        pe.west.find(lambda frame: ARP in frame and frame[ARP].op == 2)
        return pe.show("interfaces") and "lost the AgentX master" in pe.log[since:]

    wait_until(given_up, "pewterd to give the master up")
    wait_until(lambda: peer.row("bfd")["rx_packets"] > heard + 2 * MISSES, "BFD to go on")
    snmp.snmpd.send_signal(signal.SIGCONT)
    pe.wait_log("connected to the AgentX master", since)
    snmp.wait_served()
    assert [router.row("bfd", up=True)["ups"] for router in (pe, peer)] == [1, 1]
    snmp.set({"ifAdminStatus.1": "down"})
    snmp.trap("linkDown", {"ifIndex.1": 1})

    snmp.snmpd.send_signal(signal.SIGSTOP)
    pe.stop()
