"""Several workers share a port's load, keep flows in order, count exactly, and sleep when idle."""

import os
import re
import struct
from pathlib import Path

import pytest

from edge import vpls
from frames import BROADCAST, between, ethernet, filler, mac, stack
from wait import wait_until
from wire import exchange

CPUS = sorted(os.sched_getaffinity(0))[:2]
two_cpus = pytest.mark.skipif(len(CPUS) < 2, reason="two workers need two CPUs")


def assert_both_worked(pe, total):
    wait_until(lambda: sum(row["packets"] for row in pe.show("workers")) >= total, "the counts")
    assert min(row["packets"] for row in pe.show("workers")) > total / 4


@two_cpus
def test_labelled_flows_from_one_queue_are_spread_and_stay_in_order(pe):
    west, east = pe.core("west", queues=1), pe.core("east")
    pe.start(workers=CPUS, labels=[dict(label=100, via=east.ip, swap=[200])])
    flows = [bytes(west.labelled([100], between(4, 1, 2, sport=flow))) for flow in range(200)]
    frames = [frame[:-4] + struct.pack("!HH", flow, serial)
              for flow, frame in enumerate(flows) for serial in range(20)]
    (got,) = exchange(west, frames, [east])
    by_flow = sorted(got, key=lambda frame: frame[-4:-2])  # a stable sort
    assert [frame[-4:] for frame in by_flow] == [frame[-4:] for frame in frames]
    assert_both_worked(pe, len(frames))
    assert pe.row("labels", label=100)["packets"] == len(frames)


def conversations(sources):
    """Each source has several flows, so that both workers meet it at nearly the same time."""
    return [ethernet(mac(source), mac(100000 + flow)) for source in sources for flow in range(4)]


@two_cpus
@pytest.mark.parametrize("capacity", [700, 5000])
def test_the_count_of_macs_is_exact(pe, capacity):
    left, right = pe.access("left", queues=1), pe.access("right")
    pe.start(workers=CPUS, vpls=[vpls(left, right, mac_capacity=capacity)])
    frames = conversations(range(1000))
    assert sorted(exchange(left, frames, [right])[0]) == sorted(frames)
    assert_both_worked(pe, len(frames))
    macs = [row["mac"] for row in pe.show("macs")]
    assert len(macs) == len(set(macs)) == pe.row("vpls")["mac_count"] == min(capacity, 1000)


@two_cpus
def test_the_limit_of_a_pseudowire_is_exact(pe):
    core, site = pe.core(queues=1), pe.access("site")
    pseudowire = pe.pseudowire(2, core, mac_limit=300, flow_label=True)
    pe.start(workers=CPUS, vpls=[vpls(site, pseudowire)])
    heads = [bytes(core.labelled([pseudowire.local, 16 + flow], pseudowire.control_word))
             for flow in range(101)]
    frames = [heads[n % 101] + frame for n, frame in enumerate(conversations(range(500)))]
    exchange(core, frames, [site])
    assert_both_worked(pe, len(frames))
    assert len(pe.show("macs")) == pe.row("pseudowires")["mac_count"] == 300


def test_idle_workers_sleep_and_wake(pe):
    core, left, right = pe.core(), pe.access("left"), pe.access("right")
    pe.start(workers=CPUS, labels=[dict(label=100, via=core.ip, swap=[200])],
             vpls=[vpls(left, right)])

    def all_asleep():  # a thread that polls is always runnable
        threads = Path(f"/proc/{pe.process.pid}/task").glob("*/status")
        return all("State:\tS" in thread.read_text() for thread in threads)

    for number in range(5):
        wait_until(all_asleep, "every thread to sleep")
        core.send(core.labelled([100, 16 + number], filler(80)))
        core.expect(core.from_router() / stack((200, 63), 16 + number) / filler(80))
        left.send(ethernet(mac(number), BROADCAST))
        right.expect(ethernet(mac(number), BROADCAST))


def test_with_busy_poll_an_idle_worker_never_sleeps(pe):
    left, right = pe.access("left"), pe.access("right")
    pe.start(busy_poll=True, vpls=[vpls(left, right)])
    (worker,) = (name.with_name("status")
                 for name in Path(f"/proc/{pe.process.pid}/task").glob("*/comm")
                 if "worker" in name.read_text())

    def sleeps():
        return re.search(r"^voluntary_ctxt_switches:.*", worker.read_text(), re.MULTILINE)[0]

    def polls_without_a_break():  # a worker that naps does so after 0.1 ms
        before, start = sleeps(), pe.row("workers")["awake_ns"]
        wait_until(lambda: pe.row("workers")["awake_ns"] > start + 20e6, "20 ms of polling")
        return sleeps() == before

    wait_until(polls_without_a_break, "the worker to poll without sleeping")
    left.send(ethernet(mac(1), BROADCAST))
    right.expect(ethernet(mac(1), BROADCAST))
    assert dict(line="busy_poll = true;") in pe.show("config")
