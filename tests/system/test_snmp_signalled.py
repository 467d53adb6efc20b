"""What LDP, BGP and Linux have told the router, in the MIBs, the CLI and the metrics."""

import sys
from ipaddress import ip_address

import pytest

import ldp_peer as ldp
from bgp_peer import Route
from fields import documented_fields, show_commands
from lab import Lab
from ldp_peer import ROUTER_ID
from metrics import LISTEN, documented, scrape, value
from router import SHARED
from signalled import DEAD_END, EAST, EAST_IF, FAR, FAR_AS, FAR_LABEL, VPN_LABEL, WEST, Signalled
from snmp import Manager, index, ip, row
from wait import wait_until

CHECK_AGENT = SHARED / "conformance" / "check-agent"
ENTITY = f"{ROUTER_ID}.0.0.1"
CEASE, SHUT_DOWN, RECONFIGURED = 6, 2, 6  # RFC 4486


def session(peer):
    return f"{ENTITY}.{peer}.0.0"


def packed(address):
    return ip_address(address).packed


def label_index(label):
    return b"\xf1" + (label << 8).to_bytes(4, "big")


def columns(snmp, prefix, suffix, *names):
    return dict(zip(names, snmp.get(*(f"{prefix}{name}.{suffix}" for name in names))))


def assert_row(snmp, prefix, suffix, **expected):
    __tracebackhide__ = True
    assert columns(snmp, prefix, suffix, *expected) == expected


@pytest.fixture(scope="module")
def net():
    """The tests that only look come first. Those after them disturb the sessions."""
    with Lab() as lab:
        yield Signalled(lab)


@pytest.mark.skipif(not CHECK_AGENT.exists(), reason=f"there is no {CHECK_AGENT}")
def test_the_agent_conforms(net):
    done = net.pe.run(sys.executable, CHECK_AGENT, "--write", "--all", "--community", "private",
                      "--without", "bgp4PathAttr", "--without", "bgpPathAttr",
                      "MPLS-LDP-STD-MIB", "MPLS-LDP-GENERIC-STD-MIB", "BGP4-MIB",
                      "MPLS-LSR-STD-MIB", "MPLS-L3VPN-STD-MIB", check=False)
    assert done.stdout.count(" 0 with faults\n") == 5, done.stdout + done.stderr


def test_ldp_sessions(net):
    snmp = net.snmp
    assert snmp.get("mplsLdpLsrId.0") == packed(ROUTER_ID)
    assert_row(snmp, "mplsLdpEntity", ENTITY, KeepAliveHoldTimer=150, HelloHoldTimer=15,
               LabelDistMethod="downstreamUnsolicited", LabelRetentionMode="liberal", TcpPort=646)
    assert snmp.walk("mplsLdpEntityGenericLabelSpace") == {f"{ENTITY}.16.1048575": "perPlatform"}
    assert snmp.walk("mplsLdpPeerTransportAddr") == {session(p): packed(p) for p in (WEST, EAST)}
    assert_row(snmp, "mplsLdpSession", session(WEST), State="operational", Role="passive",
               KeepAliveTime=150, MaxPduLength=4096)
    assert 100 * 100 < snmp.get(f"mplsLdpSessionKeepAliveHoldTimeRem.{session(WEST)}") <= 150 * 100

    def of(peer, column):
        return sorted(snmp.walk(f"{column}.{session(peer)}").values())

    wait_until(lambda: of(WEST, "mplsLdpHelloAdjacencyType") == ["link", "targeted"], "both")
    assert of(WEST, "mplsLdpHelloAdjacencyHoldTime") == [15, 45]
    assert 0 < of(EAST, "mplsLdpHelloAdjacencyHoldTimeRem")[0] <= 15
    assert of(EAST, "mplsLdpSessionPeerNextHopAddr") == [packed(net.east.address), packed(EAST)]
    for name, new in (f"mplsLdpEntityAdminStatus.{ENTITY}", "disable"), \
            (f"mplsLdpEntityRowStatus.{ENTITY}", "destroy"), \
            (snmp.next("mplsFecRowStatus")[0], "destroy"):
        assert snmp.refused({name: new}) == ("notWritable", name)


