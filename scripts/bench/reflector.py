"""As much of a BGP speaker as it takes to send a table of VPNv4 routes (RFC 4271, RFC 4364)."""

import socket
import struct
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import workloads as w

AS, PORT, HOLD_SECONDS = 65000, 179, 3
TARGET = f"{AS}:1"
OPEN, UPDATE, KEEPALIVE = 1, 2, 4
VPNV4 = struct.pack("!HB", 1, 128)
HEADER = 19


def message(kind: int, body: bytes = b"") -> bytes:
    return b"\xff" * 16 + struct.pack("!HB", HEADER + len(body), kind) + body


def opening(identifier: str) -> bytes:
    capabilities = struct.pack("!BBHH", 1, 4, 1, 128) + struct.pack("!BBI", 65, 4, AS)
    return message(OPEN, struct.pack("!BHH4sBBB", 4, AS, HOLD_SECONDS, socket.inet_aton(identifier),
                                     2 + len(capabilities), 2, len(capabilities)) + capabilities)


def update(next_hop: str, med: int, routes: bytes) -> bytes:
    reach = VPNV4 + b"\x0c" + bytes(8) + socket.inet_aton(next_hop) + b"\0" + routes
    attributes = b"".join([
        struct.pack("!BBH", 0x90, 14, len(reach)) + reach,
        bytes([0x40, 1, 1, 0, 0x40, 2, 0]),  # from the IGP, with an empty AS path
        struct.pack("!BBBI", 0x80, 4, 4, med), struct.pack("!BBBI", 0x40, 5, 4, 100),
        struct.pack("!BBBBBHI", 0xc0, 16, 8, 0, 2, AS, 1)])
    return message(UPDATE, struct.pack("!HH", 0, len(attributes)) + attributes)


def table(count: int, in_one: int, next_hop: str, label_of: Callable[[int], int]) -> bytes:
    """Consecutive /24s. Each update has attributes of its own."""
    def route(i: int) -> bytes:
        return struct.pack("!IHHII", 112 << 24 | label_of(i) << 4 | 1, 0, AS, 2, w.network(i))[:-1]

    return b"".join(
        update(next_hop, first, b"".join(map(route, range(first, min(first + in_one, count)))))
        for first in range(0, count, in_one))


class Session:
    """Open once it is made. A thread times the other end's keepalives, and answers them."""

    def __init__(self, connection: socket.socket, identifier: str) -> None:
        self.socket, self.sending = connection, threading.Lock()
        self.keepalives: list[float] = []
        self.is_open = True
        self.send(opening(identifier) + message(KEEPALIVE))
        threading.Thread(target=self.listen, daemon=True).start()

    def send(self, messages: bytes) -> None:
        with self.sending:
            self.socket.sendall(messages)

    def listen(self) -> None:
        with suppress(OSError), self.socket.makefile("rb") as stream:
            while len(header := stream.read(HEADER)) == HEADER:
                stream.read(int.from_bytes(header[16:18], "big") - HEADER)
                if header[18] != KEEPALIVE:
                    continue
                self.keepalives.append(time.monotonic())
                if not self.sending.locked():  # updates do as well
                    self.send(message(KEEPALIVE))
        self.is_open = False

    def longest_silence(self) -> float:
        times = [*self.keepalives, time.monotonic()]
        return max(later - first for first, later in zip(times, times[1:]))
