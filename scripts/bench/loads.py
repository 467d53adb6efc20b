"""A job at one table size, as files. They take seconds to make, so build/bench-cache keeps them."""

import pickle
import random
import shutil
import tempfile
from array import array
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass
from functools import cache
from hashlib import blake2b
from pathlib import Path

import jobs
import workloads
from harness import ROOT, write_pcap

PORTS = ("edge", "core")


@dataclass
class Outcome:
    """One right result for each frame of a flow."""

    kind: str
    leaves: str
    digests: "array[int]"  # sorted

    def has(self, port: str, frame: bytes) -> bool:
        if port != self.leaves:
            return False
        wanted = digest(frame, self.kind)
        at = bisect_left(self.digests, wanted)
        return wanted in self.digests[at:at + 1] and (
            self.kind == "bridged" or workloads.is_one_hop_older(frame, self.kind == "routed"))


@dataclass
class Load:
    job: str
    size: int
    folder: Path  # has what memif-load sends
    settings: jobs.Settings
    outcomes: list[Outcome]

    def fault_in(self, samples: list[tuple[str, bytes]]) -> str | None:
        """Every frame must be right, and every way out, flooded port or mixed job must be used."""
        seen, wrong = Counter[int](), []
        for port, frame in samples:
            place = next((i for i, each in enumerate(self.outcomes) if each.has(port, frame)), None)
            if place is not None:
                seen[place] += 1
            elif not is_announcement(frame):
                wrong.append(frame)
        if wrong:
            return f"{len(wrong)} of {len(samples)} frames are wrong, such as {wrong[0].hex()}"
        counts = [seen[place] for place in range(len(self.outcomes))]
        if min(counts) <= sum(counts) // len(counts) // 4:
            return f"some right results are too rare: {counts}"
        return None


def is_announcement(frame: bytes) -> bool:
    """ARP or IPv6 multicast, which a router sends of its own accord."""
    start, _ = workloads.network_layer(frame)
    return frame[start - 2:start] == b"\x08\x06" or frame[:2] == b"\x33\x33"


def digest(frame: bytes, kind: str) -> int:
    essence = workloads.essence(frame, kind == "routed")
    return int.from_bytes(blake2b(essence, digest_size=8).digest(), "big")


def make(job: jobs.Job, size: int, folder: Path) -> None:
    files: dict[str, list[bytes]] = {f"{p}.{use}": [] for p in PORTS for use in ("load", "teach")}
    outcomes = []
    for flow in job.flows(size):
        arriving, *leaving = zip(*flow.frames)
        files[f"{flow.enters}.{'teach' if flow.teaches else 'load'}"] += arriving
        outcomes += [Outcome(flow.kind, PORTS[flow.enters == "edge"],
                             array("Q", sorted({digest(frame, flow.kind) for frame in frames})))
                     for frames in leaving if not flow.teaches]
    for name, sent in files.items():
        random.Random(7257).shuffle(sent)
        write_pcap(folder / name, sent)
    (folder / "facts").write_bytes(pickle.dumps((job.settings(size), outcomes)))


@cache
def cache_folder() -> Path:
    """Named after the code that fills it. What other code left is removed."""
    code = b"".join(Path(__file__).with_name(name).read_bytes()
                    for name in ("workloads.py", "jobs.py", "loads.py"))
    folder = ROOT / "build/bench-cache" / blake2b(code, digest_size=8).hexdigest()
    if not folder.exists():
        shutil.rmtree(folder.parent, ignore_errors=True)
        folder.mkdir(parents=True)
    return folder


def load(job: str, size: int) -> Load:
    folder = cache_folder() / f"{job}-{size}"
    if not folder.exists():
        unfinished = Path(tempfile.mkdtemp(dir=folder.parent))
        make(jobs.JOBS[job], size, unfinished)
        unfinished.rename(folder)
    return Load(job, size, folder, *pickle.loads((folder / "facts").read_bytes()))
