"""DPDK's memory and arguments, and ports that cannot be opened."""

from pathlib import Path

import pytest

from ports import bridge, crosses, launch_unprivileged, memif


@pytest.fixture
def huge_pages():
    """Pages that are made on demand: no other test's router can use them up, or lose its own."""
    setting = Path("/proc/sys/vm/nr_overcommit_hugepages")
    before = int(setting.read_text())
    setting.write_text(str(before + 1024))
    yield
    setting.write_text(str(before))


def test_huge_pages_are_used_where_there_are_some(huge_pages, lab):
    pe = lab.router()
    west, east = lab.wires(pe, "west", "east")
    pe.start(**bridge("west", "east", driver="af_xdp"))
    crosses(west, east)
    assert "/anon_hugepage" in Path(f"/proc/{pe.process.pid}/maps").read_text()


def assert_one_line(log, *words):
    (line,) = [line for line in log.splitlines() if line.startswith("error")]
    assert log.endswith(line + "\n") and "ready" not in log and "EAL: FATAL" not in log
    assert [word for word in words if word not in line] == []


@pytest.mark.parametrize("settings, words", [
    (dict(device="absent0"), ['no kernel interface "absent0"', "ip link"]),
    (dict(device="lo"), ["lo is not an Ethernet interface"]),
    (dict(device="ffff:ff:1f.7"), ["no PCI device at ffff:ff:1f.7", "lspci"]),
    (dict(device="net_nonesuch0,a=1"), ['no driver for "net_nonesuch0"', "net_memif"]),
    (dict(device="net_pcap0,rx_pcap=/absent/in.pcap"), ["/absent/in.pcap", "No such file"]),
    (dict(device="net_memif0,rol=server"), ["only the arguments", "role"]),
    (dict(device="net_tap0", mtu=9000), ["MTU of at most 1504", "lower `mtu`"]),
    (dict(device="eth0", mtu=9000, driver="af_xdp"), ["AF_XDP takes at most", "leave `driver`"]),
])
def test_a_device_that_cannot_be_opened_gets_one_line(lab, settings, words):
    pe = lab.router()
    lab.wire(pe, "eth0")
    assert_one_line(pe.start_refused(interfaces=[dict(name="core", **settings)]), '"core"', *words)


def test_a_memif_socket_that_is_served_is_not_taken(lab):
    one, two = lab.router("one"), lab.router("two")
    one.start(**bridge(memif(lab, "server")))
    assert_one_line(two.start_refused(**bridge(memif(lab, "server"))), "Address in use")
    two.start(**bridge(memif(lab, "client"))).row("interfaces", name="p0", up=True)


def test_a_kernel_interface_without_privileges_gets_one_line(lab):
    pe = lab.router()
    lab.wire(pe, "eth0")
    pe.configure(**bridge("eth0"))
    launch_unprivileged(pe)
    assert pe.wait_for_exit() > 0
    assert_one_line(pe.log, "eth0", "not permitted", "run as root")


def test_dpdk_says_nothing_when_all_is_well(lab):
    pe = lab.router()
    lab.wire(pe, "eth0")
    pe.start(**bridge("eth0", "net_tap0", memif(lab, "client"))).stop()
    assert not [word for word in ("EAL", "PMD", "libbpf", "libxdp", "()") if word in pe.log]
    assert pe.log.count("ready") == 1


@pytest.mark.parametrize("argument, words", [
    ("--iova-mode=none", ["--iova-mode", "check `eal_arguments`"]),
    ("stray", ['"stray" in `eal_arguments`'])])
def test_an_argument_that_dpdk_does_not_take_is_named(lab, argument, words):
    log = lab.router().start_refused(**bridge("net_null0,no-rx=1"), eal_arguments=[argument])
    assert_one_line(log.splitlines(True)[-1], *words)


def test_with_too_few_capabilities_for_af_xdp_no_program_is_left_on_the_interface(lab):
    pe = lab.router()
    lab.wire(pe, "eth0")
    pe.configure(interfaces=[dict(name="core", device="eth0")])
    pe.launch("setpriv", "--bounding-set", "-sys_admin")
    pe.wait_log(r"(?s)takes AF_PACKET: AF_XDP needs CAP_SYS_ADMIN.*\bready\b")
    assert "xdp" not in pe.device("eth0")
