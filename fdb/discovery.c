#include "fdb/discovery.h"

struct discovery *discovery_create(struct bridge *bridge, struct origin origin)
{
	if (bridge->discovery)
		return fail_null(ERROR_CONFLICT, "rd", "\"%s\" has a distinguisher",
				 bridge_name(bridge));
	if (TXN_SET(bridge->discovery, txn_alloc(sizeof *bridge->discovery)))
		bridge->discovery->origin = origin;
	return bridge->discovery;
}

void discovery_destroy(struct bridge *bridge)
{
	txn_free(bridge->discovery);
	TXN_SET(bridge->discovery, NULL);
}

int edge_order(const void *item, const void *key)
{
	const struct edge *a = item, *b = key;

	return ORDER(a->id, b->id);
}

struct edge *edge_create(struct bridge *bridge, uint16_t id, struct origin origin)
{
	if (index_find(&bridge->edges, &(struct edge){.id = id}))
		return fail_null(ERROR_CONFLICT, "ve_id", "duplicate VE ID %u", id);

	struct edge *edge = txn_alloc(sizeof *edge);

	if (!edge)
		return NULL;
	*edge = (struct edge){.id = id, .origin = origin};
	index_add(&bridge->edges, edge);
	return edge;
}

void edge_destroy(struct bridge *bridge, struct edge *edge)
{
	index_remove(&bridge->edges, edge);
	txn_free(edge);
}
