/* One TCP connection to a peer, and the messages on it: RFC 4271's state machine from Connect on.
 * A peer has two until their collision is resolved. */
#pragma once

#include "signaling/bgp/notification.h"
#include "signaling/bgp/peer.h"

struct bgp_connection {
	struct bgp_peer *peer;
	struct stream *stream;
	bool is_ours; /* we made it */
	enum bgp_state state;
	struct bgp_open offered;
	uint32_t hold_ms;                /* 0: for ever */
	uint64_t heard_ms, keepalive_ms; /* when a message last came, and a keepalive last went */
	bool is_overdue;
};

/* Both need a free place among the peer's connections. */
void bgp_connection_make(struct bgp_peer *peer);
void bgp_connection_accept(struct bgp_peer *peer, struct stream *stream);

void bgp_connection_send(struct bgp_connection *connection, const struct writer *message);

/* Sends a notification if it has come so far, and closes it. `detail` may be NULL. Outside any
 * transaction, like the next. */
void bgp_connection_cease(struct bgp_connection *connection, enum bgp_error_kind kind,
			  const char *detail);

/* Runs its timers, which may close it. Returns when to come back, by clock_ms(). */
uint64_t bgp_connection_tend(struct bgp_connection *connection);
