/* Route target constraint (RFC 4684): each side says which targets it imports, and is sent only
 * routes that have one. */
#pragma once

#include "signaling/bgp/peer.h"

extern const struct bgp_family constraint_family;

/* Our own memberships. */
MUST_CHECK bool constraint_join(uint64_t target);
void constraint_leave(uint64_t target);

/* Whether the peer is to have a VPN route with these attributes. */
bool constraint_allows(const struct bgp_peer *peer, const struct bgp_attributes *attributes);
