"""A manager: net-snmp's tools, run in a router's namespace with the names of mibs/.

    snmp = Manager(pe)
    pe.start(interfaces=[...], snmp=snmp.section(notifications=True))
    snmp.set({"ifAlias.1": "uplink", "ifAdminStatus.1": "down"})
    assert snmp.get("ifOperStatus.1") == "down"
    assert snmp.walk("ifName") == {"1": "core"}
    assert snmp.refused({"ifAdminStatus.1": 9}) == ("wrongValue", "ifAdminStatus.1")
    assert snmp.trap("linkDown")["ifIndex.1"] == 1

A value is a number, an enumeration's label, text, bytes, a set of BITS' labels, or an OID by name.
Where there is none, it is "noSuchInstance", "noSuchObject" or "endOfMibView".
"""

import functools
import ipaddress
import os
import re
import socket
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from wait import TIMEOUT, wait_until

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "scripts"))
import smi  # noqa: E402

ADDRESS, SINK = "127.0.0.1:161", "127.0.0.1:162"
ACCESS = "rocommunity public 127.0.0.1\nrwcommunity private 127.0.0.1\n"
MIBS = ["-M", ROOT / "mibs", "-m", "ALL"]
RAW = ["-OnetxU", "--noDisplayHint=1", "--hexOutputLength=0"]
TEXT = {"DisplayString", "SnmpAdminString", "MplsL3VpnRouteDistinguisher",
        "VplsBgpRouteDistinguisher", "VplsBgpRouteTarget"}
EXCEPTIONS = {"No Such Instance": "noSuchInstance", "No Such Object": "noSuchObject",
              "No more variables": "endOfMibView"}
LETTERS = {0x02: "i", 0x06: "o", 0x40: "a", 0x41: "u", 0x42: "u", 0x43: "t", 0x46: "u"}


class Typed(NamedTuple):
    """A value for SET with snmpset's letter for its type, whatever the object's syntax."""

    letter: str
    value: object


def index(*parts):
    """An instance's suffix. Text and bytes get their length; an ip() its type as well."""
    arcs = []
    for part in parts:
        part = part.encode() if isinstance(part, str) else part
        arcs += [len(part), *part] if isinstance(part, bytes) else \
            [part] if isinstance(part, int) else part
    return ".".join(map(str, arcs))


def ip(address):
    packed = ipaddress.ip_address(address).packed
    return (1 if len(packed) == 4 else 2, len(packed), *packed)


@functools.cache
def objects():
    folder = smi.Folder(ROOT / "mibs")
    modules = list(map(folder.module, folder.names()))
    return {name: item for module in modules
            for name, item in {**module.objects, **module.notifications}.items()}


@functools.cache
def names():
    return {"." + index(item.oid): name for name, item in objects().items()}


def name_of(oid):
    if oid == ".0.0":
        return "zeroDotZero"
    stem = oid
    while stem and stem not in names():
        stem = stem.rpartition(".")[0]
    return names()[stem] + oid[len(stem):] if stem else oid


def syntax_of(name):
    item = objects().get(name.partition(".")[0])
    return item and item.syntax


def bit_positions(words):
    """net-snmp prints the octets in hexadecimal, then the position of each bit that is set."""
    for size in range(len(words) + 1):
        bits = "".join(f"{int(word, 16):08b}" for word in words[:size])
        if bits.count("1") == len(words) - size:
            return {int(word) for word in words[size:]}
    raise ValueError(f"not BITS: {words}")


def decode(syntax, text):
    kind, _, shown = text.rpartition(": ")
    for start, exception in EXCEPTIONS.items():
        if text.startswith(start):
            return exception
    if kind == "OID":
        return name_of(shown)
    if kind == "IpAddress":
        return shown
    if kind not in ("Hex-STRING", "BITS") and shown != '""':
        return {number: label for label, number in syntax.numbers}.get(int(shown), int(shown)) \
            if syntax else int(shown)
    if kind == "BITS":
        positions = bit_positions(shown.split())
        return {label for label, position in syntax.numbers if position in positions}
    octets = bytes.fromhex(shown.strip('"'))
    is_text = syntax and TEXT & set(syntax.conventions)
    return octets.decode(errors="surrogateescape") if is_text else octets


def encode(syntax, value):
    if isinstance(value, Typed):
        return value
    numbers = dict(syntax.numbers)
    if isinstance(value, (set, frozenset)):
        size = max(numbers.values()) // 8 + 1
        value = sum(1 << 8 * size - 1 - numbers[label] for label in value).to_bytes(size, "big")
    if syntax.tag == 0x04:
        return "x", (value.encode() if isinstance(value, str) else value).hex()
    if isinstance(value, bool):
        return "i", 1 if value else 2
    return LETTERS[syntax.tag], numbers.get(value, value)


def bindings(lines):
    pairs = [line.split(" = ", 1) for line in lines if " = " in line]
    named = [(name_of(oid), text.strip()) for oid, text in pairs]
    return [(name, decode(syntax_of(name), text)) for name, text in named]


def environment(folder):
    """Keeps net-snmp's programs from the machine's own configuration and state."""
    (folder / "cert_indexes").mkdir(parents=True, exist_ok=True)
    return {**os.environ, "SNMPCONFPATH": str(folder), "SNMP_PERSISTENT_DIR": str(folder)}


