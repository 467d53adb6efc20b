"""Writes each fuzz target's first inputs to FOLDER/TARGET, with the system tests' builders.

usage: seeds.py FOLDER

The targets say how they read an input, and router.conf has the addresses and labels.
"""

import hashlib
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "system"))

import management_seeds  # noqa: E402
import packet_seeds  # noqa: E402
import signaling_seeds  # noqa: E402

TARGETS = packet_seeds.TARGETS | signaling_seeds.TARGETS | management_seeds.TARGETS
DIVIDER = b"\n%%\n"


def write(folder, seed):
    """A seed is a list of parts: text, bytes or scapy packets."""
    whole = DIVIDER.join(part.encode() if isinstance(part, str) else bytes(part) for part in seed)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / hashlib.sha1(whole).hexdigest()).write_bytes(whole)


if __name__ == "__main__":
    for target, seeds in TARGETS.items():
        for seed in seeds():
            write(Path(sys.argv[1], target), seed)
