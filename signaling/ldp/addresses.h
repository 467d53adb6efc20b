/* The addresses that LDP speakers tell each other (RFC 5036 section 2.7), by which the next hop of
 * a route is known for a peer. All of this is in a transaction. */
#pragma once

#include "signaling/ldp/peer.h"

/* Tells a new session of all the router's own. It hears of changes by itself. */
void ldp_addresses_tell(struct ldp_peer *peer);

enum ldp_status ldp_addresses_hear(struct ldp_peer *peer, const struct ldp_message *message);
void ldp_addresses_forget(struct ldp_peer *peer);

/* It has come on to a link or left one, which may decide whose an address is that others claim. */
void ldp_addresses_review(const struct ldp_peer *peer);
