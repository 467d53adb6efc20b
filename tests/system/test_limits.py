"""docs/limits.md: a file at a limit is taken, and one past it is refused in the manual's words."""

import pytest

from libconfig import settings
from linux import run
from router import PEWTERD, ROOT

CORE = dict(name="core", device="eth0", mpls=True, addresses=["10.0.0.1/8"])


def host(n):
    return f"10.1.{n >> 8}.{n & 0xFF}"


def vpls(**rest):
    return dict(vpls=[dict(name="blue", **rest)])


def pseudowires(count):
    return [dict(peer=host(1), id=1 + n, local_label=16 + n, remote_label=16) for n in range(count)]


def ports(count):
    return dict(interfaces=[dict(name=f"p{n}", device=f"eth{n}") for n in range(count)])


def members(count):
    return dict(interfaces=[dict(name="bond", members=[f"eth{n}" for n in range(count)])])


def tags(count):
    names = ["core", *(f"v{n}" for n in range(count))]
    return dict(interfaces=[CORE, *(dict(name=name, parent=parent, vlan=5)
                                    for parent, name in zip(names, names[1:]))])


def host_taps(count):
    return dict(interfaces=[CORE, *(dict(name=f"v{n}", parent="core", vlan=1 + n, host_tap=f"v{n}")
                                    for n in range(count))])


def routes_to_a_prefix(count):
    return dict(routes=[dict(prefix="192.0.2.0/24", via=host(n)) for n in range(count)])


def routes_in_a_vrf(count):
    return dict(vrfs=[dict(name="red", max_routes=count)])


def pushed_labels(count):
    return dict(routes=[dict(prefix="192.0.2.0/24", via=host(1), push=[16] * count)])


def paths(count):
    return dict(labels=[dict(label=16, paths=[dict(via=host(n)) for n in range(count)])])


def branches(count):
    return dict(lsps=[dict(index="0x01", out_segment=f"0x{2 + n:02x}", via=host(n), push=[16])
                      for n in range(count)])


def service_ports(count):
    return vpls(pseudowires=pseudowires(count))


def mac_capacity(count):
    return vpls(mac_capacity=count)


def static_macs(count):
    macs = [dict(mac=f"02:00:00:00:00:{n:02x}", peer=host(1), id=1) for n in range(count)]
    return vpls(mac_capacity=3, pseudowires=pseudowires(1), static_macs=macs)


def bfd_sessions(count):
    return dict(bfd=[dict(interface="core", peer=host(n)) for n in range(count)])


def points(count):
    mes = [dict(name=f"m{n}", pseudowire=dict(peer=host(1), id=1 + n)) for n in range(count)]
    return dict(megs=[dict(name="meg", mes=mes)], **service_ports(count))


@pytest.mark.parametrize("build, limit, words", [
    (ports, 64, "there may be at most 64 ports"),
    (members, 8, "the limit is 8"),
    (tags, 2, "the parent must be a port, or a VLAN directly on a port"),
    (host_taps, 1024, "there may be at most 1024 host taps"),
    (routes_to_a_prefix, 16, "has 16 routes, the most that a prefix may have"),
    (routes_in_a_vrf, 4_000_000, "to 4000000"),
    (pushed_labels, 8, "the limit is 8"),
    (paths, 16, "the limit is 16"),
    (branches, 16, "an LSP may have at most 16 branches"),
    (service_ports, 4095, "a service may have at most 4095 ports"),
    (mac_capacity, 4_000_000, "to 4000000"),
    (static_macs, 3, "more static MACs than the mac_capacity"),
    (bfd_sessions, 16_383, "the limit is 16383"),
    (points, 1024, "the limit is 1024"),
])
def test_a_limit_is_exact_and_named(tmp_path, build, limit, words):
    def check(count):
        (tmp_path / "p.conf").write_text(settings({"interfaces": [CORE], **build(count)}))
        return run(PEWTERD, "-c", tmp_path / "p.conf", "--check", check=False)

    taken, refused = check(limit), check(limit + 1)
    assert taken.returncode == 0, taken.stderr
    assert refused.returncode == 1 and words in refused.stderr
    assert words in (ROOT / "docs/limits.md").read_text()
