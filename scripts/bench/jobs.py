"""The benchmark's jobs: for a table size, pewter's settings and the traffic that goes with them.

Traffic hits every label, route or MAC equally often, in random order. Half of the MACs are on each
side. Frames are of 64 bytes unless the job's name says otherwise.
"""

import random
import struct
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from ipaddress import IPv6Address
from itertools import chain

import workloads as w

MIN_FRAMES = 4096
INSTANCES, FLOODED, WAYS = 1000, 16, 4
FIRST_VLAN, FIRST_IN, FIRST_OUT = 2, 10_000, 20_000  # of instances, and their labels
REMOTE_PE = "198.51.100.2"
CUSTOMER = f"""addresses = [ "10.1.0.1/24" ];
    neighbors = ( {{ address = "10.1.0.2"; mac = "{w.EDGE_PEER_MAC}"; }} );"""

# Prefix lengths, in percent, modelled on the IPv6 Internet's.
IPV6_LENGTHS = {48: 45, 32: 12, 44: 10, 40: 10, 36: 4, 47: 4, 46: 3, 29: 3, 33: 2, 34: 2, 42: 2,
                38: 1, 45: 1, 35: 1}
IPV6_REGISTRIES = [0x200, 0x240, 0x260, 0x280, 0x2A0, 0x2C0]  # each a /12
IPV6_LABELS = 16


@dataclass
class Settings:
    """The parts of pewter's file in which jobs differ."""

    edge: str = ""
    vlans: list[str] = field(default_factory=list)
    sections: str = ""
    ways: int = 1  # how many next hops lead to the remote PE


@dataclass(frozen=True)
class Flow:
    """Frames of one kind."""

    kind: str  # "swapped", "routed" or "bridged"
    enters: str
    frames: Iterable[tuple[bytes, ...]]  # as it enters, then as it may leave by the other port
    teaches: bool = False  # it is only sent beforehand


@dataclass(frozen=True)
class Job:
    tables: dict[str, int]
    settings: Callable[[int], Settings]
    flows: Callable[[int], list[Flow]]
    copies: int = 1


