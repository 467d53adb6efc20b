"""Names and descriptions from outside stay text."""

import json
import re

from linux import run
from operating import ONE_PORT, monitor, pick
from operating import bare_fixture  # noqa: F401
from router import PEWTER
from snmp import Manager
from vpls_mibs import instance

ODD = 'a\x1b[2J\nerror: "%n\u202e\x7f'
SHOWN = r'a\x1b[2J\x0aerror: "%n\xe2\x80\xae\x7f'


def test_text_from_outside_stays_text(bare):
    bare.start(ONE_PORT + r"""
        vpls = ( { name = "a"; index = 1; description = "\x1b[2J\n\"\\%s\xc2\x9b"; },
                 { name = "b"; index = 2; description = "bad \xff\xc0"; },
                 { name = "\xe6\x9d\xb1\xe4\xba\xac\xe6\xb8\xaf"; index = 3; } );
    """)
    assert pick(bare.show("vpls"), "description") == [
        ('\x1b[2J\n"\\%s\x9b',), (r"bad \xff\xc0",), (None,)]
    assert re.fullmatch(r"[ -~\n]*", bare.cli("--json", "show", "vpls").stdout)
    assert pick(bare.show("vpls 東京港"), "index") == [(3,)]
    _, first, second, wide = bare.cli("show", "vpls").stdout.splitlines()
    assert first.endswith(r'\x1b[2J\x0a"\%s\xc2\x9b') and second.endswith(r"bad \xff\xc0")
    assert first.startswith("a" + " " * 11 + "1") and wide.startswith("東京港" + " " * 6 + "3")


def test_a_name_from_snmp_stays_text_everywhere(bare, lab):
    snmp, site = Manager(bare), lab.wire(bare, "site")
    bare.start(snmp=snmp.section(), interfaces=[
        dict(name=port, device=port, ifindex=n) for n, port in enumerate(["core", "site"], 1)])
    for_people, for_programs = (monitor(bare, "vpls", "-c1", *form) for form in ([], ["--json"]))
    snmp.set(instance(7, vplsConfigName=ODD, vplsConfigStorageType="nonVolatile"))
    above = snmp.get("pewterVplsIfIndex.7")
    snmp.set({f"ifStackStatus.{above}.{n}": "createAndGo" for n in (1, 2)})

    bare.wait_log(re.escape(f"VPLS {SHOWN} is up"))
    assert pick(json.loads(for_programs.communicate()[0]), "name") == [(ODD,)]
    site.down()
    bare.row("vpls", up=False)
    for text in [
        bare.log, for_people.communicate()[0], bare.cli("show", "vpls", ODD).stdout,
        bare.cli("show", "vpls", SHOWN).stdout, bare.cli("show", "interfaces").stdout,
        bare.cli("show", "faults", "--where", f"name={ODD}").stdout,
        bare.cli("top", "-c1", "-i0.1").stdout, bare.cli("clear", "macs").stdout,
        bare.cli("show", "vrfs", ODD, check=False).stderr,
    ]:
        assert SHOWN in text and re.fullmatch(r"[ -~\n]*", text)
    line = f"pewter --state-dir {bare.state_dir} show vpls "
    completed = run(PEWTER, "--complete", line, "").stdout
    assert run("bash", "-c", "printf %s " + completed).stdout == SHOWN
    for text in [bare.cli("show", "vpls", "--json").stdout, bare.cli("show", "config").stdout,
                 *(path.read_text() for path in bare.state_dir.iterdir() if path.is_file())]:
        assert re.fullmatch(r"[ -~\n\t]*", text) and "\nerror" not in text
    assert pick(bare.restart().show("vpls"), "name") == [(ODD,)]
