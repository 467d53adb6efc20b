"""The files of config/examples/pktgen/, and the search that scripts/bench/pktgen makes."""

import os
import re
import sys

import pytest

from linux import run
from manual import Page
from router import PEWTERD, ROOT

sys.path.append(str(ROOT / "scripts/bench"))
import workloads  # noqa: E402
from harness import read_pcap  # noqa: E402
from throughput import SIZES, Trial, search  # noqa: E402

EXAMPLES = ROOT / "config/examples/pktgen"
LINE_RATE = 14_880_952


@pytest.mark.parametrize("job", workloads.JOBS)
def test_each_file_forwards_its_frames_at_every_size(lab, job):
    pe = lab.router()
    first, second = lab.wires(pe, "nic0", "nic1", mtu=1600)
    pe.start((EXAMPLES / f"{job}.conf").read_text().replace("0000:3b:00.", "nic"))
    streams = dict(re.findall(r"-s (\d):(\S+)", (EXAMPLES / f"{job}.pkt").read_text()))
    assert read_pcap(EXAMPLES / streams["0"]) == [sent for sent, _ in workloads.example(job, [64])]
    if "1" in streams:
        second.send(*read_pcap(EXAMPLES / streams["1"]))
        pe.row("vpls", mac_count=16)
    routed = job.startswith("l3vpn")
    for sent, expected in workloads.example(job, [64, 594, 1518]):
        first.send(sent)
        expected = workloads.essence(expected, routed)
        second.find(lambda frame: workloads.essence(bytes(frame), routed) == expected)
    assert not pe.drops()


def device(forwards, sender=LINE_RATE):
    def trial(asked):
        rate = min(asked, sender)
        return Trial(rate, int(rate), int(min(rate, forwards)))

    return trial


@pytest.mark.parametrize("trial, rate, limit", [
    (device(20e6), LINE_RATE, "line"),
    (device(9e6), 9e6, "loss"),
    (device(40e3), 40e3, "loss"),
    (device(3e6, sender=5e6), 3e6, "loss"),
    (device(9e6, sender=5e6), 5e6, "sender"),
    (device(0), 0, "loss"),
    (device(9e6, sender=0), 0, "loss"),
    (lambda asked: Trial(asked, 10**7, 10**7 - 1), 0, "loss"),
])
def test_the_search_never_claims_a_rate_that_was_not_forwarded(trial, rate, limit):
    found = search(trial, LINE_RATE)
    assert 0.98 * rate <= found.rate <= rate and found.limit == limit


def test_imix_has_the_usual_mean():
    assert round(sum(SIZES["imix"]) / 12, 1) == 361.8


@pytest.mark.skipif("PKTGEN" not in os.environ, reason="$PKTGEN names no Pktgen-DPDK")
def test_the_pages_search_runs_against_pktgen():
    done = run("bash", "-ec", Page("pktgen.md").block("On one machine", "sh"), cwd=ROOT,
               env={**os.environ, "PEWTERD": str(PEWTERD)}, timeout=600)
    assert float(re.search(r"vpls-pop +imix +(\S+)", done.stdout)[1]) > 0
