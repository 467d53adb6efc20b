"""A forwarder between the two ports of memif-load.

The host's speed drifts, so forwarders are compared in short rounds that take turns. Each is started
once, and is stopped by a signal while another has the CPU.
"""

import os
import signal
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

import jobs
from forwarders import Forwarder
from harness import ROOT, Process, read_pcap, wait_until
from loads import PORTS, Load

COMPILE = ["cc", "-O2", "-march=native", "-D_GNU_SOURCE", "-pthread"]


@cache
def generator() -> Path:
    binary, sources = ROOT / "build/memif-load", Path(__file__).parent
    newest = max(source.stat().st_mtime for source in sources.glob("memif-*"))
    if not binary.exists() or binary.stat().st_mtime < newest:
        binary.parent.mkdir(exist_ok=True)
        subprocess.run([*COMPILE, "-o", binary, sources / "memif-load.c",
                        sources / "memif-client.c"], check=True)
    return binary


class Rig:
    """It starts asleep, and ends with `stack`."""

    def __init__(self, forwarder: Forwarder, load: Load, stack: ExitStack) -> None:
        self.name, self.load, self.lost = forwarder.name, load, 0
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        log = stack.enter_context((self.folder / "log").open("w"))
        self.process: Process = stack.enter_context(subprocess.Popen(
            forwarder.command(self.folder, load), stdin=subprocess.PIPE, stdout=log, stderr=log))
        stack.callback(self.process.kill)
        wait_until(lambda: self.has_started(forwarder), f"{self.name} to start")

        copies = 1 if self.name == "wire" else jobs.JOBS[load.job].copies
        self.generator = stack.enter_context(subprocess.Popen(
            [generator(), self.folder, load.folder, *map(str, (copies, *forwarder.cpus))],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True))
        stack.callback(self.generator.kill)
        self.answer()
        assert self.process.stdin
        os.write(self.process.stdin.fileno(), forwarder.once_connected)
        self.answer()
        self.process.send_signal(signal.SIGSTOP)

    def log_end(self) -> str:
        status = self.process.poll()
        ending = "" if status is None else f"\nIt ended with status {status}."
        return (self.folder / "log").read_text()[-2000:] + ending

    def has_started(self, forwarder: Forwarder) -> bool:
        if self.process.poll() is not None:
            sys.exit(f"{self.name} did not start: {self.log_end()}")
        has_sockets = all((self.folder / port).exists() for port in PORTS)
        return has_sockets and forwarder.is_ready(self.folder)

    def answer(self) -> list[float]:
        assert self.generator.stdout
        line = self.generator.stdout.readline()
        if not line:
            sys.exit(f"{self.name} failed at {self.load.job}. Its log ends:\n{self.log_end()}")
        return [float(word) for word in line.split() if not word.isalpha()]

    def ask(self, command: str) -> list[float]:
        print(command, file=self.generator.stdin, flush=True)
        return self.answer()

    @contextmanager
    def awake(self) -> Iterator[None]:
        self.process.send_signal(signal.SIGCONT)
        yield
        self.process.send_signal(signal.SIGSTOP)

    def rate(self, seconds: float) -> float:
        """Mpps delivered. It must be awake."""
        mpps, lost = self.ask(f"rate {seconds}")
        self.lost += int(lost)
        return mpps

    def fault(self) -> str | None:
        """What was wrong with the frames so far."""
        if self.lost:
            return f"{self.lost} frames were lost"
        return None if self.name == "wire" else self.load.fault_in(
            [(port, frame) for port in PORTS
             for frame in read_pcap(self.folder / f"{port}.sample")])


def race(forwarders: Sequence[Forwarder], load: Load, rounds: int,
         seconds: float) -> list[list[float]]:
    """Each forwarder's rate in each round. One that forwards wrongly scores nothing."""
    with ExitStack() as stack:
        rigs = [Rig(forwarder, load, stack) for forwarder in forwarders]
        rates: dict[Rig, list[float]] = {rig: [] for rig in rigs}
        for number in range(rounds):
            for rig in reversed(rigs) if number % 2 else rigs:
                with rig.awake():
                    rates[rig].append(rig.rate(seconds))
        for rig in rigs:
            if fault := rig.fault():
                print(f"{rig.name} at {load.job}: {fault}", file=sys.stderr)
                rates[rig] = [0] * rounds
    return [*rates.values()]


def ratio(rates: Sequence[float], others: Sequence[float]) -> float:
    """The median of the rounds' ratios."""
    return statistics.median(a / b if b else 0 for a, b in zip(rates, others))
