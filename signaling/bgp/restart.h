/* How long a peer's paths outlast its session: not at all, or until it has restarted (RFC 4724
 * section 4.2). Giving paths up takes no time here; the tables' sweep removes them. */
#pragma once

#include "signaling/bgp/peer.h"

/* Whether a lost connection would be taken for a restart. */
bool bgp_restart_is_expected(const struct bgp_peer *peer);

/* The session has just ended, or just been established. */
void bgp_restart_begin(struct bgp_peer *peer);
void bgp_restart_resume(struct bgp_peer *peer);

/* Its End-of-RIB has come. */
void bgp_restart_has_all(struct bgp_peer *peer, enum bgp_family_id family);

/* Keeps only the paths of the session that is established, if one is. */
void bgp_restart_give_up(struct bgp_peer *peer);

/* Returns when to come back, by clock_ms(). */
uint64_t bgp_restart_tend(struct bgp_peer *peer);
