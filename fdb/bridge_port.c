#include "fdb/bridge_port.h"

#include "base/clock.h"
#include "fdb/pw.h"
#include "fdb/static_mac.h"
#include "fdb/upkeep.h"
#include "net/traffic.h"

static int number_order(const void *item, const void *key)
{
	const struct bridge_port *a = item, *b = key;

	return ORDER(a->number, b->number);
}

static int iface_order(const void *item, const void *key)
{
	const struct bridge_port *a = item, *b = key;

	return ORDER(a->iface->ifindex, b->iface->ifindex);
}

static int pw_order(const void *item, const void *key)
{
	const struct bridge_port *a = item, *b = key;

	return ORDER(a->pw->index, b->pw->index);
}

void bridge_ports_init(struct bridge *bridge)
{
	bridge->ports = (struct index)INDEX_OF(struct bridge_port, by_number, number_order);
	bridge->ports_by_iface = (struct index)INDEX_OF(struct bridge_port, by_iface, iface_order);
	bridge->pseudowires = (struct index)INDEX_OF(struct bridge_port, by_pw, pw_order);
}

struct bridge_port *bridge_port_find(const struct bridge *bridge, unsigned number)
{
	return number < MAC_PORTS
		       ? index_find(&bridge->ports, &(struct bridge_port){.number = number})
		       : NULL;
}

struct bridge_port *bridge_port_of(const struct bridge *bridge, const struct iface *iface)
{
	return index_find(&bridge->ports_by_iface,
			  &(struct bridge_port){.iface = (struct iface *)iface});
}

struct bridge *bridge_of_iface(const struct iface *iface)
{
	return iface->bridge.view ? OWNER_OF(iface->bridge.view, struct bridge, published) : NULL;
}

bool bridge_port_is_up(const struct bridge_port *port)
{
	return !port->config.suspended &&
	       (port->pw ? pw_could_forward(port->pw) && !port->pw->standing_by
			 : status_is_up(&port->iface->status));
}

uint32_t bridge_port_mac_count(const struct bridge_port *port)
{
	return port->bridge->macs ? mac_table_count(port->bridge->macs, port->number) : 0;
}

/* The lowest number that no port has, nor the MACs of one that is going; 0 on failure. */
static unsigned take_number(struct bridge *bridge)
{
	for (unsigned number = 1; number < MAC_PORTS; number++) {
		uint64_t *word = &bridge->numbers_in_use[number / 64], bit = 1ULL << number % 64;

		if (!(*word & bit)) {
			TXN_SET(*word, *word | bit);
			return number;
		}
	}
	return fail(ERROR_LIMIT, NULL, "a service may have at most %d ports", MAC_PORTS - 1);
}

static void release_number(void *subject, uintptr_t number)
{
	struct bridge *bridge = subject;

	bridge_trim(bridge, number, 0);
	bridge->numbers_in_use[number / 64] &= ~(1ULL << number % 64);
}

/* The pseudowires of a VPWS depend on its attachment. */
static void note_change(const struct bridge_port *port)
{
	struct bridge *bridge = port->bridge;

	if (port->pw)
		task_schedule(&port->pw->refresh);
	else if (bridge->kind == BRIDGE_VPWS)
		index_for_each(other, &bridge->pseudowires, struct bridge_port)
			task_schedule(&other->pw->refresh);
	if (bridge->has_chosen)
		task_schedule(&bridge->choose);
	task_schedule(&bridge->refresh);
}

/* Only the file gives a VPWS a second pseudowire, and it makes the two redundant. */
static bool has_room(const struct bridge *bridge, const struct pw *pw)
{
	unsigned pseudowires = bridge->pseudowires.count;

	if (bridge->kind == BRIDGE_VPLS)
		return true;
	if (!pw)
		return bridge->ports.count == pseudowires;
	return pseudowires < (pw->config.redundancy == PW_ALONE ? 1 : 2);
}

