/* Longest-prefix match: a trie that takes one address byte a level, with prefixes expanded into
 * the leaves. It costs memory only for the nodes that its routes need. Workers read it with no
 * lock while the one writer changes single words. */
#pragma once

#include "net/action.h"
#include "net/address.h"

/* An entry is a node's number << 8 | 1, or an action << 9 | its prefix's length << 1. */
enum { LPM_NODE = 1, LPM_FANOUT = 256, LPM_ACTION_SHIFT = 9 };

/* Zeroed, it is an empty table. */
struct lpm {
	uint32_t root;
};

extern struct pool lpm_pool;

static inline const uint32_t *lpm_slot(size_t node_entry, size_t byte)
{
	return (const uint32_t *)lpm_pool.items + node_entry - LPM_NODE + byte;
}

/* Goes on from `entry` to a leaf, with `bytes` the part of the address that is still to match. */
static inline uint32_t lpm_leaf(uint32_t entry, const uint8_t *bytes)
{
	for (; UNLIKELY(entry & LPM_NODE); bytes++)
		entry = FOLLOW(*lpm_slot(entry, *bytes));
	return entry;
}

static inline action_t lpm_action(uint32_t leaf)
{
	return leaf >> LPM_ACTION_SHIFT;
}

static inline unsigned lpm_length(uint32_t leaf)
{
	return leaf >> 1 & UINT8_MAX;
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
 * result of no lookup. */
MUST_CHECK bool lpm_reserve(struct lpm *lpm, const struct prefix *prefix);

/* Adds or replaces a reserved prefix. */
void lpm_set(struct lpm *lpm, const struct prefix *prefix, action_t action);

/* Gives the prefix's addresses back to the next shorter prefix, `cover_length` long. */
void lpm_unset(struct lpm *lpm, const struct prefix *prefix, unsigned cover_length, action_t cover);

/* Unlinks the nodes on the way to `prefix` that nothing needs. lpm_collect() frees them. */
void lpm_prune(struct lpm *lpm, const struct prefix *prefix);

/* Frees the unlinked nodes. A grace period must have passed. */
void lpm_collect(void);