class Manager:
    def __init__(self, router, *credentials):
        self.router = router
        self.credentials = credentials or ("-v2c", "-c", "private")
        self.folder = router.folder / "manager"
        self.environment = environment(self.folder)
        self.trap_file = self.folder / "traps"
        self.trapd = None
        self.taken = set()

    def using(self, *credentials):
        """Another manager, such as using("-v2c", "-c", "private@blue")."""
        return Manager(self.router, *credentials)

    def section(self, conf=ACCESS + f"trap2sink {SINK} public\n", **settings):
        """Writes snmpd.conf and starts snmptrapd. Returns the file's `snmp` section."""
        (self.router.folder / "snmpd.conf").write_text(f"agentaddress udp:{ADDRESS}\n{conf}")
        self.listen()
        return {"config": "snmpd.conf", **settings}

    def listen(self, conf="disableAuthorization yes\n"):
        """Starts snmptrapd, unless it runs."""
        if self.trapd:
            return
        (self.folder / "trapd.conf").write_text(conf)
        self.trap_file.touch()
        self.trapd = self.router.spawn(
            "snmptrapd", "-f", "-n", "-X", "-C", "-c", self.folder / "trapd.conf", *MIBS, *RAW,
            "-Lf", self.trap_file, "-F", r"trap\t%v\n", f"udp:{SINK}",
            env=self.environment, stdin=subprocess.DEVNULL)
        wait_until(lambda: "NET-SNMP version" in self.trap_file.read_text(), "snmptrapd to start")

    def run(self, tool, *arguments, options=(), timeout=TIMEOUT, check=True):
        """Runs a tool against the agent, and returns the CompletedProcess."""
        __tracebackhide__ = True
        return self.router.run(tool, *MIBS, *RAW, "-Ir", "-r0", f"-t{timeout}", *self.credentials,
                               *options, ADDRESS, *arguments, env=self.environment, check=check)

    def ask(self, tool, *arguments, **options):
        """The (name, value) pairs that a tool prints."""
        __tracebackhide__ = True
        return bindings(self.run(tool, *arguments, **options).stdout.splitlines())

    def is_answered(self, name="sysUpTime.0"):
        """Whether a GET finds this within half a second."""
        done = self.run("snmpget", name, timeout=0.5, check=False)
        return done.returncode == 0 and "No Such" not in done.stdout

    def get(self, *wanted):
        """One value, or a list of several."""
        __tracebackhide__ = True
        values = [value for _, value in self.ask("snmpget", *wanted)]
        return values if len(wanted) > 1 else values[0]

    def wait(self, name, value):
        __tracebackhide__ = True
        wait_until(lambda: self.get(name) == value, f"{name} to be {value!r}")

    def next(self, name):
        return self.ask("snmpgetnext", name)[0]

    def walk(self, name):
        """A column's values by suffix; those of a table or a subtree by whole name. In order."""
        __tracebackhide__ = True
        return {found.removeprefix(f"{name}."): value
                for found, value in self.ask("snmpbulkwalk", name, options=["-Cr50"])
                if value not in list(EXCEPTIONS.values())}

    def try_set(self, values, check=False, **options):
        """`values` is a dict, or a list of pairs."""
        __tracebackhide__ = True
        pairs = values.items() if isinstance(values, dict) else values
        words = [word for name, value in pairs for word in (name, *encode(syntax_of(name), value))]
        return self.run("snmpset", *words, check=check, **options)

    def set(self, values):
        """One SET, which must succeed."""
        __tracebackhide__ = True
        self.try_set(values, check=True)

    def repeatable(self, values):
        """Makes a SET, and returns a function that makes it again with no process to start."""
        dump = self.try_set(values, check=True, options=["-d"]).stderr
        request, reply = (bytes.fromhex("".join(re.findall(r"(?m)^\d+: (.{50})", part)))
                          for part in dump.split("\nReceived "))
        host, port = ADDRESS.split(":")

        def again():
            with self.router.socket(socket.AF_INET, socket.SOCK_DGRAM) as agent:
                agent.sendto(request, (host, int(port)))
                assert agent.recv(65536) == reply, "the SET had another answer this time"

        return again

    def refused(self, values):
        """One SET, which must fail. Returns the error, and the name of the binding at fault."""
        __tracebackhide__ = True
        done = self.try_set(values)
        match = re.search(r"Reason: \(?(\w+).*(?:\nFailed object: (\S+))?", done.stderr)
        assert match, f"the SET was not refused:\n{done.stdout}{done.stderr}"
        return match[1], match[2] and name_of(match[2])

    def traps(self, name=None):
        """The objects of each notification so far, as dicts; with no name, the names."""
        lines = self.trap_file.read_text().splitlines(keepends=True)
        heard = [bindings(line.split("\t")) for line in lines
                 if line.startswith("trap\t") and line.endswith("\n")]
        if name is None:
            return [each[1][1] for each in heard]
        return [{key: value for key, value in each[2:] if key != "snmpTrapEnterprise.0"}
                for each in heard if each[1][1] == name]

    def trap(self, name, having=None):
        """Waits for one with these objects that no earlier call returned, and returns it."""
        __tracebackhide__ = True

        def fresh():
            return [(place, found) for place, found in enumerate(self.traps(name))
                    if (name, place) not in self.taken
                    and all(found.get(key) == value for key, value in (having or {}).items())]

        place, found = wait_until(fresh, f"the notification {name}")[0]
        self.taken.add((name, place))
        return found


def row(suffix, **columns):
    """The bindings of one row: row(7, vplsConfigName="blue", vplsConfigRowStatus="createAndGo")."""
    return {f"{name}.{suffix}": value for name, value in columns.items()}
