"""The embedded agent's set-up: snmpd.conf, SNMPv3, views, contexts and sinks."""

import socket

import pytest

from manual import Page
from snmp import ACCESS, ROOT, SINK, Manager
from wait import wait_until

WEST = [dict(name="west", device="west", ifindex=1)]
VPLS = [dict(name="blue", index=1, mac_aging=100), dict(name="green", index=2, mac_aging=200)]
AGING = "dot1dTpAgingTime.0"


@pytest.fixture
def snmp(lab):
    pe = lab.router()
    lab.wire(pe, "west")
    return Manager(pe)


def start(snmp, conf, **sections):
    snmp.router.start(interfaces=WEST, snmp=snmp.section(conf), **sections)


def user(snmp, name, *more, level="authPriv"):
    return snmp.using("-v3", "-u", name, "-l", level, "-a", "SHA-256", "-x", "AES",
                      "-A", f"change this {name} phrase", "-X", f"change this {name} key", *more)


def create(name):
    return f'createUser {name} SHA-256 "change this {name} phrase" AES "change this {name} key"\n'


def community(snmp, name):
    return snmp.using("-v2c", "-c", name)


def test_the_example_allows_writes_only_with_privacy(snmp):
    pe = snmp.router
    pe.start(interfaces=WEST, snmp=dict(config=str(ROOT / "config/examples/snmpd.conf")))
    admin = user(snmp, "admin")
    admin.set({"ifAlias.1": "mine"})
    assert user(snmp, "monitor").get("ifAlias.1", "sysLocation.0") == ["mine", "Rack 4"]
    assert user(snmp, "monitor").refused({"ifAlias.1": "x"})[0] == "noAccess"
    assert user(snmp, "admin", level="authNoPriv").refused({"ifAlias.1": "x"})[0] == \
        "authorizationError"
    assert admin.refused({"sysLocation.0": "x"})[0] == "notWritable"
    assert not user(snmp, "admin", "-A", "a wrong phrase").is_answered()
    assert not community(snmp, "public").is_answered()
    assert admin.get("snmpInBadCommunityNames.0") == 1

    engine, boots = admin.get("snmpEngineID.0", "snmpEngineBoots.0")
    for more in 1, 2:
        pe.kill()
        pe.start()
        assert admin.get("snmpEngineID.0", "snmpEngineBoots.0") == [engine, boots + more]
    kept = b"".join(file.read_bytes() for file in pe.state_dir.rglob("*") if file.is_file())
    assert b"admin" not in kept and "change this" not in pe.log


def test_a_view_hides_columns_and_rows_from_every_kind_of_request(snmp):
    vlans = [dict(name=f"v{at}", parent="west", vlan=at, ifindex=at) for at in range(2, 40)]
    snmp.router.start(interfaces=WEST + vlans, snmp=snmp.section(
        "view some included .1.3.6.1.2.1.31.1.1\n"
        "view some excluded .1.3.6.1.2.1.31.1.1.1.18\n"
        "view some excluded .1.3.6.1.2.1.31.1.1.1.1.30\n"
        "view some excluded .1.3.6.1.2.1.31.1.1.1.0.33 ff:d0\n"
        "rwcommunity private 127.0.0.1 -V some\n"))
    seen = snmp.walk(".1.3")
    assert list(seen) == [name for name, value in snmp.ask("snmpwalk", ".1.3")
                          if value != "endOfMibView"]
    assert {"ifName.29", "ifName.31", "ifHighSpeed.30", "ifCounterDiscontinuityTime.1"} < set(seen)
    assert not [name for name in seen if name.startswith(("ifAlias", "sys", "ifName.30"))]
    assert not [name for name in seen if name.endswith(".33")]
    assert snmp.get("ifName.30") == "noSuchObject"
    assert snmp.refused({"ifAlias.1": "x"})[0] == "noAccess"


def test_a_context_has_the_rights_of_its_community_or_user(snmp):
    start(snmp, ACCESS + create("admin") + create("tenant") + """
        rocommunity narrow 127.0.0.1 .1.3.6.1.2.1.17.1
        rocommunity tied 127.0.0.1 .1 blue
        rwuser admin priv
        rouser tenant priv .1 green
    """, vpls=VPLS)
    assert [community(snmp, name).get(AGING) for name in
            ("public@blue", "public@green", "public", "tied", "tied@blue")] == \
        [100, 200, "noSuchObject", 100, 100]
    assert community(snmp, "public@blue").get("vplsConfigName.1") == "noSuchObject"
    assert community(snmp, "public@blue").refused({AGING: 50})[0] == "noAccess"
    assert community(snmp, "narrow@blue").get(AGING, "dot1dBaseNumPorts.0") == ["noSuchObject", 0]
    for name in "tied@green", "public@red", "wrong@blue", "@blue":
        assert not community(snmp, name).is_answered(AGING), name

    user(snmp, "admin", "-n", "blue").set({AGING: 50})
    assert [user(snmp, "admin", "-n", name).get(AGING) for name in ("blue", "green")] == [50, 200]
    assert user(snmp, "tenant", "-n", "green").get(AGING) == 200
    assert not user(snmp, "tenant", "-n", "blue").is_answered(AGING)
    snmp.router.reload(interfaces=WEST, snmp=dict(config="snmpd.conf"), vpls=VPLS[:1])
    assert not user(snmp, "admin", "-n", "green").is_answered(AGING)
    assert community(snmp, "private@blue").get(AGING) == 50


