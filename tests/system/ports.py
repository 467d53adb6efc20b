"""What the tests of ports share."""

import os
import socket
import struct

import pytest

from frames import ethernet, mac, udp

DRIVER_NAMES = {"af_xdp": "net_af_xdp", "af_packet": "af_packet"}
both_drivers = pytest.mark.parametrize("driver", DRIVER_NAMES)

NOBODY = 65534
DATAGRAMS = socket.AF_INET, socket.SOCK_DGRAM


def bridge(*devices, workers=None, **settings):
    """A configuration that joins devices, as ports p0, p1..., in one VPLS."""
    ports = [dict(name=f"p{n}", device=device, **settings) for n, device in enumerate(devices)]
    names = [port["name"] for port in ports]
    return dict(workers=workers, interfaces=ports,
                vpls=[dict(name="blue", attachments=names, mtu=9192)])


def crosses(west, east, *tags, size=64):
    """A frame each way arrives unchanged."""
    for source, exit, (a, b) in (west, east, (1, 2)), (east, west, (2, 1)):
        frame = ethernet(mac(a), mac(b), *tags, size=size)
        source.send(frame)
        exit.expect(frame)


def driver_of(router, port):
    return router.row("interfaces", name=port)["driver"]


def launch_unprivileged(router):
    """It may read anything, since the build may be in a private folder."""
    for folder in router.folder, router.folder.parent:
        os.chown(folder, NOBODY, NOBODY)
    router.launch(*f"setpriv --reuid {NOBODY} --regid {NOBODY} --clear-groups --pdeathsig keep "
                   "--inh-caps +dac_read_search --ambient-caps +dac_read_search".split())


def two_cpus():
    cpus = sorted(os.sched_getaffinity(0))[:2]
    if len(cpus) < 2:
        pytest.skip("two workers need two CPUs")
    return cpus


def flows(count, each):
    header = ethernet(mac(1), mac(2), size=14, type=0x0800)
    return [header + bytes(udp("10.0.0.1", "10.0.0.2", sport=1000 + flow, id=turn))
            for turn in range(each) for flow in range(count)]


def by_flow(frames):
    return sorted(frames, key=lambda frame: struct.unpack_from("!H", frame, 34))


def memif(lab, role):
    return f"net_memif0,role={role},socket-abstract=no,socket={lab.folder}/memif"
