"""Tunnels in the file, between node 1 and node 2, on links without IP."""

from edge import Pseudowire
from frames import Ether, stack

LINK_PEER = "01:00:5e:90:00:00"  # RFC 7213

NODES = [dict(local_id=1, global_id=1234, node_id=10), dict(local_id=2, global_id=1234, node_id=20)]


def tunnel(name, forward, index=1, ingress=1, egress=2, **settings):
    return dict(name=name, index=index, ingress=ingress, egress=egress, forward=forward, **settings)


def leaves(wire, *labels):
    return dict(interface=wire.port, push=list(labels))


def sent(wire, *labels, **fields):
    """The headers of a frame that the router sends to the far end of a link without IP."""
    return Ether(src=wire.port_mac, dst=LINK_PEER) / stack(*labels, **fields)


def arriving(wire, *labels, **fields):
    return Ether(src=wire.mac, dst=LINK_PEER) / stack(*labels, **fields)


class Rider(Pseudowire):
    """The far end of a pseudowire whose tunnel leaves with label 22 and comes back with 21."""

    def __init__(self, link, number=2, **settings):
        super().__init__(number, f"198.51.100.{number}", link, settings)
        self.transport = 22

    def inbound(self, frame):
        return arriving(self.core, 21, self.local) / (self.control_word + bytes(frame))

    def outbound(self, frame, tc=0):
        labels = sent(self.core, self.transport, self.remote, ttl=255, tc=tc)
        return labels / (self.control_word + bytes(frame))
