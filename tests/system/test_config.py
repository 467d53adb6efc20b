"""The command line, the reader's errors, and the state directory."""

import os
import re
import shutil
import signal

import pytest

from linux import run
from router import PEWTERD, ROOT, SHARED

PORTS = """interfaces = (
  { name = "core"; device = "eth0"; mpls = true; addresses = [ "192.0.2.1/30" ]; },
  { name = "edge"; device = "eth1"; }"""
BASE = PORTS + " );\n"
PW = 'peer = "198.51.100.2"; id = 1; local_label = 100; remote_label = 200;'


def pewterd(*arguments, **options):
    return run(PEWTERD, *arguments, check=False, **options)


@pytest.fixture
def check(tmp_path):
    def check(content):
        path = tmp_path / "p.conf"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return pewterd("-c", path.name, "--check", cwd=tmp_path)
    return check


def iface(settings):
    return PORTS + f',\n{{ name = "x"; {settings} }} );'


def section(name, *items):
    return BASE + f"{name} = ( " + ", ".join(f"{{ {item} }}" for item in items) + " );"


def route(settings):
    return section("routes", settings)


def vpls(settings):
    return section("vpls", f'name = "a"; {settings}')


def signalled(*pseudowires):
    listed = ", ".join(f"{{ {each} }}" for each in pseudowires)
    return vpls(f'signaling = "ldp"; pseudowires = ( {listed} );')


def pw(settings):
    return vpls(f"pseudowires = ( {{ {settings} }} );")


def vrf(settings):
    return section("vrfs", f'name = "a"; {settings}')


