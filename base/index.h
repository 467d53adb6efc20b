/* Ordered indexes: intrusive red-black trees that seek in logarithmic time. Each of the model's
 * indexes is in the order of the MIB table that shows it. */
#pragma once

#include <bsd/sys/tree.h>

#include "base/util.h"

struct index_node {
	RB_ENTRY(index_node) tree;
};

/* Negative, zero or positive as `item` comes before, at or after `key`. */
typedef int index_order(const void *item, const void *key);

struct index {
	RB_HEAD(index_tree, index_node) tree;
	index_order *order; /* its key is another item */
	uint32_t offset;    /* of the node in an item */
	uint32_t count;
	void *finger; /* the item that index_step() found last */
};

#define INDEX_OF(type, member, order_fn)                                                           \
	{                                                                                          \
		.order = (order_fn), .offset = offsetof(type, member)                              \
	}

/* The body may remove the current item, but no other. */
#define index_for_each(item, index, type)                                                          \
	for (type *item = index_first(index), *item##_next = NULL;                                 \
	     item && (item##_next = index_next(index, item), true); item = item##_next)

/* Both are undone if the transaction is. The key must not be in the index already. */
void index_add(struct index *index, void *item);
void index_remove(struct index *index, void *item);

/* The same with no journal, for an index that is no part of the model. */
void index_link(struct index *index, void *item);
void index_unlink(struct index *index, void *item);

/* index_add() with no search, for a caller who has just sought its key and got `next`, or NULL. */
void index_add_before(struct index *index, void *item, const void *next);

void *index_first(const struct index *index);
void *index_last(const struct index *index);
void *index_next(const struct index *index, const void *item);

/* `like` is an item with only its key filled in. */
void *index_find(const struct index *index, const void *like);
void *index_from(const struct index *index, const void *like);

/* The first item not before `key`, by any `order` that agrees with the index's own. */
void *index_seek(const struct index *index, index_order *order, const void *key);

/* The same for a walk, where at most one item is at `key`. It takes constant time if the answer is
 * the last one again, or the item after that. */
void *index_step(struct index *index, index_order *order, const void *key);
