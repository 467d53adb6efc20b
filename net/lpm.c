#include "net/lpm.h"

#include "base/pages.h"

enum { NODES_MAX = 1 << 22, SMALL_NODES_MAX = 1 << 24, NODE_SHIFT = 8, SMALL_SHIFT = 4 };

/* Every packet passes these levels, and they have few nodes. */
enum { IPV4_FULL_LEVELS = 2, IPV6_FULL_LEVELS = 3 };

struct pool lpm_pool = {"route table nodes", LPM_FANOUT * sizeof(uint32_t), NODES_MAX};
struct pool lpm_small_pool = {"small route table nodes", sizeof(struct lpm_small), SMALL_NODES_MAX};

/* Workers may still be reading an unlinked node, so the list of their entries is kept outside. */
static uint32_t *unlinked, unlinked_count;

/* The bytes that have `value` under `mask`. */
struct range {
	uint8_t value, mask;
};

__attribute__((constructor)) static void open_nodes(void)
{
	pool_open(&lpm_pool);
	pool_open(&lpm_small_pool);
	unlinked = pages_map_or_exit((NODES_MAX + SMALL_NODES_MAX) * sizeof *unlinked);
}

static uint32_t *slots_of(uint32_t node_entry)
{
	return (uint32_t *)lpm_slot(node_entry, 0);
}

static struct lpm_small *small_of(uint32_t entry)
{
	return (struct lpm_small *)lpm_small_node(entry);
}

static uint32_t leaf_of(action_t action, unsigned length)
{
	return action << LPM_ACTION_SHIFT | length << LPM_LENGTH_SHIFT;
}

static unsigned levels_of(const struct prefix *prefix)
{
	return (prefix->length + 7) / 8;
}

static struct range range_at(const struct prefix *prefix, unsigned level)
{
	unsigned bits = prefix->length - 8 * level;

	return (struct range){prefix->address.bytes[level], bits < 8 ? 0xff00 >> bits : UINT8_MAX};
}

static bool holds(struct range outer, struct range inner)
{
	return outer.mask <= inner.mask && (inner.value & outer.mask) == outer.value;
}

static struct range range_of(const struct lpm_small *node, unsigned lane)
{
	return (struct range){node->values[lane], node->masks[lane]};
}

static bool is_in_use(const struct lpm_small *node, unsigned lane)
{
	return node->in_use >> lane & 1;
}

static bool lies_within(const struct lpm_small *node, unsigned lane, struct range range)
{
	return is_in_use(node, lane) && holds(range, range_of(node, lane));
}

/* The narrowest lane that holds all of `range`. */
static unsigned lane_around(const struct lpm_small *node, struct range range)
{
	unsigned lane = node->taken - 1;

	while (!is_in_use(node, lane) || !holds(range_of(node, lane), range))
		lane--;
	return lane;
}

static void append_lane(struct lpm_small *node, struct range range, uint32_t entry)
{
	unsigned lane = node->taken++;

	node->values[lane] = range.value;
	node->masks[lane] = range.mask;
	node->entries[lane] = entry;
	STORE(node->in_use, node->in_use | 1 << lane);
}

static void replace(uint32_t *slot, uint32_t entry)
{
	if (*slot & LPM_INNER)
		unlinked[unlinked_count++] = *slot;
	STORE(*slot, entry);
}

static void fill(uint32_t *slots, struct range range, uint32_t entry)
{
	for (size_t i = 0, count = LPM_FANOUT - range.mask; i < count; i++)
		slots[range.value + i] = entry;
}

/* In place of a leaf or a small node. */
static bool make_full(uint32_t *slot)
{
	const struct lpm_small *small = *slot & LPM_SMALL ? small_of(*slot) : NULL;
	uint32_t node = pool_take_now(&lpm_pool) << NODE_SHIFT | LPM_NODE;

	if (node == LPM_NODE)
		return false;
	if (!small)
		fill(slots_of(node), (struct range){0}, *slot);
	for (unsigned lane = 0; small && lane < small->taken; lane++)
		if (is_in_use(small, lane))
			fill(slots_of(node), range_of(small, lane), small->entries[lane]);
	replace(slot, node);
	return true;
}

static uint32_t take_small(void)
{
	uint32_t number = pool_take_now(&lpm_small_pool);

	return number ? number << SMALL_SHIFT | LPM_SMALL : 0;
}

static bool make_small(uint32_t *slot)
{
	uint32_t node = take_small();

	if (node) {
		append_lane(small_of(node), (struct range){0}, *slot);
		replace(slot, node);
	}
	return node;
}

/* Gives `range` an entry of its own in the small node, or in a node that takes its place. */
static bool add_lane(uint32_t *slot, struct range range)
{
	struct lpm_small *old = small_of(*slot);
	unsigned around = lane_around(old, range), place = around + 1;

	if (old->masks[around] == range.mask)
		return true;
	while (place < old->taken && !lies_within(old, place, range))
		place++;
	if (place == old->taken && place < LPM_LANES) {
		append_lane(old, range, old->entries[around]);
		return true;
	}
	if (__builtin_popcount(old->in_use) == LPM_LANES)
		return make_full(slot);

	uint32_t node = take_small();

	if (!node)
		return false;
	for (unsigned lane = 0; lane <= old->taken; lane++) {
		if (lane == place)
			append_lane(small_of(node), range, old->entries[around]);
		if (is_in_use(old, lane))
			append_lane(small_of(node), range_of(old, lane), old->entries[lane]);
	}
	replace(slot, node);
	return true;
}

