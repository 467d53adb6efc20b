/* The routes that this router offers. They are model state, with or without a `bgp` section, and
 * peers are told after the commit. */
#pragma once

#include "base/error.h"
#include "signaling/bgp/peer.h"

struct bgp_own {
	struct index_node by_key, by_serial;
	struct bgp_nlri nlri;
	const struct bgp_attributes *attributes; /* NULL: withdrawn, but some peer still has it */
	const void *owner;
	uint64_t serial;                      /* of its last change */
	uint64_t holders[BGP_PEERS_MAX / 64]; /* by their slots, the peers that have it */
};

extern struct index bgp_own_by_key[BGP_FAMILY_COUNT], bgp_own_by_serial[BGP_FAMILY_COUNT];

/* Offers a route, in place of any with its key; the same again does nothing. Of `like` it takes
 * the origin, local_pref, med and communities. `owner` is only compared. */
MUST_CHECK bool bgp_originate(enum bgp_family_id family, const struct bgp_nlri *nlri,
			      const struct bgp_attributes *like, const void *owner);

/* Does nothing if another owner has taken the key, as when two swap distinguishers. */
void bgp_withdraw(enum bgp_family_id family, const struct bgp_nlri *nlri, const void *owner);

bool bgp_own_is_held(const struct bgp_own *own, const struct bgp_peer *peer);

/* The first whose serial number is higher. */
struct bgp_own *bgp_own_after(enum bgp_family_id family, uint64_t serial);

/* Notes what a peer was told. A withdrawn route goes with its last holder. */
void bgp_own_set_held(enum bgp_family_id family, struct bgp_own *own, struct bgp_peer *peer,
		      bool held);
