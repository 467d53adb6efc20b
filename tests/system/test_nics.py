"""docs/bare-metal.md on an emulated server, from a machine that lacks everything to a service."""

import json

import libconfig
from findings import Findings
from guest import BOOT_TIMEOUT
from linux import Host
from manual import Page
from server import Server
from wait import wait_until

PAGE = Page("bare-metal.md")
FILE = "/etc/pewter/pewter.conf"
TWO_NICS = PAGE.block("A router on two NICs", "libconfig")
E1000E, VIRTIO, VMXNET3, KERNEL = (f"0000:{bus}:00.0" for bus in ("3b", "3c", "3d", "3e"))
PAGES = "/sys/devices/system/node/node%d/hugepages/hugepages-2048kB"
CAPABILITIES = dict(NET_BIND_SERVICE=10, NET_ADMIN=12, NET_RAW=13, IPC_LOCK=14)

# All that update-grub does with these files is to read them as a shell script.
UPDATE_GRUB = """#!/bin/sh
GRUB_CMDLINE_LINUX=intel_iommu=off
for file in /etc/default/grub.d/*.cfg; do . $file; done
echo $GRUB_CMDLINE_LINUX > /parameters"""


def follow(server, heading, status=0):
    return server.shell(PAGE.block(heading, "sh"), status)


def check(server, status):
    return Findings(follow(server, "Checking the machine", status))


def driver_of(server, nic):
    return server.shell(f"basename $(readlink /sys/bus/pci/devices/{nic}/driver || echo -)").strip()


def interface_of(server, nic):
    return server.shell(f"ls /sys/bus/pci/devices/{nic}/virtio*/net").strip()


def drivers_once_up(server):
    """A link may come up after the service is ready."""
    def all_up():
        done = server.attempt("pewter --json show interfaces")
        rows = [] if done.returncode else json.loads(done.stdout)
        return all(row["up"] for row in rows) and {row["driver"] for row in rows}

    return wait_until(all_up, "every link to be up", BOOT_TIMEOUT, pause=0.2)


def of_service(server, name):
    return server.shell(f"systemctl show --value -p {name} pewter").strip()


def follow_the_advice_that_needs_a_reboot(server):
    server.reboot("intel_iommu=off")
    server.write(FILE, "workers = [ 0 ];\n" + TWO_NICS)
    found = check(server, 1)
    assert found.topics("missing") == {"IOMMU", "driver", "huge pages"}
    assert found.topics("advice") == {"NUMA", "CPUs"}
    assert found.setting("NUMA") == found.setting("CPUs") == "workers = [ 1 ];"
    assert "no IOMMU" in follow(server, "Binding NICs", 1)
    assert driver_of(server, VIRTIO) == "virtio-pci"

    server.write("/sbin/update-grub", UPDATE_GRUB)
    server.shell("chmod +x /sbin/update-grub")
    server.shell("\n".join(found.commands("IOMMU") + found.commands("CPUs")))
    server.reboot("systemd=yes " + server.shell("cat /parameters").strip())
    server.write(FILE, found.setting("CPUs") + "\n" + TWO_NICS)
    server.shell("systemd-sysusers")
    wait_until(lambda: server.attempt("systemctl is-active default.target").returncode == 0)


def bind_what_the_host_does_not_use(server):
    assert f"no driver; run `pewterd --bind {E1000E}`" in server.shell(f"pewterd -c {FILE}", 1)
    name = interface_of(server, VIRTIO)
    server.shell(f"/sbin/ip address add 10.9.0.1/24 dev {name}")
    assert f"{name} has the host's address 10.9.0.1/24" in follow(server, "Binding NICs", 1)
    assert (driver_of(server, E1000E), driver_of(server, VIRTIO)) == ("-", "virtio-pci")
    server.shell(f"/sbin/ip address flush dev {name}")

    found = check(server, 1)
    assert (found.topics("missing"), found.topics("advice")) == ({"driver", "huge pages"}, set())
    server.shell("\n".join(found.commands("driver")))
    assert driver_of(server, E1000E) == driver_of(server, VIRTIO) == "vfio-pci"
    assert "MB of huge pages and 0 MB are free" in server.shell(f"pewterd -c {FILE}", 1)
    return found


def reserve_pages(server, found):
    """The NICs' node first, which is not enough: the management thread is on the other."""
    for_management, _, now, at_boot = found.commands("huge pages")
    count = f"{PAGES % 1}/nr_hugepages"
    reserved = server.shell(f"{now}; cat {count}; echo 0 > {count}")
    assert server.shell(f"{at_boot}; systemd-tmpfiles --create; cat {count}") == reserved
    assert "node 0 needs at least" in server.shell(f"pewterd -c {FILE}", 1)
    server.shell("systemctl start pewter", 1)
    assert of_service(server, "ExecMainPID") == "0"
    assert "missing  huge pages" in server.shell("systemctl stop pewter; cat /log")
    server.shell(for_management)
    found = check(server, 0)
    assert found.topics("ok") == {"IOMMU", "driver", "huge pages", "NUMA", "CPUs"}
    assert not found.topics("advice")


