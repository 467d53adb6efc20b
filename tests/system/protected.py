"""The routers of docs/protection.md, and PSC as RFC 6378 figure 2 draws it."""

import itertools
import re
import struct

from frames import BROADCAST, CONTROL_WORD, ethernet, labels_of, mac
from manual import Page
from router import Router
from snmp import Manager

PAGE = Page("protection.md")
HEAD, DOMAIN = PAGE.blocks("In the file", "libconfig")
TAIL = re.sub(r'forward|reverse|(?<=router_id = )"[^"]*"|(?<=peer = )"[^"]*"', lambda match: {
    "forward": "reverse", "reverse": "forward", '"198.51.100.1"': '"198.51.100.2"',
    '"198.51.100.2"': '"198.51.100.1"'}[match[0]], HEAD)
LABELS, PW_LABEL, GAL = {"w": 101, "p": 102}, 300, 13

PSC_HEADER = bytes.fromhex("10000024")
REQUESTS = dict(NR=0, DNR=1, WTR=4, MS=5, SD=7, SF=10, FS=12, LO=14)


def psc(text, version=1, type=2, revertive=1, tlvs=b""):
    """The bytes beneath the GAL of a message such as "SF(1,1)"."""
    request, fpath, path = re.fullmatch(r"(\w+)\((\d),(\d)\)", text).groups()
    return PSC_HEADER + struct.pack("!4B2H", version << 6 | REQUESTS[request] << 2 | type,
                                    revertive << 7, int(fpath), int(path), len(tlvs), 0) + tlvs


class End(Router):
    """Its wires are `w`, `p` and `lan`."""

    serials = itertools.count(1)

    @classmethod
    def wired(cls, lab, name):
        end = lab.router(name, cls)
        end.w, end.p, end.lan = lab.wires(end, "w", "p", "lan")
        end.snmp = Manager(end)
        return end

    def reaches(self, state, **fields):
        __tracebackhide__ = True
        return self.row("protection", psc=state, **fields)

    def order(self, command):
        self.cli("protection", command, "east")

    def refuses(self, *words):
        done = self.cli("protection", *words, check=False)
        assert done.returncode == 1 and not done.stdout
        return done.stderr

    def sends_on(self, path):
        """A customer's frame must leave by this path. Returns the frame."""
        __tracebackhide__ = True
        frame = ethernet(mac(next(self.serials)), BROADCAST)
        self.lan.send(frame)
        labels, rest = next(labels_of(sent) for sent in getattr(self, path).arrivals("the frame")
                            if sent.endswith(frame))
        assert [entry[0] for entry in labels] == [LABELS[path], PW_LABEL]
        assert rest == CONTROL_WORD + frame
        return frame
