"""`pewter ping` and `pewter traceroute`, across real routers and against scripted answers."""

import re
import signal

import pytest

import echo
from edge import OWN_LABEL, remote_site, vpls, vrf
from frames import ICMP, IP, UDP, Ether, Raw, labels_of
from lab import Lab
from manual import Page
from pinging import answers, finish, probe, start
from router import PEWTER


def loopback(number):
    return f"198.51.100.{number}"


class Row:
    """Routers 1 to 4. Router N takes label 100 * N + END towards an end; the ends take none.

    pe1 also has two wrong routes: to .9 by the LSP to pe2, and to .8 by a label that p1 lacks.
    """

    def __init__(self, lab):
        self.pe1, self.p1, self.p2, self.pe2 = routers = [
            lab.router(name) for name in ("pe1", "p1", "p2", "pe2")]
        for west, east in zip(routers, routers[1:]):
            lab.link(west, "east", east, "west")
        self.red = lab.host(self.pe2, "red", "10.2.0.2/24", "2001:db8:2::2/64",
                            via=["10.2.0.1", "2001:db8:2::1"])
        lab.wire(self.pe1, "red")
        for number, router in enumerate(routers, 1):
            (self.start_pe if number in (1, 4) else self.start_p)(lab, router, number)

    @staticmethod
    def core(number):
        sides = dict(west=f"172.16.{number - 1}.2/24", east=f"172.16.{number}.1/24")
        return [dict(name=name, device=name, mpls=True, addresses=[address])
                for name, address in sides.items()
                if (name, number) not in (("west", 1), ("east", 4))]

    @staticmethod
    def towards(number, end, setting):
        step = 1 if end > number else -1
        via = f"172.16.{number}.2" if step > 0 else f"172.16.{number - 1}.1"
        return {"via": via, setting: [3 if number + step == end else 100 * (number + step) + end]}

    def route(self, number, end):
        return dict(prefix=f"{loopback(end)}/32", **self.towards(number, end, "push"))

    def start_p(self, lab, router, number):
        router.start(router_id=loopback(number), interfaces=self.core(number),
                     routes=[self.route(number, end) for end in (1, 4)],
                     labels=[dict(label=100 * number + end, **self.towards(number, end, "swap"))
                             for end in (1, 4)])

    def start_pe(self, lab, router, number):
        other, site = 5 - number, 1 + (number == 4)
        lab.wire(router, "site")
        strays = [dict(prefix=f"{loopback(9)}/32", via="172.16.1.2", push=[204]),
                  dict(prefix=f"{loopback(8)}/32", via="172.16.1.2", push=[999])]
        pseudowires = [
            dict(name=name, peer=loopback(other), id=id, local_label=3000 + 10 * id + number,
                 remote_label=3000 + 10 * id + other, **settings)
            for id, name, settings in [(1, "plain", {}), (2, "bare", dict(control_word=False)),
                                       (3, "fat", dict(flow_label=True, type="tagged"))]]
        router.start(
            router_id=loopback(number),
            interfaces=[*self.core(number), dict(name="site", device="site"),
                        dict(name="red", device="red", vrf="red",
                             addresses=[f"10.{site}.0.1/24", f"2001:db8:{site}::1/64"])],
            routes=[self.route(number, other), *strays * (number == 1)],
            vrfs=[vrf("red", 4000, *remote_site(3 - site, loopback(other), 4000),
                      dict(prefix=f"10.7.{site}.0/24", via=loopback(other), vpn_label=4000),
                      ttl_mode="uniform")],
            vpls=[dict(name="blue", attachments=["site"], pseudowires=pseudowires)])


@pytest.fixture(scope="module")
def row():
    with Lab() as lab:
        yield Row(lab)


