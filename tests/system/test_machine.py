"""`--check --host` and the refusals of `--bind`, on a sysfs that the test makes up."""

import pytest

from findings import Findings
from router import PEWTERD, Router

NIC, SECOND, DISK = "fffe:01:00.0", "fffe:01:00.1", "fffe:02:00.0"
MADE_UP = "bus/pci", "devices/system", "firmware", "kernel", "module"


class Machine(Router):
    """Eight CPUs, 0-3 on node 0, where the management thread is.

    Its interfaces are real, and no PCI device of this machine shows.
    """

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.sys = self.folder / "sys"
        for folder in *MADE_UP, "bus/pci/drivers/vfio-pci":
            (self.sys / folder).mkdir(parents=True)
        self.put("bus/pci/drivers_probe", "")
        for name in "online", "possible":
            self.put(f"devices/system/cpu/{name}", "0-7")
        for node in 0, 1:
            self.put(f"devices/system/node/node{node}/cpulist", f"{4 * node}-{4 * node + 3}")
            for cpu in range(4 * node, 4 * node + 4):
                self.put(f"devices/system/node/node{node}/cpu{cpu}", "")
        self.pages(500, 500)

    def put(self, path, text):
        (self.sys / path).parent.mkdir(parents=True, exist_ok=True)
        (self.sys / path).write_text(f"{text}\n")

    def pages(self, *free):
        """Others have ten more on each node."""
        places = {f"devices/system/node/node{node}": count for node, count in enumerate(free)}
        for place, count in {**places, "kernel/mm": sum(free)}.items():
            self.put(f"{place}/hugepages/hugepages-2048kB/free_hugepages", count)
            self.put(f"{place}/hugepages/hugepages-2048kB/nr_hugepages", count + 10)

    def card(self, address, driver, group=1, node=1, kind=0x020000, interface=None):
        device = f"bus/pci/devices/{address}"
        for name, value in ("class", f"{kind:#08x}"), ("numa_node", node), ("driver_override", ""):
            self.put(f"{device}/{name}", value)
        self.put(f"bus/pci/drivers/{driver}/unbind", "")
        (self.sys / device / "driver").symlink_to(f"../../drivers/{driver}")
        if group:
            self.put(f"kernel/iommu_groups/{group}/devices/{address}", "")
            (self.sys / device / "iommu_group").symlink_to(f"/sys/kernel/iommu_groups/{group}")
        if interface:
            self.put(f"{device}/{interface}", "")

    def pewterd(self, *arguments):
        mounts = "".join(f"mount --bind {self.sys / path} /sys/{path}; " for path in MADE_UP)
        return self.run("ip", "netns", "exec", self.netns, "sh", "-ec", mounts + 'exec "$@"', "-",
                        "taskset", "--cpu-list", "0", PEWTERD, *arguments, check=False)

    def check(self, *devices, text="workers = [ 5 ];", **settings):
        self.configure(text, interfaces=[dict(name=f"p{n}", device=device, **settings)
                                         for n, device in enumerate(devices)])
        done = self.pewterd("-c", self.config_file, "--check", "--host")
        print(done.stdout, done.stderr)
        found = Findings(done.stdout)
        assert found.all and done.returncode == bool(found.topics("missing"))
        return found

    def was_rebound(self):
        return (self.sys / "bus/pci/drivers_probe").read_text() != "\n"


@pytest.fixture
def machine(lab):
    made = lab.router("machine", Machine)
    lab.wires(made, "eth0", "eth1")
    return made


def test_workers_are_sent_to_the_nics_node_and_isolated_there(machine):
    machine.card(NIC, "vfio-pci")
    machine.put("devices/system/cpu/isolated", "2")
    found = machine.check(NIC, text="workers = [ 2, 4 ];")
    assert found.topics("advice") == {"NUMA", "CPUs"}
    assert found.setting("NUMA") == "workers = [ 4, 7 ];"
    assert "isolcpus=2,4,7" in found.commands("CPUs")[0]

    machine.put("devices/system/cpu/isolated", "2,5-6")
    found = machine.check(NIC, text="workers = [ 4, 7 ];")
    assert (found.setting("CPUs"), found.commands("CPUs")) == ("workers = [ 5, 6 ];", [])
    assert not machine.check(NIC, text=found.setting("CPUs")).topics("advice")
    assert "too few CPUs" in machine.check(NIC, text="workers = [ 1, 2, 3, 4, 5 ];").text("NUMA")

    machine.card(SECOND, "mlx5_core", group=None, node=0)
    assert "different nodes" in machine.check(NIC, SECOND).text("NUMA")
    machine.put("devices/system/cpu/online", "0-4")
    assert machine.check(NIC, SECOND).topics("missing") == {"CPUs"}


def test_huge_pages_are_asked_for_on_the_nics_node_beside_those_of_others(machine):
    def asked(**settings):
        command = machine.check(NIC, **settings).commands("huge pages")[0]
        assert "node1" in command
        return int(command.split()[1])

    machine.card(NIC, "vfio-pci")
    machine.pages(500, 30)
    assert "huge pages" in machine.check(NIC).topics("advice")
    machine.pages(0, 500)
    found = machine.check(NIC)
    assert found.topics("missing") == {"huge pages"} and "node0" in found.commands("huge pages")[0]
    machine.pages(500, 0)
    assert machine.check(NIC).topics("missing") == {"huge pages"}
    assert not machine.check(NIC, text='eal_arguments = [ "--no-huge" ];').topics("missing")
    assert not machine.check("eth0", "net_tap0").topics("missing")
    pages = asked()
    assert asked(descriptors=8192) > pages < asked(mtu=9000)
    machine.pages(500, pages - 11)
    assert asked() == pages
    machine.pages(500, pages - 10)
    assert "huge pages" in machine.check(NIC).topics("ok")


