"""Completion, with the names of a running router."""

from linux import run
from operating import ONE_PORT, Terminal
from operating import bare_fixture, pe_fixture  # noqa: F401
from router import PEWTER, ROOT


def offers(router, line):
    whole = f"pewter --state-dir {router.state_dir} {line}"
    return run(PEWTER, "--complete", whole, line.split(" ")[-1]).stdout.split()


def test_what_is_offered(pe):
    for line, words in {
        "cl": "clear", "sh vp": "vpls vpws", "help clear ": "bgp ldp macs counters",
        "show macs ": "blue idle", "show macs blue ": "", "show routes ": "global red empty",
        "show labels 30": "301 303 305", "show pseudowires l": "lost line",
        "show drops unknown-l": "unknown-label", "reload ": "confirm rollback",
        "top --i": "--interval", "clear macs --port s": "site",
        "clear macs --port=e": "--port=east", "clear counters --of v": "vpls vpws vrfs",
        "monitor vrf b": "bfd bgp", "ping v": "vrf vpn", "ping vrf r": "red",
        "ping pseudowire e": "east",
        "show macs --where p": "port= peer=", "show macs --fields mac,s": "mac,static",
    }.items():
        assert offers(pe, line) == words.split(), line
    pe.stop()
    assert offers(pe, "show routes ") == ["global"]


def test_tab_in_bash(bare, lab):
    odd = "it's $(touch x); \"a\""
    bare.start(ONE_PORT, vpls=[dict(name=odd, index=71), dict(name="a:b=c", index=72)])
    terminal = Terminal(lab, f"cd {bare.folder}; PATH={PEWTER.parent}:$PATH PS1='$ ' bash --norc")
    terminal.type(f". {ROOT}/mgmt/cli/client/completion.bash", "Enter")
    for n, (keys, index) in enumerate([("i\t", 71), ("'i\t", 71), ('"it\t', 71), ("a:\t", 72),
                                       ("--wh\tind\t72", 72)]):
        terminal.type(f"echo -n try {n}; pewter --state-d\tsta\t sh\tvpl\t--fields ind\t--nd\t")
        terminal.type(keys, "Enter")
        terminal.wait(rf'^try {n}{{"index": {index}}}\n\$')
    assert not (bare.folder / "x").exists()
