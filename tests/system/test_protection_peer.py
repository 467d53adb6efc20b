"""One router that protects a VPLS and a route. The test is its far end, with the RFCs' bytes."""

import re
import time

import pytest

from clock import start_with_clock
from frames import CONTROL_WORD, BROADCAST, Raw, ethernet, labels_of, mac, stack, udp
from protected import DOMAIN, GAL, HEAD, LABELS, PSC_HEADER, PW_LABEL, End, psc
from snmp import row
from wait import wait_until

# A peer that has shut BFD down may stay silent, so no path fails unless the test wants it to.
BFD_ADMIN_DOWN = bytes.fromhex("10000022 27000318 00000001 00000000 000f4240 000f4240 00000000")
APS_CAPABILITIES = bytes.fromhex("0001 0004 f8000000")


def domain(settings):
    return DOMAIN.replace("index = 1;", f"index = 1; {settings}")


class Scripted(End):
    def begin(self, text=HEAD + DOMAIN, **sections):
        self.set_clock = start_with_clock(
            self, text=text, snmp=self.snmp.section(notifications=True), **sections)
        for path in "wp":
            self.tell(BFD_ADMIN_DOWN, path)
        wait_until(lambda: all(row["remote_state"] == "admin-down" for row in self.show("bfd")))

    def tell(self, message, path="p"):
        wire = getattr(self, path)
        message = psc(message) if isinstance(message, str) else message
        wire.send(wire.labelled([LABELS[path], (GAL, 1)], Raw(message)))

    def says(self, text, **options):
        """Skips to this message."""
        __tracebackhide__ = True
        wanted = psc(text, **options)
        labels = next(labels for labels, rest in map(labels_of, self.p.arrivals(text))
                      if rest.startswith(wanted))
        assert [entry[0] for entry in labels] == [LABELS["p"], GAL]

    def answers(self, message, answer, state, path):
        __tracebackhide__ = True
        self.p.pending()
        self.tell(message)
        self.says(answer)
        assert self.snmp.get("mplsLpsStatusState.1") == state
        self.sends_on(path)


@pytest.fixture
def pe(lab):
    return Scripted.wired(lab, "pe")


def test_every_remote_request(pe):
    pe.begin()
    pe.answers("LO(0,0)", "NR(0,0)", "unavLOremote", "w")
    pe.answers("FS(1,1)", "NR(0,1)", "switadmFSremote", "p")
    pe.answers("SF(0,0)", "NR(0,0)", "unavSFPremote", "w")
    pe.answers("MS(1,1)", "NR(0,1)", "switadmMSPremote", "p")
    pe.answers("NR(0,0)", "NR(0,0)", "normal", "w")
    pe.answers("SF(1,1)", "NR(0,1)", "protfailSFWremote", "p")
    assert pe.snmp.get(*(f"mplsLpsStatus{name}.1" for name in (
        "ReqRcv", "FpathPathRcv", "ReqSent", "FpathPathSent"))) == [
            "signalFail", b"\1\1", "noRequest", b"\0\1"]
    pe.tell("WTR(0,1)")
    pe.snmp.wait("mplsLpsStatusState.1", "wtr")
    pe.answers("NR(0,1)", "NR(0,0)", "normal", "w")
    pe.answers("SF(1,1)", "NR(0,1)", "protfailSFWremote", "p")
    pe.answers("NR(0,1)", "WTR(0,1)", "wtr", "p")

    pe.order("clear")
    pe.says("NR(0,1)")
    pe.answers("NR(0,0)", "NR(0,0)", "normal", "w")

    for path, label in LABELS.items():
        frame, wire = ethernet(mac(1), BROADCAST), getattr(pe, path)
        wire.send(wire.labelled([label, PW_LABEL], Raw(CONTROL_WORD + frame)))
        pe.lan.expect(frame)
    assert not pe.p.tshark("-Y", "_ws.expert && pwach")


def test_hold_off_and_the_wait_to_restore_take_their_time(pe):
    pe.begin(HEAD + domain("hold_off_ms = 500; continual_interval = 1;"))
    began = time.monotonic()
    pe.w.down()
    pe.says("SF(1,1)")
    assert time.monotonic() - began > 0.5
    pe.sends_on("p")
    assert pe.row("pseudowires")["up"]
    assert pe.snmp.trap("mplsLpsEventFopNoResponse") == {"mplsLpsStatusFopNoResponses.1": 1}

    pe.tell("NR(0,1)")
    pe.w.up()
    pe.says("WTR(0,1)")
    pe.set_clock(200)
    assert pe.snmp.trap("mplsLpsEventFopTimeout") == {"mplsLpsStatusFopTimeouts.1": 1}
    wait_until(lambda: pe.row("protection", sent="WTR(0,1)")["restore_in"] <= 100)
    pe.set_clock(300)
    pe.says("NR(0,1)")
    pe.sends_on("p")
    pe.answers("NR(0,0)", "NR(0,0)", "normal", "w")


