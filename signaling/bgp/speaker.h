/* The BGP speaker: an internal one, for VPN routes alone. Its identifier is the router id.
 *
 *   peer, session, liveness      neighbours, and whether each is up
 *   connection, machine          TCP, timers and the state machine
 *   message, open, update        the wire
 *   receive, table, sweep        what peers send
 *   restart, limits, refusal     how long it is kept, and how much of it
 *   own, advertise               what they are sent
 *   interest, constraint         route targets, each way
 *   vpn*                         the families of L3VPN
 *   vpls*                        the family of VPLS */
#pragma once

#include "base/error.h"

#define BGP_NEVER UINT64_MAX /* as a time */

struct bgp_config {
	uint32_t as; /* 0: there is no speaker */
	bool multipath;
};

extern struct bgp_config bgp_config;

MUST_CHECK bool bgp_configure(const struct bgp_config *config);

MUST_CHECK bool bgp_start(void);
void bgp_stop(void);

/* Has the loop look for work in its next turn. The second is for inside a transaction. */
void bgp_wake(void);
void bgp_wake_at_commit(void);

/* Long work stops at this time, by clock_ns(), and goes on in another turn of the loop. */
uint64_t bgp_slice_end(void);

static inline uint64_t bgp_sooner(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}
