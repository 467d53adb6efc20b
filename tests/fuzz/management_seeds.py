"""Seeds for the configuration, the control socket, SNMP and the stored rows."""

import json
import struct
import zlib
from pathlib import Path

import mpls_mibs as lsr
import packet_seeds
import te_mibs as te
import transport
import vpls_mibs as vpls
from bfd_peer import session
from edge import Pseudowire
from manual import Page
from snmp import ROOT, encode, index, ip, objects, row

FREE = 6  # the ifIndex of a port that the file leaves alone
SET, SET_AND_RELOAD, SET_AND_WAIT, READ, READ_IN_CONTEXT = range(5)


def config():
    own = Path(__file__).with_name("router.conf").read_text()
    texts = [path.read_text() for path in sorted((ROOT / "config/examples").rglob("p*.conf"))]
    for path in sorted((ROOT / "docs").glob("*.md")):
        blocks = [text for _, language, text in Page(path.name).fenced if language == "libconfig"]
        texts += blocks + ["".join(blocks)]
    for text in texts:
        yield [text]
        yield [text, text.replace("0.2.2", "0.2.6").replace("01;", "07;").replace("red", "pink")]
    yield [Path(__file__).with_name("signaled.conf").read_text()]
    yield [own, own[:own.index("\nvpls =")].replace('vrf = "red";', "")]
    yield ['@include "more.conf"\n', "", own]
    yield [own[:own.index("\ninterfaces")].encode("utf-16")]


def control():
    def request(command, name=None, words=None, **options):
        fields = dict(command=command, name=name, words=words, options={
            option.replace("_", "-"): str(value) for option, value in options.items()})
        return json.dumps({key: value for key, value in fields.items() if value})

    named = dict(interfaces="red.7", labels="2001", tunnels="short", vpls="blue", vpws="green",
                 pseudowires="east", macs="blue", vrfs="red", routes="global", neighbors="core",
                 bfd="10.1.0.2", megs="line", protection="east", drops="runt", workers=None,
                 usage=None, faults=None, config=None)
    for what, name in named.items():
        yield [request(f"show {what}"), request(f"show {what}", name)]
    for order in "lockout", "force", "manual", "clear":
        yield [request("monitor", words=["protection", "log"], count=2),
               request(f"protection {order}", "east")]
    yield [request("clear macs", "blue", port="lan", mac="02:cc:00:00:00:01")]
    yield [request("clear counters", "red", of="vrfs"), request("show vrfs", since_start="")]
    yield [request("reload", dry_run="")]
    yield [request("reload", confirm=5), request("reload rollback"), request("reload confirm")]
    later = packet_seeds.part(0, wait=4)
    yield [request("top", count=2, interval=0.5), later, later]
    for words in (["2001:db8:f::1"], ["vrf", "red", "10.2.0.1"], ["lsp", "198.51.100.2/32"],
                  ["vpn", "red", "10.2.0.0/16"], ["tunnel", "short"], ["pseudowire", "line"]):
        yield [request("ping", words=words, count=2, size=300, ttl=9, timeout=1.5), later, later]
        yield [request("traceroute", words=words, fec="generic", encap="channel", reply="ip",
                       rd="1:1", node="0::1.2.3.4", source="192.0.2.1", **{"class": 3}), later]
    only_ipv4 = ["28 0 0 c", "15 0 1 800", "6 0 0 ffff", "6 0 0 0"]  # as libpcap compiles it
    for port, frame in *packet_seeds.routed_frames(), *packet_seeds.bridged_frames():
        yield [request("trace", count=3), packet_seeds.part(port, frame, wait=2)]
    yield [request("capture", words=only_ipv4, interface="red", direction="in", snap_length=40,
                   duration=1, outer=""), request("trace", words=only_ipv4),
           *(packet_seeds.part(*each, wait=2) for each in list(packet_seeds.routed_frames())[:4])]


