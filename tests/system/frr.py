"""FRR in a namespace of the lab, which may be a router's.

    frr = Frr(lab, pe, ospf("198.51.100.1", "core-host"), "ospfd")
    frr.wait("ip ospf neighbor", lambda shown: shown["neighbors"], "an OSPF neighbour")
    frr.configure("router ospf", "redistribute kernel")
    frr.stop("ospfd")
    frr.start("ospfd")

The text is as in frr.conf, and each daemon takes its own lines. Their logs are shown if the test
fails.
"""

import json
import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

from linux import run
from wait import TIMEOUT, wait_until

DAEMONS = Path("/usr/lib/frr")

# ldpd and others keep files in /run/frr whatever they are told, so each FRR gets its own.
PRIVATE_RUN = 'mkdir -p /run/frr && mount --bind "$0" /run/frr && exec "$@"'


def ospf(router_id, *interfaces, more="", passive=("lo",)):
    """OSPF in area 0 that converges in about a second. `more` goes under `router ospf`."""
    links = "".join(f"interface {name}\n ip ospf area 0\n ip ospf network point-to-point\n"
                    " ip ospf hello-interval 1\n ip ospf dead-interval 40\n"
                    " ip ospf retransmit-interval 3\n" for name in interfaces)
    stubs = "".join(f"interface {name}\n ip ospf area 0\n ip ospf passive\n" for name in passive)
    return (f"{links}{stubs}router ospf\n ospf router-id {router_id}\n"
            f" timers throttle spf 0 20 200\n timers throttle lsa all 0\n"
            f" timers lsa min-arrival 0\n{more}\n")


class Frr:
    def __init__(self, lab, namespace, text, *daemons):
        """Starts zebra and these daemons, and returns when all have been configured."""
        self.namespace = namespace
        self.text = text
        self.processes = {}
        self.folder = Path(tempfile.mkdtemp(prefix="pewter-frr-"))  # for a user other than root
        lab.callback(self.close)
        (self.folder / "vtysh.conf").touch()
        shutil.chown(self.folder, "frr", "frr")
        self.start("zebra", *daemons)

    def launch(self, daemon):
        (self.folder / f"{daemon}.vty").unlink(missing_ok=True)
        with (self.folder / "log").open("a") as log:
            self.processes[daemon] = self.namespace.spawn(
                "sh", "-c", PRIVATE_RUN, self.folder, DAEMONS / daemon, "-f", "/dev/null",
                "-P", 0, "--log", "stdout", "--log-level", "informational",
                stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True)

    def wait_for(self, daemon):
        def listens():
            assert self.processes[daemon].poll() is None, f"{daemon} ended:\n{self.log}"
            return (self.folder / f"{daemon}.vty").exists()

        wait_until(listens, f"{daemon} to start")

    def start(self, *daemons):
        """Starts daemons, and gives all the first text. A daemon that finds no zebra would wait."""
        for batch in {"zebra"} & {*daemons}, {*daemons} - {"zebra"}:
            for daemon in batch:
                self.launch(daemon)
            for daemon in batch:
                self.wait_for(daemon)
        (self.folder / "frr.conf").write_text(self.text + "\n")
        self.vtysh("-f", self.folder / "frr.conf")

    def stop(self, daemon, how=signal.SIGTERM):
        process = self.processes.pop(daemon)
        try:
            process.send_signal(how)
            process.wait(TIMEOUT)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)  # ldpd is three processes

    def close(self):
        for daemon in list(self.processes):
            self.stop(daemon, signal.SIGKILL)
        print(f"--- the log of FRR in {self.namespace.netns}\n{self.log}")
        shutil.rmtree(self.folder)

    @property
    def log(self):
        return (self.folder / "log").read_text(errors="backslashreplace")

    def vtysh(self, *arguments):
        __tracebackhide__ = True
        return run("vtysh", "--vty_socket", self.folder, "--config_dir", self.folder,
                   *arguments).stdout

    def command(self, *lines):
        """Runs these commands in turn, and returns their output."""
        __tracebackhide__ = True
        return self.vtysh(*(word for line in lines for word in ("-c", line)))

    def configure(self, *lines):
        __tracebackhide__ = True
        self.command("configure terminal", *lines)

    def show(self, what):
        """`show WHAT json`, parsed."""
        return json.loads(self.command(f"show {what} json").strip() or "{}")

    def wait(self, what, condition, meaning=None):
        """Waits for a true condition(show(what)), and returns it. A missing key counts as false."""
        __tracebackhide__ = True

        def holds():
            with suppress(LookupError):
                return condition(self.show(what))

        try:
            return wait_until(holds, meaning or f"FRR's {what}", pause=0.1)
        except AssertionError as error:
            raise AssertionError(f"{error}\n{self.command(f'show {what}')}") from None
