"""Debian's kernel under QEMU: an MPLS router that shares no code with pewter."""

import re
import shutil
import subprocess
from pathlib import Path

from linux import Namespace, run
from router import ROOT
from wait import TIMEOUT, wait_until

MODULES = ["virtio_pci", "virtio_net", "veth", "vrf", "mpls_router", "mpls_iptunnel", "mpls_gso"]
BOOT_TIMEOUT = 6 * TIMEOUT  # it is emulated: no KVM is needed
DOWNLOAD_TIMEOUT = 600
MTU = 1600

INIT = """#!/bin/busybox sh
set -e
/bin/busybox mkdir -p /proc /sys /run
/bin/busybox --install -s /bin
mount -t proc proc /proc
mount -t sysfs sysfs /sys
ip() {{ /sbin/ip "$@"; }}
for module in /modules/*; do insmod $module; done
{script}
echo guest is ready
exec sleep 3600
"""


class Guest(Namespace):
    """Link it to others with lab.link(); boot() then makes those ports its eth0, eth1..."""

    modules = MODULES
    programs = {}  # by their path in the guest; each comes with the libraries that it needs
    machine = ["-m", "256"]
    cards = {}  # by port, those that are not virtio

    def __init__(self, netns, folder):
        super().__init__(netns)
        self.folder = folder
        self.root = folder / "root"
        self.console = folder / "console"

    def boot(self, ports, script):
        """Returns once the guest has run the shell script, in which `ip` is iproute2's."""
        self.assemble(ports, script)
        self.power_on()

    def assemble(self, ports, script):
        fetched = run(ROOT / "scripts/fetch-kernel", timeout=DOWNLOAD_TIMEOUT)
        self.kernel = Path(fetched.stdout.strip())
        cards = [word for number, port in enumerate(ports) for word in self.card(number, port)]
        self.hardware = [*self.machine, *cards, "-initrd", self.pack(script)]

    def power_on(self, parameters="", *options, **spawning):
        with self.console.open("w") as console:
            self.qemu = self.spawn(
                "qemu-system-x86_64", "-accel", "tcg", "-nodefaults", "-no-reboot",
                "-display", "none", "-serial", "stdio", "-kernel", self.kernel / "vmlinuz",
                *self.hardware, *options, "-append",
                f"console=ttyS0 quiet panic=-1 no_timer_check cryptomgr.notests {parameters}",
                stdin=subprocess.DEVNULL, stdout=console, stderr=console, **spawning)

        def ready():
            ended, said = self.qemu.poll() is not None, self.console.read_text(errors="replace")
            assert not ended, f"the guest has stopped:\n{said}"
            return "guest is ready" in said

        wait_until(ready, "the guest to boot", BOOT_TIMEOUT)

    def card(self, number, port):
        """Bridges a port to a new tap, and returns QEMU's options for a card without offloads."""
        tap, bridge = f"tap{number}", f"bridge{number}"
        self.ip(f"tuntap add {tap} mode tap")
        self.ip(f"link add {bridge} up type bridge mcast_snooping 0")
        self.ip(f"link set dev {tap} up mtu {MTU} master {bridge}")
        self.ip(f"link set dev {port} master {bridge}")
        model = self.cards.get(port, "virtio-net-pci")
        return ["-netdev", f"tap,id={tap},ifname={tap},script=no,downscript=no,vnet_hdr=off",
                "-device", f"{model},netdev={tap},mac=02:00:00:01:00:{number:02x},romfile="]

    def add(self, source, path):
        target = self.root / str(path).lstrip("/")
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, target)

    def furnish(self):
        """Fills the guest's root folder."""
        self.add("/bin/busybox", "/bin/busybox")
        programs = {"/sbin/ip": shutil.which("ip"), **self.programs}
        for path, program in programs.items():
            self.add(program, path)
        needs = run("ldd", *programs.values(), check=False).stdout
        for library in set(re.findall(r"(/\S+) \(0x", needs)):
            self.add(library, library)
        for place, module in enumerate(modules_in_order(self.kernel, self.modules)):
            self.add(module, f"/modules/{place:02}.ko")

    def pack(self, script):
        root = self.root
        self.furnish()
        (root / "init").write_text(INIT.format(script=script))
        (root / "init").chmod(0o755)

        archive = self.folder / "initramfs"
        names = "\n".join(str(path.relative_to(root)) for path in sorted(root.rglob("*")))
        run("cpio", "--create", "--format=newc", "-O", archive, input=names, cwd=root)
        return archive


def modules_in_order(kernel, modules):
    (version,) = (kernel / "lib/modules").iterdir()
    plan = run("modprobe", "--dirname", kernel, "--set-version", version.name, "--show-depends",
               "--all", *modules).stdout
    return dict.fromkeys(re.findall(r"(?m)^insmod (.*\.ko)", plan))
