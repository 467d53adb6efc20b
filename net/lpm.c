#include "net/lpm.h"

#include "base/pages.h"

enum { NODES_MAX = 1 << 22, NODE_SHIFT = 8, LENGTH_MASK = 0xff };

struct pool lpm_pool = {"route table nodes", LPM_FANOUT * sizeof(uint32_t), NODES_MAX};

/* Workers may still be reading an unlinked node, so the list of them is kept outside. */
static uint32_t *unlinked, unlinked_count;

__attribute__((constructor)) static void open_nodes(void)
{
	pool_open(&lpm_pool);
	unlinked = pages_map_or_exit(NODES_MAX * sizeof *unlinked);
}

static uint32_t *slots_of(uint32_t node_entry)
{
	return (uint32_t *)lpm_slot(node_entry, 0);
}

static uint32_t leaf_of(action_t action, unsigned length)
{
	return action << LPM_ACTION_SHIFT | length << 1;
}

static unsigned length_of(uint32_t leaf)
{
	return leaf >> 1 & LENGTH_MASK;
}

static unsigned levels_of(const struct prefix *prefix)
{
	return (prefix->length + 7) / 8;
}

bool lpm_reserve(struct lpm *lpm, const struct prefix *prefix)
{
	uint32_t *slot = &lpm->root;

	for (unsigned level = 0; level < levels_of(prefix); level++) {
		if (!(*slot & LPM_NODE)) {
			uint32_t node = pool_take_now(&lpm_pool) << NODE_SHIFT | LPM_NODE;

			if (node == LPM_NODE)
				return false;
			for (unsigned i = 0; i < LPM_FANOUT; i++)
				slots_of(node)[i] = *slot;
			STORE(*slot, node);
		}
		slot = &slots_of(*slot)[prefix->address.bytes[level]];
	}
	return true;
}

/* Writes `leaf` over every leaf below these slots that a prefix of this range of lengths left. */
static void paint(uint32_t *slots, unsigned count, uint32_t leaf, unsigned shortest,
		  unsigned longest)
{
	for (uint32_t *slot = slots; slot < slots + count; slot++) {
		if (*slot & LPM_NODE)
			paint(slots_of(*slot), LPM_FANOUT, leaf, shortest, longest);
		else if (length_of(*slot) >= shortest && length_of(*slot) <= longest)
			STORE(*slot, leaf);
	}
}

static void paint_prefix(struct lpm *lpm, const struct prefix *prefix, uint32_t leaf,
			 unsigned shortest)
{
	uint32_t *slot = &lpm->root;

	for (unsigned level = 0; level < levels_of(prefix); level++) {
		if (!(*slot & LPM_NODE))
			return;
		slot = &slots_of(*slot)[prefix->address.bytes[level]];
	}
	paint(slot, 1 << (8 * levels_of(prefix) - prefix->length), leaf, shortest, prefix->length);
}

void lpm_set(struct lpm *lpm, const struct prefix *prefix, action_t action)
{
	paint_prefix(lpm, prefix, leaf_of(action, prefix->length), 0);
}

void lpm_unset(struct lpm *lpm, const struct prefix *prefix, unsigned cover_length, action_t cover)
{
	paint_prefix(lpm, prefix, leaf_of(cover, cover_length), prefix->length);
}

/* A node is needless when one prefix, short enough to live above it, fills it. */
static bool is_needless(const uint32_t *slots, unsigned level)
{
	return !(slots[0] & LPM_NODE) && length_of(slots[0]) <= 8 * level &&
	       !memcmp(slots, slots + 1, (LPM_FANOUT - 1) * sizeof *slots);
}

static void prune(uint32_t *slot, const struct prefix *prefix, unsigned level)
{
	if (!(*slot & LPM_NODE) || level == levels_of(prefix))
		return;

	uint32_t *slots = slots_of(*slot);

	prune(&slots[prefix->address.bytes[level]], prefix, level + 1);
	if (is_needless(slots, level)) {
		unlinked[unlinked_count++] = *slot >> NODE_SHIFT;
		STORE(*slot, slots[0]);
	}
}

void lpm_prune(struct lpm *lpm, const struct prefix *prefix)
{
	prune(&lpm->root, prefix, 0);
}

void lpm_collect(void)
{
	while (unlinked_count > 0)
		pool_return_now(&lpm_pool, unlinked[--unlinked_count]);
}
