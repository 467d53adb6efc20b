"""The running agent against the published modules, by ../shared/conformance/check-agent.

To add a module, give it a line in MODULES, and its tables rows in a function listed in SETS.
test_snmp_signalled.py checks the modules that need live sessions.
"""

import shutil
import sys

import pytest

from bfd_peer import session
from bgp_peer import L2VPN, Segment, section
from clock import start_with_clock
from edge import Pe, remote_site, vpls, vpws, vrf
from lab import Lab
from mpls_mibs import (head, in_segment, member, new_vrf, out_segment, route, stack_label, swap,
                       xc)
from router import SHARED
from snmp import Manager, index, row
from te_mibs import (EAST, LOCAL_IDS, WEST, extension, hop, node, opposite, resource, riding,
                     tunnel_row)
from transport import me, meg
from vpls_mibs import BGP_ROWS, binding, broadcast, instance, pseudowire
from vpls_reflector import block

CHECK_AGENT = SHARED / "conformance" / "check-agent"

pytestmark = pytest.mark.skipif(not CHECK_AGENT.exists(), reason=f"there is no {CHECK_AGENT}")

# check-agent's options. With --all, the optional objects must be there too. --without is only for
# what waits for signalling, for GMPLS, and for Q-BRIDGE-MIB's VLAN tables.
MODULES = {
    "SNMPv2-MIB": "",
    "SNMP-FRAMEWORK-MIB": "--all",
    "IF-MIB": "",
    "BRIDGE-MIB": "--community private@blue",
    "Q-BRIDGE-MIB": "--without dot1qVlan --without dot1qNextFreeLocalVlanIndex "
                    "--without dot1qPvid --without dot1qPort",
    "MPLS-LSR-STD-MIB": "--all",
    "MPLS-TE-STD-MIB": "--all --without mplsTunnelARHop --without mplsTunnelCHop "
                       "--without mplsTunnelCRLDP",
    "GMPLS-TE-STD-MIB": "--without gmplsTunnelUnnumIf --without gmplsTunnelError "
                        "--without gmplsTunnels",
    "MPLS-ID-STD-MIB": "--all",
    "MPLS-TE-EXT-STD-MIB": "--all",
    "MPLS-LSR-EXT-STD-MIB": "--all",
    "MPLS-TC-EXT-STD-MIB": "--all",
    "MPLS-OAM-ID-STD-MIB": "--all",
    "MPLS-LPS-MIB": "--all",
    "MPLS-L3VPN-STD-MIB": "--all",
    "BFD-STD-MIB": "--all",
    "PW-STD-MIB": "--all",
    "PW-MPLS-STD-MIB": "--all",
    "PW-ENET-STD-MIB": "--all",
    "VPLS-GENERIC-MIB": "--all",
    "VPLS-LDP-MIB": "--all",
    "VPLS-BGP-MIB": "--all",
}

CORE, SITE = 10, 11


def lsps(pe):
    return swap(1, 100, pe.link.ip, 200) | stack_label(2, 1, 300) \
        | in_segment(2, 100, Interface=CORE) | out_segment(2, pe.link.ip6, 201) \
        | xc(2, 2, 2, LabelStackIndex=b"\2", LspId=b"abcdef")


def vpn(pe):
    return new_vrf("b", RD="192.0.2.1:7") | member("b", SITE) | head(3, pe.far, 4002) \
        | row(index("b", 2**31, 3), mplsL3VpnVrfRT="1:1", mplsL3VpnVrfRTRowStatus="createAndGo") \
        | route("b", "128.0.0.0/8", pe.far, xc=3) | route("b", "::/0", Type="reject")


def bgp_vpls(pe):
    return instance(7, vplsConfigSignalingType="bgp") | BGP_ROWS \
        | pseudowire(2**32 - 1, pe.spare) | binding(7, 2**32 - 1) \
        | row("7.2", vplsBgpRteTargetRT="65000:7", vplsBgpRteTargetRTType="import",
              vplsBgpRteTargetRowStatus="createAndGo")


def generalised_fec(pe):
    return row(8, pwType="ethernet", pwOwner="genFecSignaling", pwPeerAddr=bytes([192, 0, 2, 8]),
               pwGenAGIType=1, pwGroupAttachmentID=bytes(32), pwGenLocalAIIType=254,
               pwLocalAttachmentID=b"\xff" * 32, pwRemoteAttachmentID=bytes(32),
               pwRowStatus="createAndGo")


