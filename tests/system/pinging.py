"""Runs `pewter ping` and `pewter traceroute`, fast but with patience for each reply."""

import json
import subprocess

from router import PEWTER
from wait import TIMEOUT

PATIENT = ["--interval", "0.01", "--timeout", "10"]


def probe(router, words, status=0):
    """The rows of a ping or traceroute that must end with this status."""
    __tracebackhide__ = True
    done = router.cli("--json", *PATIENT, *words.split(), check=False)
    assert done.returncode == status, done.stdout + done.stderr
    return json.loads(done.stdout)


def answers(router, words, status=0):
    __tracebackhide__ = True
    return [(row["from"], row["result"]) for row in probe(router, words, status)]


def start(router, words):
    return router.spawn(PEWTER, "--state-dir", router.state_dir, *PATIENT, *words.split(),
                        stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def finish(process):
    printed, _ = process.communicate(timeout=TIMEOUT)
    return process.returncode, printed
