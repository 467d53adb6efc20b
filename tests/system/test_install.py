"""Both ways to install that docs/bare-metal.md gives, from a fresh clone.

What is cloned is a commit of the checkout as it stands, less what git ignores. Each test happens on
an overlay of this machine's files, which goes with it. The compiler gets the options of the build
under test, so that ccache has every object.
"""

import json
import os
import re
import subprocess

import pytest

from linux import run
from manual import Page
from ports import NOBODY, bridge
from router import BUILD, ROOT, Router
from wait import wait_until

PAGE = Page("bare-metal.md")
BUILD_TIMEOUT = 1800  # with a cold cache on a busy machine
CLONE = "/usr/src/pewter"
FILE = "/etc/pewter/pewter.conf"
NO_ORPHANS = "setpriv --pdeathsig KILL unshare --pid --fork --kill-child --mount-proc".split()

OVERLAY = f"""
mkdir scratch && mount -t tmpfs tmpfs scratch && cd scratch && mkdir upper work root
mount -t overlay -o lowerdir=/,upperdir=upper,workdir=work overlay root
mount -t tmpfs tmpfs root/run
for shared in /dev /proc /sys "$CCACHE_DIR"; do
    mkdir -p "root$shared" && mount --rbind "$shared" "root$shared"
done
export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1
git init --quiet --bare origin
git --git-dir=origin --work-tree="$1" add --all
git --git-dir=origin --work-tree="$1" -c user.name=test -c user.email=t@example.org commit -qm all
git clone --quiet origin root{CLONE}
mkdir -p "root$1" && mount -t tmpfs tmpfs "root$1"
exec chroot root sh -c 'echo made; exec sleep infinity'
"""


def meson_options():
    options = json.loads((BUILD / "meson-info/intro-buildoptions.json").read_text())
    return " ".join(f"-D{option['name']}={str(option['value']).lower()}" for option in options
                    if option["name"] in ("optimization", "debug", "werror"))


class Installation(Router):
    """A machine with a clone, on which the checkout is not to be found."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        cache = run("ccache", "--get-config", "cache_dir").stdout.strip()
        os.makedirs(cache, exist_ok=True)
        self.holder = self.spawn(
            "env", f"CCACHE_DIR={cache}", "sh", "-ec", OVERLAY, "-", ROOT, cwd=self.folder,
            stdout=subprocess.PIPE)
        with self.holder.stdout:
            assert self.holder.stdout.readline() == b"made\n"
        self.inside = f"nsenter --target={self.holder.pid} --mount --net --root --wd".split()
        self.environment = dict(
            os.environ, PATH="/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", TMPDIR="/tmp",
            CCACHE_DIR=cache, CCACHE_SLOPPINESS="locale")

    def shell(self, script, variables={}, **options):
        __tracebackhide__ = True
        return run(*self.inside, *NO_ORPHANS, "bash", "-euo", "pipefail", "-c", script,
                   timeout=BUILD_TIMEOUT, env=self.environment | variables, **options)

    def cli(self, *words, **options):
        return run(*self.inside, "pewter", *words, env=self.environment, **options)

    def start_as_the_unit_does(self):
        """With its commands and capabilities. test_nics.py has the real systemd."""
        unit = dict(re.findall(r"(?m)^(\w+)=(.*)$", self.shell(
            "systemd-analyze cat-config systemd/system/pewter.service").stdout))
        capabilities = unit["CapabilityBoundingSet"].lower().replace("cap_", "+").split()
        limited = ["setpriv", "--no-new-privs", "--groups", unit["SupplementaryGroups"],
                   "--bounding-set", ",".join(["-all", *capabilities]), "--pdeathsig", "KILL"]
        self.shell(f"cat > {FILE}", input=self.config_file.read_text())
        run(*self.inside, *limited, *unit["ExecStartPre"].split())
        with self.log_file.open("a") as log:
            self.process = self.spawn(*self.inside, *limited, *unit["ExecStart"].split(),
                                      stderr=log)
        self.wait_log(r"\bready\b")


@pytest.fixture
def machine(lab):
    return lab.router("machine", Installation)


def assert_it_is_whole_and_forwards(lab, machine, prefix):
    machine.shell(f"""
        diff -r {CLONE}/config/examples {prefix}/share/doc/pewter/examples
        diff -r -x README.md {CLONE}/mibs {prefix}/share/pewter/mibs
        rm -r {CLONE}
        test -s {prefix}/share/bash-completion/completions/pewter
        ls {prefix}/share/man/{{man1/pewter.1,man5/pewter.conf.5,man8/pewterd.8}}*
        cd {prefix}/share/doc/pewter/examples
        test -s monitoring/alerts.yml -a -s pktgen/swap.pkt
        pewterd --check -c pewter.conf""")
    assert machine.shell("systemd-analyze verify pewter.service pewter-bind.service").stderr == ""

    near, _ = (lab.host(machine, f"eth{n}", f"10.0.0.{n}/24") for n in (1, 2))
    machine.shell("echo rocommunity public 127.0.0.1 > /etc/pewter/snmpd.conf")
    machine.configure(**bridge("eth1", "eth2"), snmp=dict(config="snmpd.conf"))
    machine.start_as_the_unit_does()
    near.ping("10.0.0.2")
    assert len(machine.show("macs")) == 2
    assert "blue" in wait_until(lambda: machine.shell(
        f"snmpwalk -M {prefix}/share/pewter/mibs -m ALL -v2c -c public 127.0.0.1 vplsConfigName",
        check=False).stdout)

    user = f"setpriv --reuid {NOBODY} --regid {NOBODY}"
    assert "blue" in machine.shell(f"{user} --groups pewter pewter show vpls").stdout
    refused = machine.shell(f"{user} --clear-groups pewter show vpls", check=False)
    assert refused.returncode and "permission denied" in refused.stderr
    machine.stop()


def test_the_package_is_clean_installs_forwards_and_purges(lab, machine):
    machine.shell(f"cd {CLONE}\n" + PAGE.block("The Debian package", "sh"), dict(
        DEB_BUILD_OPTIONS="nocheck noautodbgsym", MESON_OPTIONS=meson_options(),
        DEB_CFLAGS_SET="", DEB_CFLAGS_MAINT_APPEND="", DEB_CPPFLAGS_SET=""))
    assert machine.shell(f"git -C {CLONE} status --short").stdout == ""
    assert machine.shell(f"lintian --fail-on warning {CLONE}_*.changes").stdout == ""
    assert "pewter" not in machine.shell("find /etc/systemd").stdout, "a service is enabled"
    assert_it_is_whole_and_forwards(lab, machine, "/usr")
    machine.shell("dpkg --purge pewter; test ! -e /var/lib/pewter")


def test_meson_installs_from_a_fresh_clone(lab, machine):
    machine.shell(f"cd {CLONE}; meson setup build {meson_options()}\n"
                  + PAGE.block("Without a package", "sh"))
    assert_it_is_whole_and_forwards(lab, machine, "/usr/local")
