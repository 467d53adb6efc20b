"""Interfaces in Linux, and traffic to and from it."""

import errno
import re
import socket
import threading
from contextlib import contextmanager, suppress

import pytest

from frames import ICMP, IP, TCP, UDP, Dot1Q, Ether, Raw, labels_of, udp
from hosting import addresses, becomes, given
from linux import transfer
from router import ROOT
from snmp import Manager, index, ip
from wait import TIMEOUT, wait_until

ID = "198.51.100.1"
LINK_LOCAL = "fe80::ff:fe00:101/64"
DATAGRAMS = socket.AF_INET, socket.SOCK_DGRAM
IP_MTU, IP_MINTTL, IPV6_MTU = 14, 21, 24


def port(name, *own, **settings):
    return dict(name=name, device=name, addresses=list(own), **settings)


def tapped(name, *own, **settings):
    return port(name, *own, **{"host_tap": f"{name}-host", **settings})


def state(pe, tap):
    """Its MAC, its MTU, and which of the flags for administrative state and carrier it has."""
    link = pe.device(tap)
    return link["address"], link["mtu"], {"UP", "LOWER_UP"} & set(link["flags"])


def test_tcp_and_ping_work_in_band_and_nothing_is_answered_twice(lab):
    pe = lab.router()
    peer = lab.host(pe, "core", "192.0.2.2/24", "2001:db8::2/64", via=["192.0.2.1"])
    other = lab.host(pe, "other", "10.7.0.2/24", via="10.7.0.1")
    snmp = Manager(pe)
    pe.start(router_id=ID, snmp=snmp.section("agentaddress 0.0.0.0:1161\nrocommunity public\n"),
             interfaces=[tapped("core", "192.0.2.1/24", "2001:db8::1/64"),
                         port("other", "10.7.0.1/24")])

    for address in "192.0.2.1", "2001:db8::1", ID:
        peer.tcp(pe, address)
        peer.ping(address, "-s", 3000)
    other.tcp(pe, ID)
    for address in "192.0.2.2", "2001:db8::2", "fe80::ff:fe00:102%core-host", "10.7.0.2":
        pe.run("ping", "-nc1", "-i0.2", "-w30", "-s", 3000, address)
    assert "1 arrived" in pe.cli("ping", "192.0.2.2", "--count", "1").stdout
    assert "core" in peer.run("snmpget", "-v2c", "-cpublic", "-m", "", f"{ID}:1161",
                              ".1.3.6.1.2.1.31.1.1.1.1.1").stdout
    with other.socket() as client, pytest.raises(ConnectionRefusedError):
        client.connect(("10.7.0.1", 22))  # an address that Linux has not

    counted = pe.run("nstat", "-asz", "IcmpInEchos", "Icmp6InEchos", "Icmp6InNeighborSolicits")
    assert [line.split()[1] for line in counted.stdout.splitlines()[1:]] == ["0"] * 3
    row = pe.row("interfaces", name="core", host_tap="core-host", host_tap_fault=None)
    assert row["host_ifindex"] == pe.device("core-host")["ifindex"]
    assert min(row["to_host_packets"], row["from_host_packets"]) > 3 * (1 << 20) / 1500


