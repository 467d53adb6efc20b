/* Routes that a peer sent and that were not kept, and asking for them again (RFC 2918). */
#pragma once

#include "signaling/bgp/connection.h"

/* A route was refused, for the limit that the last error names. */
void bgp_note_refusal(struct bgp_peer *peer, enum bgp_family_id family);

/* Sends the route refreshes that are due: for a new target, or for room under a limit. */
void bgp_ask_for_routes(struct bgp_connection *connection);
