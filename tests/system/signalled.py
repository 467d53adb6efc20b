"""One router that has something from each source: LDP peers, a BGP peer and Linux's routes."""

import bgp_peer
import ldp_peer
from bgp_peer import L2VPN, VPNV4, Route
from ldp_peer import IMPLICIT_NULL, ROUTER_ID, mapping, peer_on_link
from ldp_pw import VCCV, FarEnd, instance
from metrics import LISTEN
from snmp import Manager
from wait import wait_until

WEST, EAST, FAR, DEAD_END = (f"198.51.100.{number}" for number in (2, 3, 4, 5))
FAR_LABEL, VPN_LABEL, FAR_RD, FAR_AS = 3004, 4002, "65000:22", 64999
WEST_IF, EAST_IF = 11, 12
GROUP = 1, bytes([0, 0x0A]) + bgp_peer.rd("65000:7")[2:]  # RFC 6074 section 3.2.3
OUR_END, WEST_END = ((1, bgp_peer.packed(address)) for address in (ROUTER_ID, WEST))
BY_CONTROL_WORD, LSP_PING, BFD = 0x01, 0x02, 0x10  # RFC 5085 section 4


class Signalled:
    """FAR and DEAD_END lie beyond the east, by Linux's routes. The east has a label only for FAR.
    The west reflects a VPN route of FAR's, and ends three pseudowires."""

    def __init__(self, lab):
        self.lab, self.pe = lab, lab.router()
        self.snmp = Manager(self.pe)
        self.west = peer_on_link(lab, self.pe, "west", WEST, targeted=True)
        self.east = peer_on_link(lab, self.pe, "east", EAST)
        self.west.interface["ifindex"], self.east.interface["ifindex"] = WEST_IF, EAST_IF
        self.site = lab.wire(self.pe, "site")
        self.reflector = bgp_peer.Peer(lab, self.west.namespace, WEST, ROUTER_ID)
        self.by_id, self.mute = FarEnd(self.west, 1), FarEnd(self.west, 2)
        self.by_ends = FarEnd(self.west, (GROUP, OUR_END, WEST_END), 7129, agi="65000:7",
                              saii=ROUTER_ID, taii=WEST)
        self.pe.start(LISTEN, **self.settings())
        self.west.open()
        self.east.open()
        self.east.send(mapping(f"{EAST}/32", IMPLICIT_NULL), mapping(f"{FAR}/32", FAR_LABEL))
        self.west.send(mapping(f"{WEST}/32", IMPLICIT_NULL), mapping(f"{FAR}/32", 2004))
        for address in FAR, DEAD_END:
            self.pe.ip(f"route add {address}/32 via {self.east.address} proto ospf metric 20")
        for far, checks in (self.by_id, LSP_PING), (self.by_ends, LSP_PING), (self.mute, BFD):
            far.parameters[VCCV] = bytes([BY_CONTROL_WORD, checks])
            far.bring_up()
        self.establish()
        self.session.announce(Route(FAR_RD, "10.2.0.0/24", VPN_LABEL), next_hop=FAR, path=[FAR_AS])
        self.pe.row("routes red", prefix="10.2.0.0/24", up=True, transport_labels=[FAR_LABEL])
        self.west.sync()
        self.east.sync()
        wait_until(lambda: len(self.west.labels) == len(self.east.labels) == 5, "all labels")

    def settings(self):
        return ldp_peer.settings(
            self.west, self.east, snmp=self.snmp.section(notifications=True),
            ldp=dict(hello_interval=1, keepalive_time=150),
            interfaces=[dict(name="site", device="site", vrf="red", addresses=["10.1.0.1/24"])],
            vpls=[{"name": "green", "signaling": "bgp", "rd": "65000:20", "ve_id": 1,
                   "import": ["65000:20"], "export": ["65000:20"]},
                  instance(self.by_id, self.by_ends, self.mute)],
            vrfs=[{"name": "red", "rd": "65000:1", "label": 4001, "import": ["65000:1"],
                   "export": ["65000:1"]}],
            bgp=bgp_peer.section(self.reflector))

    def establish(self):
        self.session = self.reflector.establish(hold=60, families=(VPNV4, L2VPN))
        self.pe.row("bgp neighbors", up=True)

    def label_for(self, address):
        return self.west.labels[f"{address}/32"]
