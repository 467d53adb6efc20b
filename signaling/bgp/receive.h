/* What an established peer's updates do to the tables. */
#pragma once

#include "signaling/bgp/peer.h"
#include "signaling/bgp/update.h"

/* Inside a transaction. Thousands of VRFs may import each route, so one update can take several
 * slices. `routes_done` is 0 for a new one, and again once it is all taken. Otherwise the same
 * update must be given again. */
void bgp_receive(struct bgp_peer *peer, struct bgp_update *update, unsigned *routes_done,
		 uint64_t end_ns);