def test_the_manual(row):
    page = Page("ping.md")
    script = (f'pewter() {{ {PEWTER} --state-dir {row.pe1.state_dir} -W 10 "$@"; }}\n'
              + page.block("Examples", "sh"))
    printed = row.pe1.run("bash", "-ec", script).stdout
    timeless = re.compile(r"(?<= )\d+\.\d{3}(?= )")
    assert timeless.sub("T", printed) == timeless.sub("T", page.block("Examples", "text"))
    options = re.findall(r"--\w+", row.pe1.cli("ping", "--help").stdout.split("Options")[1])
    assert "--count" in options and [name for name in options if f"`{name}`" not in page.text] == []


def test_icmp(row):
    for target in "172.16.1.2", loopback(4), "vrf red 10.2.0.2", "vrf red 2001:db8:2::2":
        for size in 60, 1480 if ":" in target else 3000:
            assert answers(row.pe1, f"ping {target} -c 2 -s {size}") == 2 * [
                (target.split()[-1], "reply")]
    hops = probe(row.pe1, "traceroute vrf red 10.2.0.2")
    assert [(hop["ttl"], hop["from"], hop["labels"]) for hop in hops] == [
        (1, "172.16.1.2", [204, 4000]), (2, "172.16.2.2", [304, 4000]), (3, "10.2.0.1", []),
        (4, "10.2.0.2", [])]
    hops = probe(row.pe1, "traceroute vrf red 2001:db8:2::2")
    assert [hop["labels"] for hop in hops] == [[204, 4000], [304, 4000], [], []]
    assert answers(row.pe1, "ping vrf red 10.7.1.1 -c 1", 1) == [("10.2.0.1", "no-route")]
    assert answers(row.pe1, "ping vrf red 10.2.0.2 -c 1 -t 3", 1) == [("10.2.0.1", "ttl-expired")]


def test_an_lsp(row):
    p1, p2, pe2 = map(loopback, (2, 3, 4))
    for options in "", "--fec ldp -s 1496", "--fec bgp --reply alert", f"--node {pe2}":
        assert answers(row.pe1, f"ping lsp {pe2} -c 2 {options}") == 2 * [(pe2, "egress")]
    assert answers(row.p2, f"ping lsp {pe2} -c 1 --source 172.16.3.1") == [(pe2, "egress")]
    whole_way = [(p1, "switched"), (p2, "switched"), (pe2, "egress")]
    assert answers(row.pe1, f"traceroute lsp {pe2}/32 --validate") == whole_way
    assert answers(row.pe1, f"traceroute lsp {pe2} --ttl 2", 1) == whole_way[:2]

    astray = f"lsp {loopback(9)}"
    assert answers(row.pe1, f"ping {astray} -c 1", 1) == [(pe2, "no-mapping")]
    assert answers(row.pe1, f"traceroute {astray}", 1) == [*whole_way[:2], (pe2, "no-mapping")]
    assert answers(row.pe1, f"traceroute {astray} --validate", 1) == [(p1, "no-mapping")]
    assert answers(row.pe1, f"traceroute lsp {loopback(8)}", 1) == [(p1, "no-label")]


def test_a_vpn_route(row):
    far = loopback(4)
    for prefix in "10.2.0.0/24", "10.2.0.77", "2001:db8:2::/64":
        assert answers(row.pe1, f"ping vpn red {prefix} -c 1") == [(far, "egress")]
    for wrong in "10.7.1.0/24", "10.2.0.0/24 --rd 65000:9":
        assert answers(row.pe1, f"ping vpn red {wrong} -c 1", 1) == [(far, "no-mapping")]
    hops = probe(row.pe1, "traceroute vpn red 10.2.0.0/24 --validate")
    assert [(hop["code"], hop["subcode"], [each["labels"] for each in hop["next_hops"]])
            for hop in hops] == [(8, 2, [[304, 4000]]), (8, 2, [[3, 4000]]), (3, 1, [])]


def test_a_pseudowire(row):
    for name in "plain", "bare", "fat":
        for options in "", "--encap channel", "--fec static --reply ip":
            assert answers(row.pe1, f"ping pseudowire {name} -c 1 {options}") == [
                (loopback(4), "egress")]
    assert answers(row.pe1, "traceroute pseudowire plain") == [(loopback(4), "egress")]