# A file whose fault is on line 4, the setting that must be named, and what must be said of it.
BAD = [
    (BASE + "lables = ();", "lables", 'unknown setting; did you mean "labels"?'),
    (BASE + "colour = 1;", "colour", "use one of router_id, workers, mpls, interfaces"),
    (BASE + "ldp = {};", "ldp", "LDP needs a router_id"),
    (BASE + "bgp = { as = 65000; };", "bgp", "BGP needs a router_id"),
    (BASE + "metrics = {};", "metrics.listen", "missing"),
    *((BASE + f'metrics = {{ listen = "{wrong}"; }};', "metrics.listen", '"127.0.0.1:9364"')
      for wrong in ("9364", "localhost:9364", "127.0.0.1:0", "127.0.0.1:65536", "::1:9364",
                    "127.0.0.1:9364/metrics", "127.0.0.256:9364")),
    (BASE + 'control = { group = "no such"; };', "control.group", 'no group "no such"'),
    (BASE + 'eal_arguments = "--no-hpet";', "eal_arguments", "expected a list"),
    (BASE + 'router_id = "198.51.100";', "router_id", 'such as "192.0.2.1"'),
    (BASE + 'router_id = "2001:db8::1";', "router_id", "IPv4"),
    (BASE + "workers = [ 100000 ];", "workers", "no such CPU: expected a number from 0 to"),
    (BASE + "workers = [ 0, 0 ];", "workers", "CPU 0 is named twice"),
    (BASE + "workers = [];", "workers", "empty"),
    (BASE + "workers = 0;", "workers", "expected a list"),
    (iface('device = "eth9"; descriptors = 1000;'), "interfaces[x].descriptors", "power of two"),
    (BASE + 'mpls = { ttl_mode = "short"; };', "mpls.ttl_mode", "one of pipe, uniform"),
    (BASE + "mpls = { traffic_class = 8; };", "mpls.traffic_class", "from 0 to 7, not 8"),
    (BASE + "mpls = true;", "mpls", "expected a group"),
    (BASE + "snmp = {};", "snmp", "give config"),
    (BASE + 'snmp = { config = "none.conf"; };', "snmp.config", "none.conf: No such file"),
    (BASE + 'snmp = { config = "p.conf"; agentx = "a"; };', "snmp.agentx", "one or the other"),

    (iface('device = "e"; mut = 9000;'), "interfaces[x].mut", 'did you mean "mtu"?'),
    (iface('device = "e"; mtu = 9217;'), "interfaces[x].mtu", "from 68 to 9216, not 9217"),
    (iface('device = "e"; mtu = "1500";'), "interfaces[x].mtu", 'to 9216, not "1500"'),
    (iface('device = "e"; mpls = 1;'), "interfaces[x].mpls", "true or false, not 1"),
    (iface('device = "e"; host_tap = "a/b";'), "interfaces[x].host_tap", "letters, digits"),
    (iface('device = "e"; host_tap = "sixteen-letters-";'), "interfaces[x].host_tap", "15"),
    (iface('device = "e"; host_tap = "lo";'), "interfaces[x].host_tap", "reserved"),
    (iface('device = "e"; host_tap = "e";'), "interfaces[x].host_tap", "a name of its own"),
    (iface('device = "e"; mac = "01:00:5e:00:00:01";'), "interfaces[x].mac", "unicast MAC"),
    (iface(f'device = "e"; description = "{"d" * 65}";'), "interfaces[x].description", "64 bytes"),
    (iface('device = "eth1";'), "interfaces[x].device", 'duplicate device "eth1": "edge"'),
    (iface('members = [ "a", "a" ];'), "interfaces[x].members", "duplicate device"),
    (iface('device = "e"; members = [ "a" ];'), "interfaces[x].members", "one or the other"),
    (iface(""), "interfaces[x]", "give device"),
    (iface('device = "e"; vlan = 5;'), "interfaces[x].vlan", "without parent"),
    (iface('parent = "edge";'), "interfaces[x].vlan", "missing"),
    (iface('parent = "edge"; vlan = 4095;'), "interfaces[x].vlan", "from 1 to 4094"),
    (iface('parent = "egde"; vlan = 5;'), "interfaces[x].parent", 'did you mean "edge"?'),
    (iface('parent = "x"; vlan = 5;'), "interfaces[x].parent", "must lead to a port"),
    (iface('parent = "edge"; vlan = 5; mtu = 1501;'), "interfaces[x].mtu", "1500"),
    (iface('parent = "edge"; vlan = 5; queues = 1;'), "interfaces[x].queues", "with parent"),
    (iface('parent = "edge"; vlan = 5; }, { name = "y"; parent = "edge"; vlan = 5;'),
     "interfaces[y].vlan", "duplicate"),
    (iface('device = "e"; ifindex = 7; }, { name = "y"; device = "f"; ifindex = 7;'),
     "interfaces[y].ifindex", "duplicate"),
    (PORTS + ',\n{ name = "core"; device = "e"; } );', "interfaces[core].name",
     'duplicate "core": p.conf:2 has the same name'),
    (iface('device = "e"; vrf = "red";'), "interfaces[x].vrf", 'no VRF is named "red"'),
    (iface('device = "e"; addresses = [ "10.0.0.1" ];'), "interfaces[x].addresses[1]", "length"),
    (iface('device = "e"; addresses = [ "192.0.2.1/24" ];'), "interfaces[x].addresses[1]", "core"),
    (iface('device = "e"; neighbors = ( { address = "10.0.0.2"; } );'),
     "interfaces[x].neighbors[1].mac", "missing"),

    (route('prefix = "10.0.0.1/8"; via = "192.0.2.2";'), "routes[1].prefix", "10.0.0.0/8"),
    (route('prefix = "10.0.0.0/33"; via = "192.0.2.2";'), "routes[1].prefix", "/0 to /32"),
    (route('prefix = "10.0.0.0/8";'), "routes[1].via", ""),
    (route('prefix = "10.0.0.0/8"; via = "192.0.2.2"; type = "reject";'), "routes[1].via",
     "does not forward"),
    (route('prefix = "10.0.0.0/8"; interface = "wan";'), "routes[1].interface", "core, edge"),
    (route('prefix = "10.0.0.0/8"; via = "192.0.2.2"; push = [ 1048576 ];'), "routes[1].push",
     "0 to 1048575"),
    (route(f'prefix = "10.0.0.0/8"; via = "192.0.2.2"; push = {[16] * 9};'), "routes[1].push",
     "the limit is 8"),
    (section("routes", *['prefix = "10.0.0.0/8"; via = "192.0.2.2";'] * 2), "routes[2].prefix",
     "the same prefix and via"),

    (section("labels", "label = 15;"), "labels[1].label", "from 16 to 1048575, not 15"),
    (section("labels", "label = 16;", "label = 16;"), "labels[2].label", "duplicate 16"),
    (section("labels", "label = 16; swap = [ 17 ];"), "labels[1].via", "missing"),
    (section("labels", 'label = 16; via = "192.0.2.2"; paths = ( { via = "192.0.2.2"; } );'),
     "labels[1].via", "with paths"),
    (section("labels", 'label = 16; via = "192.0.2.2"; swap = [ 5 ];'), "labels[1].swap", "5"),
    (BASE + "labels = ( 16 );", "labels[1]", "expected a group"),

    (section("vpls", 'name = "a";', 'name = "a";'), "vpls[a].name", "duplicate"),
    (section("vpls", 'name = "a"; index = 3;', 'name = "b"; index = 3;'), "vpls[b].index", "3"),
    (vpls('attachments = [ "edg" ];'), "vpls[a].attachments[1]", 'did you mean "edge"?'),
    (vpls('attachments = [ "core" ];'), "vpls[a].attachments[1]", "mpls"),
    (vpls('attachments = [ "edge" ]; }, { name = "b"; attachments = [ "edge" ];'),
     "vpls[b].attachments[1]", "edge"),
    (vpls("high_watermark = 50; low_watermark = 60;"), "vpls[a].", "watermark"),
    (vpls('vpn_id = "100";'), "vpls[a].vpn_id", "OUI:INDEX"),
    (vpls('static_macs = ( { mac = "02:00:00:00:00:01"; attachment = "edge"; } );'),
     "vpls[a].static_macs[1].attachment", "no attachment of this VPLS"),
    (vpls('static_macs = ( { mac = "02:00:00:00:00:01"; peer = "192.0.2.2"; id = 1; } );'),
     "vpls[a].static_macs[1].peer", "no pseudowire of this VPLS"),
    (pw('peer = "198.51.100.2"; id = 1;'), "vpls[a].pseudowires[1].local_label", "missing"),
    (pw(PW + 'role = "hub";'), "vpls[a].pseudowires[1].role", "one of mesh, spoke"),
    (pw(PW + "vlan = 5;"), "vpls[a].pseudowires[1].vlan", "tagged"),
    (pw(PW) + "labels = ( { label = 100; } );", "vpls[a].pseudowires[1].local_label", "100"),
    (pw(PW + 'agi = "1:1";'), "vpls[a].pseudowires[1].agi", "not signalled"),
    (signalled('peer = "192.0.2.2";'), "vpls[a].pseudowires[1].id", "required without agi"),
    (signalled('peer = "192.0.2.2"; agi = "blue";'), "vpls[a].pseudowires[1].agi", '"65000:1"'),
    *((signalled(f'peer = "192.0.2.2"; saii = "{aii}";'), "vpls[a].pseudowires[1].saii",
       "up to 32 octets") for aii in ("1:192.0.2.1", "255/00", "1/0", "1/" + "00" * 33)),
    (signalled(*['peer = "192.0.2.2"; agi = "1:1";'] * 2), "vpls[a].pseudowires[2]", "duplicate"),
    (signalled(*(f'peer = "192.0.2.2"; id = {id}; agi = "1:1";' for id in (1, 2))),
     "vpls[a].pseudowires[2].taii", "duplicate"),
    (section("vpws", 'name = "a"; attachment = "edge";'), "vpws[a].pseudowire", "missing"),
    (section("vpws", 'name = "a"; attachment = "edge"; signaling = "ldp"; pseudowires = '
             '( { peer = "192.0.2.2"; id = 1; }, { peer = "192.0.2.2"; id = 2; } );'),
     "vpws[a].pseudowires[1].redundancy", "primary or standby"),
    (section("vpws", f'name = "a"; pseudowire = {{ {PW} }};'), "vpws[a].attachment", "missing"),
    (section("vpws", f'name = "a"; attachment = "edge"; pseudowire = {{ {PW} mac_limit = 1; }};'),
     "vpws[a].pseudowire.mac_limit", "unknown setting"),

    (section("vrfs", 'name = "a";', 'name = "a";'), "vrfs[a].name", "duplicate"),
    (section("vrfs", f'name = "{"v" * 32}";'), f'vrfs[{"v" * 32}].name', "1 to 31 bytes"),
    (vrf('label = 99; }, { name = "b"; label = 99;'), "vrfs[b].label", "99"),
    (vrf('rd = "65000";'), "vrfs[a].rd", 'such as "65000:1"'),
    (vrf('import = [ "1:1", "1:1" ];'), "vrfs[a].import[2]", "duplicate"),
    (vrf('max_routes = 1; routes = ( { prefix = "10.0.0.0/8"; type = "reject"; }, '
         '{ prefix = "11.0.0.0/8"; type = "reject"; } );'), "vrfs[a].routes[2]", "max_routes"),

    (section("lsps", 'index = "1"; label = 16;'), "lsps[1].index", 'such as "0x01"'),
    (section("lsps", 'index = "0xf100001000"; label = 16;'), "lsps[1].index", "keeps for itself"),
    (section("lsps", 'index = "0x01"; label = 16; out_segment = "0x02";'), "lsps[1].out_segment",
     "without interface or via"),
    (section("lsps", 'index = "0x01"; label = 16; interface = "core";',
             'index = "0x01"; label = 17; interface = "core"; out_segment = "0x02";'),
     "lsps[2].in_segment", "arrives otherwise"),
    (section("lsps", 'index = "0x01"; label = 16; interface = "core"; push = [ 20 ];',
             'index = "0x01"; label = 17; interface = "core"; in_segment = "0x02";'),
     "lsps[1].out_segment", "leaves otherwise"),
    (route('prefix = "10.0.0.0/8"; lsp = "0x01";'), "routes[1].lsp", "no entry of lsps"),
    (pw(PW + 'lsp = "0x01"; interface = "core";'), "vpls[a].pseudowires[1]", "at most one of"),
    (pw("id = 1;"), "vpls[a].pseudowires[1].peer", "required without tunnel or lsp"),

    # 2^32 + 100, which libconfig alone reads as 100
    (section("labels", "label = 4294967396;"), "labels[1].label", "not 4294967396"),
    (section("labels", "label = 0x100000064;"), "labels[1].label", "not 4294967396"),
    (section("labels", f"label = {10**20};"), "label", "too large a number"),
    (section("labels", "label = 16.5;"), "label", "16.5 is not a whole number"),
    (BASE + "router_id = 198.51.100.1;", "router_id", "double quotes"),
    (BASE + "router_id = \u201c198.51.100.1\u201d;", "router_id", "typographic quotes"),
    (BASE + 'router_id = "198.51.100.1\u201d;', "router_id", "typographic"),
    (BASE + "router_id = '198.51.100.1';", "router_id", "single quotes"),
    (BASE + 'router_id = "198.51.100.1;', "router_id", "closing quote"),
    (BASE + "router_id = ;", "router_id", "its value is missing"),
    (BASE + "router_id = labels = ();", "router_id", "value is missing before the next setting"),
    (BASE + "@include \u201cnone.conf\u201d", "@include", "straight double quotes"),
    (vrf('description = "Z\u00fcrich";').encode("latin-1"), "description", "not UTF-8"),
    (vrf(r'description = "a\x00b";'), "description", r"cannot hold \x00"),
    (BASE + "labels = ( { label = 16; } { label = 17; } );", "", "a comma is missing"),
    (BASE + "labels = ( { label = 16; };", "", "commas separate"),
    (BASE + "labels = ( { label = 16; ) };", "", "does not match the { at p.conf:4"),
    (BASE + "labels = (\n\n", "", "this ( is never closed"),
    (BASE + 'router_id "198.51.100.1";', "router_id", "name = is missing before"),
    (BASE + "/* labels = ();", "", "never closed"),
    (BASE + "labels = " + "(" * 100, "labels", "nested more than"),
    (BASE + "".join(f"a{n} = 1;" for n in range(1000)), "a", "more than 256 settings"),
    (BASE + "labels = (); labels = ();", "", "duplicate setting name"),
    (BASE + "workers = [ 0 1 ];", "", 'syntax error in "workers'),
    (BASE + '@include "none.conf"', "@include", "cannot read none.conf"),
    (BASE + '@include "p.conf"', "@include", "include itself"),
    (BASE + "@include none.conf", "@include", "double quotes"),
]


