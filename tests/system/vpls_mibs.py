"""What the tests of the VPLS, pseudowire and bridge MIBs share."""

import ipaddress

from frames import BROADCAST, ethernet, mac
from snmp import Manager, row

MARKER_IFINDEX = 999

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


class Provisioner(Manager):
    """The manager of a Pe, whose first core must be made before start()."""

    def start(self, notifications=False, **sections):
        self.router.access("marker", ifindex=MARKER_IFINDEX)
        self.settings = self.section(notifications=notifications)
        self.router.start(snmp=self.settings, **sections)
        self.heard = 0
        self.news()
        return self

    def news(self):
        """The names of the VPLS and pseudowire notifications since the last call.

        They arrive in order, so a port's linkDown shows that no more are on their way.
        """
        self.set({f"ifAdminStatus.{MARKER_IFINDEX}": "down"})
        self.trap("linkDown", {f"ifIndex.{MARKER_IFINDEX}": MARKER_IFINDEX})
        self.set({f"ifAdminStatus.{MARKER_IFINDEX}": "up"})
        names = [name for name in self.traps() if name.startswith(("vpls", "pw"))]
        fresh, self.heard = names[self.heard:], len(names)
        return fresh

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