@pytest.mark.parametrize("words, status, message", [
    ("ping", 2, "expected ADDRESS, vrf NAME ADDRESS, lsp PREFIX"),
    ("ping lsp", 2, "expected ADDRESS"),
    ("ping vrf red 10.2.0.2 more", 2, "expected ADDRESS"),
    ("ping 10.0.0.256", 2, "is not an IP address"),
    ("ping lsp 10.0.0.0/33", 2, "10.0.0.0/33"),
    ("ping 172.16.1.2 -c 0", 2, "--count must be a number from 1 to 10000"),
    ("ping 172.16.1.2 -i nan", 2, "--interval must be from 0.01 to 10 seconds"),
    ("ping 172.16.1.2 --fec ldp", 2, "--fec does not apply"),
    ("ping lsp 198.51.100.4 --fec 128", 2, "--fec must be one of generic, ldp, bgp"),
    ("ping lsp 198.51.100.4 --node 7", 2, "is not a node"),
    ("traceroute 172.16.1.2 -c 1", 2, "--count is for ping"),
    pytest.param("ping" + 20 * (" " + 1000 * "x"), 2, "the command is too long", id="long"),
    ("show macs -c 1", 2, "--count is an option of ping"),
    ("ping 192.0.2.1", 1, "no usable route to 192.0.2.1"),
    ("ping 172.16.1.1", 1, "is an address of this router"),
    ("ping 172.16.1.2 --source 10.1.0.1", 1, "not an address of this router in the global table"),
    ("ping vrf blue 10.2.0.2", 1, 'there is no VRF "blue"'),
    ("ping vrf \x1b 10.2.0.2", 1, r'there is no VRF "\x1b"'),
    ("ping lsp 172.16.1.0/24", 1, "is not an LSP"),
    ("ping vpn red 10.1.0.0/24", 1, "is not an LSP"),
    ("ping lsp 198.51.100.4 -s 1497", 1, "1500 bytes do not fit: the first link takes 1496"),
    ("ping pseudowire none", 1, 'there is no pseudowire "none"'),
    ("ping pseudowire plain --encap channel --reply ip", 1, "cannot be answered by IP"),
    ("ping tunnel none", 1, 'there is no tunnel "none"'),
])
def test_refusals(row, words, status, message):
    done = row.pe1.cli(*words.split(" "), check=False)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr


def answer(core, packet, message):
    core.send(core.to_router() / IP(src=core.ip, dst=packet.src)
              / UDP(sport=echo.PORT, dport=packet.sport) / message)


def next_request(core):
    labels, rest = labels_of(core.receive())
    return labels, IP(rest), echo.from_ip(IP(rest))


