/* The order of preference among the paths that a VRF imports for one prefix. */
#pragma once

#include "signaling/bgp/vpn.h"

/* Only the most promising are looked at, so that no peer can make a choice take long. */
enum { VPN_CANDIDATES_MAX = 64 };

struct vpn_ranking {
	unsigned count;
	struct vpn_candidate {
		const struct bgp_path *path;
		unsigned rank;    /* the same for those that share the load */
	} at[VPN_CANDIDATES_MAX]; /* the best first */
};

void vpn_rank(const struct vpn *vpn, const struct prefix *prefix, struct vpn_ranking *ranking);