def test_ldp_labels_lead_to_their_segments_and_prefixes(net):
    snmp, far = net.snmp, index(label_index(net.label_for(FAR)))
    fecs = {str(ip_address(octets)): number for number, octets in snmp.walk("mplsFecAddr").items()}
    assert set(fecs) == {ROUTER_ID, WEST, EAST, FAR, DEAD_END}
    assert_row(snmp, "mplsFec", fecs[FAR], AddrPrefixLength=32, StorageType="volatile")
    assert snmp.walk(f"mplsInSegmentLdpLspType.{session(WEST)}") == {
        index(label_index(net.label_for(address))): kind for address, kind in [
            (WEST, "crossConnectingLsp"), (EAST, "crossConnectingLsp"),
            (FAR, "crossConnectingLsp"), (DEAD_END, "terminatingLsp")]}

    route = index(ip(FAR), 32, ip(net.east.address))
    assert_row(snmp, "pewterRoute", route, Protocol="ospf", StorageType="volatile", IfIndex=EAST_IF)
    head = index(snmp.get(f"pewterRouteLdpXcIndex.{route}"))
    sent = snmp.walk(f"mplsOutSegmentLdpLspType.{session(EAST)}")
    assert (len(sent), sent[far], sent[head]) == (4, "crossConnectingLsp", "originatingLsp")
    assert len(snmp.walk(f"mplsOutSegmentLdpLspType.{session(WEST)}")) == 2, "FAR's is not in use"
    ties = snmp.walk(f"mplsLdpLspFecRowStatus.{session(EAST)}")
    assert len(ties) == 8 and {tie for tie in ties if tie.endswith(f".{fecs[FAR]}")} == {
        f"{kind}.{segment}.{fecs[FAR]}" for kind, segment in [(1, far), (2, far), (2, head)]}

    assert_row(snmp, "mplsInSegment", far, Label=net.label_for(FAR), Owner="ldp",
               StorageType="volatile")
    for segment in far, head:
        assert_row(snmp, "mplsOutSegment", segment, TopLabel=FAR_LABEL, Interface=EAST_IF,
                   Owner="ldp", StorageType="volatile")
    assert_row(snmp, "mplsXC", f"{far}.{far}.{far}", Owner="ldp", OperStatus="up")
    for name, new in [(f"mplsXCAdminStatus.{far}.{far}.{far}", "down"),
                      (f"mplsInSegmentRowStatus.{far}", "destroy"),
                      (f"mplsOutSegmentStorageType.{head}", "nonVolatile"),
                      (f"pewterRouteRowStatus.{route}", "destroy")]:
        assert snmp.refused({name: new}) == ("notWritable", name)
    assert net.pe.row(f"labels {net.label_for(FAR)}", owner="ldp", fec=f"{FAR}/32", action="swap")


def test_a_pseudowires_labels_are_ldps_too(net):
    own = index(label_index(net.by_id.taken.label))
    assert_row(net.snmp, "mplsInSegment", own, Owner="ldp", StorageType="volatile")
    (sent,) = [suffix for suffix, label in net.snmp.walk("mplsOutSegmentTopLabel").items()
               if label == net.by_id.label]
    assert_row(net.snmp, "mplsOutSegment", sent, Owner="ldp", StorageType="volatile")


def vpn_route(policy=0):
    return index("red", ip("10.2.0.0"), 24, (2, 0, policy), ip(FAR))


def test_a_vpn_route_leads_to_its_labels(net):
    snmp = net.snmp
    assert_row(snmp, "mplsL3VpnVrfRteInetCidr", vpn_route(), Proto="bgp", NextHopAS=FAR_AS,
               Type="remote", IfIndex=EAST_IF)
    pointer = snmp.get(f"mplsL3VpnVrfRteXCPointer.{vpn_route()}")
    own = index(pointer)
    assert_row(snmp, "mplsXC", f"{own}.1.0.{own}", OperStatus="up", Owner="other",
               StorageType="volatile", LabelStackIndex=pointer)
    assert snmp.get(f"mplsOutSegmentTopLabel.{own}") == FAR_LABEL
    assert_row(snmp, "mplsLabelStack", f"{own}.1", Label=VPN_LABEL, StorageType="volatile")
    status = f"mplsL3VpnVrfRteInetCidrStatus.{vpn_route()}"
    assert snmp.refused({status: "destroy"}) == ("notWritable", status)


def test_a_bgp_session(net):
    assert net.snmp.get("bgpVersion.0", "bgpLocalAs.0", "bgpIdentifier.0") == [
        b"\x10", 65000, ROUTER_ID]
    assert_row(net.snmp, "bgpPeer", WEST, State="established", Identifier=WEST, AdminStatus="start",
               NegotiatedVersion=4, LocalAddr=ROUTER_ID, LocalPort=179, RemoteAs=65000,
               RemotePort=net.session.socket.getsockname()[1], InUpdates=1, LastError=bytes(2),
               FsmEstablishedTransitions=1, HoldTime=60, KeepAlive=20, HoldTimeConfigured=90,
               KeepAliveConfigured=30)
    assert net.snmp.trap("bgpEstablishedNotification") == row(
        WEST, bgpPeerRemoteAddr=WEST, bgpPeerLastError=bytes(2), bgpPeerState="established")


