"""The far end of a router's port, where a test sends and receives raw frames."""

import errno
import select
import socket
import struct
import time

from scapy.utils import RawPcapWriter

from frames import Ether, describe, padded, stack
from linux import run
from wait import TIMEOUT, wait_until

# From <linux/if_packet.h>, <linux/if_ether.h> and <asm/socket.h>.
SOL_PACKET, PACKET_AUXDATA, PACKET_IGNORE_OUTGOING = 263, 8, 23
TP_STATUS_VLAN_VALID = 1 << 4
AUXDATA = struct.Struct("IIIHHHH")
ETH_P_ALL = 3
SO_RCVBUFFORCE = 33

WINDOW = 64


class Wire:
    """`mac` is this end's address, and `port_mac` the router's."""

    def __init__(self, namespace, device, mac, router, port, port_mac):
        self.namespace, self.device, self.mac = namespace, device, mac
        self.router, self.port, self.port_mac = router, port, port_mac
        self.history = []  # every frame that has been read
        self.socket = namespace.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
        self.socket.setblocking(False)
        self.socket.setsockopt(SOL_PACKET, PACKET_AUXDATA, 1)
        self.socket.setsockopt(SOL_PACKET, PACKET_IGNORE_OUTGOING, 1)
        self.socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 32 << 20)
        self.socket.bind((device, ETH_P_ALL))

    def fileno(self):
        return self.socket.fileno()

    def down(self):
        """Takes the carrier from the router's port."""
        self.namespace.ip(f"link set {self.device} down")
        self.socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)  # clears ENETDOWN

    def up(self):
        self.namespace.ip(f"link set {self.device} up")
        self.namespace.wait_for_carrier(self.device)
        self.router.wait_for_carrier(self.port)

    def to_router(self, **fields):
        """The Ethernet header of a frame from this end to the router."""
        return Ether(src=self.mac, dst=self.port_mac, **fields)

    def from_router(self, **fields):
        return Ether(src=self.port_mac, dst=self.mac, **fields)

    def labelled(self, labels, payload):
        """A frame to the router. `labels` are entries for frames.stack()."""
        return self.to_router() / stack(*labels) / payload

    def send(self, *frames):
        """Sends scapy packets or bytes as they are, with no padding."""
        for frame in map(bytes, frames):
            wait_until(lambda: self.try_send(frame), f"{self.port} to take a frame")

    def try_send(self, frame):
        try:
            return self.socket.send(frame)
        except OSError as error:
            if error.errno not in (errno.ENOBUFS, errno.EAGAIN):
                raise
            return 0

    def read(self, timeout=0):
        """The next frame as it was on the wire, or None."""
        if not select.select([self], [], [], max(timeout, 0))[0]:
            return None
        frame, ancillary, _, _ = self.socket.recvmsg(1 << 16, socket.CMSG_SPACE(AUXDATA.size))
        status, *_, tci, tpid = AUXDATA.unpack(ancillary[0][2])
        if status & TP_STATUS_VLAN_VALID:  # Linux has taken the outer tag off
            frame = frame[:12] + struct.pack("!HH", tpid, tci) + frame[12:]
        self.history.append(frame)
        return frame

    def arrivals(self, what):
        """Yields frames until the caller has what it wants; fails if that takes too long."""
        __tracebackhide__ = True
        deadline = time.monotonic() + TIMEOUT
        while time.monotonic() < deadline:
            if frame := self.read(deadline - time.monotonic()):
                yield frame
        drops = dict(self.router.drops()) if self.router.process else {}
        last = "".join(f"\n  {describe(frame)}" for frame in self.history[-5:])
        raise AssertionError(f"{self.port} never sent {what}. Drops: {drops}. Last frames:{last}")

    def is_chatter(self, frame):
        """Whether it is the router's own ARP, ND or MLD, which may come at any time."""
        if frame[6:12].hex(":") != self.port_mac:
            return False
        rest = frame[12:]
        while rest[:2] in (b"\x81\x00", b"\x88\xa8"):
            rest = rest[4:]
        if rest[:2] == b"\x86\xdd":
            neighbor_discovery = rest[8:10] == bytes([58, 255]) and rest[42] in range(133, 138)
            return neighbor_discovery or rest[26:28] == b"\xff\x02"
        return rest[:2] == b"\x08\x06"

    def receive(self):
        """The bytes of the next frame, chatter aside."""
        __tracebackhide__ = True
        return next(frame for frame in self.arrivals("a frame") if not self.is_chatter(frame))

    def expect(self, *frames):
        """The next frames, chatter and padding to 60 bytes aside, must be exactly these.

        Frames keep their order, so expecting a later marker proves that nothing came before it.
        """
        __tracebackhide__ = True
        for frame in frames:
            wanted, got = padded(frame), padded(self.receive())
            if got != wanted:
                raise AssertionError(f"{self.port} sent the wrong frame\n"
                                     f"wanted {describe(wanted)}\n   got {describe(got)}")

    def find(self, match):
        """Skips to a frame that has a scapy layer or meets a predicate, and returns it decoded.

        This sees chatter too.
        """
        __tracebackhide__ = True
        for packet in map(Ether, self.arrivals(match.__name__)):
            if match in packet if isinstance(match, type) else match(packet):
                return packet

    def pending(self):
        """The frames that have arrived by now, chatter aside.

        To prove with it that a frame was not sent, first see it dropped: Router.dropping().
        """
        return [frame for frame in iter(self.read, None) if not self.is_chatter(frame)]

    def capture(self):
        """Writes all that the router has sent here to a pcap file, and returns its path."""
        self.pending()
        path = self.router.folder / f"{self.port}.pcap"
        with RawPcapWriter(str(path), linktype=1) as writer:
            writer.write_header(None)
            for frame in self.history:
                writer.write_packet(frame)
        return path

    def tshark(self, *arguments):
        """tshark's output for the capture, with checksums verified."""
        checks = [f"-o{protocol}.check_checksum:TRUE" for protocol in ("ip", "udp", "tcp")]
        return run("tshark", "-n", "-r", self.capture(), *checks, *arguments).stdout


def exchange(source, frames, exits):
    """Sends many frames, few enough at a time that no queue overflows.

    Each must come out of one of `exits`. Returns the frames of each exit, in order.
    """
    got = [[] for _ in exits]

    def gathered(count):
        select.select(exits, [], [], 0.1)
        for frames_of_exit, wire in zip(got, exits):
            frames_of_exit += wire.pending()
        return sum(map(len, got)) >= count

    for sent in range(0, len(frames), WINDOW):
        source.send(*frames[sent:sent + WINDOW])
        due = min(sent + WINDOW, len(frames))
        wait_until(lambda: gathered(due), f"{due} frames from {source.port}", pause=0)
    return got