@pytest.mark.parametrize("content, setting, says", BAD, ids=[f"{s} {w}" for _, s, w in BAD])
def test_a_fault_is_named(check, content, setting, says):
    done = check(content)
    assert done.returncode == 1
    assert done.stderr.startswith(f"error: p.conf:4: {setting}")
    assert says in done.stderr and done.stderr.count("\n") == 1


@pytest.mark.parametrize("path, says", [
    ("/dev/null", "interfaces: missing"),
    ("/nonexistent", "cannot read /nonexistent: No such file"),
    ("/", "Is a directory"),
    (PEWTERD, "is not text"),
])
def test_what_is_no_configuration(path, says):
    done = pewterd("-c", path, "--check")
    assert done.returncode == 1 and says in done.stderr


def test_text_from_the_file_cannot_forge_a_log_line(check):
    done = check(iface(r'device = "e"; vrf = "a\nready\x1b[0m";'))
    assert r"a\x0aready\x1b[0m" in done.stderr and done.stderr.count("\n") == 1


@pytest.mark.parametrize("setting", [
    "password = hush;", "password hush;", 'password "hush";', "password = 98765432109876543210;",
    'password = "hush"; password = "hush";', 'password = "hush"; gtsm = ( 1 2 );'])
def test_a_fault_in_or_beside_a_password_does_not_show_it(check, setting):
    done = check(BASE + f"ldp = {{ {setting} }};")
    assert done.stderr.startswith("error: p.conf:4: ") and "password" in done.stderr
    assert not re.search("hush|987654", done.stderr)


