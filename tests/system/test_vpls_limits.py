"""What bounds a VPLS: its MAC capacity, a pseudowire's MAC limit and a port's flood limit."""

import time

from edge import vpls
from frames import BROADCAST, ethernet, mac


def broadcasts(numbers):
    return [ethernet(mac(number), BROADCAST) for number in numbers]


def learned(pe):
    return [row["mac"] for row in pe.show("macs")]


def test_a_full_table_learns_no_more_but_forwards(pe):
    pe.core()
    left, right = pe.access("left"), pe.access("right")
    pe.start(vpls=[vpls(left, right, mac_capacity=10)])
    for frame in broadcasts(range(15)):
        pe.delivers(frame, left, right)
    assert learned(pe) == [mac(number) for number in range(10)]
    assert pe.row("vpls")["mac_count"] == 10


def test_the_alarm_is_raised_above_the_high_watermark_and_cleared_below_the_low(pe):
    pe.core()
    steady, few, many = sites = [pe.access(name) for name in ("steady", "few", "many")]
    pe.start(vpls=[vpls(*sites, mac_capacity=10, high_watermark=80, low_watermark=50)])
    for site, numbers in (steady, range(4)), (few, [4]), (many, [5, 6, 7]):
        for frame in broadcasts(numbers):
            pe.delivers(frame, site, *(other for other in sites if other is not site))
    assert not pe.row("vpls", mac_count=8)["alarm"]
    many.send(*broadcasts([8]))
    pe.row("vpls", mac_count=9, alarm=True)
    many.down()
    assert pe.row("vpls", mac_count=5)["alarm"]
    few.down()
    pe.row("vpls", mac_count=4, alarm=False)


def test_a_pseudowire_learns_up_to_its_limit_and_a_move_obeys_it(pe):
    pseudowire, site = pe.pseudowire(2, pe.core(), mac_limit=3), pe.access("site")
    pe.start(vpls=[vpls(site, pseudowire)])
    pe.delivers(ethernet(mac(9), BROADCAST), site, pseudowire)
    for frame in broadcasts([0, 1, 2, 3, 9]):
        pe.delivers(frame, pseudowire, site)
    assert pe.row("pseudowires")["mac_count"] == 3
    assert [row["mac"] for row in pe.show("macs") if row["port"] != "site"] == [
        mac(0), mac(1), mac(2)]


def test_drop_over_limit_drops_only_new_sources(pe):
    pseudowire, site = pe.pseudowire(2, pe.core(), mac_limit=1), pe.access("site")
    pe.start(vpls=[vpls(site, pseudowire, mac_capacity=2, drop_over_limit=True)])
    remote, local, newcomer = broadcasts(range(3))
    pe.delivers(remote, pseudowire, site)
    pe.refuses(newcomer, pseudowire, "mac-limit")
    pe.delivers(local, site, pseudowire)
    pe.refuses(newcomer, site, "mac-limit")
    pe.delivers(remote, pseudowire, site)


def test_the_flood_limit_caps_one_port_and_only_its_flooding(pe):
    limit, sent = 5, 100
    noisy, quiet = pe.access("noisy", flood_limit=limit), pe.access("quiet")
    pe.start(vpls=[vpls(noisy, quiet)])
    quiet.send(*broadcasts([2] * sent))
    noisy.expect(*broadcasts([2] * sent))

    began, unicast = time.monotonic(), ethernet(mac(1), mac(2))
    noisy.send(*broadcasts([1] * sent), unicast)
    passed = len(list(iter(quiet.receive, unicast)))
    assert 1 <= passed <= limit * (1 + time.monotonic() - began)
    assert pe.drops()["flood-limit"] == sent - passed