def test_a_tap_follows_its_interface(lab):
    pe = lab.router()
    core = lab.wire(pe, "core", mtu=1600)
    snmp = Manager(pe)
    up = {"UP", "LOWER_UP"}

    def vlan(tap):
        return dict(name="v", parent="core", vlan=7, host_tap=tap, addresses=["10.7.0.1/24"])

    pe.start(router_id=ID, snmp=snmp.section(), routes=[dict(prefix="10.9.0.0/16", via="10.7.0.2")],
             interfaces=[tapped("core", "192.0.2.1/24", "2001:db8::1/64", mtu=1600), vlan("v7")])
    assert state(pe, "core-host") == state(pe, "v7") == (core.port_mac, 1600, up)
    assert addresses(pe, "core-host") == {"192.0.2.1/24", "2001:db8::1/64", LINK_LOCAL}
    assert addresses(pe, "lo") == {"127.0.0.1/8", "::1/128", f"{ID}/32"}
    assert given(pe) == {"10.9.0.0/16": {("10.7.0.2", "v7")}}

    core.down()
    becomes(lambda: (state(pe, "v7")[2], given(pe)), ({"UP"}, {}))
    core.up()
    snmp.set({"ifAdminStatus.1": "down"})
    becomes(lambda: state(pe, "core-host")[2], set())
    snmp.set({"ifAdminStatus.1": "up", f"pewterAddressPrefixLength.{index(1, ip('10.8.0.1'))}": 24,
              f"pewterAddressRowStatus.{index(1, ip('10.8.0.1'))}": "createAndGo"})
    becomes(lambda: addresses(pe, "core-host"),
            {"192.0.2.1/24", "10.8.0.1/24", "2001:db8::1/64", LINK_LOCAL})
    becomes(lambda: given(pe), {"10.9.0.0/16": {("10.7.0.2", "v7")}})

    # The taps swap names, and an address that is not pewter's stays.
    pe.ip("address add 10.99.0.1/32 dev lo")
    pe.reload(router_id="198.51.100.7", snmp=snmp.section(),
              routes=[dict(prefix="10.9.0.0/16", via="10.7.0.2")],
              interfaces=[tapped("core", "192.0.2.1/25", mtu=1400, host_tap="v7"),
                          vlan("core-host")])

    def whole():
        return addresses(pe, "v7"), addresses(pe, "core-host"), addresses(pe, "lo"), given(pe)

    wanted = ({"192.0.2.1/25", "10.8.0.1/24", LINK_LOCAL}, {"10.7.0.1/24", LINK_LOCAL},
              {"127.0.0.1/8", "::1/128", "10.99.0.1/32", "198.51.100.7/32"},
              {"10.9.0.0/16": {("10.7.0.2", "core-host")}})
    becomes(whole, wanted)
    assert state(pe, "v7") == (core.port_mac, 1400, up)

    # What is undone in Linux is mended.
    for harm in "link delete core-host", "address flush dev v7", "link set v7 down mtu 1000", \
            "address delete 198.51.100.7/32 dev lo":
        pe.ip(harm)
    becomes(whole, wanted)
    pe.ip("route flush proto 80")
    becomes(whole, wanted)

    pe.reload(router_id=ID, snmp=snmp.section(), interfaces=[port("core")])
    becomes(lambda: (addresses(pe, "v7"), addresses(pe, "pewter-spare"), addresses(pe, "lo")),
            (None, None, {"127.0.0.1/8", "::1/128", "10.99.0.1/32"}))


def test_linux_is_left_as_it_was_even_after_a_kill(lab):
    pe = lab.router()
    lab.wire(pe, "core")
    pe.ip("route add blackhole 10.5.0.0/16 metric 10")

    def whole():
        return pe.ip("-4 route"), pe.ip("-6 route"), pe.ip("-brief address")

    def start():
        pe.start(router_id=ID, interfaces=[tapped("core", "192.0.2.1/24")], routes=[
            dict(prefix="10.5.0.0/16", via="192.0.2.2"), dict(prefix="10.6.0.0/16", type="reject"),
            dict(prefix="2001:db8:6::/48", type="blackhole")])
        assert given(pe) == {"10.6.0.0/16": "prohibit", "2001:db8:6::/48": "blackhole"}

    before = whole()
    start()
    assert "10.5.0.0/16: it has another with the same metric" in pe.log
    pe.stop()
    assert whole() == before
    start()
    pe.kill()
    pe.start(interfaces=[port("core")])
    assert whole() == before
    pe.stop()

    pe.ip("tuntap add core-host mode tap")
    assert "host tap core-host: Linux has an interface of that name" in pe.start_refused(
        router_id=ID, interfaces=[tapped("core")])
    assert addresses(pe, "core-host") == set() and f"{ID}/32" not in addresses(pe, "lo")


