/* The routes that a VSI announces. */
#pragma once

#include "signaling/bgp/vpls.h"
#include "signaling/bgp/vpls_nlri.h"

/* Each route has one community besides. */
enum { VPLS_EXPORTS_MAX = BGP_OWN_COMMUNITIES_MAX - 1 };

struct index vsi_offers_empty(void);

/* It goes out with the targets that the VPLS exports, and `community`. */
MUST_CHECK bool vsi_offer(struct vsi *vsi, const struct bridge *bridge,
			  const struct vpls_route *route, uint64_t community, uint32_t local_pref);

/* Withdraws what this round has not offered. */
void vsi_offers_sweep(struct vsi *vsi);
