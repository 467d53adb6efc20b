/* One TCP connection to a peer, with its timers. A peer has two until their collision is resolved.
 * None is closed inside a transaction. */
#pragma once

#include "signaling/bgp/notification.h"
#include "signaling/bgp/peer.h"

enum bgp_ending {
	BGP_ENDED_BY_TCP, /* so the peer may be restarting */
	BGP_ENDED_BY_NOTIFICATION,
	BGP_ENDED_AS_SPARE, /* nothing failed: it lost a collision, or was never made */
};

struct bgp_connection {
	struct bgp_peer *peer;
	struct stream *stream;
	bool is_ours; /* we made it */
	enum bgp_state state;
	struct bgp_open offered;
	uint32_t hold_ms;                /* 0: for ever */
	uint64_t heard_ms, keepalive_ms; /* when a message last came, and a keepalive last went */
	bool is_overdue;
	unsigned routes_done; /* of an update that a slice ended in, and that stays in the stream */
};

/* Both need a free place among the peer's connections. */
void bgp_connection_make(struct bgp_peer *peer);
void bgp_connection_accept(struct bgp_peer *peer, struct stream *stream);

void bgp_connection_send(struct bgp_connection *connection, const struct writer *message);
void bgp_connection_send_keepalive(struct bgp_connection *connection);
void bgp_connection_enter(struct bgp_connection *connection, enum bgp_state state);

/* Each closes it and returns false: with no more said, for a notification that came, and with one
 * of ours. `detail` goes into the reason, and may be NULL. */
bool bgp_connection_close(struct bgp_connection *connection, enum bgp_ending ending,
			  const char *reason);
bool bgp_connection_close_for(struct bgp_connection *connection, uint16_t kind, const char *reason);
bool bgp_connection_refuse(struct bgp_connection *connection, const struct bgp_error *error,
			   const char *detail);

/* Closes it in any state, with a notification if it has come so far. */
void bgp_connection_cease(struct bgp_connection *connection, enum bgp_error_kind kind);

/* Runs its timers, which may close it. Returns when to come back, by clock_ms(). */
uint64_t bgp_connection_tend(struct bgp_connection *connection);
