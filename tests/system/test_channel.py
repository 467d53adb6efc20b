"""What becomes of messages on an associated channel (RFC 5586) where no end point listens."""

import struct

import pytest

from edge import OWN_LABEL, vpws
from frames import MPLS

ROUTER_ALERT, ENTROPY_INDICATOR, GAL, SWAPPED = 1, 7, 13, 100
EXPERIMENT = 0x7FF8  # RFC 5586 section 10


def ach(type, first_octet=0x10):
    return struct.pack("!BBH", first_octet, 0, type) + bytes(24)


@pytest.mark.parametrize("control_word", [True, False])
@pytest.mark.parametrize("flow_label", [True, False])
def test_messages_are_never_forwarded_and_unknown_types_are_counted(pe, control_word, flow_label):
    core, site = pe.core(), pe.access("site")
    pseudowire = pe.pseudowire(2, core, control_word=control_word, flow_label=flow_label)
    pe.start(vpws=[vpws(site, pseudowire)], labels=[dict(label=SWAPPED, via=core.ip, swap=[200])])
    stacks = [[GAL], [OWN_LABEL, GAL], [OWN_LABEL, ENTROPY_INDICATOR, 555, GAL],
              [(SWAPPED, 1), GAL], [OWN_LABEL, pseudowire.local, GAL]]
    if control_word:
        vccv_types = [pseudowire.local], [ROUTER_ALERT, pseudowire.local], [(pseudowire.local, 1)]
        stacks += [[OWN_LABEL] + labels + [555] * flow_label for labels in vccv_types]
    for message, reason in ((ach(EXPERIMENT), "unknown-channel"), (ach(0x22), "no-listener"),
                            (ach(0x22, first_octet=0x11), "bad-channel-header")):
        with pe.dropping(reason, len(stacks)):
            core.send(*(core.labelled(labels, message) for labels in stacks))
    pe.refuses(core.to_router() / MPLS(label=GAL, s=1) / b"\x10\x00", core, "bad-channel-header")


def test_a_message_in_transit_is_switched_like_any_packet(pe):
    core = pe.core()
    pe.start(labels=[dict(label=SWAPPED, via=core.ip, swap=[200])])
    core.send(core.labelled([(SWAPPED, 2), (GAL, 1)], ach(0x22)))
    core.expect(core.from_router() / MPLS(label=200, ttl=1, s=0) / MPLS(label=GAL, ttl=1, s=1)
                / ach(0x22))
