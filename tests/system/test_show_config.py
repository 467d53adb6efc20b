"""pewter show config: a fresh router that starts from it is the same router."""

import json
import re
import shutil
import subprocess

from bfd_peer import session
from frames import BROADCAST, CONTROL_WORD, ethernet, mac, stack, tag, udp
from linux import run
from mpls_mibs import (GO, STORED, at, head, in_segment, member, new_vrf, out_segment, route,
                       stack_label, swap, xc)
from router import PEWTER, PEWTERD, ROOT
from snmp import Manager, index, ip, row
from te_mibs import LOCAL_IDS, extension, hop, node, opposite, resource, riding, tunnel_row, word
from test_snmp_mpls_tp_manual import Path
from transport import me, meg
from tunnels import Rider, arriving, sent
from vpls_mibs import BGP_ROWS, binding, instance, pseudowire
from wait import TIMEOUT

CORE, LINK, SPARE, LAN, SITE = 10, 11, 12, 13, 14


def printed(router):
    return router.cli("show", "config").stdout


def settings_of(text):
    """Less the comments, and the commas and empty lists that they leave behind."""
    text = re.sub(r"\s+", " ", re.sub(r"(?m)^ *#.*\n", "", text)).replace(", )", " )")
    return re.sub(r"\w+ = \( \); ", "", text).strip()


def start_afresh(router):
    """Returns what it printed before. The new router has only that, and must print the same."""
    text = printed(router)
    router.stop()
    shutil.rmtree(router.state_dir)
    router.config_file.write_text(text)
    router.start()
    assert settings_of(printed(router)) == settings_of(text)
    assert json.loads(router.cli("--json", "reload", "--dry-run").stdout) == []
    return text


def test_every_setting_of_the_manual_comes_back(lab):
    manual = (ROOT / "docs/configuration.md").read_text()
    text = "".join(re.findall(r"(?s)```libconfig\n(.*?)```", manual))
    pe = lab.router()
    lab.wire(pe, "core", mtu=9000)
    lab.wire(pe, "access")
    pe.ip("link set lo up")
    pci, bond = 'device = "0000:3b:00.0";', 'members = [ "eth1", "eth2" ];'
    text = text.replace(pci, 'device = "core";').replace(bond, 'device = "access";')
    pe.start(text)
    assert json.loads(pe.cli("--json", "show", "config").stdout) == [
        dict(line=line) for line in printed(pe).splitlines()]
    pe.config_file.write_text(printed(pe))
    assert json.loads(pe.cli("--json", "reload", "--dry-run").stdout) == []
    whole = settings_of(start_afresh(pe))
    given = set(re.findall(r'\w+ = (?:"[^"]*"|\w+|\[[^]]*\]);', settings_of(text)))
    assert {each for each in given if each not in whole} == set()


def provision(snmp, pe, core, link, far):
    def join(*parts):
        for part in parts:
            snmp.set(part)

    def vlan(id):
        return row(id, pewterVlanParent=LAN, pewterVlanId=id, pewterVlanRowStatus=GO)

    def global_route(prefix, **columns):
        return row(index(ip(prefix), 32, (0, 0)), pewterRouteRowStatus=GO, **columns)

    def attach(number, ifindex):
        snmp.set({f"ifStackStatus.{snmp.get(f'pewterVplsIfIndex.{number}')}.{ifindex}": GO})

    # LSPs: a swap with a stack, one that branches, and a label of one interface that pops two
    join(stack_label(1, 1, 502), in_segment(1, 500) | out_segment(1, core.ip, 501)
         | xc(1, 1, 1, LabelStackIndex=b"\1"),
         in_segment(2, 510) | out_segment(2, core.ip, 511) | xc(2, 2, 2)
         | out_segment(3, None, 512, Interface=LINK) | xc(2, 2, 3),
         in_segment(4, 520, Interface=CORE, NPop=2) | out_segment(4, core.ip, 521) | xc(4, 4, 4),
         head(5, core.ip, 1005), global_route("198.51.100.5", pewterRouteXcIndex=b"\5"))
    # Two co-routed tunnels, their MEGs, and a domain
    join({"mplsIdGlobalId.0": word(1234), "mplsIdNodeId.0": 10}, node(1, 10), node(2, 20),
         resource(5, MaxRate=100000))
    for number, ifindex in (1, LINK), (2, SPARE):
        name, key = 10 * number, f"{number}.1.1.2"
        join(out_segment(name, None, 20 + 2 * number, Interface=ifindex) | xc(name, 0, name)
             | in_segment(name, 19 + 2 * number) | xc(name, name, 0),
             opposite((name, 0, name), (name, name, 0))
             | opposite((name, name, 0), (name, 0, name)),
             tunnel_row(key, (name, 0, name), ResourcePointer="mplsTunnelResourceMaxRate.5")
             | extension(key, **LOCAL_IDS),
             meg(number, Name=f"meg {number}"), me(f"{number}.1.1", f"mplsTunnelName.{key}"))
    join(row(1, mplsLpsConfigDomainName="both", mplsLpsConfigHoldOff=100, mplsLpsConfigRowStatus=GO)
         | row("1.1.1", mplsLpsMeConfigDomain=1, mplsLpsMeConfigPath="working")
         | row("2.1.1", mplsLpsMeConfigDomain=1, mplsLpsMeConfigPath="protection"),
         session(4, "172.16.0.9", bfdSessDesiredMinTxInterval=50000))
    # Services: over the routes, over a cross-connect, and point to point over the tunnel
    join(vlan(100), vlan(200), instance(7, vplsConfigName="blue", vplsConfigMacAging=False),
         instance(8, vplsConfigName="blue"), pseudowire(1, far[0]), binding(7, 1),
         pseudowire(2, far[1]) | row(2, pwMplsOutboundLsrXcIndex=b"\5", pwMplsTtl=9),
         binding(8, 2, "spoke"), pseudowire(3, far[2]) | riding(3),
         row("3.1", pwEnetPortVlan=300, pwEnetPortIfIndex=LAN))
    attach(7, 100)
    attach(8, 200)
    join(new_vrf("red", RD="65000:1"), member("red", SITE),
         row(index("red", 1, 3), mplsL3VpnVrfRT="65000:9", mplsL3VpnVrfRTRowStatus=GO),
         row(index(SITE, ip("10.1.0.1")), pewterAddressPrefixLength=24, pewterAddressRowStatus=GO),
         stack_label(6, 1, 4002),
         out_segment(6, core.ip, 1002) | xc(6, 0, 6, LabelStackIndex=b"\6"),
         route("red", "10.2.0.0/16", "198.51.100.2", xc=6))


