/* A session's life (RFC 5036 sections 2.5.3 to 2.5.6), from its connection to its end. */
#pragma once

#include "signaling/ldp/peer.h"

/* These make their own transactions. */

void ldp_session_start(struct ldp_peer *peer);                       /* its stream is connected */
size_t ldp_session_read(struct ldp_peer *peer, struct reader input); /* how much it took */

/* Ends it. `code` is the notification for the peer, or LDP_SUCCESS for none. */
void ldp_session_drop(struct ldp_peer *peer, enum ldp_status code, enum reason reason,
		      const char *detail);

/* Ends it if it has no more right to last. The peer itself may go too. */
void ldp_session_watch(struct ldp_peer *peer, uint64_t now_ms);

/* Sends what is due. */
void ldp_session_speak(struct ldp_peer *peer, uint64_t now_ms);

/* For the end of the process: tells the peer, and leaves the model alone. */
void ldp_session_abandon(struct ldp_peer *peer);

/* Outside a transaction, or as it is announced. */
void ldp_outbox_flush(struct ldp_peer *peer);

/* The peer may have started again and lost the session. Its reset would have no signature and too
 * low a TTL, so a keepalive is sent, and TCP has `wait_ms` to see that acknowledged. */
enum { LDP_DOUBT_MS = 2000 }; /* the least that it may be */
void ldp_session_doubt(struct ldp_peer *peer, unsigned wait_ms);

/* These are for inside a transaction. */

void ldp_session_enter(struct ldp_peer *peer, enum ldp_state state);
void ldp_send_init(struct ldp_peer *peer);
void ldp_send_keepalive(struct ldp_peer *peer);

/* Sends a notification, and ends the session if it cannot go on. `about` may be NULL. */
void ldp_session_complain(struct ldp_peer *peer, enum ldp_status code,
			  const struct ldp_message *about);

/* The peer has sent a fatal one. */
void ldp_session_obey(struct ldp_peer *peer, uint32_t code);

/* Raises it at the commit. */
void ldp_peer_raise(struct ldp_peer *peer, enum event_kind kind, uint64_t detail);
