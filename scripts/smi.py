"""The facts in a folder of SMIv2 modules, read through libsmi's smidump.

    folder = smi.Folder(Path("mibs"))
    column = folder.module("IF-MIB").objects["ifAlias"]
    column.oid, column.syntax.tag, column.syntax.ranges, column.access

Imports are resolved in the same folder and nowhere else.
"""

from __future__ import annotations

import os
import re
import subprocess
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

Oid = tuple[int, ...]
Value = int | bytes | Oid


class Error(Exception):
    """A module is missing or cannot be read."""


class Ref(NamedTuple):
    """A definition's name, with the module that holds it."""

    module: str
    name: str


@dataclass(frozen=True)
class Syntax:
    """A type, with all that it inherits from its conventions filled in."""

    base: str  # a key of BASE_TYPES
    tag: int  # the BER tag on the wire
    ranges: tuple[tuple[int, int], ...] = ()  # of the value; of the size, for a string
    numbers: tuple[tuple[str, int], ...] = ()  # an enumeration's values, or bit positions
    conventions: tuple[str, ...] = ()  # the nearest first
    hint: str | None = None


@dataclass(frozen=True)
class Index:
    """One part of a row's instance identifier."""

    object: Ref
    implied: bool


@dataclass(frozen=True)
class Object:
    """A scalar or a column. The OID has no instance part."""

    name: str
    oid: Oid
    status: str
    syntax: Syntax
    access: str  # as MAX-ACCESS spells it
    units: str | None
    default: Value | None  # as on the wire: an enumeration's number, the octets of BITS
    row: str | None  # None for a scalar


@dataclass(frozen=True)
class Row:
    """A table's entry. One that augments another has that row's index."""

    name: str
    oid: Oid
    status: str
    table: str
    index: tuple[Index, ...]
    augments: Ref | None
    columns: tuple[str, ...]


@dataclass(frozen=True)
class Notification:
    name: str
    oid: Oid
    status: str
    objects: tuple[Ref, ...]


@dataclass(frozen=True)
class Group:
    """An object group or a notification group."""

    name: str
    oid: Oid
    status: str
    members: tuple[str, ...]


@dataclass(frozen=True)
class Variation:
    """Where an AGENT-CAPABILITIES statement departs from an object's definition."""

    access: str | None
    written: str | None  # what a SET may give, as the statement spells it
    description: str

    @property
    def ranges(self) -> tuple[tuple[int, int], ...]:
        """The numbers in `written`: values, sizes or bit positions."""
        found = re.findall(r"[(| ](-?\d+)(?:\.\.(\d+))?", self.written or "")
        return tuple((int(low), int(high or low)) for low, high in found)


@dataclass
class Module:
    """A module's definitions by name, each kind in OID order."""

    name: str
    nodes: dict[str, Oid] = field(default_factory=dict)  # branches, tables and compliances
    conventions: dict[str, Syntax] = field(default_factory=dict)
    objects: dict[str, Object] = field(default_factory=dict)
    rows: dict[str, Row] = field(default_factory=dict)
    notifications: dict[str, Notification] = field(default_factory=dict)
    groups: dict[str, Group] = field(default_factory=dict)


# RFC 2578 sections 2 and 7.1. An enumeration is an Integer32 with named numbers.
BASE_TYPES = {
    syntax.base: syntax
    for syntax in (
        Syntax("Integer32", 0x02, ((-(2**31), 2**31 - 1),)),
        Syntax("OctetString", 0x04, ((0, 65535),)),
        Syntax("Bits", 0x04),
        Syntax("ObjectIdentifier", 0x06),
        Syntax("IpAddress", 0x40, ((4, 4),)),
        Syntax("Counter32", 0x41, ((0, 2**32 - 1),)),
        Syntax("Gauge32", 0x42, ((0, 2**32 - 1),)),
        Syntax("Unsigned32", 0x42, ((0, 2**32 - 1),)),
        Syntax("TimeTicks", 0x43, ((0, 2**32 - 1),)),
        Syntax("Opaque", 0x44, ((0, 65535),)),
        Syntax("Counter64", 0x46, ((0, 2**64 - 1),)),
    )
}

_ACCESS = {
    "noaccess": "not-accessible",
    "notifyonly": "accessible-for-notify",
    "readonly": "read-only",
    "readwrite": "read-write",
}