def test_an_iommu_must_be_on_and_its_group_free(machine):
    machine.card(NIC, "ixgbe", group=None)
    assert "in the firmware" in machine.check(NIC).text("IOMMU")
    machine.put("firmware/acpi/tables/IVRS", "")
    assert "amd_iommu=off" in machine.check(NIC).text("IOMMU")
    machine.put("module/vfio/parameters/enable_unsafe_noiommu_mode", "Y")
    assert "IOMMU" in machine.check(NIC).topics("advice")

    machine.card(SECOND, "vfio-pci")
    machine.card("fffe:00:01.0", "pcieport", kind=0x060400)
    assert "IOMMU" in machine.check(SECOND).topics("ok")
    machine.card("fffe:01:00.2", "ixgbe", interface="net/eth0")
    machine.card(DISK, "nvme", kind=0x010802)
    found = machine.check(SECOND)
    assert found.commands("IOMMU") == ["pewterd --bind fffe:01:00.2"]
    assert f"{DISK}, which nvme drives" in found.text("IOMMU")


def test_devices_that_are_absent_or_the_hosts_are_named(machine):
    machine.card(NIC, "ixgbe", interface="net/eth0")
    for n in 0, 1:
        machine.ip(f"address add 10.0.{n}.1/24 dev eth{n}")
    found = machine.check(NIC, SECOND, "eth1", "absent\n\x1b[2J")
    assert "eth0 has the host's address 10.0.0.1/24" in found.text("driver")
    assert [verdict for verdict, topic, _ in found.all if topic == "device"] == [
        "missing", "advice", "missing"]
    assert r'"absent\x0a\x1b[2J"' in found.text("device")


@pytest.mark.parametrize("interface, commands, says", [
    ("net/eth0", ["link set eth0 down", "address add 10.0.0.1/24 dev eth0 label eth0:1"],
     "eth0 has the host's address 10.0.0.1/24"),
    ("virtio3/net/eth0", ["address add 2001:db8::1/64 dev eth0"], "address 2001:db8::1/64"),
    ("virtfn2/net/eth0", ["address add 10.0.0.1 peer 10.0.0.2 dev eth0"], "address 10.0.0.1/32"),
    ("net/eth0", ["link add br0 type bridge", "link set eth0 master br0",
                  "link add top link br0 type macvlan", "address add 10.0.0.1/24 dev top"],
     "top has the host's address"),
    ("net/eth0", ["route add default via fe80::1 dev eth0 table 7"], "route to ::/0"),
    ("net/eth0", ["route add 10.0.0.0/8 nexthop dev eth1 nexthop dev eth0"], "route to 10.0.0.0/8"),
    ("net/.hidden", [], "another network namespace"),
    ("net/unknown0", [], "cannot be read"),
])
def test_no_nic_is_bound_if_the_host_uses_one(machine, interface, commands, says):
    machine.card(NIC, "ixgbe", interface=interface)
    machine.card(SECOND, "ixgbe")
    machine.sysctl("net/ipv6/conf/eth0/disable_ipv6", 0)
    for command in commands:
        machine.ip(command)
    machine.configure(interfaces=[dict(name="bond", members=[SECOND, NIC + ",a=1"])])
    for nics in (SECOND, NIC), ("-c", machine.config_file):
        done = machine.pewterd("--bind", *nics)
        assert done.returncode == 1 and f"will not bind {NIC}" in done.stderr
        assert says in done.stderr
    assert not machine.was_rebound()


def test_only_nics_are_bound_and_one_that_vfio_refuses_goes_back(machine):
    machine.card(DISK, "nvme", kind=0x010802)
    machine.card(SECOND, "mlx5_core")
    for option in "--bind", "--unbind":
        for name, says in (DISK, "no NIC"), (NIC, "no PCI device"), ("eth0", "neither a PCI"):
            done = machine.pewterd(option, name)
            assert done.returncode == 1 and says in done.stderr
        assert "stays bound to mlx5_core" in machine.pewterd(option, SECOND).stderr
    assert not machine.was_rebound()

    # A link-local address is no obstacle. No kernel acts on these files, so the driver stays.
    machine.card(NIC, "ixgbe", interface="net/eth0")
    machine.sysctl("net/ipv6/conf/eth0/disable_ipv6", 0)
    assert "fe80::" in machine.ip("address show dev eth0")
    done = machine.pewterd("--bind", NIC)
    assert done.returncode == 1 and "Linux has it back" in done.stderr and machine.was_rebound()
    assert (machine.sys / f"bus/pci/devices/{NIC}/driver_override").read_text().startswith("\n")


def test_options_that_do_not_go_together(machine):
    for mistake in (["--bind"], ["-c", "a", "--host"], ["--bind", "--unbind", NIC],
                    ["-c", "a", "--bind", NIC], ["--check", NIC]):
        done = machine.pewterd(*mistake)
        assert done.returncode == 2 and "usage: pewterd" in done.stderr
