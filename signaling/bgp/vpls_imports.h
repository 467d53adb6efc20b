/* The L2VPN family. Its paths are filed by route target, and so are the VSIs that import them. */
#pragma once

#include "signaling/bgp/family.h"
#include "signaling/bgp/vpls.h"

extern const struct bgp_family l2vpn_family;

struct index vsi_imports_empty(void);

/* `target` is from bgp_target_of(). */
MUST_CHECK bool vsi_import(struct vsi *vsi, uint64_t target);

/* Drops the targets that this round has not asked for. */
void vsi_imports_sweep(struct vsi *vsi);

/* A path with several of the VSI's targets is visited for each. */
void vsi_visit_paths(const struct vsi *vsi,
		     void (*visit)(const struct bgp_path *path, void *context), void *context);
