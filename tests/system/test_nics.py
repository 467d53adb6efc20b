"""pewterd on PCI NICs, which QEMU emulates, under Debian's own kernel."""

import re
from pathlib import Path

import libconfig
from guest import Guest
from linux import Host, run
from router import PEWTER, PEWTERD

NIC = "0000:00:10.0"
PLUGINS = "bus_pci", "bus_vdev", "mempool_ring", "net_af_xdp", "net_vmxnet3"

CONFIG = libconfig.settings(dict(
    workers=[0, 1],
    interfaces=[dict(name="pci", device=NIC, mac="02:00:00:00:00:99", addresses=["10.0.1.1/24"],
                     spread="hardware"),
                dict(name="kernel", device="virtio", addresses=["10.0.2.1/24"])]))

SCRIPT = f"""
chmod 755 /  # DPDK loads no driver from beneath a folder that anyone can write
for plugin in /usr/lib/*/dpdk/*/*; do  # one file by both names, or it would be loaded twice
    ln -f $plugin /lib/x86_64-linux-gnu/$(basename ${{plugin%.*}})
done
mount -t devtmpfs devtmpfs /dev
cat > /pewter.conf <<'END'
{CONFIG}
END
ip link set $(ls /sys/bus/virtio/devices/*/net) name virtio
pewterd -c /pewter.conf --state-dir /state 2>&1 | sed 's/^/bound: /'
echo {NIC} > /sys/bus/pci/devices/{NIC}/driver/unbind
echo vfio-pci > /sys/bus/pci/devices/{NIC}/driver_override
echo {NIC} > /sys/bus/pci/drivers_probe
pewterd -c /pewter.conf --state-dir /state 2>&1 | sed 's/^/small pages: /' | tee /advice
$(grep -o 'sysctl vm[a-z_.=0-9]*' /advice | sed 's/sysctl/& -w/')
pewterd -c /pewter.conf --state-dir /state 2> /log &
until grep 'ready\\|error' /log; do kill -0 $!; sleep 0.1; done
pewter --state-dir /state --json show interfaces | grep -o 'net_[a-z0-9_]*' | xargs echo drivers:
"""


class Machine(Guest):
    modules = ["virtio_pci", "virtio_net", "vmxnet3", "vfio-pci", "vfio_iommu_type1", "sch_ingress",
               "cls_bpf"]
    machine = "-m 640 -cpu max -smp 2 -machine q35 -device intel-iommu,intremap=on".split()
    cards = {"pci": "vmxnet3,addr=0x10"}

    def __init__(self, netns, folder):
        super().__init__(netns, folder)
        libraries = Path(run("pkg-config", "--variable=libdir", "libdpdk").stdout.strip())
        plugins = [file for name in PLUGINS
                   for file in libraries.glob(f"dpdk/pmds-*/librte_{name}.so.*.*")]
        self.programs = {"/bin/pewterd": PEWTERD, "/bin/pewter": PEWTER}
        self.programs |= {str(file): file for file in [*plugins, *libraries.glob("bpf/xsk*")]}


def test_a_nic_is_refused_with_advice_and_forwards_once_that_is_taken(lab):
    machine = lab.namespace("machine", Machine, lab.folder)
    hosts = []
    for subnet, port in enumerate(("pci", "kernel"), 1):
        hosts.append(lab.namespace(port, Host))
        lab.link(machine, port, hosts[-1], "eth0")
        hosts[-1].configure([f"10.0.{subnet}.2/24"], [f"10.0.{subnet}.1"])
    machine.boot(["pci", "kernel"], SCRIPT)

    said = machine.console.read_text(errors="replace")
    print(said)
    assert re.search(f"bound: error.*kernel's driver vmxnet3.*--bind vfio-pci {NIC}", said)
    assert re.search(f"small pages: error.*{NIC} needs .* huge pages", said)
    assert "drivers: net_vmxnet3 net_af_xdp" in said
    hosts[0].ping("10.0.2.2")
    assert "02:00:00:00:00:99" in hosts[0].ip("neighbor show 10.0.1.1")
    hosts[0].tcp(hosts[1], "10.0.2.2", size=1 << 16)
