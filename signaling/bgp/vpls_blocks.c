#include "signaling/bgp/vpls_blocks.h"

enum { USUAL_RANGE = 8 };

static int order(const void *item, const void *key)
{
	const struct vsi_block *a = item, *b = key;

	return ORDER(a->offset, b->offset) ?: ORDER(a->size, b->size);
}

struct index vsi_blocks_empty(void)
{
	return (struct index)INDEX_OF(struct vsi_block, node, order);
}

/* The last range ends with the last VE ID. */
static struct vsi_block range_of(const struct bridge *bridge, uint16_t ve_id)
{
	uint32_t size = bridge->config.ve_range ?: USUAL_RANGE;
	uint32_t offset = (ve_id - 1) / size * size + 1, left = UINT16_MAX + 1 - offset;

	return (struct vsi_block){.offset = offset, .size = size < left ? size : left};
}

static struct vsi_block *create(struct vsi *vsi, const struct vsi_block *range)
{
	struct label_block *labels = label_block_reserve(range->size);
	struct vsi_block *block = labels ? txn_alloc(sizeof *block) : NULL;

	if (!block) {
		if (labels)
			label_block_release(labels);
		vsi_fall_short(vsi);
		return NULL;
	}
	*block = *range;
	block->labels = labels;
	index_add(&vsi->blocks, block);
	return block;
}

struct vpls_route vsi_block_route(const struct vsi *vsi, const struct vsi_block *block)
{
	return (struct vpls_route){VPLS_ROUTE_BLOCK, vsi->id, block->offset, block->size,
				   block->labels->base};
}

uint32_t vsi_label_for(struct vsi *vsi, const struct bridge *bridge, uint16_t ve_id)
{
	struct vsi_block range = range_of(bridge, ve_id);
	struct vsi_block *block = index_find(&vsi->blocks, &range) ?: create(vsi, &range);

	if (!block)
		return 0;

	struct vpls_route route = vsi_block_route(vsi, block);

	block->round = vsi->round;
	return vpls_route_label(&route, ve_id);
}

void vsi_blocks_sweep(struct vsi *vsi)
{
	index_for_each(block, &vsi->blocks, struct vsi_block) {
		if (block->round == vsi->round)
			continue;
		label_block_release(block->labels);
		index_remove(&vsi->blocks, block);
		txn_free(block);
	}
}