def shuffled(count: int, seed: int = 0, at_least: int = MIN_FRAMES) -> list[int]:
    keys = [*range(count)] * -(-at_least // count)
    random.Random(7257 + seed).shuffle(keys)
    return keys


def listed(name: str, items: Iterable[str]) -> str:
    return f"{name} = (\n" + ",\n".join(f"{{ {item} }}" for item in items) + " );\n"


def tagged(frame: bytes, vlan: int) -> bytes:
    return frame[:12] + struct.pack("!HH", w.DOT1Q, vlan) + frame[12:]


def vlan(instance: int, more: str = "") -> str:
    return f'name = "v{instance}"; parent = "edge"; vlan = {FIRST_VLAN + instance}; {more}'


def next_hop(way: int) -> tuple[str, str]:
    """The address and the MAC of a neighbour on the core link."""
    return f"192.0.2.{2 + way}", f"{w.CORE_PEER_MAC[:-2]}{2 + way:02x}"


def label(i: int, via: str = "192.0.2.2") -> str:
    return (f'label = {w.FIRST_SWAPPED + i}; via = "{via}"; '
            f"swap = [ {w.FIRST_SWAPPED + w.SWAP_DISTANCE + i} ];")


def remote_route(prefix: str, vpn_label: int = w.VPN_OUT) -> str:
    return f'prefix = "{prefix}"; via = "{REMOTE_PE}"; vpn_label = {vpn_label};'


def local_route(prefix: str) -> str:
    return f'prefix = "{prefix}"; via = "10.1.0.2";'


def vrf(routes: Iterable[str], name: str = "red", vpn_label: int = w.VPN_IN) -> str:
    return f'name = "{name}"; rd = "100:{vpn_label}"; label = {vpn_label}; ' + listed(
        "routes", routes)


def pseudowire(local: int = w.PW_IN, remote: int = w.PW_OUT, control_word: bool = False) -> str:
    return (f'peer = "{REMOTE_PE}"; id = {local}; control_word = {str(control_word).lower()}; '
            f"local_label = {local}; remote_label = {remote};")


def vpls(attachment: str, capacity: int, *pseudowires: str) -> str:
    """With two ports, flooding would hide a MAC that is not found. Dropping does not."""
    return (f'name = "lan-{attachment}"; attachments = [ "{attachment}" ]; discard_unknown = true; '
            f"mac_capacity = {capacity}; " + listed("pseudowires", pseudowires))


def swap_settings(size: int) -> Settings:
    return Settings("mpls = true;", sections=listed("labels", map(label, range(size))))


def l3vpn_settings(route: Callable[[str], str], size: int, ways: int = 1) -> Settings:
    routes = map(route, map(w.prefix, range(size)))
    return Settings(f'vrf = "red"; {CUSTOMER}', sections=listed("vrfs", [vrf(routes)]), ways=ways)


def vpls_settings(size: int, control_word: bool = False) -> Settings:
    return Settings(
        sections=listed("vpls", [vpls("edge", 2 * size, pseudowire(control_word=control_word))]))


def keyed_flows(job: str, size: int, frame_size: int = 64) -> list[Flow]:
    make, enters = w.JOBS[job]
    return [Flow("swapped" if job == "swap" else "routed", enters,
                 (make(i, 0, frame_size) for i in shuffled(size)))]


def bridged_flows(pair: Callable[[int, int, bool], w.Pair], pushed: bool, size: int) -> list[Flow]:
    """`pair` takes a destination, a source, and whether the frame enters at the edge."""
    enters, leaves = ("edge", "core") if pushed else ("core", "edge")
    keys = zip(shuffled(size // 2), shuffled(size // 2, 1))
    return [Flow("bridged", enters, (pair(to, by, pushed) for to, by in keys)),
            Flow("bridged", leaves, (pair(i, i, not pushed) for i in range(size // 2)),
                 teaches=True)]


def plain_pair(to: int, by: int, pushed: bool, frame_size: int = 64) -> w.Pair:
    return (w.vpls_push if pushed else w.vpls_pop)(to, by, frame_size)


def control_word_pair(to: int, by: int, pushed: bool) -> w.Pair:
    arriving, leaving = plain_pair(to, by, pushed)
    if pushed:
        return arriving, leaving[:-len(arriving)] + bytes(4) + arriving
    return arriving[:-len(leaving)] + bytes(4) + leaving, leaving


def base_jobs(frame_size: int) -> dict[str, Job]:
    def keyed(job: str, large: int, settings: Callable[[int], Settings]) -> Job:
        return Job(tables(large), settings, partial(keyed_flows, job, frame_size=frame_size))

    def bridged(pushed: bool) -> Job:
        pair = partial(plain_pair, frame_size=frame_size)
        return Job(tables(1_000_000), vpls_settings, partial(bridged_flows, pair, pushed))

    def tables(large: int) -> dict[str, int]:
        return {"small": 1000, "large": large} if frame_size == 64 else {"small": 1000}

    return {
        "swap": keyed("swap", 100_000, swap_settings),
        "l3vpn-push": keyed("l3vpn-push", 500_000, partial(l3vpn_settings, remote_route)),
        "l3vpn-pop": keyed("l3vpn-pop", 500_000, partial(l3vpn_settings, local_route)),
        "vpls-push": bridged(True),
        "vpls-pop": bridged(False),
    }


def ipv6_routes(size: int) -> dict[tuple[int, int], int]:
    """The label of each prefix: a length, and that many bits. As in the Internet, the longer ones
    cluster in the /32s of providers, a few of which have most, and many lie inside another."""
    rng = random.Random(4659)
    providers = [rng.choice(IPV6_REGISTRIES) << 20 | rng.getrandbits(17) for _ in range(size // 5)]
    routes: dict[tuple[int, int], int] = {}
    for length in rng.choices([*IPV6_LENGTHS], [*IPV6_LENGTHS.values()], k=size):
        while True:
            bias = 3 if length > 32 else 1
            provider = providers[int(len(providers) * rng.random() ** bias)]
            key = length, (provider << 16 | rng.getrandbits(16)) >> 48 - length
            if key not in routes:
                break
        routes[key] = FIRST_OUT + rng.randrange(IPV6_LABELS)
    return routes


def ipv6_settings(size: int) -> Settings:
    routes = (remote_route(f"{IPv6Address(bits << 128 - length)}/{length}", vpn_label)
              for (length, bits), vpn_label in ipv6_routes(size).items())
    return Settings('vrf = "red"; addresses = [ "fd00:1::1/64" ];',
                    sections=listed("vrfs", [vrf(routes)]))


def ipv6_flows(size: int) -> list[Flow]:
    """One random host in each prefix. UDP in IPv6 needs 66 bytes, so these carry no UDP."""
    def pair(length: int, bits: int) -> w.Pair:
        host = bits << 128 - length | rng.getrandbits(128 - length)
        longest = next(key for n in longest_first if (key := (n, host >> 128 - n)) in routes)
        packet = front + host.to_bytes(16, "big") + bytes(6)
        return (w.ethernet(w.EDGE_MAC, w.EDGE_PEER_MAC, w.IPV6) + packet,
                w.TO_CORE + w.stack(w.TRANSPORT, routes[longest]) + packet)

    rng, routes, longest_first = random.Random(4291), ipv6_routes(size), sorted(IPV6_LENGTHS)[::-1]
    experimental, prefixes = 253, [*routes]
    front = struct.pack("!IHBB", 6 << 28, 6, experimental, 64) + IPv6Address("fd00:1::2").packed
    return [Flow("routed", "edge", (pair(*prefixes[i]) for i in shuffled(size)))]


def vrfs_settings(pushed: bool, size: int) -> Settings:
    def routes(n: int) -> Iterator[str]:
        return (remote_route(prefix, FIRST_OUT + n) if pushed else local_route(prefix)
                for prefix in prefixes)

    prefixes = [w.prefix(i) for i in range(size // INSTANCES)]
    return Settings(
        vlans=[vlan(n, f'vrf = "r{n}"; {CUSTOMER}') for n in range(INSTANCES)],
        sections=listed("vrfs", (vrf(routes(n), f"r{n}", FIRST_IN + n) for n in range(INSTANCES))))


def vrfs_flows(pushed: bool, size: int) -> list[Flow]:
    def pair(i: int, n: int) -> w.Pair:
        packet = w.udp_packet(w.network(i) + 1, 64)
        if pushed:
            return (tagged(w.FROM_EDGE + packet, FIRST_VLAN + n),
                    w.TO_CORE + w.stack(w.TRANSPORT, FIRST_OUT + n) + packet)
        return (w.FROM_CORE + w.stack(FIRST_IN + n) + packet,
                tagged(w.TO_EDGE + packet, FIRST_VLAN + n))

    keys = shuffled(size // INSTANCES * INSTANCES)
    return [Flow("routed", "edge" if pushed else "core",
                 (pair(*divmod(key, INSTANCES)) for key in keys))]


def bridges_settings(size: int) -> Settings:
    capacity = max(16384, 2 * size // INSTANCES)  # the default, if that is enough
    return Settings(vlans=[*map(vlan, range(INSTANCES))], sections=listed("vpls", (
        vpls(f"v{n}", capacity, pseudowire(FIRST_IN + n, FIRST_OUT + n))
        for n in range(INSTANCES))))


def bridges_flows(pushed: bool, size: int) -> list[Flow]:
    def pair(to: int, by: int, from_edge: bool) -> w.Pair:
        n = to % INSTANCES
        frame = w.station(from_edge, to) + w.station(not from_edge, by) + w.bridged(64)
        if from_edge:
            return (tagged(frame, FIRST_VLAN + n),
                    w.TO_CORE + w.stack(w.TRANSPORT, FIRST_OUT + n) + frame)
        return w.FROM_CORE + w.stack(FIRST_IN + n) + frame, tagged(frame, FIRST_VLAN + n)

    each = size // 2 // INSTANCES
    partner = shuffled(each, 1, at_least=1)  # a source from the destination's own instance
    return bridged_flows(
        lambda to, _, from_edge: pair(to, partner[to // INSTANCES] * INSTANCES + to % INSTANCES,
                                      from_edge), pushed, 2 * each * INSTANCES)


def mixed_sizes(size: int) -> tuple[int, int, int]:
    """How many labels, routes and MACs there are for each direction."""
    labels, routes = (size, size) if size <= 1000 else (size // 10, size // 2)
    return labels // 2, routes // 2, size // 2


def mixed_settings(size: int) -> Settings:
    labels, routes, macs = mixed_sizes(size)
    swaps = chain(map(label, range(labels)),
                  (label(labels + i, "192.0.2.10") for i in range(labels)))
    both = chain((remote_route(w.prefix(i)) for i in range(routes)),
                 (local_route(w.prefix(routes + i)) for i in range(routes)))
    return Settings(
        f"""mpls = true; addresses = [ "192.0.2.9/30" ];
            neighbors = ( {{ address = "192.0.2.10"; mac = "{w.EDGE_PEER_MAC}"; }} );""",
        [vlan(0, f'vrf = "red"; {CUSTOMER}'), vlan(1)],
        listed("labels", swaps) + listed("vrfs", [vrf(both)])
        + listed("vpls", [vpls("v1", 4 * macs, pseudowire())]))


def mixed_flows(size: int) -> list[Flow]:
    """Each job is a fifth of the frames. Half the swaps go each way, so the ports' loads match."""
    def keys(count: int, frames: int, seed: int) -> list[int]:
        return shuffled(count, seed, frames)[:frames]

    def swap_back(i: int) -> w.Pair:
        arriving, leaving = w.swap(labels + i, 0, 64)
        return w.FROM_CORE + arriving[14:], to_lsr + leaving[14:]

    def on_vlan(n: int, enters: str, kind: str, pairs: Iterable[w.Pair]) -> Flow:
        return Flow(kind, enters, ((tagged(arriving, FIRST_VLAN + n), leaving) if enters == "edge"
                                   else (arriving, tagged(leaving, FIRST_VLAN + n))
                                   for arriving, leaving in pairs))

    def stations(seed: int) -> Iterator[tuple[int, int]]:
        return zip(keys(macs, each, seed), keys(macs, each, seed + 1))

    labels, routes, macs = mixed_sizes(size)
    each, to_lsr = max(macs, MIN_FRAMES), w.ethernet(w.EDGE_PEER_MAC, w.EDGE_MAC, w.MPLS)
    return [
        Flow("swapped", "edge", (w.swap(i, 0, 64) for i in keys(labels, each // 2, 0))),
        Flow("swapped", "core", map(swap_back, keys(labels, each // 2, 1))),
        on_vlan(0, "edge", "routed", (w.l3vpn_push(i, 0, 64) for i in keys(routes, each, 2))),
        on_vlan(0, "core", "routed",
                (w.l3vpn_pop(routes + i, 0, 64) for i in keys(routes, each, 3))),
        on_vlan(1, "edge", "bridged", (w.vpls_push(to, by, 64) for to, by in stations(4))),
        on_vlan(1, "core", "bridged", (w.vpls_pop(to, by, 64) for to, by in stations(6))),
    ]


def shared_swap_settings(size: int) -> Settings:
    def paths(i: int) -> Iterator[str]:
        first = w.FIRST_SWAPPED + w.SWAP_DISTANCE + i
        return (f'via = "{next_hop(way)[0]}"; swap = [ {first + way} ];' for way in range(WAYS))

    labels = (f"label = {w.FIRST_SWAPPED + i}; " + listed("paths", paths(i)) for i in range(size))
    return Settings("mpls = true;", sections=listed("labels", labels), ways=WAYS)


def shared_flows(job: str, size: int) -> list[Flow]:
    """Way n has next hop n, and an outer label that is n higher."""
    def outcomes(arriving: bytes, leaving: bytes) -> tuple[bytes, ...]:
        outer = int.from_bytes(leaving[14:18], "big")
        return arriving, *(header + struct.pack("!I", outer + (way << 12)) + leaving[18:]
                           for way, header in enumerate(headers))

    headers = [w.ethernet(next_hop(way)[1], w.CORE_MAC, w.MPLS) for way in range(WAYS)]
    [flow] = keyed_flows(job, size)
    return [Flow(flow.kind, flow.enters, (outcomes(*pair) for pair in flow.frames))]


def flood_settings(size: int) -> Settings:
    pseudowires = (pseudowire(FIRST_IN + n, FIRST_OUT + n) for n in range(FLOODED))
    return Settings(sections=listed("vpls", [vpls("edge", 2 * size, *pseudowires)]))


def flood_flows(size: int) -> list[Flow]:
    frames = (b"\xff" * 6 + w.station(0, i) + w.bridged(64) for i in shuffled(size))
    headers = [w.TO_CORE + w.stack(w.TRANSPORT, FIRST_OUT + n) for n in range(FLOODED)]
    return [Flow("bridged", "edge",
                 ((frame, *(header + frame for header in headers)) for frame in frames))]


LABELS, ROUTES, MACS = ({"small": 1000, "large": large} for large in (100_000, 500_000, 1_000_000))
BASE = base_jobs(64)
JOBS = {
    **BASE,
    "ipv6-push": Job({"small": 1000, "large": 200_000}, ipv6_settings, ipv6_flows),
    "vrfs-push": Job(ROUTES, partial(vrfs_settings, True), partial(vrfs_flows, True)),
    "vrfs-pop": Job(ROUTES, partial(vrfs_settings, False), partial(vrfs_flows, False)),
    "bridges-push": Job(MACS | {"small": 2000}, bridges_settings, partial(bridges_flows, True)),
    "bridges-pop": Job(MACS | {"small": 2000}, bridges_settings, partial(bridges_flows, False)),
    "mixed": Job(MACS, mixed_settings, mixed_flows),
    "cw-push": Job(MACS, partial(vpls_settings, control_word=True),
                   partial(bridged_flows, control_word_pair, True)),
    "cw-pop": Job(MACS, partial(vpls_settings, control_word=True),
                  partial(bridged_flows, control_word_pair, False)),
    "shared-swap": Job(LABELS, shared_swap_settings, partial(shared_flows, "swap")),
    "shared-push": Job(ROUTES, partial(l3vpn_settings, remote_route, ways=WAYS),
                       partial(shared_flows, "l3vpn-push")),
    "flood": Job({"small": 1000}, flood_settings, flood_flows, FLOODED),
    **{f"{name}-1518": job for name, job in base_jobs(1518).items()},
}
