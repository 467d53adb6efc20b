"""GoBGP as a route reflector, in a namespace of the lab.

    reflector = GoBgp(lab, namespace, "198.51.100.9", "198.51.100.1", "198.51.100.2")
    reflector.command("global rib -a vpnv4 add 10.9.0.0/24 label 900 rd 65000:9 rt 65000:1")
    reflector.paths("vpnv4")["65000:1:10.1.0.0/24"]
"""

import json
import subprocess

from wait import wait_until

FAMILIES = "l3vpn-ipv4-unicast", "l3vpn-ipv6-unicast", "l2vpn-vpls", "rtc"
API = "127.0.0.1:50051"  # of its own namespace


class GoBgp:
    def __init__(self, lab, namespace, address, *clients, families=FAMILIES):
        """It waits for its clients to call."""
        self.namespace = namespace
        config, log = lab.folder / "gobgpd.json", lab.folder / "gobgpd.log"
        config.write_text(json.dumps({
            "global": {"config": {"as": 65000, "router-id": address}},
            "neighbors": [{
                "config": {"neighbor-address": client, "peer-as": 65000},
                "transport": {"config": {"passive-mode": True}},
                "route-reflector": {"config": {"route-reflector-client": True,
                                               "route-reflector-cluster-id": address}},
                "afi-safis": [{"config": {"afi-safi-name": family}} for family in families],
            } for client in clients]}))
        with log.open("w") as output:
            namespace.spawn("gobgpd", "-f", config, "-t", "json", "--api-hosts", API, "--log-plain",
                            "--pprof-disable", stdin=subprocess.DEVNULL, stdout=output,
                            stderr=output)
        lab.callback(lambda: print(f"--- GoBGP's log\n{log.read_text()}"))
        wait_until(lambda: all(client in log.read_text() for client in clients), "GoBGP to start")

    def command(self, words):
        __tracebackhide__ = True
        return self.namespace.run("gobgp", "--target", API, *words.split()).stdout

    def paths(self, family):
        """By distinguisher and prefix."""
        return json.loads(self.command(f"--json global rib -a {family}"))
