/* What an established peer's updates do to the tables. */
#pragma once

#include "signaling/bgp/connection.h"
#include "signaling/bgp/update.h"

/* Inside a transaction. */
void bgp_receive(struct bgp_peer *peer, struct bgp_update *update);

/* Sends the route refreshes that are due: for a new target, or for room under a limit. */
void bgp_ask_for_routes(struct bgp_connection *connection);