def test_metrics(net):
    found = scrape(net.pe)
    assert documented("Signalling") == {sample.name for sample in found} - documented("Metrics")
    for name, labels, expected in [
        ("kernel_up", dict(vrf=""), 1),
        ("kernel_prefixes", dict(vrf=""), 2),
        ("kernel_prefixes_waiting", dict(vrf=""), 0),
        ("ldp_discovery_up", dict(source="east", kind="link", peer=EAST), 1),
        ("ldp_session_up", dict(peer=EAST), 1),
        ("ldp_session_ups_total", dict(peer=WEST), 1),
        ("ldp_labels_received", dict(peer=EAST), 2),
        ("ldp_labels_sent", dict(peer=EAST), 5),
        ("ldp_notifications_total", dict(peer=EAST, direction="rx"), 0),
        ("bgp_session_up", dict(neighbor=WEST), 1),
        ("bgp_routes_received", dict(neighbor=WEST), 1),
        ("bgp_routes_sent", dict(neighbor=WEST), 2),
        ("bgp_updates_total", dict(neighbor=WEST, direction="rx"), 1),
    ]:
        assert value(found, f"pewter_{name}", **labels) == expected, (name, labels)


def test_the_commands_have_the_manuals_fields(net):
    for what in show_commands(net.pe, signalling=True):
        assert {frozenset(each) for each in net.pe.show(what)} == {
            frozenset(documented_fields(what))}, what


def test_a_managers_route_displaces_a_learned_one_and_outlasts_a_reload(net):
    snmp = net.snmp
    snmp.set({f"mplsL3VpnVrfRteInetCidrStatus.{vpn_route()}": "createAndGo"})
    assert "set aside" not in net.pe.reload()
    assert list(snmp.walk("mplsL3VpnVrfRteInetCidrProto").items())[1:] == [
        (vpn_route(0), "netmgmt"), (vpn_route(1), "bgp")]
    snmp.set({f"mplsL3VpnVrfRteInetCidrStatus.{vpn_route()}": "destroy"})
    assert snmp.get(f"mplsL3VpnVrfRteInetCidrProto.{vpn_route()}") == "bgp"


def test_many_prefixes_behind_one_null_label(net):
    """They share one out-segment, whose FECs are then sought in another way."""
    prefixes = [f"10.200.0.{host}/32" for host in range(100)]

    def change(verb):
        net.pe.run("ip", "-batch", "-", input="".join(
            f"route {verb} {prefix} via {net.east.address} proto ospf\n" for prefix in prefixes))

    def ties():
        return net.snmp.walk(f"mplsLdpLspFecRowStatus.{session(EAST)}.2.5.242")

    change("add")
    net.east.send(*(ldp.mapping(prefix, ldp.EXPLICIT_NULL) for prefix in prefixes))
    wait_until(lambda: len(ties()) == 102, "a row for each")
    assert len({tie.rpartition(".")[0] for tie in ties()}) == 3
    change("del")
    wait_until(lambda: len(ties()) == 2, "the rows to go")


def test_linuxs_routes_wait_for_room_in_a_vrf(lab):
    pe, red = lab.router(), lab.namespace("red")
    lab.wire(pe, "site")
    snmp = Manager(pe)
    pe.start(LISTEN, snmp=snmp.section(), vrfs=[dict(name="red", netns=red.netns, max_routes=2)],
             interfaces=[dict(name="site", device="site", ifindex=7, vrf="red", host_tap="site",
                              addresses=["10.1.0.1/24"])])
    pe.row("interfaces", name="site", up=True)
    wait_until(lambda: "10.1.0.0/24" in red.ip("route"), "the tap's subnet")
    for site in 2, 3:
        red.ip(f"route add 10.{site}.0.0/24 via 10.1.0.2 proto rip")
    pe.row("kernel", vrf="red", netns=red.netns, up=True, prefixes=2, waiting=1)
    assert value(scrape(pe), "pewter_kernel_prefixes_waiting", vrf="red") == 1
    red.ip("route del 10.2.0.0/24")
    pe.row("kernel", prefixes=1, waiting=0)
    route = index("red", ip("10.3.0.0"), 24, (2, 0, 0), ip("10.1.0.2"))
    assert_row(snmp, "mplsL3VpnVrfRteInetCidr", route, Proto="rip", IfIndex=7, NextHopAS=0)
    protocols = f"mplsL3VpnIfVpnRouteDistProtocol.{index('red', 7)}"
    assert snmp.get(protocols) == {"static", "other"}
    snmp.set({protocols: {"static", "other"}})