def test_three_rapid_messages_and_no_reversion(pe):
    pe.begin(HEAD + domain("revertive = false; continual_interval = 20;"))
    pe.w.down()
    pe.reaches("working-failed")
    for _ in range(3):
        pe.says("SF(1,1)", revertive=0)
    pe.w.up()
    pe.says("DNR(0,1)", revertive=0)
    sent = [labels_of(frame)[1][:12] for frame in pe.p.history]
    assert sent.count(psc("SF(1,1)", revertive=0)) == 3
    assert pe.snmp.get("mplsLpsStatusState.1") == "dnr"
    pe.sends_on("p")

    pe.tell("NR(0,1)")
    pe.says("WTR(0,1)", revertive=0)
    assert pe.snmp.trap("mplsLpsEventRevertiveMismatch") == {
        "mplsLpsStatusRevertiveMismatch.1": "true"}
    assert not any(PSC_HEADER == labels_of(frame)[1][:4] for frame in pe.w.pending())


def test_mismatches_and_bad_messages(pe):
    pe.begin()
    for name, shown, message, path in [
            ("ProtecType", "protection-type", psc("SF(1,1)", type=1), "p"),
            ("Capabilities", "capabilities", psc("SF(1,1)", tlvs=APS_CAPABILITIES), "p"),
            ("PathConfig", "path", psc("SF(1,1)"), "w")]:
        event, column = f"mplsLpsEvent{name}Mismatch", f"mplsLpsStatus{name}Mismatch.1"
        pe.tell(message, path)
        assert pe.snmp.trap(event) == {column: "true"}
        pe.row("protection", mismatches=[shown], active="working")
        pe.wait_log(f"warning: protection domain east: {shown} mismatch")
        pe.sends_on("w")
        if path == "p":
            assert "cannot switch" in pe.refuses("force", "east")
        pe.tell("NR(0,0)")
        assert pe.snmp.trap(event) == {column: "false"}

    for reason, message in [("bad-psc", psc("FS(1,1)", version=2)),
                            ("bad-psc", psc("FS(1,1)", tlvs=bytes.fromhex("0009 0008 00000000"))),
                            ("unknown-psc", psc("SD(1,1)")), ("unknown-psc", psc("FS(1,2)"))]:
        with pe.dropping(reason):
            pe.tell(message)
    pe.reaches("normal")

    pe.snmp.set({"mplsLpsNotificationEnable.0": {"revertiveMismatch"}})
    pe.answers(psc("FS(1,1)", tlvs=bytes.fromhex("0009 0004 ffffffff")) + bytes(20), "NR(0,1)",
               "switadmFSremote", "p")
    pe.tell(psc("FS(1,1)", revertive=0))
    pe.snmp.trap("mplsLpsEventRevertiveMismatch")
    assert "mplsLpsEventSwitchover" not in pe.snmp.traps()


def test_routes_move_and_reloads_keep_the_state(lab, pe):
    site = lab.wire(pe, "site")
    text = HEAD.replace('{ name = "lan";', '{ name = "site"; device = "site"; '
                        'addresses = [ "10.1.0.1/24" ]; }, { name = "lan";') \
        + 'routes = ( { prefix = "10.2.0.0/16"; tunnel = "short"; } );'

    def routes_on(path):
        site.send(site.to_router() / udp("10.1.0.2", "10.2.0.2"))
        wanted = bytes(stack(LABELS[path], ttl=63) / udp("10.1.0.2", "10.2.0.2", ttl=63))
        assert any(frame[14:] == wanted for frame in getattr(pe, path).arrivals("the packet"))

    pe.begin(text + DOMAIN)
    routes_on("w")
    pe.order("force")
    routes_on("p")
    snmp = pe.snmp.section()
    assert "reloaded" in pe.reload(text + domain("wait_to_restore_minutes = 12;"), snmp=snmp)
    for wrong, why in [(DOMAIN.replace('"long"', '"short"'), "is already a working path"),
                       (DOMAIN.replace('"long"', '"wide"'), 'no MEG is named "wide"'),
                       (domain("hold_off_ms = 150;"), "multiple of 100")]:
        assert why in pe.reload(text + wrong, snmp=snmp)
    pe.reaches("forced", switchovers=1)
    assert pe.snmp.get("mplsLpsConfigWaitToRestore.1") == 12
    routes_on("p")
    assert "reloaded" in pe.reload(text, snmp=snmp)
    assert pe.show("protection") == []
    routes_on("w")
    with pe.dropping("no-listener"):
        pe.tell("FS(1,1)")


