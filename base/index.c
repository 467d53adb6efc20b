#include "base/index.h"

#include "base/txn.h"

/* The library rebalances; the descent is ours, since the order is chosen at run time. */
static int no_order(const void *a UNUSED, const void *b UNUSED)
{
	return 0;
}

RB_GENERATE_INTERNAL(index_tree, index_node, tree, no_order, UNUSED static)

static struct index_node *node_of(const struct index *index, const void *item)
{
	return (struct index_node *)((char *)item + index->offset);
}

static void *item_of(const struct index *index, const struct index_node *node)
{
	return node ? (char *)node - index->offset : NULL;
}

static void link_at(struct index *index, struct index_node *parent, struct index_node **place,
		    struct index_node *node)
{
	RB_SET(node, parent, tree);
	*place = node;
	index_tree_RB_INSERT_COLOR(&index->tree, node);
	index->count++;
}

static void link_item(void *subject, uintptr_t item)
{
	struct index *index = subject;
	struct index_node *parent = NULL, **place = &RB_ROOT(&index->tree);

	while (*place) {
		parent = *place;
		bool before = index->order((void *)item, item_of(index, parent)) < 0;

		place = before ? &RB_LEFT(parent, tree) : &RB_RIGHT(parent, tree);
	}
	link_at(index, parent, place, node_of(index, (void *)item));
}

static void unlink_item(void *subject, uintptr_t item)
{
	struct index *index = subject;

	RB_REMOVE(index_tree, &index->tree, node_of(index, (void *)item));
	index->count--;
	index->finger = NULL;
}

void index_link(struct index *index, void *item)
{
	link_item(index, (uintptr_t)item);
}

void index_unlink(struct index *index, void *item)
{
	unlink_item(index, (uintptr_t)item);
}

void index_add(struct index *index, void *item)
{
	link_item(index, (uintptr_t)item);
	txn_at(TXN_ABORT, unlink_item, index, (uintptr_t)item);
}

void index_add_before(struct index *index, void *item, const void *next)
{
	struct index_node *parent = next ? node_of(index, next) : NULL;
	struct index_node **place = parent ? &RB_LEFT(parent, tree) : &RB_ROOT(&index->tree);

	for (; *place; place = &RB_RIGHT(parent, tree))
		parent = *place;
	link_at(index, parent, place, node_of(index, item));
	txn_at(TXN_ABORT, unlink_item, index, (uintptr_t)item);
}

void index_remove(struct index *index, void *item)
{
	unlink_item(index, (uintptr_t)item);
	txn_at(TXN_ABORT, link_item, index, (uintptr_t)item);
}

void *index_first(const struct index *index)
{
	return item_of(index, RB_MIN(index_tree, (struct index_tree *)&index->tree));
}

void *index_last(const struct index *index)
{
	return item_of(index, RB_MAX(index_tree, (struct index_tree *)&index->tree));
}

void *index_next(const struct index *index, const void *item)
{
	return item_of(index, RB_NEXT(index_tree, NULL, node_of(index, item)));
}

void *index_seek(const struct index *index, index_order *order, const void *key)
{
	const struct index_node *node = RB_ROOT(&index->tree), *best = NULL;

	while (node) {
		/* In a large tree each step is a cache miss, which this overlaps with the
		 * comparison. */
		__builtin_prefetch(RB_LEFT(node, tree));
		__builtin_prefetch(RB_RIGHT(node, tree));
		if (order(item_of(index, node), key) < 0) {
			node = RB_RIGHT(node, tree);
		} else {
			best = node;
			node = RB_LEFT(node, tree);
		}
	}
	return item_of(index, best);
}

void *index_step(struct index *index, index_order *order, const void *key)
{
	int side = index->finger ? order(index->finger, key) : 1;

	if (side == 0)
		return index->finger;

	void *next = side < 0 ? index_next(index, index->finger) : NULL;

	return index->finger = next && order(next, key) >= 0 ? next : index_seek(index, order, key);
}

void *index_from(const struct index *index, const void *like)
{
	return index_seek(index, index->order, like);
}

void *index_find(const struct index *index, const void *like)
{
	void *item = index_from(index, like);

	return item && index->order(item, like) == 0 ? item : NULL;
}