def as_the_service():
    """A command that runs another with the unit's capabilities and its view of /proc/sys."""
    unit = dict(re.findall(r"(?m)^(\w+)=(.*)$", (ROOT / "install/pewter.service.in").read_text()))
    capabilities = unit["CapabilityBoundingSet"].lower().replace("cap_", "+").split()
    mounts = [f"mount --bind {path} {path}"
              for path in ("/proc/sys", *unit.get("ReadWritePaths", "").replace("-", "").split())]
    script = "; ".join([*mounts, "mount -o remount,bind,ro /proc/sys", 'exec "$@"'])
    return ["unshare", "--mount", "sh", "-ec", script, "-", "setpriv", "--no-new-privs",
            "--bounding-set", ",".join(["-all", "+sys_admin", *capabilities])]


def test_taps_work_in_the_sandbox_of_the_service_and_send_no_tags(lab):
    pe, red = lab.router(), lab.namespace("red")
    site, _ = lab.wires(pe, "site", "core")
    pe.configure(vrfs=[dict(name="red", netns=red.netns)], interfaces=[
        tapped("site", "2001:db8::1/64", vrf="red"), tapped("core", "2001:db8::1/64"),
        dict(name="other", parent="site", vlan=7)])
    pe.launch(*as_the_service())
    pe.wait_log(r"\bready\b")
    for linux, tap in (pe, "core-host"), (red, "site-host"):
        assert "2001:db8::1/64" in addresses(linux, tap)
        assert linux.run("cat", f"/proc/sys/net/ipv6/conf/{tap}/accept_ra").stdout == "0\n"

    with red.socket(socket.AF_PACKET, socket.SOCK_RAW) as raw, pe.dropping("unknown-vlan"):
        raw.sendto(bytes(site.from_router() / Dot1Q(vlan=7) / udp("10.7.0.1", "10.7.0.2")),
                   ("site-host", 0))


def test_linux_is_reached_under_labels_and_sends_into_lsps(lab):
    pe, red = lab.router(), lab.namespace("red")
    core, site = lab.wires(pe, "core", "site")
    neighbor = [dict(address="192.0.2.2", mac="$core")]
    interfaces = [tapped("core", "192.0.2.1/30", mpls=True, neighbors=neighbor), port("site"),
                  dict(name="ce", parent="site", vlan=7, vrf="red", host_tap="ce",
                       addresses=["10.1.0.1/24", "2001:db8:1::1/64"])]
    remote = [dict(prefix=prefix, via="198.51.100.2", vpn_label=4002)
              for prefix in ("10.2.0.0/24", "2001:db8:2::/64")]
    pe.start(router_id=ID, labels=[dict(label=1001)], interfaces=interfaces,
             routes=[dict(prefix="198.51.100.2/32", via="192.0.2.2", push=[1002])],
             vrfs=[dict(name="red", label=4001, netns=red.netns, routes=remote)])
    assert given(pe) == {"198.51.100.2": {("192.0.2.2", "core-host")}}
    assert given(red) == dict.fromkeys(["10.2.0.0/24", "2001:db8:2::/64"], {(None, "pewter-spare")})
    assert addresses(pe, "ce") is None

    for linux, far, near, down, up in (
        (pe, "198.51.100.2", ID, [0], [1002]), (pe, "198.51.100.2", "192.0.2.1", [1001], [1002]),
        (red, "10.2.0.2", "10.1.0.1", [1001, 4001], [1002, 4002]),
        (red, "2001:db8:2::2", "2001:db8:1::1", [4001], [1002, 4002]),
    ):
        ipv6 = ":" in far
        with linux.socket(socket.AF_INET6 if ipv6 else socket.AF_INET, socket.SOCK_DGRAM) as server:
            server.bind((near, 40001))
            server.connect((far, 40000))
            request = udp(far, near)
            core.send(core.labelled(down, request))
            assert server.recv(100) == request[Raw].load
            server.send(b"answer")
            labels, packet = labels_of(core.receive())
            assert [label for label, _, _ in labels] == up and b"answer" in packet

            # Linux learns how much room the labels take.
            server.send(bytes(1500 - (48 if ipv6 else 28)))
            with pytest.raises(OSError) as refusal:
                server.recv(100)
            assert refusal.value.errno == errno.EMSGSIZE
            option = (socket.IPPROTO_IPV6, IPV6_MTU) if ipv6 else (socket.IPPROTO_IP, IP_MTU)
            assert server.getsockopt(*option) == 1500 - 4 * len(up)
            linux.ip("route flush cache")

    # Hops under a label count against GTSM, so only the second SYN is answered.
    with pe.socket() as listener:
        listener.setsockopt(socket.IPPROTO_IP, IP_MINTTL, 255)
        listener.bind((ID, 179))
        listener.listen()
        for ttl in 254, 255:
            core.send(core.labelled([(0, ttl)], IP(src="192.0.2.2", dst=ID, ttl=255) /
                                    TCP(sport=1000 + ttl, dport=179)))
        assert Ether(core.receive())[TCP].dport == 1255

    # A customer reaches its own namespace, whatever address it tries.
    with pe.socket(*DATAGRAMS) as own, red.socket(*DATAGRAMS) as theirs:
        own.bind(("", 40001))
        theirs.bind(("", 40001))
        for address in ID, "192.0.2.1", "10.1.0.1":
            site.send(site.to_router() / Dot1Q(vlan=7) / udp("10.1.0.2", address, size=100))
        core.send(core.to_router() / udp("192.0.2.2", ID))
        assert theirs.recvfrom(200)[1][0] == "10.1.0.2" and own.recvfrom(200)[1][0] == "192.0.2.2"


