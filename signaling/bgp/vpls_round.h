/* A round: it brings a VSI, and so its VPLS and our routes, in line with the settings and paths. */
#pragma once

#include "signaling/bgp/vpls.h"

/* The VPLS may be NULL. */
bool vpls_uses_bgp(const struct bridge *bridge);

struct vsi *vsi_create(const struct bridge *bridge);

/* Destroys the VSI if its VPLS has no more use for it. */
MUST_CHECK bool vsi_round(struct vsi *vsi);

/* The parts that differ, for a VSI with no fault. */
MUST_CHECK bool vsi_signal_sites(struct vsi *vsi, struct bridge *bridge);
MUST_CHECK bool vsi_discover(struct vsi *vsi, struct bridge *bridge);
