"""An SNMPv2c manager for large jobs.

snmpbulkwalk takes longer to print a value than an agent does to find it, and snmpset sends at most
128 bindings. This one leaves OIDs as they are on the wire (X.690, RFC 3416).
"""

import socket
import time
from collections.abc import Iterator

INTEGER, OCTETS, NULL, OID, SEQUENCE = 0x02, 0x04, 0x05, 0x06, 0x30
SET, GET_BULK, END_OF_MIB_VIEW = 0xA3, 0xA5, 0x82

RED_ROUTE_STATUS = ".1.3.6.1.2.1.10.166.11.1.4.1.1.18.3.114.101.100"  # ...InetCidrStatus."red"
CREATE_AND_GO, DESTROY = 4, 6


def tlv(tag: int, value: bytes) -> bytes:
    size = len(value)
    return bytes((tag, size) if size < 0x80 else (tag, 0x82, size >> 8, size & 0xFF)) + value


def integer(number: int) -> bytes:
    return tlv(INTEGER, number.to_bytes(number.bit_length() // 8 + 1, "big"))


def arcs(*numbers: int) -> bytes:
    out = bytearray()
    for number in numbers:
        for shift in range((number.bit_length() - 1) // 7 * 7, 0, -7):
            out.append(0x80 | number >> shift & 0x7F)
        out.append(number & 0x7F)
    return bytes(out)


def oid(dotted: str) -> bytes:
    first, second, *rest = map(int, dotted.strip(".").split("."))
    return arcs(40 * first + second, *rest)


def contents(message: bytes, at: int) -> tuple[int, int]:
    """Where the value of the TLV at `at` starts and ends."""
    size, start = message[at + 1], at + 2
    if size & 0x80:
        start += size & 0x7F
        size = int.from_bytes(message[at + 2:start], "big")
    return start, start + size


class Session:
    def __init__(self, connected: socket.socket, community: str) -> None:
        self.socket = connected
        self.preamble = integer(1) + tlv(OCTETS, community.encode())
        self.requests = 0
        self.slowest = 0.0  # of its replies, in seconds

    def ask(self, kind: int, repetitions: int, bindings: bytes) -> bytes:
        """Returns the reply's bindings."""
        self.requests += 1
        pdu = integer(self.requests) + integer(0) + integer(repetitions) + tlv(SEQUENCE, bindings)
        request = tlv(SEQUENCE, self.preamble + tlv(kind, pdu))
        asked = time.perf_counter()
        self.socket.send(request)
        reply = self.socket.recv(1 << 16)
        self.slowest = max(self.slowest, time.perf_counter() - asked)

        pdu_start, _ = contents(reply, contents(reply, 0)[0] + len(self.preamble))
        status, end = contents(reply, contents(reply, pdu_start)[1])
        if reply[status]:
            raise RuntimeError(f"the agent answered with error-status {reply[status]}")
        return reply[contents(reply, contents(reply, end)[1])[0]:]

    def set(self, numbers: dict[bytes, int]) -> None:
        self.ask(SET, 0, b"".join(tlv(SEQUENCE, tlv(OID, name) + integer(number))
                                  for name, number in numbers.items()))

    def walk(self, root: bytes, repetitions: int) -> Iterator[list[bytes]]:
        """Yields the bindings under `root`, a reply's at a time. name_of() reads them."""
        last = root
        while True:
            wanted = tlv(SEQUENCE, tlv(OID, last) + tlv(NULL, b""))
            found = split(self.ask(GET_BULK, repetitions, wanted))
            if not is_under(root, found[-1]):
                yield [binding for binding in found if is_under(root, binding)]
                return
            yield found
            last = name_of(found[-1])


def split(bindings: bytes) -> list[bytes]:
    found, end, size = [], 0, len(bindings)
    while end < size:
        short = bindings[end + 1]
        start, end = (end + 2, end + 2 + short) if short < 0x80 else contents(bindings, end)
        found.append(bindings[start:end])
    return found


def name_of(binding: bytes) -> bytes:
    start, end = contents(binding, 0)
    return binding[start:end]


def is_under(root: bytes, binding: bytes) -> bool:
    start, end = contents(binding, 0)
    return binding.startswith(root, start, end) and binding[end] != END_OF_MIB_VIEW