@pytest.mark.parametrize("names_instance", [True, False])
def test_riders_stay_up_while_their_working_tunnel_is_off(pe, names_instance):
    pe.begin()
    snmp, short = pe.snmp, "1.1.3325256705.3325256706"
    if not names_instance:
        snmp.set({"pwMplsMplsType.1": {"mplsNonTe"}})
        snmp.set({"pwMplsMplsType.1": {"mplsTe"}})
    pe.row("pseudowires", up=True)
    since = len(pe.log)
    for column, off, on in ("AdminStatus", "down", "up"), ("RowStatus", "notInService", "active"):
        name = f"mplsTunnel{column}.{short}"
        snmp.set({name: off})
        pe.says("SF(1,1)")
        pe.sends_on("p")
        snmp.set({name: on})
        pe.order("lockout")
        pe.order("clear")
        pe.sends_on("w")
    assert "pseudowire" not in pe.log[since:]
    snmp.set({name: off, "mplsLpsConfigCommand.1": "lockoutOfProtection"})
    pe.row("pseudowires", up=False)


def test_rows_and_refusals(pe):
    pe.begin(HEAD)
    snmp, status = pe.snmp, "mplsLpsConfigRowStatus.7"
    snmp.set({status: "createAndGo"})
    pe.row("protection", name="7", reason="it lacks a working or a protection ME")
    assert "is down" in pe.refuses("force", "7")
    assert 'there is no protection domain "west"' in pe.refuses("force", "west")
    assert pe.cli("protection", "force", check=False).returncode == 2

    for column, value, error in [
            ("Mode", "aps", "wrongValue"), ("SdThreshold", 50, "wrongValue"),
            ("ProtectionType", "onePlusOneBidirectional", "wrongValue"),
            ("Command", "noCmd", "wrongValue"), ("Command", "exercise", "wrongValue"),
            ("Command", "manualSwitchToWork", "wrongValue"), ("HoldOff", 1, "inconsistentValue"),
            ("Revertive", "nonrevertive", "inconsistentValue")]:
        name = f"mplsLpsConfig{column}.7"
        assert snmp.refused({name: value}) == (error, name)

    snmp.set({"mplsLpsMeConfigDomain.1.1.1": 7})
    assert snmp.refused({"mplsLpsMeConfigDomain.2.1.1": 7})[0] == "inconsistentValue"
    snmp.set(row("2.1.1", mplsLpsMeConfigDomain=7, mplsLpsMeConfigPath="protection"))
    force = {"mplsLpsConfigCommand.7": "forcedSwitch"}
    assert snmp.refused(force | {"mplsLpsConfigHoldOff.7": 1})
    pe.reaches("normal", switchovers=0)

    for stop, resume in [({status: "notInService"}, {status: "active"}),
                         ({"mplsLpsMeConfigDomain.1.1.1": 0}, {"mplsLpsMeConfigDomain.1.1.1": 7}),
                         ({status: "destroy"}, {status: "createAndGo"})]:
        snmp.set(force)
        assert "reloaded" in pe.reload()
        pe.sends_on("p")
        snmp.set(stop)
        pe.sends_on("w")
        snmp.set(resume)
        pe.reaches("normal")

    snmp.set(force | {"mplsLpsConfigDomainName.7": "twin", "mplsLpsConfigDomainName.8": "twin",
                      "mplsLpsConfigRowStatus.8": "createAndGo"})
    assert "give an index" in pe.refuses("clear", "twin")
    assert "reloaded" in pe.reload(HEAD.replace('{ name = "long"; index = 2; tunnel = "long"; }',
                                                '{ name = "link"; link = "p"; }'),
                                   snmp=snmp.section())
    pe.row("protection", index=7, up=False)
    pe.sends_on("w")


def test_associated_tunnels_serve_one_domain_at_a_time(pe):
    def associated(name, index, path):
        return f'''
            {{ name = "{name}"; index = {index}; opposite = "{name} back";
               ingress = "198.51.100.1"; egress = "198.51.100.2";
               forward = {{ interface = "{path}"; push = [ {LABELS[path]} ]; }}; }},
            {{ name = "{name} back"; index = {index}; opposite = "{name}";
               ingress = "198.51.100.2"; egress = "198.51.100.1";
               forward = {{ label = {LABELS[path]}; }}; }}'''

    megs = [dict(name=name, index=index, flow="associated",
                 mes=[dict(name="in", tunnel=f"{name} back"), dict(name="out", tunnel=name)])
            for index, name in enumerate(["short", "long"], 1)]
    tunnels = f'tunnels = ( {associated("short", 1, "w")}, {associated("long", 2, "p")} );'
    pe.begin(re.sub(r"(?s)tunnels = .*(?=vpls = )", tunnels, HEAD) + DOMAIN, megs=megs)
    pe.answers("FS(1,1)", "NR(0,1)", "switadmFSremote", "p")

    pe.snmp.set({"mplsLpsConfigRowStatus.2": "createAndGo", "mplsLpsMeConfigDomain.1.2.1": 2}
                | row("2.2.1", mplsLpsMeConfigDomain=2, mplsLpsMeConfigPath="protection"))
    pe.row("protection", index=2, reason="another domain has one of its tunnels")
    pe.sends_on("p")
    pe.snmp.set({"mplsLpsConfigRowStatus.1": "notInService"})
    pe.reaches("normal", index=2)
    pe.sends_on("w")
    pe.tell("MS(1,1)")
    pe.reaches("remote-manual", index=2)
    pe.sends_on("p")
