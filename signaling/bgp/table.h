/* The paths that peers have sent: one table for each family. All of this is model state. */
#pragma once

#include "base/error.h"
#include "signaling/bgp/family.h"

extern struct index bgp_tables[BGP_FAMILY_COUNT]; /* by key, then by the peer's number */

/* Of all families. */
uint32_t bgp_path_count(void);

/* The first path from this key on, whose peer has at least this number. */
struct bgp_path *bgp_path_from(enum bgp_family_id family, const struct bgp_nlri *key,
			       uint64_t peer_number);

/* Whether it is kept from an earlier session, while its peer restarts. */
bool bgp_path_is_stale(const struct bgp_path *path);

/* Adds the path, or replaces the one that its peer sent before. It fails at a limit. */
MUST_CHECK bool bgp_path_learn(enum bgp_family_id family, const struct bgp_nlri *nlri,
			       const struct bgp_attributes *attributes);
void bgp_path_forget(enum bgp_family_id family, const struct bgp_nlri *nlri,
		     const struct bgp_peer *peer);
void bgp_path_remove(enum bgp_family_id family, struct bgp_path *path);