class Folder:
    """The modules of one folder, in files named MODULE.txt. Each is read once, on first use."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._trees: dict[str, Element] = {}
        self._modules: dict[str, Module] = {}

    def names(self) -> list[str]:
        return sorted(file.stem for file in self.path.glob("*.txt"))

    def module(self, name: str) -> Module:
        if name not in self._modules:
            self._modules[name] = self._read_module(name)
        return self._modules[name]

    def object(self, ref: Ref) -> Object:
        """The object that an index or a notification names."""
        return self.module(ref.module).objects[ref.name]

    def variations(self, module: str) -> dict[str, Variation]:
        """By object. smidump leaves these out, so they are read from the text."""
        text = " ".join((self.path / f"{module}.txt").read_text().split())
        return {name: Variation(_clause("ACCESS", clauses), _clause("SYNTAX", clauses), description)
                for name, clauses, description
                in re.findall(r'VARIATION (\w+) ([^"]*)DESCRIPTION "([^"]*)"', text)}

    def _tree(self, module: str) -> Element:
        if module not in self._trees:
            self._trees[module] = _dump(self.path / f"{module}.txt")
        return self._trees[module]

    def _find(self, kind: str, ref: Ref) -> Element:
        found = self._tree(ref.module).find(f".//{kind}[@name='{ref.name}']")
        if found is None:
            raise Error(f"{self.path}: {ref.module} does not define {ref.name}")
        return found

    def _read_module(self, name: str) -> Module:
        tree = self._tree(name)
        module = Module(name)
        for each in tree.iterfind("typedefs/typedef[@status]"):  # base types have no status
            module.conventions[each.attrib["name"]] = self._syntax(each)
        for each in tree.iterfind("*/*[@oid]"):
            self._add(module, each)
        return module

    def _add(self, module: Module, element: Element) -> None:
        name, oid, status = _identity(element)
        if element.tag == "scalar":
            module.objects[name] = self._object(element, None)
        elif element.tag == "notification":
            objects = tuple(map(_ref, element.iterfind("objects/object")))
            module.notifications[name] = Notification(name, oid, status, objects)
        elif element.tag == "group":
            members = tuple(each.attrib["name"] for each in element.iterfind("members/member"))
            module.groups[name] = Group(name, oid, status, members)
        else:
            module.nodes[name] = oid
            for row in element.iterfind("row"):
                self._add_row(module, row, name)

    def _add_row(self, module: Module, row: Element, table: str) -> None:
        name, oid, status = _identity(row)
        columns = {each.attrib["name"]: self._object(each, row) for each in row.iterfind("column")}
        augments = next(map(_ref, row.iterfind("linkage/augments")), None)
        index = _index(self._find("row", augments) if augments else row)
        module.objects.update(columns)
        module.rows[name] = Row(name, oid, status, table, index, augments, tuple(columns))

    def _object(self, element: Element, row: Element | None) -> Object:
        name, oid, status = _identity(element)
        written = element.find("syntax/*")
        if written is None:
            raise Error(f"{self.path}: {name} has an unknown type")
        syntax = self._syntax(written) if written.tag == "typedef" else self._type(_ref(written))
        access = _ACCESS[element.findtext("access", "")]
        # libsmi keeps read-create as a mark on the row, which cannot mix it with read-write.
        if access == "read-write" and row is not None and row.get("create") == "true":
            access = "read-create"
        text = element.findtext("default")
        default = None if text is None else _value(text, syntax)
        row_name = None if row is None else row.attrib["name"]
        units = element.findtext("units")
        return Object(name, oid, status, syntax, access, units, default, row_name)

    def _type(self, ref: Ref) -> Syntax:
        if ref.module in ("", "SNMPv2-SMI"):
            return _base_type(ref.name)
        syntax = self._syntax(self._find("typedef", ref))
        return replace(syntax, conventions=(ref.name, *syntax.conventions))

    def _syntax(self, typedef: Element) -> Syntax:
        link = typedef.find("parent")
        parent = _base_type(typedef.attrib["basetype"]) if link is None else self._type(_ref(link))
        ranges = [(int(r.attrib["min"]), int(r.attrib["max"])) for r in typedef.iterfind("range")]
        numbers = [(n.attrib["name"], int(n.attrib["number"])) for n in typedef.iter("namednumber")]
        return replace(
            parent,
            ranges=tuple(ranges) or parent.ranges,
            numbers=tuple(numbers) or parent.numbers,
            hint=typedef.findtext("format") or parent.hint,
        )


def _dump(file: Path) -> Element:
    if not file.is_file():
        raise Error(f"{file}: no such module")
    command = ["smidump", "-c", os.devnull, "-l", "2", "-f", "xml", str(file.absolute())]
    if file.stem == "SNMPv2-SMI":
        command.insert(1, "-k")  # libsmi takes the unsigned types' own ranges for errors
    environment = {**os.environ, "SMIPATH": str(file.parent)}
    try:
        result = subprocess.run(command, env=environment, capture_output=True, text=True)
    except FileNotFoundError:
        raise Error("smidump is not installed; Debian has it in smitools") from None
    if result.returncode != 0 or not result.stdout:
        raise Error(f"{file}: smidump cannot read it:\n{result.stderr.strip()}")
    return ElementTree.fromstring(result.stdout)


def _clause(keyword: str, clauses: str) -> str | None:
    """The last, so that a WRITE-SYNTAX counts as a SYNTAX and comes before one."""
    found = re.findall(rf"{keyword} (.*?) (?=WRITE-SYNTAX|ACCESS|CREATION-REQUIRES|$)", clauses)
    return found[-1] if found else None


def _base_type(name: str) -> Syntax:
    return BASE_TYPES["Integer32" if name == "Enumeration" else name]


def _oid(text: str) -> Oid:
    return tuple(int(arc) for arc in text.split("."))


def _identity(element: Element) -> tuple[str, Oid, str]:
    return element.attrib["name"], _oid(element.attrib["oid"]), element.get("status", "current")


def _ref(element: Element) -> Ref:
    return Ref(element.attrib["module"], element.attrib["name"])


def _index(row: Element) -> tuple[Index, ...]:
    parts = row.findall("linkage/index")
    implied = row.find("linkage[@implied='true']") is not None
    return tuple(Index(_ref(part), implied and part is parts[-1]) for part in parts)


def _value(text: str, syntax: Syntax) -> Value:
    numbers = dict(syntax.numbers)
    if syntax.base == "Bits":
        size = max(numbers.values()) // 8 + 1
        names = text.strip("()").replace(",", " ").split()
        return sum(1 << (8 * size - 1 - numbers[name]) for name in names).to_bytes(size, "big")
    if syntax.base == "ObjectIdentifier":
        return _oid(text)
    if syntax.base in ("OctetString", "IpAddress", "Opaque"):
        return text[1:-1].encode() if text.startswith('"') else bytes.fromhex(text[2:])
    return numbers[text] if text in numbers else int(text)
