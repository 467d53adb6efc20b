"""kill -9 at random moments during SETs. PEWTER_KILLS says how often, and PEWTER_SEED when."""

import itertools
import os
import random
import select
import socket
import time
from collections import Counter

from scapy.asn1.asn1 import ASN1_INTEGER, ASN1_OID, ASN1_STRING
from scapy.layers.snmp import SNMP, SNMPset, SNMPvarbind

from snmp import ACCESS, Manager, index, objects

KILLS = int(os.environ.get("PEWTER_KILLS", 15))
CREATE_AND_GO, DESTROY = 4, 6
LIVING = 5  # each SET makes one VPLS, and destroys the one made this many SETs before
VLANS = range(100, 160)  # it renames these too, so that the journal is often rewritten


def request(turn):
    values = {("vplsConfigName", turn): f"v{turn}", ("vplsConfigRowStatus", turn): CREATE_AND_GO,
              **{("ifAlias", id): f"turn {turn}" for id in VLANS}}
    if turn > LIVING:
        values["vplsConfigRowStatus", turn - LIVING] = DESTROY
    return bytes(SNMP(community="private", PDU=SNMPset(id=turn, varbindlist=[
        SNMPvarbind(oid=ASN1_OID(index(objects()[name].oid, at)),
                    value=(ASN1_INTEGER if isinstance(value, int) else ASN1_STRING)(value))
        for (name, at), value in values.items()])))


def is_acknowledged(agent, sent, timeout):
    """A good answer is the request with another tag."""
    if not select.select([agent], [], [], timeout)[0]:
        return False
    assert agent.recv(1 << 16) == sent.replace(b"private\xa3", b"private\xa2")
    return True


def turn_in_force(pe, ifindexes):
    """All must be as one SET left it, and each VPLS must have the ifIndex that it had."""
    (description,) = {row["description"] for row in pe.show("interfaces", kind="vlan")}
    turn = int(description.split()[1])
    living = {row["name"]: row["ifindex"] for row in pe.show("vpls")}
    assert set(living) == {f"v{each}" for each in range(max(1, turn - LIVING + 1), turn + 1)}
    assert living == {name: ifindexes.setdefault(name, living[name]) for name in living}
    return turn


def test_a_set_is_whole_or_absent_and_there_if_acknowledged(lab):
    pe, dice = lab.router(), random.Random(os.environ.get("PEWTER_SEED", "0"))
    snmp, ifindexes, outcomes, turn = Manager(pe), {}, Counter(), 0
    pe.start(snmp=snmp.section(ACCESS), interfaces=[
        dict(name="null", device="net_null0,no-rx=1"),
        *(dict(name=f"vlan{id}", parent="null", vlan=id, ifindex=id) for id in VLANS)])
    for _ in range(KILLS):
        with pe.socket(socket.AF_INET, socket.SOCK_DGRAM) as agent:
            agent.connect(("127.0.0.1", 161))
            for turn in itertools.islice(itertools.count(turn + 1), dice.randint(1, 4)):
                sent, began = request(turn), time.monotonic()
                agent.send(sent)
                assert is_acknowledged(agent, sent, agent.gettimeout())
                usual = time.monotonic() - began
            assert turn_in_force(pe, ifindexes) == turn
            sent = request(turn + 1)
            agent.send(sent)
            time.sleep(dice.uniform(0, 1.3 * usual))
            pe.kill()
            acknowledged = is_acknowledged(agent, sent, 0)
        found = turn_in_force(pe.start(), ifindexes)
        assert found == turn + 1 or (found == turn and not acknowledged)
        outcomes["acknowledged" if acknowledged else "stored" if found > turn else "absent"] += 1
        turn = found
    print(outcomes)
    assert snmp.get("pewterRowsSetAside.0") == 0
