"""A pewterd in a namespace of its own."""

import json
import os
import re
import signal
import subprocess
from collections import Counter
from contextlib import contextmanager
from pathlib import Path
from string import Template

import libconfig
from linux import Namespace, run
from wait import TIMEOUT, wait_until

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
BUILD = Path(os.environ.get("PEWTER_BUILD", ROOT / "build")).resolve()
PEWTERD, PEWTER = BUILD / "pewterd", BUILD / "pewter"

SANITIZER_REPORT = re.compile(r"\w+Sanitizer|runtime error:")
LEAKS = Path(__file__).with_name("leaks.supp")
os.environ.setdefault("LSAN_OPTIONS", f"suppressions={LEAKS}:print_suppressions=0")
RELOAD_ENDED = r"(?m)^.*\b(reloaded|reload failed)\b.*$"


class Router(Namespace):
    def __init__(self, netns, name, folder):
        super().__init__(netns)
        self.name = name
        self.folder = folder  # paths in the configuration are relative to it
        self.config_file = folder / "pewter.conf"
        self.state_dir = folder / "state"
        self.log_file = folder / "log"
        self.far_macs = {}  # by port
        self.process = None
        folder.mkdir()
        self.log_file.touch()

    def configure(self, text="", **sections):
        """Writes the file from text, Python values or both. $PORT is the MAC at PORT's far end."""
        whole = Template(text + "\n" + libconfig.settings(sections)).safe_substitute(self.far_macs)
        self.config_file.write_text(whole)

    def launch(self, *wrapper, **options):
        """Starts pewterd, under a wrapper command if one is given, and does not wait for it."""
        assert not self.process, f"{self.name} runs already"
        with self.log_file.open("a") as log:
            self.process = self.spawn(
                *wrapper, PEWTERD, "-c", self.config_file, "--state-dir", self.state_dir,
                stdin=subprocess.DEVNULL, stdout=log, stderr=log, **options)

    def launch_with(self, library, **variables):
        """Starts pewterd with a library preloaded, and waits until it is ready."""
        since = len(self.log)
        self.launch("env", f"LD_PRELOAD={library}",
                    f"ASAN_OPTIONS={os.environ.get('ASAN_OPTIONS', '')}:verify_asan_link_order=0",
                    *(f"{name}={value}" for name, value in variables.items()))
        self.wait_log(r"\bready\b", since)

    def start(self, text="", **sections):
        """Starts pewterd and waits until it is ready. With no arguments the file is kept."""
        __tracebackhide__ = True
        if text or sections:
            self.configure(text, **sections)
        since = len(self.log)
        self.launch()
        self.wait_log(r"\bready\b", since)
        return self

    def start_refused(self, text="", **sections):
        """Starts a pewterd that must give up, and returns what it logged."""
        if text or sections:
            self.configure(text, **sections)
        since = len(self.log)
        self.launch()
        status = self.wait_for_exit()
        assert status > 0, f"{self.name} did not refuse to start: exit status {status}"
        return self.log[since:]

    def wait_for_exit(self):
        process, self.process = self.process, None
        return process.wait(TIMEOUT)

    def stop(self):
        died = self.process.poll() is not None
        self.process.terminate()
        status = self.wait_for_exit()
        assert not died, f"{self.name} died with status {status}"
        assert status == 0, f"{self.name} answered SIGTERM with status {status}"

    def kill(self):
        self.process.kill()
        status = self.wait_for_exit()
        assert status == -signal.SIGKILL, f"{self.name} had died with status {status}"

    def restart(self, text="", **sections):
        self.stop()
        return self.start(text, **sections)

    def reload(self, text="", **sections):
        """Sends SIGHUP, and returns what was logged until the reload succeeded or failed."""
        if text or sections:
            self.configure(text, **sections)
        since = len(self.log)
        self.process.send_signal(signal.SIGHUP)
        self.wait_log(RELOAD_ENDED, since)
        return self.log[since:]

    def finish(self):
        """Stops pewterd if the test has not, and fails if it came to harm."""
        try:
            if self.process:
                self.stop()
        finally:
            print(f"--- {self.name}'s log\n{self.log}")
        assert not SANITIZER_REPORT.search(self.log), f"a sanitizer spoke in {self.name}"
        assert "packet buffers do not add up" not in self.log, f"{self.name} lost mbufs"

    @property
    def log(self):
        """All that it has logged, over restarts too."""
        return self.log_file.read_text(errors="backslashreplace")

    def wait_log(self, pattern, since=0):
        """Waits for a regular expression in log[since:], and returns the match."""
        __tracebackhide__ = True

        def logged():
            status = self.process.poll()
            match = re.search(pattern, self.log[since:])
            if not match and status is not None:
                self.process = None
                raise AssertionError(f"{self.name} ended with status {status}:\n{self.log[since:]}")
            return match

        return wait_until(logged, f"{self.name} to log {pattern!r}")

    def cli(self, *words, **options):
        """Runs the pewter command, and returns the CompletedProcess."""
        __tracebackhide__ = True
        return run(PEWTER, "--state-dir", self.state_dir, *words, **options)

    def show(self, what, **fields):
        """The rows of `pewter show WHAT` that have these values."""
        rows = json.loads(self.cli("--json", "show", *what.split()).stdout)
        return [row for row in rows if all(row[name] == fields[name] for name in fields)]

    def row(self, what, **fields):
        """Waits until exactly one row has these values, and returns it."""
        __tracebackhide__ = True

        def only():
            rows = self.show(what, **fields)
            return len(rows) == 1 and rows[0]

        try:
            return wait_until(only, f"one row of {self.name}'s {what} with {fields}")
        except AssertionError as error:
            raise AssertionError(f"{error}\n{self.cli('show', *what.split()).stdout}") from None

    def drops(self):
        """Dropped packets by reason, as a Counter without zeros."""
        return +Counter({row["reason"]: row["packets"] for row in self.show("drops")})

    @contextmanager
    def dropping(self, reason, count=1):
        """The block must make the router drop `count` packets for this reason, and no others."""
        __tracebackhide__ = True
        before = self.drops()
        yield
        wait_until(lambda: (self.drops() - before).total() >= count,
                   f"{self.name} to drop {count} as {reason}")
        assert dict(self.drops() - before) == {reason: count}