def test_what_a_manager_made_forwards_the_same_from_the_file(pe):
    core, snmp = pe.core(ifindex=CORE), Manager(pe)
    link, _ = (pe.access(name, ifindex=ifindex, mpls=True)
               for name, ifindex in [("link", LINK), ("spare", SPARE)])
    lan, site = pe.access("lan", ifindex=LAN), pe.access("site", ifindex=SITE)
    far = [pe.pseudowire(2, core), pe.pseudowire(3, core), Rider(link, 4)]
    pe.start(snmp=snmp.section())
    provision(snmp, pe, core, link, far)
    snmp.set({"mplsLpsConfigCommand.1": "lockoutOfProtection"})
    packet, frame = udp("10.1.0.2", "10.2.0.1"), ethernet(mac(1), BROADCAST)

    def leaves(wire, expected):
        __tracebackhide__ = True
        assert any(found == bytes(expected) for found in wire.arrivals(expected.summary()))

    def forwards():
        core.send(core.labelled([500], packet), core.labelled([510], packet),
                  core.labelled([520, 99], packet))
        for labels in (501, 502), (511,), (521,):
            leaves(core, core.from_router() / stack(*labels, ttl=63) / packet)
        leaves(link, sent(link, 512, ttl=63) / packet)
        site.send(site.to_router() / packet)
        leaves(core, core.from_router() / stack(1002, 4002, ttl=255)
               / udp("10.1.0.2", "10.2.0.1", ttl=63))
        lan.send(*(ethernet(mac(1), BROADCAST, tag(id), size=68) for id in (100, 200, 300)))
        inner = ethernet(mac(1), BROADCAST, tag(1), size=68)
        inner = inner[:12] + inner[16:]
        leaves(core, far[0].outbound(inner))
        leaves(core, core.from_router() / stack((1005, 255), (3103, 9)) / (CONTROL_WORD + inner))
        leaves(link, far[2].outbound(inner))
        link.send(arriving(link, 21, far[2].local) / (CONTROL_WORD + frame))
        lan.expect(frame[:12] + tag(300) + frame[12:])

    def shown():
        fields = dict(interfaces="name ifindex up vrf addresses", vrfs="name rd label import up",
                      routes="vrf prefix via labels up", pseudowires="index id role up",
                      tunnels="index kind role up", megs="name index mep_id peer_mep_id",
                      protection="name index working protection", bfd="index over")
        return {what: sorted(str([each[name] for name in names.split()]) for each in pe.show(what))
                for what, names in fields.items()} | dict(ifindexes=snmp.walk("ifType"))

    forwards()
    before, text = shown(), printed(pe)
    assert "#" not in text

    pe.config_file.write_text(text)  # the file takes over from the manager
    pe.cli("reload", "--confirm", 600)
    pe.cli("reload", "rollback")
    assert printed(pe) == text and snmp.get("pewterRowsSetAside.0") == 0
    pe.cli("reload")
    snmp.set({"pewterDiscardRowsSetAside.0": True})
    for name in 10, 20:  # the file has these, and the stacks, under other indexes
        snmp.set({f"mplsXCRowStatus.{at(name, 0, name)}": "destroy",
                  f"mplsXCRowStatus.{at(name, name, 0)}": "destroy"})
        snmp.set({f"mplsOutSegmentRowStatus.{at(name)}": "destroy"})
    snmp.set({f"mplsLabelStackRowStatus.{at(name)}.1": "destroy" for name in (1, 6)})
    assert printed(pe) == text and snmp.get("pewterStoredRows.0") == 0

    assert start_afresh(pe) == text
    pe.cli("protection", "lockout", "both")
    forwards()
    assert shown() == before


