"""The search of RFC 2544 section 26.1: the fastest rate at which no frame is lost."""

from collections.abc import Callable
from typing import NamedTuple

SIZES = {str(size): [size] for size in (64, 128, 256, 512, 1024, 1280, 1518)}  # section 9.1
SIZES["imix"] = [64, 594, 64, 64, 594, 64, 1518, 64, 594, 64, 594, 64]  # 7:4:1

RESOLUTION = 0.02
SLOWEST = 1e-4  # of the line rate


class Trial(NamedTuple):
    rate: float  # frames a second that were really sent
    sent: int
    received: int


class Result(NamedTuple):
    rate: float  # 0 if frames were lost even at the slowest
    limit: str  # what ended the search: "loss", "sender" or "line"


def search(trial: Callable[[float], Trial], line_rate: float) -> Result:
    """A sender that falls short of a rate has shown nothing about it, so only sent rates count."""
    best, low, high, asked = 0.0, 0.0, line_rate, line_rate
    limit = "line"
    while high - low > RESOLUTION * high and high > SLOWEST * line_rate:
        done = trial(asked)
        fell_short = done.rate < (1 - RESOLUTION) * asked
        if done.received < done.sent or not done.sent:
            high, limit = min(asked, done.rate), "loss"
        elif fell_short:
            return Result(max(best, done.rate), "sender")
        else:
            best, low = done.rate, asked
        asked = (low + high) / 2
    return Result(best, limit)