def test_includes_are_found_and_named_from_their_own_file(check, tmp_path):
    (tmp_path / "more").mkdir()
    (tmp_path / "more/snmpd.conf").touch()
    (tmp_path / "more/a.conf").write_text(
        'snmp = { config = "snmpd.conf"; };\nlabels = (\n@include "b.conf"\n);', "utf-8-sig")
    inner = tmp_path / "more/b.conf"
    inner.write_text("\n\n{ label = 16; } # no newline", "utf-16")
    outer = BASE + '@include "more/a.conf"\n'
    assert check(outer).returncode == 0
    assert check(outer + "\nvrf = ();").stderr.startswith("error: p.conf:6: vrf: unknown")
    inner.write_text("\n\n{ label = 1; }")
    assert check(outer).stderr.startswith("error: more/b.conf:3: labels[1].label: ")


def test_a_pseudowire_that_ldp_cannot_signal_is_taken_with_a_warning(check):
    done = check(signalled('peer = "192.0.2.2"; id = 1;'))
    assert (done.returncode, done.stderr) == (0, "p.conf is valid\n")
    done = check(signalled('peer = "2001:db8::2"; id = 1;'))
    assert done.returncode == 0
    assert re.match(r"warning: p.conf:4: vpls\[a\].pseudowires\[1\].peer: .*IPv4", done.stderr)


