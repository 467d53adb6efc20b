"""Pseudowires between pewter and FRR's ldpd, which signals them but cannot forward on them here."""

import pytest

from frr import Frr
from ldp_peer import ROUTER_ID
from wait import wait_until

IDS = {"active": "10.9.9.9", "passive": "198.51.100.2"}  # FRR's, by pewter's role


def frr_text(id, password):
    pseudowires = "".join(f"""
l2vpn lan{number} type vpls
 mtu {mtu}
 member pseudowire mpw{number}
  neighbor lsr-id {ROUTER_ID}
  pw-id {number}
  {more}
""" for number, mtu, more in [(1, 1500, ""), (2, 1500, "control-word exclude"), (3, 1504, ""),
                              (4, 1500, "pw-status disable")])
    return f"""
mpls ldp
 router-id {id}
 {f"neighbor {ROUTER_ID} password {password}" if password else ""}
 address-family ipv4
  discovery transport-address {id}
  discovery hello interval 1
  discovery targeted-hello interval 1
  interface eth0
{pseudowires}"""


@pytest.mark.parametrize("password", [None, "s3cret"], ids=["plain", "md5"])
@pytest.mark.parametrize("role", IDS)
def test_both_ends_agree_on_the_labels(lab, role, password):
    pe, id = lab.router(), IDS[role]
    host = lab.host(pe, "core", "192.0.2.2/30", via="192.0.2.1")
    host.ip(f"address add {id}/32 dev lo")
    host.ip(f"route add {ROUTER_ID}/32 via 192.0.2.1")
    for first in 1, 3:
        host.ip(f"link add mpw{first} up type veth peer name mpw{first + 1}")
    pseudowires = {number: dict(peer=id, id=number) for number in range(1, 5)}
    file = dict(
        router_id=ROUTER_ID, routes=[dict(prefix=f"{id}/32", via="192.0.2.2")],
        interfaces=[dict(name="core", device="core", mpls=True, addresses=["192.0.2.1/30"],
                         host_tap="core-host")],
        ldp=dict(interfaces=["core"], password=password, hello_interval=1),
        vpls=[dict(name="blue", signaling="ldp", pseudowires=list(pseudowires.values()))])
    pe.start(**file)
    frr = Frr(lab, host, frr_text(id, password), "ldpd")

    def agree(number, control_word):
        __tracebackhide__ = True

        def alike(shown):
            theirs, [ours] = shown[f"{ROUTER_ID}: {number}"], pe.show("pseudowires", id=number)
            return (ours["local_label"], ours["remote_label"], ours["control_word"]) == (
                theirs["remoteLabel"], theirs["localLabel"], control_word) \
                and theirs["remoteControlWord"] == control_word and theirs

        return frr.wait("l2vpn atom binding", alike, f"agreement on pseudowire {number}")

    assert agree(1, True)["remoteIfMtu"] == 1500
    agree(2, False)
    pe.row("pseudowires", id=1, status_tlv=True)
    pe.row("pseudowires", id=3, reason="the MTU is 1500 here and 1504 at the peer")
    # FRR may withdraw its own label here, since it cannot forward.
    given = frr.wait("l2vpn atom binding", lambda shown: shown[f"{ROUTER_ID}: 4"]["remoteIfMtu"]
                     and shown[f"{ROUTER_ID}: 4"]["remoteLabel"])
    pe.row("pseudowires", id=4, status_tlv=False, local_label=given)

    # FRR may have begun a second session while it read its file.
    ups = pe.row("ldp neighbors", up=True)["ups"]
    pseudowires[1]["control_word"], pseudowires[3]["mtu"] = False, 1504
    pe.reload(**file)
    agree(1, False)
    assert agree(3, True)["remoteIfMtu"] == 1504
    # Having given way, FRR keeps to that when it is asked again.
    heard = pe.row("ldp neighbors")["rx_messages"]
    pseudowires[1]["control_word"] = True
    pe.reload(**file)
    wait_until(lambda: pe.row("ldp neighbors")["rx_messages"] >= heard + 2, "FRR's answers")
    agree(1, False)
    pe.row("ldp neighbors", up=True, ups=ups, role=role, md5=bool(password))
