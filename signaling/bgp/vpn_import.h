/* Which VRFs a path is a candidate in, by its route targets (RFC 4364 section 4.3.1). */
#pragma once

#include "signaling/bgp/vpn.h"

/* A VRF's are ordered by prefix, and for each the more promising first. */
struct vpn_import {
	struct index_node node;
	struct prefix prefix; /* beside the node, since a search reads both */
	struct bgp_path *path;
	struct vpn *vpn;
	struct link on_path;
};

struct index vpn_imports_empty(void);

/* For a VRF that is going, whose routes go by themselves. */
void vpn_imports_clear(struct vpn *vpn);

/* Of a prefix: the first for no `previous`, and NULL after the last. */
const struct vpn_import *vpn_next_import(const struct vpn *vpn, const struct prefix *prefix,
					 const struct vpn_import *previous);

/* Of all VRFs. */
uint32_t vpn_import_count(void);

/* As struct bgp_family has them. */
bool vpn_path_replace(struct bgp_path *old, struct bgp_path *new);
bool vpn_path_review(struct bgp_path *path);
const char *vpn_path_fault(const struct bgp_path *path);