def test_ldp_counts_faults_and_notifies(net):
    snmp, peer, suffix = net.snmp, net.east, session(EAST)
    state = f"mplsLdpSessionState.{suffix}"
    snmp.trap("mplsLdpSessionUp", {state: "operational"})
    peer.send(ldp.message(0x3E42), ldp.message(ldp.KEEPALIVE, ldp.tlv(0x3E42)), ldp.message(0x3E43))
    peer.sync()
    began = snmp.get(f"mplsLdpSessionDiscontinuityTime.{suffix}")
    peer.send(ldp.notification(ldp.FATAL | ldp.SHUTDOWN))
    assert snmp.trap("mplsLdpSessionDown") == row(
        suffix, mplsLdpSessionState="nonexistent", mplsLdpSessionDiscontinuityTime=began,
        mplsLdpSessionStatsUnknownMesTypeErrors=2, mplsLdpSessionStatsUnknownTlvErrors=1)
    assert not snmp.walk(f"mplsLdpLspFecRowStatus.{suffix}")
    assert value(scrape(net.pe), "pewter_ldp_session_up", peer=EAST) == 0

    for _ in range(9):
        peer.connect()
        peer.send(peer.init(receiver="192.0.2.99"))
        peer.expect_end(ldp.NO_HELLO)
    peer.open(flags=0xC0, path_vector_limit=7)  # on demand, with loop detection
    assert snmp.trap("mplsLdpPathVectorLimitMismatch") == {
        f"mplsLdpEntityPathVectorLimit.{ENTITY}": 0, f"mplsLdpPeerPathVectorLimit.{suffix}": 7}
    assert snmp.traps("mplsLdpInitSessionThresholdExceeded") == [
        {f"mplsLdpEntityInitSessionThreshold.{ENTITY}": 8}]
    up = snmp.trap("mplsLdpSessionUp", {state: "operational"})
    assert up[f"mplsLdpSessionDiscontinuityTime.{suffix}"] > began
    assert len(snmp.traps("mplsLdpSessionDown")) == 1, "only a session that was up goes down"
    assert not [name for trap in snmp.traps("mplsXCUp") for name in trap if ".5.242." in name]
    assert snmp.get(f"mplsLdpPeerLabelDistMethod.{suffix}") == "downstreamOnDemand"

    peer.send_raw(peer.pdu(ldp.message(ldp.KEEPALIVE), id="192.0.2.99"))
    peer.expect_end(ldp.BAD_IDENTIFIER)
    assert_row(snmp, "mplsLdpEntityStats", ENTITY, SessionAttempts=9, BadLdpIdentifierErrors=1,
               SessionRejectedNoHelloErrors=9, ShutdownReceivedNotifications=1,
               ShutdownSentNotifications=0, BadPduLengthErrors=0)


def test_a_manager_steers_a_bgp_session(net):
    snmp, status = net.snmp, f"bgpPeerAdminStatus.{WEST}"
    snmp.set({f"bgpPeerKeepAliveConfigured.{WEST}": 7})
    snmp.wait(f"bgpPeerKeepAlive.{WEST}", 7)
    assert snmp.refused({f"bgpPeerKeepAliveConfigured.{WEST}": 0})[0] == "inconsistentValue"
    assert snmp.refused({"bgpPeerAdminStatus.192.0.2.99": "stop"})[0] == "noCreation"
    snmp.set({f"bgpPeerHoldTimeConfigured.{WEST}": 45})
    net.session.expect_notification(CEASE, RECONFIGURED)
    snmp.trap("bgpBackwardTransNotification")
    net.establish()
    assert net.session.open[3:5] == (45).to_bytes(2, "big")
    net.session.announce(Route("65000:3", "10.3.0.0/24", 4003), next_hop=WEST)
    net.pe.row("routes red", prefix="10.3.0.0/24")

    snmp.set({status: "stop"})
    net.session.expect_notification(CEASE, SHUT_DOWN)
    assert snmp.trap("bgpBackwardTransNotification") == row(
        WEST, bgpPeerRemoteAddr=WEST, bgpPeerLastError=bytes([CEASE, SHUT_DOWN]),
        bgpPeerState="idle")
    assert_row(snmp, "bgpPeer", WEST, Identifier="0.0.0.0", NegotiatedVersion=0, HoldTime=0)

    net.pe.restart()
    stored = (net.pe.state_dir / "rows").read_text()
    assert "bgpPeerEntry" in stored and "Segment" not in stored and "pewterRoute" not in stored
    assert_row(snmp, "bgpPeer", WEST, AdminStatus="stop", State="idle", HoldTimeConfigured=45)
    snmp.set({status: "start"})
    net.establish()
