"""A server under QEMU: two NUMA nodes, an IOMMU, PCI NICs, and systemd with pewter's own units."""

import base64
import shutil
import socket
import subprocess
from pathlib import Path

from guest import BOOT_TIMEOUT, Guest, modules_in_order
from linux import run
from router import BUILD, PEWTER, PEWTERD, ROOT

PLUGINS = ["bus_pci", "bus_vdev", "mempool_ring", "net_af_xdp", "net_e1000", "net_virtio",
           "net_vmxnet3"]
TOOLS = ["systemctl", "systemd-sysusers", "systemd-tmpfiles"]

# CPU 1 and all the slots, which are buses 3b to 3e, are on node 1.
HARDWARE = """-m 1024 -cpu max -smp 2,sockets=2 -machine q35 -device intel-iommu,intremap=on
    -object memory-backend-ram,id=ram0,size=512M -numa node,nodeid=0,cpus=0,memdev=ram0
    -object memory-backend-ram,id=ram1,size=512M -numa node,nodeid=1,cpus=1,memdev=ram1
    -device pxb-pcie,id=far,bus_nr=0x3a,numa_node=1""".split()
SLOTS = [word for n in range(4)
         for word in ("-device", f"pcie-root-port,id=slot{n},bus=far,chassis={n + 1},addr={n}")]
VIRTIO = "virtio-net-pci,iommu_platform=on"

FILES = {
    "/etc/os-release": "ID=debian\n",
    "/etc/passwd": "root:x:0:0::/:/bin/sh\n",
    "/etc/group": "root:x:0:\n",
    "/etc/systemd/system/pewter.service.d/log.conf": "[Service]\nStandardOutput=append:/log\n",
    **{f"/etc/systemd/system/{name}.target": "[Unit]\nAllowIsolate=yes\n"
       for name in ("default", "sysinit", "basic", "multi-user")},
}

# A line on the second serial port is a script in base64. Its output ends with a NUL and its status.
SCRIPT = r"""
chmod 755 /  # DPDK loads no driver from beneath a folder that anyone can write
for plugin in /usr/lib/*/dpdk/*/*; do  # one file by both names, or it would be loaded twice
    ln -f $plugin /lib/x86_64-linux-gnu/$(basename ${plugin%.*})
done
mount -t devtmpfs devtmpfs /dev
mount -t tmpfs tmpfs /run
mkdir -p /tmp /var/tmp /etc/pewter /etc/tmpfiles.d /etc/default/grub.d
export PATH=/usr/local/bin:/usr/bin:/sbin:/bin SYSTEMD_PAGER= SYSTEMD_COLORS=0
exec 3<>/dev/ttyS1
stty raw -echo <&3
while read -r script; do
    status=0
    echo $script | base64 -d > /run/script
    sh -e /run/script </dev/null || status=$?
    printf '\0%d\n' $status
done <&3 >&3 2>&3 &
if [ "$systemd" ]; then
    echo guest is ready
    exec /lib/systemd/systemd --log-target=console --log-level=warning --show-status=no 3<&-
fi
"""


class Server(Guest):
    """Its ports, in the order of their slots, are e1000e, virtio, vmxnet3 and kernel (a virtio)."""

    modules = ["virtio_pci", "virtio_net", "vmxnet3", "sch_ingress", "cls_bpf"]
    machine = HARDWARE + SLOTS
    cards = {"e1000e": "e1000e,bus=slot0", "virtio": f"{VIRTIO},bus=slot1",
             "vmxnet3": "vmxnet3,bus=slot2", "kernel": f"{VIRTIO},bus=slot3"}
    qemu = line = None

    def furnish(self):
        libraries = Path(run("pkg-config", "--variable=libdir", "libdpdk").stdout.strip())
        plugins = [file for name in PLUGINS
                   for file in libraries.glob(f"dpdk/pmds-*/librte_{name}.so.*.*")]
        as_here = [*plugins, *libraries.glob("bpf/xsk*"), "/lib/systemd/systemd", "/sbin/modprobe"]
        self.programs = {"/usr/local/bin/pewterd": PEWTERD, "/usr/local/bin/pewter": PEWTER,
                         **{f"/usr/bin/{tool}": shutil.which(tool) for tool in TOOLS},
                         **{file: file for file in as_here}}
        super().furnish()
        for file in [*modules_in_order(self.kernel, ["vfio-pci"]),
                     *self.kernel.glob("lib/modules/*/modules.*")]:
            self.add(file, Path(file).relative_to(self.kernel))
        for unit in BUILD.glob("install/*.service"):
            self.add(unit, f"/lib/systemd/system/{unit.name}")
        self.add(ROOT / "install/sysusers.conf", "/usr/lib/sysusers.d/pewter.conf")
        for path, text in FILES.items():
            file = self.root / path.lstrip("/")
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(text)

    def reboot(self, parameters=""):
        """Or boots. With systemd=yes among the kernel's parameters, that becomes process 1."""
        if self.qemu:
            self.qemu.kill()
            self.qemu.wait()
            self.line.close()
        else:
            self.assemble(self.cards, SCRIPT)
        near, far = socket.socketpair()
        with near, far:
            near.settimeout(BOOT_TIMEOUT)
            self.line = near.makefile("rwb")
            self.power_on(parameters, "-chardev", f"socket,id=shell,fd={far.fileno()}",
                          "-serial", "chardev:shell", pass_fds=[far.fileno()])

    def close(self):
        if self.line:
            self.line.close()
            print(f"--- the console\n{self.console.read_text(errors='replace')}")
        super().close()

    def shell(self, script, status=0):
        """Runs a script, which must end with this status, and returns all that it printed."""
        __tracebackhide__ = True
        done = self.attempt(script)
        assert done.returncode == status, f"{script}\n{done.stdout}"
        return done.stdout

    def attempt(self, script):
        self.line.write(base64.b64encode(script.encode()) + b"\n")
        self.line.flush()
        said = b""
        while b"\0" not in said:
            said += (more := self.line.readline())
            assert more, "the guest has stopped"
        output, status = said.decode(errors="replace").split("\0")
        print(f"$ {script.strip()}\n{output}")
        return subprocess.CompletedProcess(script, int(status), output)

    def write(self, path, text):
        self.shell(f"cat > {path} <<'END'\n{text}\nEND")
