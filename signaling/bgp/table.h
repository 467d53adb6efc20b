/* The paths that peers have sent: one table for each family. All of this is model state. */
#pragma once

#include "base/error.h"
#include "signaling/bgp/family.h"

enum { BGP_PATHS_MAX = 8000000 };

extern struct index bgp_tables[BGP_FAMILY_COUNT]; /* by key, then by the peer's number */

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

/* After the commit, and in slices, every path is offered to the family's `review`. */
void bgp_table_review(enum bgp_family_id family);

/* Likewise removes the paths that are given up or no longer wanted. Needs no transaction. */
void bgp_table_sweep(enum bgp_family_id family);

/* Does one slice of both. Returns when to come back, by clock_ms(). */
uint64_t bgp_tables_work(void);
