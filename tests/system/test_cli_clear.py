"""pewter clear macs and pewter clear counters."""

import json

from frames import BROADCAST, ethernet, mac, stack, udp
from operating import PE, from_peer, pick
from operating import pe_fixture  # noqa: F401
from snmp import Manager
from wait import wait_until


def clear(pe, words):
    return [tuple(row.values())
            for row in json.loads(pe.cli("--json", "clear", *words.split()).stdout)]


def test_clear_macs(pe):
    def learn():
        pe.site.send(ethernet(mac(1), BROADCAST), ethernet(mac(3), BROADCAST))
        from_peer(pe, mac(2))
        pe.row("vpls blue", mac_count=4, alarm=True)

    pe.reload(PE.replace("low_watermark = 25", "low_watermark = 50"))
    for words, removed, left in [
        ("blue --port east", [("blue", 1)], [1, 3, 9]),
        ("--port site", [("blue", 2)], [2, 9]),
        ("blue --mac 02CC.0000.0003", [("blue", 1)], [1, 2, 9]),
        (f"blue --mac {mac(3)} --port east", [("blue", 0)], [1, 2, 3, 9]),
        (f"blue --mac {mac(9)}", [("blue", 0)], [1, 2, 3, 9]),
        ("idle", [("idle", 0)], [1, 2, 3, 9]),
        ("", [("blue", 3), ("idle", 0)], [9]),
    ]:
        learn()
        assert clear(pe, f"macs {words}") == removed
        assert [row["mac"] for row in pe.show("macs")] == list(map(mac, left))
    pe.row("vpls blue", mac_count=1, alarm=False)

    learn()
    for words, status, message in [
        ("bleu", 1, 'no VPLS "bleu"'), ("bleu --port site", 1, 'no VPLS "bleu"'),
        ("--port core", 1, 'no port "core" in any VPLS'),
        ("idle --port site", 1, 'no port "site" in that VPLS'),
        ("--mac 02:cc", 2, "02:cc"), ("--mac=", 2, "MAC"), ("--port=", 1, 'no port ""'),
        ("--mac 00:00:00:00:00:00", 2, "00:00:00:00:00:00"),
    ]:
        done = pe.cli("clear", "macs", *words.split(), check=False)
        assert (done.returncode, done.stdout) == (status, "") and message in done.stderr
    assert len(pe.show("macs")) == 4


def test_clear_counters_leaves_snmp_alone(pe):
    def send():
        pe.site.send(ethernet(mac(1), BROADCAST))
        pe.core.send(*(pe.core.to_router() / stack(label) / udp("10.0.0.1", "10.0.0.2")
                       for label in (101, 999)))

    def counts(option=""):
        return [pe.show(f"{what} {option}")[0][field] for what, field in [
            ("interfaces site", "rx_packets"), ("interfaces core", "rx_packets"),
            ("labels 101", "packets"), ("pseudowires east", "tx_packets"),
            ("drops unknown-label", "packets")]]

    def by_snmp():
        return [snmp.walk(column) for column in (
            "ifHCInOctets", "ifCounterDiscontinuityTime", "mplsInSegmentPerfPackets",
            "mplsInterfacePerfInLabelLookupFailures")]

    snmp = Manager(pe)
    pe.restart(PE, snmp=snmp.section())
    pe.row("vpls blue", up=True)
    send()
    wait_until(lambda: counts() == [1, 2, 1, 1, 1])
    before = by_snmp()
    assert all(before) and before[0]["2"] > 0

    assert clear(pe, "counters site") == [("interfaces", 1)]
    assert counts() == [0, 2, 1, 1, 1]
    assert clear(pe, "counters --of lab") == [("labels", 9)]
    assert counts() == [0, 2, 0, 1, 1]
    assert clear(pe, "counters east") == [("pseudowires", 1)]
    assert counts() == [0, 2, 0, 0, 1]
    for words, status in ("nothing", 1), ("core --of vpls", 1), ("--of macs", 2):
        assert pe.cli("clear", "counters", *words.split(), check=False).returncode == status
    assert counts() == [0, 2, 0, 0, 1]
    clear(pe, "counters")
    assert counts() == [0] * 5 and counts("--since-start") == [1, 2, 1, 1, 1]
    assert pick(pe.show("workers"), "packets") == [(0,)]
    assert by_snmp() == before

    pe.reload(PE.replace("first floor", "attic"), snmp=snmp.section())
    send()
    wait_until(lambda: counts("--since-start") == [2, 4, 2, 2, 2])
    assert counts() == [1, 2, 1, 1, 1]