def test_requests_are_as_the_rfc_has_them(pe):
    core = pe.core()
    pe.customer("red", "red")
    far, pw = pe.peer(2, core), pe.pseudowire(5, core)
    pe.start(vrfs=[vrf("red", 4001, *remote_site(2, far, 4444))],
             vpls=[vpls(pe.access("site"), pw)],
             routes=[dict(prefix="2001:db8:f::2/128", via=core.ip, push=[66])])

    ping = start(pe, "ping vpn red 10.2.0.0/24 -c 1 -s 200 --class 5")
    labels, packet, asked = next_request(core)
    assert labels == [(1002, 255, 5), (4444, 1, 5)]
    assert (packet.src, packet.dst[:4], packet.ttl, packet.len, packet.dport) == (
        "198.51.100.100", "127.", 1, 200, echo.PORT)
    assert bytes(packet)[20:24] == b"\x94\x04\0\0"
    assert asked[:6] == (1, 0, 1, echo.BY_IP, 0, 0) and asked.tlvs == [
        echo.target(echo.vpn(4001, "10.2.0.0/24")), echo.tlv(echo.PAD, b"\1" + bytes(107))]
    for stale in dict(handle=asked.handle ^ 1 << 20), dict(sequence=2), dict(sent=1):
        with pe.dropping("no-listener"):
            answer(core, packet, echo.reply_to(asked, 3, **stale))
        assert Ether(core.receive())[ICMP].code == 3
    answer(core, packet, echo.reply_to(asked, 200))
    assert re.match(r"(?s)  1  172.16.0.2 .* an unknown return code\n", finish(ping)[1])
    assert ping.returncode == 1

    trace = start(pe, f"traceroute lsp {far} --fec ldp --validate")
    one, other = echo.mapping("192.0.2.9", 55, mtu=9000), echo.mapping("192.0.2.13", 56)
    for ttl, (flags, expected, code, given) in enumerate([
        (echo.VALIDATE, echo.mapping(core.ip, 1002), 8, [one]),
        (echo.VALIDATE, one, 8, [one, other]),
        (0, echo.mapping("224.0.0.2", mtu=0), 3, []),
    ], 1):
        labels, packet, asked = next_request(core)
        assert (labels, asked.flags) == ([(1002, ttl, 0)], flags)
        assert asked.tlvs == [echo.target(echo.ldp(f"{far}/32")), expected]
        answer(core, packet, echo.reply_to(asked, code, *given))
    assert finish(trace)[0] == 0

    own, peer = "198.51.100.100", pw.settings["peer"]
    for reverse, status in (echo.fec_128(peer, own, 5), 0), (echo.fec_128(peer, own, 6), 1):
        ping = start(pe, "ping pseudowire pw1 -c 1")
        labels, asked = echo.from_channel(core.receive())
        assert (labels, asked.flags, asked.mode, asked.tlvs) == (
            [pw.transport, pw.remote], echo.REVERSE, echo.BY_CHANNEL,
            [echo.target(echo.fec_128(own, peer, 5))])
        reply = echo.reply_to(asked, 3, echo.tlv(echo.REVERSE_TARGET, reverse))
        core.send(core.labelled([OWN_LABEL, pw.local], Raw(echo.ach(echo.ON_DEMAND_CV) + reply)))
        assert finish(ping)[0] == status

    assert probe(pe, "ping lsp 2001:db8:f::2 -c 1 -W 0.01", 1)[0]["result"] == "no-reply"
    rest = labels_of(core.receive())[1]
    assert (rest[6:8], rest[24:37], rest[42:46]) == (
        b"\0\1", bytes(10) + b"\xff\xff\x7f", b"\x05\x02\0\x45")
    assert len(probe(pe, f"traceroute lsp {far} -W 0.01", 1)) == 5
    echo.assert_tshark_is_content(core)


def test_pings_run_beside_everything_else(pe):
    core, other = pe.core(), pe.core("other")
    far = pe.peer(2, core, other)
    pe.start()

    pings = [start(pe, f"ping lsp {far} -c 10000") for _ in range(16)]
    for _ in pings:
        next_request(core)
    assert "16 pings and traceroutes are running" in pe.cli("ping", far, check=False).stderr
    assert "reloaded" in pe.reload()
    pe.restart()
    assert {finish(ping)[0] for ping in pings} == {3}

    # Each line comes out before the next probe is answered, and the next hops take turns.
    ping = start(pe, f"ping lsp {far} -c 10000")
    for wire in core, other, core:
        _, packet, asked = next_request(wire)
        answer(wire, packet, echo.reply_to(asked, 3))
        assert "egress for the FEC" in ping.stdout.readline()
    _, packet, asked = next_request(other)
    pe.sections["routes"].clear()
    pe.reload(routes=[])
    answer(other, packet, echo.reply_to(asked, 3))
    assert "egress" in ping.stdout.readline() and "no usable route" in ping.stdout.readline()
    ping.send_signal(signal.SIGINT)
    status, printed = finish(ping)
    assert status == 1 and " 4 answered, 4 arrived" in printed
