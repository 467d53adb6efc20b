"""Sets of distinct prefixes in random order. A trie's size and speed depend on how they lie."""

import random
from ipaddress import IPv4Address, IPv6Address

import jobs
import workloads

# Prefix lengths, in percent, modelled on the IPv4 Internet's.
LENGTHS = {16: 1, 17: 1, 18: 2, 19: 3, 20: 5, 21: 5, 22: 12, 23: 10, 24: 61}


def consecutive(count: int) -> list[str]:
    """The /24s of the forwarding benchmark."""
    return [workloads.prefix(i) for i in random.Random(4364).sample(range(count), count)]


def scattered(count: int) -> list[str]:
    """IPv4, evenly over the whole unicast space, so that no part of a trie is full."""
    rng = random.Random(4632)
    found: dict[str, None] = {}
    while len(found) < count:
        for length in rng.choices([*LENGTHS], [*LENGTHS.values()], k=count - len(found)):
            network = rng.randrange(1 << 24, 224 << 24) & -1 << 32 - length
            found[f"{IPv4Address(network)}/{length}"] = None
    return [*found]


def ipv6(count: int) -> list[str]:
    """Those of the forwarding benchmark."""
    return [f"{IPv6Address(bits << 128 - length)}/{length}"
            for length, bits in jobs.ipv6_routes(count)]


def private(count: int, customer: int) -> list[str]:
    """/24s at random within 10.0.0.0/8."""
    return [f"10.{n >> 8}.{n & 0xFF}.0/24"
            for n in random.Random(customer).sample(range(1 << 16), count)]
