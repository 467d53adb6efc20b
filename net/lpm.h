/* Longest-prefix match: a trie that takes one address byte a level, with prefixes expanded into
 * the leaves. It costs memory only for the nodes that its routes need, and below the top, a node
 * with few prefixes is one cache line that lists them. Workers read it with no lock while the one
 * writer changes single words. */
#pragma once

#include "base/vectors.h"
#include "net/action.h"
#include "net/address.h"

/* An entry is a full node's number << 8 | 1, a small node's number << 4 | 2, or a leaf: an action
 * << 10 | its prefix's length << 2. */
enum { LPM_NODE = 1, LPM_SMALL = 2, LPM_INNER = LPM_NODE | LPM_SMALL };
enum { LPM_FANOUT = 256, LPM_LANES = 10, LPM_LENGTH_SHIFT = 2, LPM_ACTION_SHIFT = 10 };

/* A byte takes the last lane in use that has its value under the lane's mask, so a lane comes after
 * those that hold it. Lane 0 holds every byte. A lane is never used twice. */
struct lpm_small {
	uint16_t in_use; /* a bit for each lane */
	uint8_t taken;   /* lanes, in use or not */
	uint8_t values[LPM_LANES], masks[LPM_LANES];
	uint32_t entries[LPM_LANES];
};

_Static_assert(sizeof(struct lpm_small) == CACHE_LINE, "a small node costs one cache miss");

/* Zeroed, it is an empty table. */
struct lpm {
	uint32_t root;
};

extern struct pool lpm_pool, lpm_small_pool;

static inline const uint32_t *lpm_slot(size_t node_entry, size_t byte)
{
	return (const uint32_t *)lpm_pool.items + node_entry - LPM_NODE + byte;
}

static inline const struct lpm_small *lpm_small_node(size_t entry)
{
	return (const void *)((const uint32_t *)lpm_small_pool.items + entry - LPM_SMALL);
}

ALWAYS_INLINE const uint32_t *lpm_lane(const struct lpm_small *node, uint8_t byte,
				       enum vectors vectors UNUSED)
{
	unsigned in_use = LOAD(node->in_use), lane = LPM_LANES - 1;

#if HAS_VECTORS
	if (vectors != VECTORS_NONE) {
		__m128i values = _mm_loadu_si128((const __m128i *)node->values);
		__m128i masks = _mm_loadu_si128((const __m128i *)node->masks);
		__m128i hits = _mm_cmpeq_epi8(masks & _mm_set1_epi8(byte), values);

		return &node->entries[31 ^ __builtin_clz(_mm_movemask_epi8(hits) & in_use)];
	}
#endif
	while (!(in_use >> lane & 1) || (byte & node->masks[lane]) != node->values[lane])
		lane--;
	return &node->entries[lane];
}

/* Where a node of either size has the entry for `byte`. */
static inline const uint32_t *lpm_step(uint32_t inner, uint8_t byte)
{
	return inner & LPM_NODE ? lpm_slot(inner, byte)
				: lpm_lane(lpm_small_node(inner), byte, VECTORS_128);
}

/* Goes on from `entry` to a leaf, with `bytes` the part of the address that is still to match. */
static inline uint32_t lpm_leaf(uint32_t entry, const uint8_t *bytes)
{
	for (; UNLIKELY(entry & LPM_INNER); bytes++)
		entry = FOLLOW(*lpm_step(entry, *bytes));
	return entry;
}

static inline action_t lpm_action(uint32_t leaf)
{
	return leaf >> LPM_ACTION_SHIFT;
}

static inline unsigned lpm_length(uint32_t leaf)
{
	return leaf >> LPM_LENGTH_SHIFT & UINT8_MAX;
}

static inline action_t lpm_finish(uint32_t entry, const uint8_t *bytes)
{
	return lpm_action(lpm_leaf(entry, bytes));
}

static inline action_t lpm_lookup(const struct lpm *lpm, const uint8_t *address)
{
	return lpm_finish(FOLLOW(lpm->root), address);
}

/* Makes the nodes that `prefix` needs. This is the only step that can fail, and it changes the
 * result of no lookup. It may unlink nodes that are outgrown. */
MUST_CHECK bool lpm_reserve(struct lpm *lpm, const struct prefix *prefix);

/* Adds or replaces a reserved prefix. */
void lpm_set(struct lpm *lpm, const struct prefix *prefix, action_t action);

/* Gives the prefix's addresses back to the next shorter prefix, `cover_length` long. */
void lpm_unset(struct lpm *lpm, const struct prefix *prefix, unsigned cover_length, action_t cover);

/* Unlinks the nodes on the way to `prefix` that nothing needs. lpm_collect() frees them. */
void lpm_prune(struct lpm *lpm, const struct prefix *prefix);

/* Frees the unlinked nodes. A grace period must have passed. */
void lpm_collect(void);
bool lpm_has_unlinked(void);
