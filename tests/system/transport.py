"""MPLS-TP for tests: links that fail silently, and the rows of MPLS-OAM-ID-STD-MIB."""

from linux import Namespace
from mpls_mibs import GO, prefixed

DEFECT = "mplsOamIdDefectCondition"


class Span:
    """A link between two routers by way of a hub, so that it can lose frames and keep carrier."""

    def __init__(self, lab, near, near_port, far, far_port, mtu=1600):
        self.hub = lab.namespace(f"hub-{near.name}-{near_port}", Namespace)
        self.hub.ip("link add hub up type bridge mcast_snooping 0")
        for router, port in (near, near_port), (far, far_port):
            lab.link(router, port, self.hub, router.name, mtu)
            self.hub.ip(f"link set dev {router.name} master hub")
            self.hub.ip(f"link set dev {router.name} type bridge_slave learning off")

    def flood(self, router, state):
        self.hub.ip(f"link set dev {router.name} type bridge_slave "
                    f"flood {state} mcast_flood {state} bcast_flood {state}")

    def cut(self, towards):
        self.flood(towards, "off")

    def mend(self, towards):
        self.flood(towards, "on")


def meg(index, RowStatus=GO, **columns):
    return prefixed("mplsOamIdMeg", index, dict(RowStatus=RowStatus, **columns))


def me(suffix, pointer, RowStatus=GO, **columns):
    """Unless it is given a name, it is named after its ME index."""
    columns.setdefault("Name", f"ME{suffix.split('.')[1]}")
    return prefixed("mplsOamIdMe", suffix,
                    dict(ServicePointer=pointer, RowStatus=RowStatus, **columns))


def faults(snmp, index):
    """The MEG's reason bits, which must agree with its status."""
    status, bits = snmp.get(f"mplsOamIdMegOperStatus.{index}", f"mplsOamIdMegSubOperStatus.{index}")
    assert status == ("down" if bits else "up")
    return bits or set()


def defects(snmp, index):
    """The status and the reason bits in each of the MEG's notifications so far."""
    return [(found[f"mplsOamIdMegOperStatus.{index}"],
             found[f"mplsOamIdMegSubOperStatus.{index}"] or set())
            for found in snmp.traps(DEFECT) if f"mplsOamIdMegName.{index}" in found]
