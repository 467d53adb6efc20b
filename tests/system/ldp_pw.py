"""The far end of a signalled pseudowire, on a scripted LDP peer (RFC 8077, RFC 4762).

    far = FarEnd(peer, 100)
    start(pe, peer, vpls=[instance(far, attachments=["lan"])])
    open_session(peer)
    far.bring_up()
    far.send(frame)
"""

import struct
from types import SimpleNamespace

from frames import CONTROL_WORD, MPLS, labels_of, padded
from ldp_peer import (ADDRESS_WITHDRAW, IMPLICIT_NULL, MAPPING, NOTIFICATION, U_BIT, WITHDRAW,
                      address_list, fec, mapping, message, notification, tlv, withdraw)

PW_STATUS_TLV, PARAMETERS_TLV, GROUP_TLV, MAC_LIST = 0x96A, 0x96B, 0x96C, 0x404
WRONG_C_BIT, PW_STATUS, UNKNOWN_TAI = 0x25, 0x28, 0x29
TAGGED, RAW = 4, 5
MTU, DESCRIPTION, VLAN, VCCV, FLOW_LABEL = 0x01, 0x03, 0x06, 0x0C, 0x17
NOT_FORWARDING, ATTACHMENT_FAULTS, NETWORK_TX_FAULT, STANDBY = 0x01, 0x06, 0x10, 0x20


def word(number):
    return struct.pack("!H", number)


def pack_parameters(parameters):
    return b"".join(bytes([kind, 2 + len(value)]) + value for kind, value in parameters.items())


def unpack_parameters(data):
    found = {}
    while data:
        found[data[0]], data = data[2:data[1]], data[data[1]:]
    return found


def element_128(id, control_word=True, type=RAW, group=0, parameters=b""):
    """With no id, it stands for the whole group."""
    info = b"" if id is None else struct.pack("!I", id) + parameters
    return struct.pack("!BHBI", 128, control_word << 15 | type, len(info), group) + info


def element_129(identifiers, control_word=True, type=RAW):
    """`identifiers` are the (type, octets) of AGI, SAII and TAII."""
    info = b"".join(bytes([kind, len(octets)]) + octets for kind, octets in identifiers)
    return struct.pack("!BHB", 129, control_word << 15 | type, len(info)) + info


def pw_status(bits):
    return b"" if bits is None else tlv(U_BIT | PW_STATUS_TLV, struct.pack("!I", bits))


def decoded(got):
    """What a message of the router's says of a pseudowire, or None."""
    element = got.fec or b"\0"
    if element[0] not in (128, 129) or element[3] == 0:
        return None
    said = SimpleNamespace(message=got, label=got.label, control_word=element[1] >= 0x80,
                           type=element[2], status=got.number(PW_STATUS_TLV))
    if element[0] == 128:
        said.group, said.name = struct.unpack_from("!II", element, 4)
        said.parameters = unpack_parameters(element[12:])
    else:
        said.group, said.name, rest = got.number(GROUP_TLV), [], element[4:]
        while rest:
            said.name.append((rest[0], rest[2:2 + rest[1]]))
            rest = rest[2 + rest[1]:]
        said.parameters = unpack_parameters(got.tlvs.get(PARAMETERS_TLV, b""))
    listed = got.tlvs.get(MAC_LIST, b"")
    said.macs = {listed[at:at + 6].hex(":") for at in range(0, len(listed), 6)}
    return said