def run_the_service(server, hosts):
    server.shell(f"pewterd --unbind {VIRTIO}")  # for pewter-bind to have work
    assert driver_of(server, VIRTIO) == "virtio-pci"
    follow(server, "Starting the service")
    assert drivers_once_up(server) == {"net_e1000_em", "net_virtio"}
    hosts["e1000e"].ping("10.0.2.2")
    hosts["e1000e"].tcp(hosts["virtio"], "10.0.2.2", size=1 << 16)
    assert "is in use" in server.shell(f"pewterd --unbind {VIRTIO}", 1)

    ready = int(of_service(server, "ActiveEnterTimestampMonotonic"))
    wait_until(lambda: int(of_service(server, "WatchdogTimestampMonotonic")) > ready,
               "the watchdog to be fed")
    status = server.shell(f"cat /proc/{of_service(server, 'MainPID')}/status")
    assert f"CapEff:\t{sum(1 << number for number in CAPABILITIES.values()):016x}" in status
    server.shell(f"cd /proc/{of_service(server, 'MainPID')}/root/proc/sys;"
                 " echo 1 > net/ipv4/conf/lo/log_martians && ! echo 60 > vm/swappiness")
    assert server.shell("stat -c %G.%a /run/pewter/pewter.sock") == "pewter.660\n"
    server.shell(f"echo 'labels = ( {{ label = 777; }} );' >> {FILE}; systemctl reload pewter")
    assert "777" in server.shell("pewter show labels")
    server.shell(f"echo 'colour = 1;' >> {FILE}; systemctl reload pewter", 1)
    server.shell(f"sed -i '$d' {FILE}; systemctl is-active pewter")

    restarts = int(of_service(server, "NRestarts"))
    server.shell("systemctl kill --signal=KILL pewter")
    wait_until(lambda: int(of_service(server, "NRestarts")) > restarts, "a restart", pause=0.2)
    drivers_once_up(server)
    hosts["virtio"].ping("10.0.1.2")

    follow(server, "Giving the NICs back")
    assert (driver_of(server, E1000E), driver_of(server, VIRTIO)) == ("-", "virtio-pci")


def run_it_tuned(server, hosts):
    """Two workers, the first on the other node, for a NIC with RSS and one on AF_XDP."""
    more = libconfig.value(dict(name="kernel", device=interface_of(server, KERNEL),
                                addresses=["10.0.4.1/24"]))
    server.write(FILE, PAGE.block("Tuning", "libconfig").replace(
        "} );", f'mac = "02:00:00:00:00:99"; addresses = [ "10.0.3.1/24" ]; }}, {more} );'))
    server.write("/etc/systemd/system/pewter.service.d/xdp.conf", PAGE.block("Privileges", "ini"))
    server.shell(f"pewterd --bind $(ls /sys/bus/pci/devices/{VMXNET3}/net)")
    server.shell("\n".join(check(server, 0).commands("huge pages")))
    server.shell(": > /log; systemctl daemon-reload; systemctl start pewter")
    assert drivers_once_up(server) == {"net_vmxnet3", "net_af_xdp"}
    hosts["vmxnet3"].ping("10.0.4.2")
    assert "02:00:00:00:00:99" in hosts["vmxnet3"].ip("neighbor show 10.0.3.1")
    hosts["vmxnet3"].tcp(hosts["kernel"], "10.0.4.2", size=1 << 16)

    log = server.shell("cat /log")
    assert "on node 1, with 2 receive and 2 transmit queues of 512 descriptors, and RSS" in log
    assert "DPDK: EAL: Selected IOVA mode 'VA'" in log and "warning" not in log
    for node in 0, 1:
        total, free = map(int, server.shell(f"cd {PAGES % node}; cat nr_hugepages free_*").split())
        assert 2 * (total - free) >= 10, f"node {node} has no pool of buffers"


def test_a_server_is_prepared_as_advised_and_forwards(lab):
    server = lab.namespace("server", Server, lab.folder)
    hosts = {}
    for subnet, port in enumerate(server.cards, 1):
        hosts[port] = lab.namespace(port, Host)
        lab.link(server, port, hosts[port], "eth0")
        hosts[port].configure([f"10.0.{subnet}.2/24"], [f"10.0.{subnet}.1"])
    follow_the_advice_that_needs_a_reboot(server)
    try:
        reserve_pages(server, bind_what_the_host_does_not_use(server))
        run_the_service(server, hosts)
        run_it_tuned(server, hosts)
    finally:
        server.attempt("cat /log")
