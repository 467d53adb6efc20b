"""A router's Linux: its taps and its routes, and pewter's copy of those."""

import json

from wait import wait_until


def addresses(namespace, device):
    """The addresses that Linux has on a device; None if there is no such device."""
    for found in json.loads(namespace.ip("-json address")):
        if found["ifname"] == device:
            return {f"{one['local']}/{one['prefixlen']}" for one in found["addr_info"]}
    return None


def given(namespace):
    """The routes that pewter gave Linux: by prefix, a type or a set of (gateway, device)."""
    routes = [route for family in ("-4", "-6")
              for route in json.loads(namespace.ip(f"{family} -json route")) if
              route.get("protocol") == "80"]
    return {route["dst"]: route.get("type") or {(hop.get("gateway"), hop["dev"])
                                                for hop in route.get("nexthops", [route])}
            for route in routes}


def learned(router, table="global"):
    """The routes that pewter has from Linux, as a set of (prefix, `via` or type)."""
    return {(row["prefix"], row["via"] or row["type"])
            for row in router.show(f"routes {table}", source="kernel")}


def becomes(read, wanted):
    """Waits until read() gives `wanted`."""
    __tracebackhide__ = True
    try:
        wait_until(lambda: read() == wanted)
    except AssertionError:
        assert read() == wanted


def batch(namespace, lines):
    namespace.run("ip", "-batch", "-", input="\n".join(lines) + "\n")