class FarEnd:
    """`name` is the id, or the router's AGI, SAII and TAII. The attributes are what it offers, and
    may be changed. `settings` are the router's, and `taken` is its last mapping."""

    def __init__(self, peer, name, label=None, **settings):
        self.peer, self.name, self.label = peer, name, label or 7000 + name
        self.control_word, self.type, self.group, self.status = True, RAW, 0, 0
        self.parameters = {MTU: word(1500)}
        self.settings = dict(peer=peer.id, id=name if isinstance(name, int) else None, **settings)
        self.taken = None

    def element(self, parameters=b"", routers=False):
        """Its FEC as in its own mapping, or as in the router's."""
        if isinstance(self.name, int):
            return element_128(self.name, self.control_word, self.type, self.group, parameters)
        agi, near, far = self.name
        return element_129([agi, near, far] if routers else [agi, far, near], self.control_word,
                           self.type)

    def mapping(self):
        parameters = pack_parameters(self.parameters)
        general = [tlv(PARAMETERS_TLV, parameters), tlv(GROUP_TLV, struct.pack("!I", self.group))]
        return mapping(self.element(parameters), self.label,
                       *([] if isinstance(self.name, int) else general), pw_status(self.status))

    def advertise(self, **changes):
        vars(self).update(changes)
        self.peer.send(self.mapping())

    def withdraw(self, *more):
        self.peer.send(withdraw(self.element(), self.label, *more))

    def report(self, status):
        self.peer.send(notification(PW_STATUS, pw_status(status), fec(self.element())))

    def withdraw_macs(self, *macs, with_addresses=True):
        listed = bytes.fromhex("".join(macs).replace(":", ""))
        self.peer.send(message(ADDRESS_WITHDRAW, address_list() if with_addresses else b"",
                               fec(self.element()), tlv(U_BIT | MAC_LIST, listed)))

    def is_about_it(self, got):
        said = decoded(got)
        names = [self.name] if isinstance(self.name, int) else [
            list(self.name), [self.name[0], self.name[2], self.name[1]]]
        return said and said.name in names

    def hear(self, kind, **fields):
        """The router's next message of this kind about it."""
        __tracebackhide__ = True
        said = decoded(self.peer.expect(kind, self.is_about_it, **fields))
        if kind == MAPPING:
            self.taken = said
        return said

    def hear_status(self):
        __tracebackhide__ = True
        return self.hear(NOTIFICATION, status=PW_STATUS).status

    def hear_again(self):
        """The router withdraws its label and gives one again. Returns that mapping."""
        __tracebackhide__ = True
        assert self.hear(WITHDRAW).label == self.taken.label
        return self.hear(MAPPING)

    def unheard(self):
        """The kinds of the messages about it that the router has sent and hear() has not taken."""
        self.peer.sync()
        return [got.kind for got in self.peer.inbox if self.is_about_it(got)]

    def shows(self, **fields):
        """Waits for the router's row of it to have these values, and returns that."""
        __tracebackhide__ = True
        return self.peer.wire.router.row("pseudowires", peer=self.peer.id,
                                         id=self.settings["id"] or 0, **fields)

    def bring_up(self, **changes):
        __tracebackhide__ = True
        self.hear(MAPPING)
        self.advertise(**changes)
        self.shows(up=True)

    def wrapped(self, frame):
        return (CONTROL_WORD if self.taken.control_word else b"") + bytes(frame)

    def send(self, *frames, above=(), below=()):
        wire = self.peer.wire
        wire.send(*(wire.labelled([*above, self.taken.label, *below], self.wrapped(frame))
                    for frame in frames))

    def receive(self):
        """The labels of the next labelled frame on its link, and the bytes beneath them."""
        entries, rest = labels_of(bytes(self.peer.wire.find(MPLS).original))
        return [label for label, _, _ in entries], rest

    def expect(self, frame, above=()):
        __tracebackhide__ = True
        assert self.receive() == ([*above, self.label], self.wrapped(padded(frame)))


def open_session(peer, transport=IMPLICIT_NULL, **options):
    """Also gives the router its LSP to the peer, and waits until that can be used."""
    peer.open(**options).send(mapping(f"{peer.id}/32", transport))
    peer.sync()


def instance(*far_ends, name="blue", **settings):
    return dict(name=name, signaling="ldp", pseudowires=[far.settings for far in far_ends],
                **settings)


def line(far, attachment, name="line", **settings):
    return dict(name=name, signaling="ldp", attachment=attachment, pseudowire=far.settings,
                **settings)


def ports(*wires):
    return [dict(name=wire.port, device=wire.port) for wire in wires]
