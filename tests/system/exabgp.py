"""ExaBGP as an internal peer that speaks the L2VPN family, driven through its API.

    peer = ExaBgp(lab, namespace, "172.16.0.2", neighbor="198.51.100.1")
    peer.command("announce vpls rd 65000:2 endpoint 2 base 1000 offset 1 size 8 next-hop ...")
    route = peer.route(endpoint=1, offset=1)
"""

import json
import os
import subprocess

from wait import wait_until

CONFIG = """
process commands {{ run /usr/bin/tail -n +1 -f {folder}/commands; encoder json; }}
process news {{ run /bin/sh {folder}/record; encoder json; }}
neighbor {neighbor} {{
    router-id {address}; local-address {address}; local-as 65000; peer-as 65000;
    group-updates false;
    family {{ l2vpn vpls; }}
    capability {{ route-refresh; }}
    api {{ processes [ commands ]; }}
    api recorder {{ processes [ news ]; neighbor-changes; receive {{ parsed; update; }} }}
}}
"""
SETTINGS = dict(exabgp_daemon_user="root", exabgp_daemon_drop="false", exabgp_api_cli="false",
                exabgp_api_ack="false", exabgp_tcp_bind="")
FAMILY = "l2vpn vpls"


class ExaBgp:
    def __init__(self, lab, namespace, address, neighbor):
        self.folder = lab.folder / "exabgp"
        self.folder.mkdir()
        (self.folder / "exabgp.conf").write_text(
            CONFIG.format(folder=self.folder, address=address, neighbor=neighbor))
        # ExaBGP takes the end of a helper's output for its death, so the shell keeps that open.
        (self.folder / "record").write_text(f"cat >> {self.folder}/news\ntrue\n")
        for name in "commands", "news":
            (self.folder / name).touch()
        with (self.folder / "log").open("w") as log:
            self.process = namespace.spawn(
                "/usr/sbin/exabgp", self.folder / "exabgp.conf", env=os.environ | SETTINGS,
                stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        lab.callback(self.finish)

    def finish(self):
        self.process.terminate()  # and so it ends its helpers
        self.process.wait()
        print(f"--- ExaBGP's log\n{(self.folder / 'log').read_text()}")

    def command(self, line):
        with (self.folder / "commands").open("a") as commands:
            print(line, file=commands)

    def news(self):
        whole_lines = (self.folder / "news").read_text().split("\n")[:-1]
        return [json.loads(line).get("neighbor", {}) for line in whole_lines]

    def routes(self):
        """What the neighbour has announced and not withdrawn, as ExaBGP decoded it."""
        routes = {}
        for event in self.news():
            update = event.get("message", {}).get("update", {})
            if event.get("state") == "down":
                routes.clear()
            for nlri in update.get("withdraw", {}).get(FAMILY, []):
                routes.pop((nlri["rd"], nlri["endpoint"], nlri["offset"]), None)
            for next_hop, nlris in update.get("announce", {}).get(FAMILY, {}).items():
                attributes = update["attribute"]
                for nlri in nlris:
                    routes[nlri["rd"], nlri["endpoint"], nlri["offset"]] = dict(
                        nlri, next_hop=next_hop, local_pref=attributes["local-preference"],
                        communities={each["string"] for each in attributes["extended-community"]})
        return list(routes.values())

    def route(self, **fields):
        """Waits for a route with these values, and returns it."""
        __tracebackhide__ = True

        def found():
            return next((route for route in self.routes() if fields.items() <= route.items()), None)

        try:
            return wait_until(found, f"ExaBGP to have a route with {fields}")
        except AssertionError as error:
            raise AssertionError(f"{error}\n{self.routes()}") from None
