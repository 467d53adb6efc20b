/* Sessions' TCP connections (RFC 5036 section 2.5.2), with their keys (section 2.9) and GTSM
 * (RFC 6720). None of this is in a transaction. */
#pragma once

#include "signaling/ldp/peer.h"

MUST_CHECK bool ldp_listener_open(void);
void ldp_listener_close(void);

/* Calls the peers whose turn it is, and matches those that have called us. */
void ldp_connections_make(uint64_t now_ms);

/* Keeps its key and GTSM in line with the configuration and its adjacencies. */
void ldp_connection_follow(struct ldp_peer *peer);

/* The next attempt waits, and much longer if the session's set-up `was_refused`. */
void ldp_connection_close(struct ldp_peer *peer, bool was_refused);

/* The peer is about to go. */
void ldp_connection_forget(struct ldp_peer *peer);
