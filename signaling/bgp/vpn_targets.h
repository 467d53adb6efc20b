/* A VRF's route targets as BGP uses them: who imports each, and what its exports carry. */
#pragma once

#include "signaling/bgp/vpn.h"

struct vpn_target {
	struct index_node in_vpn, in_all;
	uint64_t target;
	struct vpn *vpn;
	uint64_t seen_in; /* the last time that the VRF was found to have it */
};

struct index vpn_targets_empty(void);

/* Brings its `import_targets` and `attributes` in line with the VRF. */
MUST_CHECK bool vpn_targets_take(struct vpn *vpn);
void vpn_targets_clear(struct vpn *vpn);

/* The importers of a target: the first for no `previous`, and NULL after the last. */
struct vpn_target *vpn_next_importer(uint64_t target, const struct vpn_target *previous);