def test_the_associated_path_of_the_manual(lab):
    path = Path(lab, "Associated")
    for site in path.east, path.middle, path.west:
        assert "Left out" not in start_afresh(site.router)
    for site in path.ends:
        for point in "ME1", "ME2":
            site.router.row("megs", name="MEG1", me=point, up=True)
    path.east.host.ping("10.0.0.2")


def test_what_a_file_cannot_say_is_in_a_comment_and_text_stays_text(pe):
    core, snmp = pe.core(ifindex=CORE), Manager(pe)
    far = pe.pseudowire(2, core)
    pe.access("link", ifindex=LINK, mpls=True)
    pe.start(snmp=snmp.section())
    wild = 'a"; }, \\x41\\\n@include "x" # \x1b[2J \u202e Z\u00fcrich'
    for bindings in [
        instance(7, vplsConfigDescr=wild), BGP_ROWS, pseudowire(1, far) | riding(1), binding(7, 1),
        pseudowire(2, far, pwID=9, pwInboundLabel=3009), {"sysLocation.0": "a\r\nb = 1;"},
        {f"ifAlias.{CORE}": 'A"\\', f"ifLinkUpDownTrapEnable.{CORE}": "disabled"},
        tunnel_row("1.1.1.2", Name=wild), meg(1), me("1.1.1", "mplsTunnelName.1.1.1.2"),
        row(1, mplsLpsConfigRowStatus=GO), hop("1.1.1"), xc(1, 1, 1), in_segment(2, 600),
        swap(3, 500, core.ip, 501, **STORED), {f"mplsXCAdminStatus.{at(3, 3, 3)}": "down"},
        new_vrf("red"), route("red", "10.2.0.0/16", xc=9), new_vrf("idle", "createAndWait"),
        in_segment(4, 540, Interface=LINK) | xc(4, 4, 0), {f"pewterIfMpls.{LINK}": False},
        row(50, pewterVlanId=50, pewterVlanRowStatus="createAndWait"),
    ]:
        snmp.set(bindings)
    text = start_afresh(pe)
    assert re.fullmatch(r"[ -~\n\u00fc]*", text)
    assert snmp.get("vplsConfigDescr.7", f"ifAlias.{CORE}") == [wild, 'A"\\']
    pe.row("labels", label=500, up=False)
    comments = "\n".join(re.findall(r"(?m)^ *# (.*)", text))
    for words in [
        "its tunnel is missing or left out:\n{ peer", "in no service: pseudowire 2", "sysLocation=",
        "a segment is missing", "in-segment 0x02, label 600", "a cross-connect is missing",
        "it has no ME", 'name = "protection-1"', "mplsTunnelHopEntry.1.1.1",
        'vplsBgpVEName="north"', 'does not have mpls on:\n{ index = "0x04"',
        f"ifXEntry.{CORE} ifLinkUpDownTrapEnable=2", 'prefix = "10.2.0.0/16"; lsp = "0x09"',
        "not in service: pewterVlanEntry.50 pewterVlanId=50", "mplsL3VpnVrfConfRowStatus=5",
    ]:
        assert words in comments


def test_a_long_listing_streams_and_tells_of_a_change(pe):
    core, snmp = pe.core(ifindex=CORE), Manager(pe)
    routes = [dict(prefix=f"10.{n >> 8}.{n & 255}.0/24", via=core.ip, vpn_label=16 + n)
              for n in range(20000)]
    pe.start(snmp=snmp.section(), vrfs=[dict(name="a", routes=routes), dict(name="b")])
    assert [int(label) - 16 for label in re.findall(r"vpn_label = (\d+)", printed(pe))] == list(
        range(len(routes)))

    client = pe.spawn(PEWTER, "--state-dir", pe.state_dir, "show", "config",
                      stdout=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0)
    start = client.stdout.read(1)  # and it stalls, with more to come than the buffers hold
    pe.configure(snmp=snmp.section(), vrfs=[dict(name="b")])
    pe.cli("reload")
    rest, errors = client.communicate(timeout=TIMEOUT)
    assert client.returncode == 1 and b"the configuration changed" in errors
    assert rest.endswith(b"# The configuration changed while this was printed.\n")
    assert 0 < rest.count(b"vpn_label") < len(routes)
    (pe.folder / "mixed.conf").write_bytes(start + rest)
    run(PEWTERD, "--check", "-c", pe.folder / "mixed.conf")
