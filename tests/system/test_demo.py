"""scripts/demo, as a newcomer runs it, but on the programs that are under test."""

import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

from linux import run
from router import BUILD, PEWTER, ROOT
from wait import TIMEOUT

SCRIPT = ROOT / "scripts/demo"


class Demo:
    def __init__(self):
        self.name = f"pewter-demo{os.getpid()}"
        self.state = Path("/run", self.name)
        self.environment = dict(os.environ, PEWTER_DEMO=self.name, PEWTER_BUILD=str(BUILD))

    def run(self, *arguments, **options):
        return run(SCRIPT, *arguments, env=self.environment, timeout=6 * TIMEOUT, **options)

    def remains(self):
        """Its folder, its namespaces, and the processes that have its environment."""
        found = [*Path("/run").glob(self.name), *Path("/run/netns").glob(f"{self.name}-*")]
        for process in Path("/proc").glob("[0-9]*"):
            try:
                if f"PEWTER_DEMO={self.name}\0".encode() in (process / "environ").read_bytes():
                    found.append(process)
            except OSError:
                continue
        return found


@pytest.fixture
def demo():
    made = Demo()
    yield made
    made.run("--remove")


@pytest.mark.parametrize("options", [[], ["--static"]], ids=["signalled", "static"])
def test_the_tour_works_and_leaves_nothing(demo, options):
    done = demo.run(*options)
    assert ("bgpPeerState[198.51.100.2] = established" in done.stdout) == (not options)
    assert done.stderr == ""
    assert len(re.findall(r"packets transmitted, 3 received", done.stdout)) == 5
    assert "vplsFwdFullAlarmRaised" in done.stdout
    assert "vplsStatusOperStatus[10] = up" in done.stdout
    assert re.search(r"mplsL3VpnVrfRD\[.*green.*\] = .*65000:2", done.stdout)
    assert demo.remains() == []


def test_a_kept_lab_runs_the_commands_that_it_suggests(demo):
    advice = demo.run("--static", "--keep").stdout.split("The lab is yours")[1]
    assert "--remove" in demo.run(check=False).stderr
    *suggested, removal = re.findall(r"(?m)^  sudo (.*)$", advice)
    assert len(suggested) > 3
    for command in suggested:
        run("sh", "-c", command.replace(" ping ", " ping -c1 "), cwd=ROOT)
    run("sh", "-c", removal, cwd=ROOT)
    assert demo.remains() == []


def test_a_failure_is_loud_and_leaves_nothing(demo, tmp_path):
    (tmp_path / "pewter").symlink_to(PEWTER)
    demo.environment["PEWTER_BUILD"] = str(tmp_path)
    done = demo.run("--keep", check=False)
    assert done.returncode == 1
    assert "FAILED" in done.stderr and "pewterd" in done.stderr
    assert demo.remains() == []


def test_ctrl_c_leaves_nothing(demo):
    def heed_ctrl_c():  # a test run in the background inherits it ignored
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen([SCRIPT], env=demo.environment, stdout=subprocess.PIPE, text=True,
                          start_new_session=True, preexec_fn=heed_ctrl_c) as script:
        assert any("OSPF finds" in line for line in script.stdout)
        os.killpg(script.pid, signal.SIGINT)
        assert script.wait(TIMEOUT) == 130
    assert demo.remains() == []
