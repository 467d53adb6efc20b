"""The bindings that create rows of MPLS-LSR-STD-MIB and MPLS-L3VPN-STD-MIB.

A segment, cross-connect or stack is named by a small number, which becomes one octet; 0 is none.
Keyword arguments are further columns, less the table's prefix.
"""

from snmp import index, ip, row

GO = "createAndGo"
STORED = dict(StorageType="nonVolatile")


def octets(name):
    return name if isinstance(name, bytes) else bytes([name])


def at(*names):
    """The suffix of a row that is indexed by these MplsIndexTypes."""
    return index(*map(octets, names))


def prefixed(prefix, suffix, columns):
    return row(suffix, **{prefix + name: value for name, value in columns.items()})


def in_segment(name, label, RowStatus=GO, **columns):
    return prefixed("mplsInSegment", at(name), dict(Label=label, RowStatus=RowStatus, **columns))


def out_segment(name, via, label, RowStatus=GO, **columns):
    """With no label it pops."""
    if via:
        family, _, *address = ip(via)
        columns.update(NextHopAddrType=family, NextHopAddr=bytes(address))
    columns.update(dict(PushTopLabel=False) if label is None else dict(TopLabel=label))
    return prefixed("mplsOutSegment", at(name), dict(RowStatus=RowStatus, **columns))


def xc(name, incoming, outgoing, RowStatus=GO, **columns):
    return prefixed("mplsXC", at(name, incoming, outgoing), dict(RowStatus=RowStatus, **columns))


def stack_label(name, place, label, RowStatus=GO, **columns):
    return prefixed("mplsLabelStack", f"{at(name)}.{place}",
                    dict(Label=label, RowStatus=RowStatus, **columns))


def swap(name, label, via, new_label, **columns):
    """A whole transit LSP, whose three rows have one name."""
    return in_segment(name, label, **columns) | out_segment(name, via, new_label, **columns) \
        | xc(name, name, name, **columns)


def head(name, via, label, **columns):
    return out_segment(name, via, label, **columns) | xc(name, 0, name, **columns)


def new_vrf(name, ConfRowStatus=GO, **columns):
    return prefixed("mplsL3VpnVrf", index(name), dict(ConfRowStatus=ConfRowStatus, **columns))


def member(vrf, ifindex, ConfRowStatus=GO, **columns):
    return prefixed("mplsL3VpnIf", index(vrf, ifindex),
                    dict(ConfRowStatus=ConfRowStatus, **columns))


def route_index(vrf, prefix, via=None):
    address, length = prefix.split("/")
    return index(vrf, ip(address), int(length), (2, 0, 0), ip(via) if via else (0, 0))


def route(vrf, prefix, via=None, xc=None, Status=GO, **columns):
    suffix = route_index(vrf, prefix, via)
    pointer = {} if xc is None else row(suffix, mplsL3VpnVrfRteXCPointer=octets(xc))
    return prefixed("mplsL3VpnVrfRteInetCidr", suffix, dict(Status=Status, **columns)) | pointer


def blackholes(vrf, *numbers):
    """Routes to 172.20.N.0/24."""
    return {name: value for number in numbers
            for name, value in route(vrf, f"172.20.{number}.0/24", Type="blackhole").items()}


def destroying(bindings):
    """The bindings that destroy the rows that these create."""
    return {name: "destroy" for name, value in bindings.items() if value == GO}
