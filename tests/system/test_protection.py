"""Two routers that protect a VPLS, with links that can silently lose either direction."""

import pytest

from frames import labels_of
from pinging import answers
from protected import DOMAIN, HEAD, LABELS, PAGE, TAIL, End

ON_DEMAND_CV = bytes.fromhex("10000025")  # RFC 6426 section 3


class Pair:
    """Linux bridges join their wires, so the test still sees all that each router sends."""

    def __init__(self, lab):
        self.outside = lab.outside
        self.a, self.z = (End.wired(lab, name) for name in "az")
        for path in "wp":
            self.outside.ip(f"link add name {path} up type bridge mcast_snooping 0")
            for end in self.a, self.z:
                self.outside.ip(f"link set dev {getattr(end, path).device} master {path}")

    def start(self, domain=DOMAIN):
        for end, text in (self.a, HEAD), (self.z, TAIL):
            end.start(text + domain, snmp=end.snmp.section(notifications=True))
        for end in self.a, self.z:
            for meg in "short", "long":
                end.row("megs", name=meg, up=True)

    def deliver(self, state, *wires):
        """Turns off, or on again, what comes to a router by these wires."""
        for wire in wires:
            self.outside.run("bridge", "link", "set", "dev", wire.device, "mcast_flood", state)

    def settle(self, state_of_a, state_of_z, path):
        __tracebackhide__ = True
        self.a.reaches(state_of_a)
        self.z.reaches(state_of_z)
        self.z.lan.expect(self.a.sends_on(path))
        self.a.lan.expect(self.z.sends_on(path))


@pytest.fixture
def pair(lab):
    return Pair(lab)


def test_silent_cuts(pair):
    a, z = pair.a, pair.z
    pair.start()
    pair.settle("normal", "normal", "w")

    pair.deliver("off", z.w)
    pair.settle("remote-working-failed", "working-failed", "p")
    for end, bits in (a, set()), (z, {"localSF"}):
        assert end.snmp.trap("mplsLpsEventSwitchover") == {
            "mplsLpsMeStatusSwitchovers.1.1.1": 1, "mplsLpsMeStatusCurrent.1.1.1": bits}
        assert end.row("pseudowires")["up"]
    z.wait_log("warning: protection domain east is working-failed; traffic is on the protection")

    pair.deliver("off", a.w)
    pair.settle("working-failed", "working-failed", "p")
    pair.deliver("on", a.w)
    pair.settle("remote-working-failed", "working-failed", "p")
    pair.deliver("on", z.w)
    pair.settle("wait-to-restore", "wait-to-restore", "p")
    assert 240 < z.row("protection")["restore_in"] <= 300

    pair.deliver("off", a.p)
    pair.settle("protection-failed", "remote-protection-failed", "w")
    pair.deliver("on", a.p)
    pair.settle("normal", "normal", "w")

    status = a.snmp.walk("mplsLpsMeStatusTable")
    for name in "SignalFailures", "Switchovers":
        assert [status[f"mplsLpsMeStatus{name}.{meg}.1.1"] for meg in (1, 2)] == [1, 1]
    assert 0 < status["mplsLpsMeStatusLastSwitchover.1.1.1"] \
        < status["mplsLpsMeStatusLastSwitchover.2.1.1"] <= a.snmp.get("sysUpTime.0")
    away = status["mplsLpsMeStatusLastSwitchover.2.1.1"] \
        - status["mplsLpsMeStatusLastSwitchover.1.1.1"]
    assert status["mplsLpsMeStatusSwitchoverSeconds.1.1.1"] == pytest.approx(away / 100, abs=1.5)
    assert status["mplsLpsMeStatusCurrent.1.1.1"] == {"localSelectTraffic"}
    assert status["mplsLpsMeStatusCurrent.2.1.1"] == set()


def test_commands_at_both_ends_of_a_domain_made_by_set(pair):
    a, z = pair.a, pair.z
    pair.start(domain="")
    for end in a, z:
        assert "normal" in PAGE.run("Over SNMP", end.snmp, PE="127.0.0.1")
    command = "mplsLpsConfigCommand.1"
    assert a.snmp.get(command) == "noCmd"

    a.order("manual")
    pair.settle("manual", "remote-manual", "p")
    z.snmp.set({command: "forcedSwitch"})
    pair.settle("remote-forced", "forced", "p")
    assert "is in the state remote-forced" in a.refuses("manual", "east")
    assert z.snmp.refused({command: "forcedSwitch"}) == ("inconsistentValue", command)
    z.snmp.set({command: "clear"})
    pair.settle("normal", "normal", "w")
    assert a.snmp.get(command) == "manualSwitchToProtect"

    z.order("force")
    pair.settle("remote-forced", "forced", "p")
    a.snmp.set({command: "lockoutOfProtection"})
    pair.settle("lockout", "remote-lockout", "w")
    a.order("clear")
    pair.settle("normal", "normal", "w")

    z.snmp.set({command: "manualSwitchToProtect"})
    pair.settle("remote-manual", "manual", "p")
    a.order("lockout")
    pair.settle("lockout", "remote-lockout", "w")

    # The domain and its MEs come back from storage, and the command does not.
    a.restart()
    pair.settle("normal", "normal", "w")
    assert a.snmp.get(command, "mplsLpsMeConfigPath.2.1.1") == ["noCmd", "protection"]

    fields = [f"-empls_psc.{name}" for name in ("ver", "req", "pt", "rev", "fpath", "dpath")]
    decoded = {line for end in (a, z) for line in end.p.tshark(
        "-Ympls_psc", "-Tfields", "-Eseparator=,", *fields, "-e_ws.expert").split()}
    assert decoded == {"1,0,2,1,0,0,", "1,0,2,1,0,1,", "1,5,2,1,1,1,", "1,12,2,1,1,1,",
                       "1,14,2,1,0,0,"}


def test_a_ping_keeps_to_its_tunnel_and_a_pseudowires_moves(pair):
    a, z = pair.a, pair.z
    pair.start()
    a.order("force")
    pair.settle("forced", "remote-forced", "p")
    arrived = [("198.51.100.2", "egress")]

    def pings_on(target):
        for wire in a.w, a.p, z.w, z.p:
            wire.pending()
        assert answers(a, f"ping {target} -c 1") == arrived
        return [(end.name, path) for end in (a, z) for path in "wp"
                for labels, rest in map(labels_of, getattr(end, path).pending())
                if labels[0][0] == LABELS[path] and rest.startswith(ON_DEMAND_CV)]

    assert pings_on("tunnel short") == [("a", "w"), ("z", "w")]
    assert pings_on("tunnel long") == pings_on("pseudowire pw1") == [("a", "p"), ("z", "p")]
    pair.deliver("off", z.w)
    assert answers(a, "ping tunnel short -c 1 -W 0.01", 1) == [(None, "no-reply")]
    assert answers(a, "ping pseudowire pw1 -c 1") == arrived