@contextmanager
def repeating(action, most=100_000):
    """Does it over and over in another thread."""
    done = threading.Event()

    def repeat():
        for _ in range(most):
            if not done.is_set():
                action()

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def test_a_flood_on_the_same_link_does_not_touch_sessions_or_hellos(lab):
    pe = lab.router()
    peer = lab.host(pe, "core", "192.0.2.2/24", via="192.0.2.1")
    pe.start(router_id=ID, interfaces=[tapped("core", "192.0.2.1/24")])
    stranger = Ether(src=peer.mac, dst=peer.port_mac) / IP(src="203.0.113.9", dst=ID)
    junk = [bytes(stranger / rest) for rest in (
        TCP(dport=179), TCP(dport=179, flags="A"), UDP(dport=646), UDP(dport=161), ICMP())]
    listener, near = (lab.enter_context(pe.socket(*kind)) for kind in ((), DATAGRAMS))
    sender, far, raw = (lab.enter_context(peer.socket(*kind))
                        for kind in ((), DATAGRAMS, (socket.AF_PACKET, socket.SOCK_RAW, 0)))

    def flood():
        for frame in junk * 50:
            with suppress(OSError):  # the link is full
                raw.sendto(frame, ("eth0", 0))

    def hellos_come_through():
        for number in range(20):
            flood()
            far.sendto(bytes([number]), ("192.0.2.1", 646))
            assert near.recv(10) == bytes([number])
        return pe.drops()["punt-limit"] > 5000

    listener.bind((ID, 179))
    listener.listen()
    sender.connect((ID, 179))
    receiver = lab.enter_context(listener.accept()[0])
    receiver.settimeout(TIMEOUT)
    transfer(receiver, sender, 100)
    near.bind(("192.0.2.1", 646))
    far.bind(("192.0.2.2", 646))
    near.sendto(b"hello", ("192.0.2.2", 646))
    far.recv(10)

    wait_until(hellos_come_through, "the flood to be policed")
    with repeating(flood):
        transfer(sender, receiver, 10 << 20)
