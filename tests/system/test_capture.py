"""A capture has the frames that were on the wire, as Wireshark's tools read it."""

import os
import pty
import re
import signal
import subprocess
import time

import pytest
from scapy.utils import RawPcapNgReader

from frames import ICMP, IP, between, filler
from linux import run
from observer import Observer
from router import PEWTER
from wait import TIMEOUT, wait_until
from wire import exchange

INBOUND, OUTBOUND = "0x00000001", "0x00000002"


@pytest.fixture
def ports(pe):
    west, east = pe.core("west", mtu=9000, queues=1), pe.core("east", mtu=9000)
    pe.start(workers=sorted(os.sched_getaffinity(0))[:2],
             labels=[dict(label=100, via=east.ip, swap=[200])])
    return west, east


def fields(path, *names):
    output = run("tshark", "-n", "-r", path, "-Tfields", *(f"-e{name}" for name in names)).stdout
    return [line.split("\t") for line in output.splitlines()]


def frames_in(path):
    with path.open("rb") as file:
        return [frame for frame, _ in RawPcapNgReader(file)]


def test_both_directions_of_all_interfaces(pe, ports):
    west, east = ports
    whole = Observer(pe, "capture", "-w", "whole", "-c", 4, "ip")
    part = Observer(pe, "capture", "-i", "east", "--direction", "out", "-s", 21, "-c", 1, "udp")
    endless = Observer(pe, "capture", "-w", "endless", "udp")
    began = time.time()
    jumbo = west.labelled([100], between(4, 1, 2, size=8001))
    ping = east.to_router() / IP(src=east.ip, dst="172.16.1.1") / ICMP() / filler(40)
    wire = []
    for source, frame in (west, jumbo), (east, ping):
        source.send(frame)
        wire += [bytes(frame), east.receive()]

    assert whole.finish() == b""
    assert "frames captured: 4, missed for a slow reader: 0" in whole.remarks
    assert frames_in(pe.folder / "whole") == wire
    read = fields(pe.folder / "whole", "frame.interface_name", "frame.packet_flags_direction",
                  "frame.time_epoch")
    assert [row[:2] for row in read] == [
        ["west", INBOUND], ["east", OUTBOUND], ["east", INBOUND], ["east", OUTBOUND]]
    assert all(began <= float(row[2]) <= time.time() for row in read)

    (pe.folder / "part").write_bytes(part.finish())
    assert fields(pe.folder / "part", "frame.len", "frame.cap_len", "mpls.label") == [
        [str(len(wire[1])), "21", "200"]]

    wait_until(lambda: (pe.folder / "endless").stat().st_size > 2 * len(jumbo), "the file to grow")
    endless.process.send_signal(signal.SIGINT)
    endless.finish()
    report = run("capinfos", pe.folder / "endless").stdout
    assert re.search(r"Number of packets: +2\n", report) and "Name = west" in report


def test_a_reader_that_stalls_misses_frames_and_delays_none(pe, ports):
    west, east = ports
    frames = [bytes(west.labelled([100], between(4, 1, 2, size=8000, sport=flow)))
              for flow in range(50)] * 30
    counted = Observer(pe, "capture", "-w", "counted", "-c", 777, "--direction", "in", "-s", 64)
    stalled = Observer(pe, "capture", "--direction", "in")
    assert len(exchange(west, frames, [east])[0]) == len(frames)
    counted.finish()
    assert len(frames_in(pe.folder / "counted")) == 777

    # Once there is room again, a marker is captured behind all that has waited.
    marker, output = bytes(west.labelled([100], b"the marker" * 6)), bytearray()
    markers = 0
    while marker not in output[-100000:]:
        if len(output) > 8000000 and not markers:
            west.send(marker)
            markers += 1
        output += stalled.process.stdout.read(65536)
    stalled.process.send_signal(signal.SIGINT)
    (pe.folder / "stalled").write_bytes(output + stalled.finish())
    captured, missed = map(int, re.findall(r"\d+", stalled.remarks))
    assert missed > 0 and captured + missed == len(frames) + 1
    assert len(frames_in(pe.folder / "stalled")) == captured
    blocks = run("tshark", "-Xread_format:MIME Files Format", "-r", pe.folder / "stalled",
                 "-Tfields", "-epcapng.options.option.data.interface.dropped_by_os").stdout
    assert blocks.split() == [f"{missed},0"]


def test_refusals_leave_the_file_alone(pe, ports):
    old = pe.folder / "old"
    old.write_text("an earlier capture")
    for words, status in ("-i nowhere", 1), ("port", 2), ("--direction up", 2), ("--json", 2):
        assert pe.cli("capture", "-w", old, *words.split(), check=False).returncode == status
    assert old.read_text() == "an earlier capture"

    for path, cause in (pe.folder / "no" / "file", "No such file"), ("/dev/full", "No space left"):
        done = pe.cli("capture", "-w", path, "--duration", 0.01, check=False)
        assert done.returncode == 1 and cause in done.stderr

    leader, terminal = pty.openpty()
    done = subprocess.run([PEWTER, "--state-dir", pe.state_dir, "capture"], stdout=terminal,
                          stderr=subprocess.PIPE, timeout=TIMEOUT)
    os.close(leader)
    os.close(terminal)
    assert done.returncode == 2 and b"not for a terminal" in done.stderr
