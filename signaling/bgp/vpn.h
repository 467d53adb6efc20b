/* A VRF as BGP sees it (RFC 4364 section 4.3).
 *
 * Its own routes become exports, which are paths as a peer's are. Any path becomes an import of
 * each other VRF that has one of its targets, and a prefix's best imports become its routes. So
 * routes pass between local VRFs with or without a speaker. */
#pragma once

#include "signaling/bgp/family.h"
#include "vrf/vrf.h"

struct vpn {
	struct index_node by_id, by_rd;
	uint32_t id; /* of its table */
	struct vrf *vrf;

	/* The VRF's settings, as last taken in. */
	uint64_t rd;
	uint32_t label;
	bool is_enabled;
	struct index import_targets;             /* struct vpn_target */
	const struct bgp_attributes *attributes; /* of its exports; NULL if it has no targets */

	struct index imports, exports;
	struct index waiting; /* prefixes that have a route for which there is no room */
	struct watch on_room;
	struct task fill;
	uint64_t visit; /* see vpn_import.c */

	struct link busy;   /* it has work for later slices */
	bool is_walking;    /* over its destinations, to export them anew */
	struct prefix next; /* where that goes on */
};

/* NULL before the start. */
struct vpn *vpn_of(const struct rib *rib);

/* Why peers are offered none of its routes, or NULL. */
const char *vpn_fault(const struct vpn *vpn);

/* Has every VRF export its routes anew, after the commit. */
void vpns_reconsider(void);

/* Whether some are still at it, as they are after the start. */
bool vpns_are_busy(void);

MUST_CHECK bool vpns_start(void);

/* Does a slice, outside any transaction. Returns when to come back, by clock_ms(). */
uint64_t vpns_work(void);
