"""Customers' link control protocols, and the frames of real switches and routers."""

from contextlib import closing

import pytest
from scapy.utils import RawPcapReader

from edge import vpls, vpws
from frames import ethernet, mac
from router import SHARED

PROTOCOLS = {
    "stp": ("01:80:c2:00:00:00", 39),
    "pause": ("01:80:c2:00:00:01", 0x8808),
    "lacp": ("01:80:c2:00:00:02", 0x8809),
    "lldp": ("01:80:c2:00:00:0e", 0x88CC),
}


@pytest.mark.parametrize("service, settings, carried", [
    (vpls, {}, {"stp"}),
    (vpls, dict(forward_stp=False, forward_lacp=True), {"lacp"}),
    (vpls, dict(forward_lldp=True), {"stp", "lldp"}),
    (vpws, {}, {"stp", "lacp", "lldp"}),
    (vpws, dict(forward_stp=False, forward_lldp=False), {"lacp"}),
])
def test_which_control_protocols_are_carried(pe, service, settings, carried):
    pseudowire, site = pe.pseudowire(2, pe.core()), pe.access("site")
    pe.start(**{service.__name__: [service(site, pseudowire, **settings)]})
    for protocol, (address, type) in PROTOCOLS.items():
        frame = ethernet(mac(1), address, type=type)
        for source, exit in (site, pseudowire), (pseudowire, site):
            if protocol in carried:
                pe.delivers(frame, source, exit)
            else:
                pe.refuses(frame, source, "l2-control")


@pytest.mark.parametrize(
    "name", ["802.1ad_QinQ", "802.1w_rapid_STP", "LACP", "ldp-common-session"])
def test_captured_frames_cross_a_vpls_unchanged(pe, name):
    path = SHARED / "captures" / f"{name}.pcap"
    if not path.exists():
        pytest.skip(f"{path} is absent")
    with closing(RawPcapReader(str(path))) as capture:
        frames = [frame for frame, _ in capture]
    assert frames

    # Both sides of each conversation come from one port, so a learning bridge would filter them.
    pseudowire, site = pe.pseudowire(2, pe.core(), traffic_class=0), pe.access("site")
    pe.start(vpls=[vpls(site, pseudowire, mac_learning=False, forward_lacp=True)])
    for source, exit in (site, pseudowire), (pseudowire, site):
        source.send(*frames)
        exit.expect(*frames)
    assert not pe.drops()