static struct bridge_port *create(struct bridge *bridge, struct iface *iface, struct pw *pw,
				  struct origin origin)
{
	if (!has_room(bridge, pw))
		return fail_null(ERROR_CONFLICT, NULL,
				 "a VPWS has one attachment and one pseudowire");

	struct bridge_port *port = txn_alloc(sizeof *port);

	if (!port)
		return NULL;
	*port = (struct bridge_port){.bridge = bridge,
				     .number = take_number(bridge),
				     .iface = iface,
				     .pw = pw,
				     .origin = origin};
	if (!port->number)
		return NULL;
	index_add(&bridge->ports, port);
	index_add(&bridge->ports_by_iface, port);
	watch_start(&port->on_iface, &iface->watchers, &bridge->refresh);
	traffic_include(bridge->iface, &iface->in_bridge, iface);
	TXN_SET(iface_stack_changed_ms, clock_ms());
	note_change(port);
	return port;
}

static struct bridge_entry entry_of(const struct bridge_port *port)
{
	return (struct bridge_entry){&port->bridge->published, port->number};
}

struct bridge_port *bridge_attach(struct bridge *bridge, struct iface *iface, struct origin origin)
{
	const struct bridge *other = bridge_of_iface(iface);

	if (other)
		return fail_null(ERROR_CONFLICT, "attachments",
				 "duplicate attachment: \"%s\" belongs to \"%s\"", iface->name,
				 other->config.name);

	struct bridge_port *port = create(bridge, iface, NULL, origin);

	return port && iface_set_bridge(iface, entry_of(port)) ? port : NULL;
}

struct bridge_port *bridge_bind(struct bridge *bridge, struct pw *pw, struct origin origin)
{
	if (pw->port)
		return fail_null(ERROR_CONFLICT, "pseudowires", "pseudowire %u belongs to \"%s\"",
				 pw->index, pw->port->bridge->config.name);

	struct bridge_port *port = create(bridge, pw->iface, pw, origin);

	if (!port)
		return NULL;
	index_add(&bridge->pseudowires, port);
	TXN_SET(pw->port, port);
	TXN_SET(pw->iface->bridge, entry_of(port));
	return port;
}

static void enforce_limit(void *subject, uintptr_t detail UNUSED)
{
	const struct bridge_port *port = subject;

	if (port->config.mac_limit)
		bridge_trim(port->bridge, port->number, port->config.mac_limit);
}

bool bridge_port_configure(struct bridge_port *port, const struct bridge_port_config *config)
{
	if (!port->pw && (config->spoke || config->mac_limit))
		return fail(ERROR_INVALID, "mac_limit",
			    "only a pseudowire has a role and a MAC limit");
	TXN_SET(port->config, *config);
	txn_at(TXN_QUIET, enforce_limit, port, 0);
	note_change(port);
	return true;
}

static void announce_closed(void *port, uintptr_t detail UNUSED)
{
	event_raise(EVENT_PORT_CLOSED, port, 0);
}

void bridge_port_destroy(struct bridge_port *port)
{
	struct bridge *bridge = port->bridge;

	index_for_each(entry, &bridge->static_macs, struct static_mac)
		if (entry->port == port)
			static_mac_destroy(entry);
	note_change(port);
	if (port->pw) {
		index_remove(&bridge->pseudowires, port);
		TXN_SET(port->pw->port, NULL);
		TXN_SET(port->pw->standing_by, false);
	} else {
		task_schedule(&port->iface->refresh);
	}
	TXN_SET(port->iface->bridge, (struct bridge_entry){0});
	traffic_exclude(bridge->iface, &port->iface->in_bridge);
	watch_stop(&port->on_iface);
	index_remove(&bridge->ports, port);
	index_remove(&bridge->ports_by_iface, port);
	TXN_SET(iface_stack_changed_ms, clock_ms());
	if (port->forwarding)
		txn_at(TXN_QUIET, announce_closed, port, 0);
	txn_at(TXN_QUIET, release_number, bridge, port->number);
	txn_free(port);
}
