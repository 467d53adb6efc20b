#include "fdb/discovery.h"

#include "fdb/pw.h"

static void (*listener)(uint32_t index);

struct discovery *discovery_create(struct bridge *bridge, struct origin origin)
{
	if (bridge->discovery)
		return fail_null(ERROR_CONFLICT, "rd", "\"%s\" has a distinguisher",
				 bridge_name(bridge));
	if (TXN_SET(bridge->discovery, txn_alloc(sizeof *bridge->discovery)))
		bridge->discovery->origin = origin;
	return bridge->discovery;
}

void discovery_configure(struct bridge *bridge, const struct discovery_config *config)
{
	TXN_SET(bridge->discovery->config, *config);
	discovery_announce(bridge);
}

void discovery_destroy(struct bridge *bridge)
{
	txn_free(bridge->discovery);
	TXN_SET(bridge->discovery, NULL);
	discovery_announce(bridge);
}

const struct discovery_config *discovery_in_force(const struct bridge *bridge)
{
	const struct discovery *discovery = bridge->discovery;

	return discovery && !discovery->config.suspended ? &discovery->config : NULL;
}

int edge_order(const void *item, const void *key)
{
	const struct edge *a = item, *b = key;

	return ORDER(a->id, b->id);
}

struct edge *edge_find(const struct bridge *bridge, uint16_t id)
{
	return index_find(&bridge->edges, &(struct edge){.id = id});
}

struct edge *edge_create(struct bridge *bridge, uint16_t id, struct origin origin)
{
	if (edge_find(bridge, id))
		return fail_null(ERROR_CONFLICT, "ve_id", "duplicate VE ID %u", id);

	struct edge *edge = txn_alloc(sizeof *edge);

	if (!edge)
		return NULL;
	*edge = (struct edge){.id = id, .origin = origin};
	index_add(&bridge->edges, edge);
	discovery_announce(bridge);
	return edge;
}

void edge_configure(struct bridge *bridge, struct edge *edge, const struct edge_config *config)
{
	TXN_SET(edge->config, *config);
	discovery_announce(bridge);
}

void edge_destroy(struct bridge *bridge, struct edge *edge)
{
	index_remove(&bridge->edges, edge);
	txn_free(edge);
	discovery_announce(bridge);
}

const struct edge *edge_main(const struct bridge *bridge)
{
	index_for_each(edge, &bridge->edges, struct edge)
		if (!edge->config.suspended)
			return edge;
	return NULL;
}

enum access bridge_access(const struct bridge *bridge)
{
	enum access access = ACCESS_NONE;

	index_for_each(port, &bridge->ports, struct bridge_port) {
		if (port->pw && !port->config.spoke)
			continue;
		if (bridge_port_is_up(port))
			return ACCESS_UP;
		access = ACCESS_DOWN;
	}
	return access;
}

void bridge_stand_by(struct bridge *bridge, bool standby)
{
	if (bridge->standby == standby)
		return;
	TXN_SET(bridge->standby, standby);
	task_schedule(&bridge->refresh);
}

void bridge_port_discover(struct bridge_port *port, bool is_discovered)
{
	if (port->is_discovered == is_discovered)
		return;
	TXN_SET(port->is_discovered, is_discovered);
	task_schedule(&port->pw->refresh);
}

void discovery_listen(void (*hear)(uint32_t index))
{
	listener = hear;
}

static void tell_listener(void *subject UNUSED, uintptr_t index)
{
	if (listener)
		listener(index);
}

void discovery_announce(const struct bridge *bridge)
{
	if (bridge->kind == BRIDGE_VPLS)
		txn_at(TXN_ANNOUNCE, tell_listener, NULL, bridge->index);
}
