/* A VSI's label blocks. VE IDs are cut into ranges of one size, from 1 on, and each range that has
 * a site gets a block (RFC 4761 section 3.3). */
#pragma once

#include "lsr/label_block.h"
#include "signaling/bgp/vpls.h"
#include "signaling/bgp/vpls_nlri.h"

struct vsi_block {
	struct index_node node;
	uint16_t offset, size;
	struct label_block *labels;
	uint64_t round;
};

struct index vsi_blocks_empty(void);

/* The label that this VE is to send with, from a block that is made if need be. 0 at a limit. */
uint32_t vsi_label_for(struct vsi *vsi, const struct bridge *bridge, uint16_t ve_id);

struct vpls_route vsi_block_route(const struct vsi *vsi, const struct vsi_block *block);

/* Releases the blocks that this round has had no label from. */
void vsi_blocks_sweep(struct vsi *vsi);
