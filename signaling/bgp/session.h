/* A peer's session: when it has connections, and what follows when one comes up or ends. All of
 * this runs outside transactions. */
#pragma once

#include "signaling/bgp/connection.h"

/* Follows the peer's settings, runs its timers and sends routes until the slice ends. Returns when
 * to come back, by clock_ms(). */
uint64_t bgp_session_tend(struct bgp_peer *peer, uint64_t end_ns);

/* Takes the stream. */
void bgp_session_accept(struct bgp_peer *peer, struct stream *stream);

/* Closes its connections, and gives up its paths. */
void bgp_session_cease(struct bgp_peer *peer, enum bgp_error_kind kind);

/* Asks it for all its routes again, and sends it ours. Fails if it cannot be asked. */
bool bgp_session_refresh(struct bgp_peer *peer);

/* For connections: one has a new state, or is about to be closed. */
void bgp_session_update(struct bgp_peer *peer);
void bgp_session_lose(struct bgp_connection *connection, enum bgp_ending ending,
		      const char *reason);

/* The peer's other connection, or NULL. */
struct bgp_connection *bgp_session_other(const struct bgp_connection *connection);