def provisionings():
    """Lists of SETs."""
    green = index("green")
    remote = Pseudowire(7, "198.51.100.2", None, {})
    lsp = lsr.swap(1, 500, "192.0.2.2", 501, **lsr.STORED)
    yield [lsp, lsr.destroying(lsp)]
    yield [lsr.in_segment(2, 502, "createAndWait"),
           {f"mplsInSegmentRowStatus.{lsr.at(2)}": "active"}]
    yield [lsr.stack_label(1, 1, 600), lsr.out_segment(3, "192.0.2.3", 601, Interface=1)
           | lsr.xc(3, 0, 3, LabelStackIndex=b"\1"),
           row(index(ip("10.9.0.0"), 16, ip("192.0.2.2")), pewterRouteMetric=5,
               pewterRouteRowStatus=lsr.GO)]
    yield [lsr.new_vrf("green", RD="65000:2", ConfMaxRoutes=9), lsr.member("green", FREE),
           row(f"{green}.1.3", mplsL3VpnVrfRT="65000:2", mplsL3VpnVrfRTRowStatus=lsr.GO),
           row(index(FREE, ip("10.8.0.1")), pewterAddressPrefixLength=24,
               pewterAddressRowStatus=lsr.GO),
           lsr.head(4, "198.51.100.2", 4005), lsr.blackholes("green", 1),
           lsr.route("green", "10.3.0.0/16", "198.51.100.2", xc=4, Type="remote"),
           {f"mplsL3VpnVrfConfRowStatus.{green}": "notInService"}]
    yield [row(50, pewterVlanParent=FREE, pewterVlanId=5, pewterVlanRowStatus=lsr.GO),
           {"ifAlias.50": "new", "ifAdminStatus.50": "down"}]
    yield [vpls.instance(7, vplsConfigName="pink"), vpls.pseudowire(70, remote),
           vpls.binding(7, 70), vpls.BGP_ROWS, row(70, pwAdminStatus="down", pwName="west")]
    yield [{f"ifStackStatus.12.{FREE}": lsr.GO}, {"ifStackStatus.12.3": "destroy"}]
    yield [te.node(1, 10) | te.node(2, 20) | te.resource(5, MaxRate=100) | te.hop("1.1.1"),
           lsr.out_segment(5, None, 22, Interface=4) | lsr.xc(5, 0, 5) | lsr.in_segment(5, 21)
           | lsr.xc(5, 5, 0) | te.opposite((5, 0, 5), (5, 5, 0)),
           te.tunnel_row(te.EAST, (5, 0, 5), IsIf=True,
                         ResourcePointer="mplsTunnelResourceMaxRate.5")
           | te.extension(te.EAST, **te.LOCAL_IDS),
           vpls.pseudowire(71, remote) | te.riding(71),
           transport.meg(1, Name="one") | transport.me("1.1.1", f"mplsTunnelName.{te.EAST}"),
           row(1, mplsLpsConfigDomainName="one", mplsLpsConfigRowStatus=lsr.GO)
           | row("1.1.1", mplsLpsMeConfigDomain=1, mplsLpsMeConfigPath="working")]
    yield [session(9, "192.0.2.2", bfdSessInterface=1), {"bfdSessDesiredMinTxInterval.9": 50000}]
    yield [{"mplsLpsConfigCommand.7": "forcedSwitch"}, {"mplsLpsConfigWaitToRestore.7": 6}]
    for name, value in {"sysName.0": "pe", "ifAdminStatus.1": "down", "vplsConfigMtu.1": 1400,
                        "pwAdminStatus.1": "down", "mplsIdNodeId.0": 7, "bfdAdminStatus.0": "down",
                        f"mplsInSegmentLabel.{lsr.at(0x70)}": 2006,
                        f"mplsL3VpnVrfDescription.{index('red')}": "ours",
                        f"pewterVrfLabel.{index('red')}": 4009}.items():
        yield [{name: value}]


def split(name):
    """An instance's object, and the arcs of its index."""
    stem, *arcs = name.split(".")
    return objects()[stem], list(map(int, arcs))


def subject(column):
    """The name of its table's entry, or of the scalar itself."""
    return column.row or column.name


def plain(column, value):
    """A number, bytes, or a list of arcs."""
    letter, value = encode(column.syntax, value)
    if letter == "o":
        pointed, arcs = split(value)
        return [*pointed.oid, *arcs]
    return bytes.fromhex(value) if letter == "x" else value


def packed(value):
    """As targets/snmp.c reads it."""
    if isinstance(value, int):
        return bytes([value]) if 0 <= value < 0xFF else struct.pack("!BI", 0xFF, value % 2 ** 32)
    items = value if isinstance(value, bytes) else b"".join(map(packed, value))
    return packed(len(value)) + items


def packed_name(column, arcs):
    return struct.pack("!BH", column.oid[-1], zlib.crc32(subject(column).encode()) & 0xFFFF) \
        + packed(arcs)


def packed_set(bindings):
    whole, last = b"", None
    for name, value in bindings.items():
        column, arcs = split(name)
        same_row, last = last == (subject(column), arcs), (subject(column), arcs)
        whole += bytes([0x80 | column.oid[-1]]) if same_row else packed_name(column, arcs)
        whole += packed(plain(column, value))
    return whole


def snmp():
    for sets in provisionings():
        for count in range(1, len(sets) + 1):
            yield [bytes([SET]) + packed_set(bindings) for bindings in sets[:count]]
        yield [bytes([SET_AND_RELOAD]) + packed_set(bindings) for bindings in sets]
    columns = {subject(item): item for item in objects().values() if hasattr(item, "syntax")}
    for column in columns.values():
        name = packed_name(column, [1])
        yield [bytes([READ]) + name, bytes([READ_IN_CONTEXT, 4]) + b"blue" + name,
               bytes([SET]) + name + b"\1"]


def stored(value):
    if isinstance(value, bytes):
        return '"' + "".join(f"\\x{octet:02x}" for octet in value) + '"'
    return "".join(f".{arc}" for arc in value) if isinstance(value, list) else str(value)


def rows():
    for sets in provisionings():
        records = {}
        for name, value in (pair for bindings in sets[:6] for pair in bindings.items()):
            column, arcs = split(name)
            key = subject(column) + stored(arcs if column.row else [])
            records.setdefault(key, {}).setdefault(name.partition(".")[0], (column, value))
        lines = []
        for key, cells in records.items():
            is_row = any(value in (lsr.GO, "createAndWait") for _, value in cells.values())
            words = [f"{name}={stored(plain(column, 'active' if value == lsr.GO else value))}"
                     for name, (column, value) in cells.items()]
            hidden = [] if is_row or len(sets) > 1 else [f"file:{word[:word.index('=')]}=1"
                                                         for word in words if word[-1] != '"']
            lines.append(" ".join(["row" if is_row else "set", key, *words, *hidden]))
        yield ["\n".join(lines)]
    yield ["drop row vplsConfigEntry.7", 'ifindex 70 latest\nlabel 900 snmp "vrf\\x20green"']
    yield ["pewter rows 1\nlength 0000000000000038\n", "pewter identities 1\nend 00000000\n"]


TARGETS = dict(config=config, control=control, snmp=snmp, rows=rows)