def test_what_is_lent_to_a_context_keeps_to_the_view_and_to_the_instance(snmp):
    vlans = [dict(name=f"v{at}", parent="west", vlan=at, ifindex=at) for at in (7, 8)]
    snmp.router.start(interfaces=WEST + vlans, snmp=snmp.section(ACCESS + create("tenant") + """
        rocommunity narrow 127.0.0.1 .1.3.6.1.2.1.17
        rwcommunity tied 127.0.0.1 .1 blue
        rwuser tenant priv .1 blue
    """), vpls=[{**VPLS[0], "attachments": ["v7"]}, {**VPLS[1], "attachments": ["v8"]}])
    for blue in (community(snmp, "private@blue"), community(snmp, "tied"),
                 user(snmp, "tenant", "-n", "blue")):
        assert sorted(blue.walk("ifName").values()) == ["blue", "v7"]
        assert blue.get("ifName.1", "ifDescr.8", "ifHCInOctets.8") == ["noSuchInstance"] * 3
        assert blue.get("sysDescr.0") == snmp.get("sysDescr.0")
        assert all(name.startswith(("sys", "if", "dot1d")) for name in blue.walk(".1.3"))
        for change in {"ifAdminStatus.7": "down"}, {"ifAlias.8": "x"}, {"sysName.0": "x"}:
            assert blue.refused(change)[0] == "notWritable"
    narrow = community(snmp, "narrow@blue")
    assert narrow.get("ifName.7", "sysDescr.0") == ["noSuchObject"] * 2
    assert {name[:5] for name in narrow.walk(".1.3")} == {"dot1d"}
    assert not user(snmp, "tenant").is_answered()


def test_the_manuals_set_up_works_as_printed(snmp):
    page, heading = Page("snmp.md"), "The embedded agent"
    snmp.listen('createUser -e 0x8000000001020304 admin SHA-256 "the admin phrase" '
                'AES "the admin key"\nauthUser log admin priv\n')
    (snmp.router.folder / "snmpd.conf").write_text(
        "exactEngineID 0x8000000001020304\n" + page.block(heading, "snmpd"))
    snmp.router.start(page.block(heading, "libconfig"), interfaces=WEST, vpls=VPLS)
    snmp.trap("coldStart")
    assert "IF-MIB::ifAlias.1 = STRING: uplink" in page.run(heading, snmp)
    assert community(snmp, "watcher").get("ifDescr.1", "ifAlias.1") == ["west", "noSuchObject"]
    tenant = snmp.using("-v3", "-u", "tenant", "-l", "authPriv", "-a", "SHA-512", "-x", "AES",
                        "-A", "the tenant phrase", "-X", "the tenant key", "-n", "blue")
    assert tenant.get(AGING) == 100


def test_informs_and_v3_traps(snmp):
    keys = "-l authPriv -a SHA-256 -A the-phrase -x AES -X the-secret"
    snmp.listen("createUser informer SHA-256 the-phrase AES the-secret\n"
                "createUser -e 0x8000000001020304 trapper SHA-256 the-phrase AES the-secret\n"
                "authUser log informer priv\nauthUser log trapper priv\nauthCommunity log c\n")
    start(snmp, ACCESS + f"""
        exactEngineID 0x8000000001020304
        trapsess -Ci -v 3 -u informer {keys} {SINK}
        createUser trapper SHA-256 the-phrase AES the-secret
        trapsess -v 3 -u trapper -l authPriv {SINK}
        informsink {SINK} c
    """)
    for _ in range(3):
        snmp.trap("coldStart")
    snmp.set({"snmpEnableAuthenTraps.0": "enabled"})
    assert not community(snmp, "wrong").is_answered()
    snmp.trap("authenticationFailure")


def test_a_reload_reads_snmpd_conf_again(snmp):
    pe = snmp.router
    start(snmp, ACCESS + create("admin") + "rwuser admin priv\nsysName first\n")
    assert user(snmp, "admin").get("sysName.0") == "first"
    snmp.section(create("other") + "rwuser other priv\nrwuser admin priv\nrocommunity new\n")
    pe.reload()
    pe.wait_log("snmpd.conf again")
    user(snmp, "other").set({"sysName.0": "second"})
    assert community(snmp, "new").get("sysName.0") == "second"
    assert not user(snmp, "admin").is_answered() and not snmp.is_answered()


def test_a_fault_in_the_set_up_is_named(snmp):
    pe = snmp.router

    def refused(section):
        log = pe.start_refused(interfaces=WEST, snmp=section)
        assert "ready" not in log and "s3cret" not in log
        return log

    assert f"{pe.folder}/none.conf" in refused(dict(config="none.conf"))
    assert "snmpd.conf: line 3" in refused(
        snmp.section("s3cret-on-its-own line\ncreateUser a NO-SUCH-HASH s3cret-phrase\n"))
    with pe.socket(socket.AF_INET, socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 161))
        assert "cannot listen on udp:127.0.0.1:161: another program has the port" in \
            refused(snmp.section())


def test_notifications_keep_to_their_switch_and_rate(snmp):
    many = [dict(name=f"v{at}", index=at) for at in range(1, 21)]
    snmp.router.start(interfaces=WEST, vpls=many, snmp=snmp.section())
    snmp.set({"vplsConfigAdminStatus.1": "down"})
    snmp.set({"vplsStatusNotifEnable.0": True, "vplsNotificationMaxRate.0": 5,
              **{f"vplsConfigAdminStatus.{at}": "down" for at in range(2, 21)}})
    snmp.wait("ifOperStatus.1", "up")
    snmp.set({"ifAdminStatus.1": "down"})
    wait_until(lambda: snmp.traps("linkDown"), "the last notification")
    heard = snmp.traps("vplsStatusChanged")
    assert len(heard) == 5 and not any("vplsConfigAdminStatus.1" in each for each in heard)
