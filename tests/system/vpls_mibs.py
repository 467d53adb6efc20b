"""What the tests of the VPLS, pseudowire and bridge MIBs share."""

import ipaddress

from frames import BROADCAST, ethernet, mac
from listener import Listener
from snmp import row

# Instance 7's auto-discovery, route target and edge.
BGP_ROWS = {
    **row(7, vplsBgpADConfigVplsId=bytes.fromhex("000afde800000014"),
          vplsBgpADConfigPrefix=0xC6336401, vplsBgpADConfigRowStatus="createAndGo"),
    **row("7.1", vplsBgpRteTargetRT=bytes.fromhex("0102c00002010007"),
          vplsBgpRteTargetRTType="export", vplsBgpRteTargetStorageType="nonVolatile",
          vplsBgpRteTargetRowStatus="createAndGo"),
    **row("7.4", vplsBgpVEName="north", vplsBgpVEPreference=100,
          vplsBgpVEStorageType="nonVolatile", vplsBgpVERowStatus="createAndGo"),
}


class Provisioner(Listener):
    PREFIXES = ("vpls", "pw")

    def start(self, notifications=False, **sections):
        super().start(dict(notifications=notifications), **sections).step()
        return self

    def news(self):
        """The names of the notifications since start-up or the last call."""
        return [name for name, _ in self.step()]

    def attach(self, instance, ifindex):
        above = self.get(f"pewterVplsIfIndex.{instance}")
        self.set({f"ifStackStatus.{above}.{ifindex}": "createAndGo"})


def instance(index, **columns):
    return row(index, **{"vplsConfigAdminStatus": "up", "vplsConfigRowStatus": "createAndGo",
                         **columns})


def pseudowire(index, remote, **columns):
    """The rows of this end of an edge.Pseudowire."""
    return row(index, **{
        "pwType": "ethernet", "pwPeerAddr": ipaddress.ip_address(remote.settings["peer"]).packed,
        "pwID": remote.settings["id"], "pwInboundLabel": remote.local,
        "pwOutboundLabel": remote.remote, "pwCwPreference": True, "pwMplsTtl": 255,
        "pwRowStatus": "createAndGo", **columns})


def binding(instance, pseudowire, type="mesh", **columns):
    return row(f"{instance}.{pseudowire}", **{
        "vplsPwBindConfigType": "manual", "vplsPwBindType": type,
        "vplsPwBindRowStatus": "createAndGo", **columns})


def broadcast(number, *tags, **options):
    return ethernet(mac(number), BROADCAST, *tags, **options)


def mac_index(number):
    return ".".join(str(int(octet, 16)) for octet in mac(number).split(":"))
