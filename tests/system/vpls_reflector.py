"""A route reflector for the L2VPN family, which can also announce routes of its own.

No packaged one will do: FRR lacks the family, and GoBGP and ExaBGP lack RFC 6074's routes. Like a
real one it passes on one path for each route: the highest LOCAL_PREF, then the lowest router id.
"""

import select
import struct
import threading

from bgp_peer import (AS, AS_PATH, CLUSTERS, EXTENDED, KEEPALIVE, L2VPN, LOCAL_PREF, OPEN, ORIGIN,
                      ORIGINATOR, PORT, REACH, REFRESH, UNREACH, UPDATE, attribute, message,
                      open_message, packed, reach, split_attributes, split_routes, unreach, update)


def key_of(nlri):
    """The distinguisher, and the VE ID and offset (RFC 4761 section 3.5) or the VSI id."""
    return nlri[:14]


def block(rd, ve_id, offset=1, size=8, base=1000):
    return struct.pack("!HHHIHHH", 17, 0, AS, rd, ve_id, offset, size) \
        + (base << 4 | 1).to_bytes(3, "big")


def vsi(rd, address):
    return struct.pack("!HHHI", 12, 0, AS, rd) + packed(address)


def community(subtype, number):
    return struct.pack("!BBHI", 0, subtype, AS, number)


class Reflector:
    """Its sessions have no hold time. `opens` counts them."""

    def __init__(self, lab, namespace, address):
        self.address = address
        self.listener = lab.enter_context(namespace.socket())
        self.listener.bind((address, PORT))
        self.listener.listen()
        self.unread, self.ids = {}, {}  # by client
        self.paths = {}  # by key, then by client or None: the NLRI, next hop and attributes
        self.opens, self.lock, self.is_over = 0, threading.Lock(), False
        thread = threading.Thread(target=self.serve)
        thread.start()
        lab.callback(thread.join)
        lab.callback(setattr, self, "is_over", True)

    def announce(self, nlris, next_hop, *communities):
        attributes = {ORIGIN: b"\0", AS_PATH: b"", LOCAL_PREF: struct.pack("!I", 100),
                      ORIGINATOR: packed(next_hop), EXTENDED: b"".join(communities)}
        with self.lock:
            for nlri in nlris:
                self.change(key_of(nlri), None, (nlri, next_hop, attributes))

    def withdraw(self, nlris):
        with self.lock:
            for nlri in nlris:
                self.change(key_of(nlri), None, None)

    def routes_of(self, router_id):
        """The NLRIs that a client announces, each with its attributes."""
        with self.lock:
            return {nlri: attributes for paths in self.paths.values()
                    for nlri, _, attributes in paths.values()
                    if attributes[ORIGINATOR] == packed(router_id)}

    def best_for(self, client, key):
        def rank(item):
            attributes = item[1][2]
            return -int.from_bytes(attributes[LOCAL_PREF], "big"), attributes[ORIGINATOR]

        source, path = min(self.paths.get(key, {}).items(), key=rank, default=(client, None))
        return None if source is client else path

    def tell(self, client, old, new):
        if new and new != old:
            nlri, next_hop, attributes = new
            attributes = sorted((attributes | {CLUSTERS: packed(self.address)}).items())
            self.send(client, update(reach(L2VPN, next_hop, nlri),
                                     *(attribute(*each) for each in attributes)))
        elif old and not new:
            self.send(client, update(unreach(L2VPN, old[0])))

    def change(self, key, source, path):
        before = {client: self.best_for(client, key) for client in self.ids}
        self.paths.setdefault(key, {}).pop(source, None)
        if path:
            self.paths[key][source] = path
        for client, old in before.items():
            self.tell(client, old, self.best_for(client, key))

    def send(self, client, data):
        try:
            client.sendall(data)
        except ConnectionError:
            pass  # the next read finds that out

    def take_update(self, client, attributes):
        reached, withdrawn = attributes.pop(REACH, b""), attributes.pop(UNREACH, b"")
        attributes[ORIGINATOR] = self.ids[client]
        for nlri in split_routes(L2VPN, withdrawn[3:]):
            self.change(key_of(nlri), client, None)
        for nlri in split_routes(L2VPN, reached[9:]):
            self.change(key_of(nlri), client, (nlri, reached[4:8], attributes))

    def take(self, client, kind, body):
        if kind == OPEN:
            self.opens += 1
            self.ids[client] = body[5:9]
            self.send(client, open_message(self.address, hold=0, families=[L2VPN])
                      + message(KEEPALIVE))
        if kind in (OPEN, REFRESH):
            for key in self.paths:
                self.tell(client, None, self.best_for(client, key))
        if kind == UPDATE:
            self.take_update(client, split_attributes(body))

    def read(self, client):
        try:
            data = client.recv(1 << 16)
        except ConnectionError:
            data = b""
        unread = self.unread[client] + data
        while len(unread) >= 19 and len(unread) >= (size := int.from_bytes(unread[16:18], "big")):
            self.take(client, unread[18], unread[19:size])
            unread = unread[size:]
        self.unread[client] = unread
        if not data:
            del self.unread[client]
            self.ids.pop(client, None)
            for key in self.paths:
                self.change(key, client, None)
            client.close()

    def serve(self):
        while not self.is_over:
            for ready in select.select([self.listener, *self.unread], [], [], 0.1)[0]:
                with self.lock:
                    if ready is self.listener:
                        self.unread[ready.accept()[0]] = b""
                    else:
                        self.read(ready)
        for client in self.unread:
            client.close()