static uint32_t *step(uint32_t inner, const struct prefix *prefix, unsigned level)
{
	return (uint32_t *)lpm_step(inner, prefix->address.bytes[level]);
}

bool lpm_reserve(struct lpm *lpm, const struct prefix *prefix)
{
	unsigned full_levels =
		prefix->address.family == FAMILY_IPV4 ? IPV4_FULL_LEVELS : IPV6_FULL_LEVELS;
	uint32_t *slot = &lpm->root;

	for (unsigned level = 0; level < levels_of(prefix); level++) {
		if (!(*slot & LPM_INNER) && !(level < full_levels ? make_full : make_small)(slot))
			return false;
		if (*slot & LPM_SMALL && !add_lane(slot, range_at(prefix, level)))
			return false;
		slot = step(*slot, prefix, level);
	}
	return true;
}

/* Writes `leaf` over the leaves that a prefix of this range of lengths left. */
struct brush {
	uint32_t leaf;
	unsigned shortest, longest;
};

static void paint_node(uint32_t inner, struct range range, struct brush brush);

static inline void paint(uint32_t *slot, struct brush brush)
{
	if (*slot & LPM_INNER)
		paint_node(*slot, (struct range){0}, brush);
	else if (lpm_length(*slot) >= brush.shortest && lpm_length(*slot) <= brush.longest)
		STORE(*slot, brush.leaf);
}

static void paint_node(uint32_t inner, struct range range, struct brush brush)
{
	if (inner & LPM_NODE) {
		uint32_t *slots = slots_of(inner) + range.value;

		for (size_t i = 0, count = LPM_FANOUT - range.mask; i < count; i++)
			paint(&slots[i], brush);
		return;
	}

	struct lpm_small *node = small_of(inner);

	for (unsigned lane = 0; lane < node->taken; lane++)
		if (lies_within(node, lane, range))
			paint(&node->entries[lane], brush);
}

static void paint_prefix(struct lpm *lpm, const struct prefix *prefix, uint32_t leaf,
			 unsigned shortest)
{
	struct brush brush = {leaf, shortest, prefix->length};
	uint32_t entry = lpm->root;

	if (prefix->length == 0)
		return paint(&lpm->root, brush);
	for (unsigned level = 0; entry & LPM_INNER; entry = *step(entry, prefix, level++))
		if (level + 1 == levels_of(prefix))
			return paint_node(entry, range_at(prefix, level), brush);
}

void lpm_set(struct lpm *lpm, const struct prefix *prefix, action_t action)
{
	paint_prefix(lpm, prefix, leaf_of(action, prefix->length), 0);
}

void lpm_unset(struct lpm *lpm, const struct prefix *prefix, unsigned cover_length, action_t cover)
{
	paint_prefix(lpm, prefix, leaf_of(cover, cover_length), prefix->length);
}

static bool is_leaf_below(uint32_t entry, unsigned length)
{
	return !(entry & LPM_INNER) && lpm_length(entry) < length;
}

/* A node is needless when one prefix, short enough to live above it, fills it. */
static void prune_full(uint32_t *slot, unsigned level)
{
	const uint32_t *slots = slots_of(*slot);

	if (is_leaf_below(slots[0], 8 * level + 1) &&
	    !memcmp(slots, slots + 1, (LPM_FANOUT - 1) * sizeof *slots))
		replace(slot, slots[0]);
}

/* A lane is needless when a shorter prefix than its own has it. */
static void prune_small(uint32_t *slot, unsigned level, struct range range)
{
	struct lpm_small *node = small_of(*slot);
	unsigned lane = lane_around(node, range);

	if (lane > 0 &&
	    is_leaf_below(node->entries[lane], 8 * level + __builtin_popcount(node->masks[lane])))
		STORE(node->in_use, node->in_use & ~(1 << lane));
	if (node->in_use == 1)
		replace(slot, node->entries[0]);
}

static void prune(uint32_t *slot, const struct prefix *prefix, unsigned level)
{
	if (!(*slot & LPM_INNER) || level == levels_of(prefix))
		return;
	prune(step(*slot, prefix, level), prefix, level + 1);
	if (*slot & LPM_NODE)
		prune_full(slot, level);
	else
		prune_small(slot, level, range_at(prefix, level));
}

void lpm_prune(struct lpm *lpm, const struct prefix *prefix)
{
	prune(&lpm->root, prefix, 0);
}

void lpm_collect(void)
{
	while (unlinked_count > 0) {
		uint32_t entry = unlinked[--unlinked_count];

		if (entry & LPM_NODE)
			pool_return_now(&lpm_pool, entry >> NODE_SHIFT);
		else
			pool_return_now(&lpm_small_pool, entry >> SMALL_SHIFT);
	}
}

bool lpm_has_unlinked(void)
{
	return unlinked_count > 0;
}
