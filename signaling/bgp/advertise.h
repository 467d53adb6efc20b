/* What an established peer is sent. It walks our routes in the order of their last change, so a
 * peer that reads slowly costs no memory, and gets only how each route stands by then. */
#pragma once

#include "signaling/bgp/connection.h"

void bgp_advertise_begin(struct bgp_peer *peer);

/* Forgets what it was told. Outside any transaction. */
void bgp_advertise_end(struct bgp_peer *peer);

/* For a route refresh (RFC 2918). */
void bgp_advertise_again(struct bgp_peer *peer, enum bgp_family_id family);

/* For a change in the targets that it wants: only the difference is sent. */
void bgp_advertise_reconsider(struct bgp_peer *peer);

/* Does a slice, outside any transaction. Returns when to come back, by clock_ms(). */
uint64_t bgp_advertise(struct bgp_connection *connection, uint64_t end_ns);