def tunnels(pe):
    forward, reverse = (20, 0, 20), (21, 20, 0)
    return node(1, 10) | node(2, 2**32 - 1, CcId=b"US", IccId=b"ABC", IccValid=True) \
        | resource(5, MaxRate=1000) | hop("1.1.1") | head(20, pe.link.ip, 22) \
        | in_segment(20, 21) | xc(*reverse) | opposite(forward, reverse) \
        | opposite(reverse, forward) | tunnel_row(WEST, reverse, Role="tail") \
        | tunnel_row(EAST, forward, IsIf=True, ResourcePointer="mplsTunnelResourceMaxRate.5") \
        | extension(EAST, OppositeDirPtr=f"mplsTunnelName.{WEST}", **LOCAL_IDS) \
        | tunnel_row(f"65535.{2**32 - 1}.{2**31}.0") | riding(2**32 - 1)


def bfd(pe):
    return session(1, "2001:db8:1::2", bfdSessInterface=SITE) \
        | session(2**31 - 1, "10.1.0.2", bfdSessInterface=SITE, bfdSessSrcAddrType="ipv4",
                  bfdSessSrcAddr=bytes([10, 1, 0, 1]))


def megs(pe):
    silent = dict(PathFlow="unidirectionalPointToPoint")
    return meg(1, Name="link", ServicePointerType="section", **silent) \
        | me("1.1.1", f"ifIndex.{CORE}", MpIfIndex=CORE) \
        | meg(2**32 - 1, ServicePointerType="pseudowire", OperatorType="iccBased", IdCc="US",
              IdIcc="ABC", IdUmc="1", **silent) \
        | me(f"{2**32 - 1}.{2**31}.256", "pwType.2", SourceMepIndex=1, SinkMepIndex=2)


def protection(pe):
    return row(2**32 - 1, mplsLpsConfigDomainName="east", mplsLpsConfigRowStatus="createAndGo") \
        | row("1.1.1", mplsLpsMeConfigDomain=2**32 - 1, mplsLpsMeConfigPath="protection")


def rows_that_wait(pe):
    return {name: "createAndWait" for name in (
        "vplsConfigRowStatus.9", "pwRowStatus.9", "vplsBgpRteTargetRowStatus.7.9",
        "mplsLpsConfigRowStatus.9",
        f"mplsInSegmentRowStatus.{index(bytes([9]))}", f"mplsL3VpnVrfConfRowStatus.{index('aa')}")}


SETS = [lsps, vpn, bgp_vpls, generalised_fec, tunnels, bfd, megs, protection, rows_that_wait]


@pytest.fixture(scope="module")
def pe():
    """It has rows from the file, SETs and BGP, a learned MAC, and 15 minutes of history."""
    with Lab() as lab:
        pe = lab.router("pe", Pe, lab)
        snmp, pe.link = Manager(pe), pe.core(ifindex=CORE)
        mesh, line, pe.spare = (pe.pseudowire(peer, pe.link, index=peer) for peer in (2, 3, 4))
        pe.far, lan = mesh.settings["peer"], pe.access("lan")
        pe.customer("site", ifindex=SITE)
        pe.customer("branch", "red", site=3)
        reflector = Segment(lab, pe).peer(9)
        set_clock = start_with_clock(
            pe, bgp=section(reflector),
            snmp=snmp.section(), vpws=[vpws(pe.vlan("lan", 100), line)],
            vpls=[vpls(lan, mesh, signaling="ldp", vpn_id="00000a:00000064")],
            vrfs=[vrf("red", 4001, *remote_site(2, pe.far, 4002), export=["65000:1"])])
        for bindings in SETS:
            snmp.set(bindings(pe))
        reflector.establish(families=[L2VPN], hold=0).announce(
            block(2, 65535), family=L2VPN, next_hop=pe.far, targets=["65000:7"])
        pe.row("bgp vpls", ve_id=65535, up=True)
        set_clock(900)
        snmp.wait("pwValidIntervals.2", 1)
        pe.row("vpls", name="blue", up=True)
        lan.send(broadcast(1))
        mesh.expect(broadcast(1))
        yield pe


@pytest.fixture(scope="module")
def check_agent(tmp_path_factory):
    """A copy whose BFD-STD-MIB is as in RFC 7331: the shared one allows only IPv4 addresses."""
    folder = tmp_path_factory.mktemp("shared")
    for part in "conformance", "mibs":
        shutil.copytree(SHARED / part, folder / part, copy_function=shutil.copyfile)
    module = folder / "mibs" / "BFD-STD-MIB.txt"
    module.write_text(module.read_text().replace("InetAddress (SIZE(4))", "InetAddress"))
    return folder / CHECK_AGENT.relative_to(SHARED)


@pytest.mark.parametrize("module", MODULES)
def test_the_agent_conforms(pe, check_agent, module):
    done = pe.run(sys.executable, check_agent, "--write", "--community", "private",
                  *MODULES[module].split(), module)
    assert done.stdout.endswith(" 0 with faults\n")
