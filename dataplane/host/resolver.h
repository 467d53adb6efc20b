/* The life of a neighbour, the same for ARP and ND.
 *
 * It is asked for while it is a next hop or a packet waits for it. Its answer is trusted for the
 * interface's `neighbor_timeout`. After that an idle one is forgotten, and one in use is asked
 * again while traffic goes on. A silent next hop fails, and is asked for ever less often. */
#pragma once

#include "dataplane/punt.h"

/* RFC 1122 2.3.2.1, RFC 4861 10. */
enum { PROBES = 3, PROBE_INTERVAL_MS = 1000, PROBE_INTERVAL_MAX_MS = 8000 };

/* What an ARP or ND message says of a neighbour. */
struct claim {
	struct address address;
	mac_t mac;      /* 0: not given */
	bool creates;   /* it may make a new entry */
	bool overrides; /* it may replace a known MAC */
	bool confirms;  /* it answers us, so the link works both ways */
};

/* False if the claim was ignored. */
bool resolver_hear(struct iface *iface, const struct claim *claim);

/* Takes the frame of a PUNT_UNRESOLVED. */
void resolver_hold(const struct punt *punt);

/* Returns a measure of the work done: one for each neighbour looked at, more for each change. */
unsigned resolver_tick(struct iface *iface, uint64_t now_ms);
