"""The bindings that create rows of MPLS-TE-STD-MIB and of RFC 7453's modules.

A tunnel is named by its whole index, and a cross-connect by its three names as in mpls_mibs.py.
"""

from mpls_mibs import GO, at, prefixed
from snmp import row

EAST, WEST = "1.1.1.2", "2.1.2.1"
LOCAL_IDS = dict(IngressLSRLocalIdValid=True, EgressLSRLocalIdValid=True)


def word(number):
    return number.to_bytes(4, "big")


def node(local_id, node_id, RowStatus=GO, **columns):
    if "IccId" not in columns:
        columns.setdefault("GlobalId", word(1234))
    return prefixed("mplsTunnelExtNodeConfig", local_id,
                    dict(NodeId=node_id, RowStatus=RowStatus, **columns))


def resource(number, RowStatus=GO, **columns):
    return prefixed("mplsTunnelResource", number, dict(RowStatus=RowStatus, **columns))


def hop(suffix, RowStatus=GO, **columns):
    return prefixed("mplsTunnelHop", suffix, dict(RowStatus=RowStatus, **columns))


def tunnel_row(suffix, xc=None, RowStatus=GO, **columns):
    if xc:
        columns["XCPointer"] = f"mplsXCLspId.{at(*xc)}"
    return prefixed("mplsTunnel", suffix, dict(RowStatus=RowStatus, **columns))


def extension(suffix, **columns):
    return prefixed("mplsTunnelExt", suffix, columns)


def opposite(xc, other):
    return {f"mplsXCExtOppositeDirXCPtr.{at(*xc)}": f"mplsXCLspId.{at(*other)}"}


def riding(pseudowire, number=1, near=1, far=2):
    return row(pseudowire, pwMplsMplsType={"mplsTe"}, pwMplsOutboundTunnelIndex=number,
               pwMplsOutboundTunnelLclLSR=word(near), pwMplsOutboundTunnelPeerLSR=word(far))