def test_the_manual_has_every_setting_and_a_valid_example(check):
    manual = (ROOT / "docs/configuration.md").read_text()
    code = "".join(path.read_text() for path in (ROOT / "config").glob("*.c"))
    settings = set(re.findall(r'\{"(\w+)",\s+IN\(', code))
    assert "mac_capacity" in settings
    assert {name for name in settings if f"`{name}`" not in manual} == set()
    done = check("".join(re.findall(r"(?s)```libconfig\n(.*?)```", manual)))
    assert done.returncode == 0, done.stderr


@pytest.mark.skipif(not (SHARED / "design").is_dir(), reason="there is no design")
def test_the_file_that_fixes_the_names_is_taken(check, tmp_path):
    design = (SHARED / "design/pewter.conf").read_text()
    (tmp_path / "snmpd.conf").touch()
    done = check(design)
    assert done.returncode == 0, done.stderr


def test_check_needs_no_privileges_and_writes_nothing(lab):
    lab.folder.chmod(0o777)
    shutil.copy(PEWTERD, lab.folder)
    shutil.copy(ROOT / "config/examples/pewter.conf", lab.folder)
    run("./pewterd", "-c", "pewter.conf", "--check", "--state-dir", "state", cwd=lab.folder,
        user=65534, group=65534)
    assert sorted(os.listdir(lab.folder)) == ["pewter.conf", "pewterd"]


def test_command_line():
    assert "--state-dir" in run(PEWTERD, "--help").stdout
    assert re.fullmatch(r"pewterd \d+\.\d+\.\d+\n", run(PEWTERD, "--version").stdout)
    for mistake in [], ["-c"], ["--colour"], ["-c", "a", "b"]:
        done = pewterd(*mistake)
        assert done.returncode == 2 and "usage: pewterd" in done.stderr


def test_the_example_runs(lab):
    pe = lab.router()
    lab.wires(pe, "eth1", "eth2", mtu=1600)
    pe.start((ROOT / "config/examples/pewter.conf").read_text())
    for what, name in ("vpls", "blue"), ("vpws", "green"), ("vrfs", "red"):
        pe.row(what, name=name, up=True)
    assert pe.log.count("ready") == 1
    pe.process.send_signal(signal.SIGINT)
    assert pe.wait_for_exit() == 0


@pytest.fixture
def pe(lab):
    router = lab.router()
    lab.wires(router, "eth0", "eth1")
    return router.start(BASE)


def test_one_pewterd_to_a_state_directory(pe):
    second = pe.run(PEWTERD, "-c", pe.config_file, "--state-dir", pe.state_dir, check=False)
    assert second.returncode == 1
    assert f"another pewterd is using the state directory {pe.state_dir}" in second.stderr
    pe.row("interfaces", name="core", up=True)


def test_damaged_identities_stop_start_up_and_are_kept(pe):
    pe.stop()
    path = pe.state_dir / "identities"
    whole = path.read_text()
    for content, says in [(whole[:-20], "is damaged"), ("", "is damaged"),
                          (whole.replace("identities 1", "identities 2"), "is from a newer")]:
        path.write_text(content)
        assert re.search(f"{re.escape(str(path))} {says}.* remove it", pe.start_refused())
        assert path.read_text() == content
    path.unlink()
    pe.start()
