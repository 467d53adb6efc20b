/* The neighbour that a command names. */
#pragma once

#include "mgmt/cli/show.h"
#include "signaling/bgp/peer.h"

/* However its address is spelt. NULL if there is none. */
struct bgp_peer *bgp_peer_named_in(struct query *query);
