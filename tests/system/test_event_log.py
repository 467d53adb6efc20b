"""The log's lines about events."""

import re

from frames import BROADCAST, ethernet, mac
from operating import ONE_PORT, from_peer
from operating import bare_fixture, pe_fixture  # noqa: F401
from wait import wait_until


def test_the_log_says_what_happened_and_why(pe):
    since = len(pe.log)
    pe.site.send(ethernet(mac(1), BROADCAST), ethernet(mac(3), BROADCAST))
    from_peer(pe, mac(2))
    pe.wait_log("warning: VPLS blue: MAC table alarm raised: 4 of 4 in use", since)
    pe.wait_log("warning: VPLS blue: east has reached its MAC limit of 1", since)

    pe.core.down()
    for line in ["interface core is down: no link", r"cross-connect .* label 101 .* is down: \w",
                 r"pseudowire east \(peer 198.51.100.2, id 1\) is down: \w",
                 "VPLS blue is down: fewer than two ports are up", r"VPWS line is down: \w"]:
        pe.wait_log("warning: " + line, since)
    pe.trunk.down()
    pe.wait_log("warning: VRF red is down: no interface is up", since)
    pe.core.up()
    pe.wait_log("(?m)^VPLS blue is up$", since)


def test_a_flapping_mac_is_logged(pe):
    def flap():
        pe.site.send(ethernet(mac(1), BROADCAST))
        from_peer(pe, mac(1))
        return re.search(f"VPLS blue: MAC {mac(1)} is flapping .* (site|east)", pe.log)

    wait_until(flap, "a line about the flapping MAC")


def test_a_flood_of_events_is_summed_up(bare):
    labels = [{"label": 1000 + n, "via": "192.0.2.2"} for n in range(5000)]
    bare.start(ONE_PORT, labels=labels)
    left_out = int(bare.wait_log(r"cross-connects up: (\d+) more")[1])
    assert len(re.findall("cross-connect .* is up", bare.log)) == 5000 - left_out <= 20


def test_only_the_start_is_called_ready(bare):
    bare.start(ONE_PORT.replace('name = "core"', 'name = "already"'))
    bare.wait_log("interface al.*eady is up")
    assert bare.log.count("ready") == 1
