#include "fdb/bridge.h"

#include "base/rcu.h"
#include "fdb/bridge_view.h"
#include "fdb/discovery.h"
#include "fdb/pw.h"
#include "fdb/pw_standby.h"
#include "fdb/static_mac.h"
#include "fdb/upkeep.h"

static int number_order(const void *item, const void *key)
{
	return ORDER(((const struct bridge *)item)->index, *(const uint32_t *)key);
}

static int index_order_of(const void *item, const void *key)
{
	return number_order(item, &((const struct bridge *)key)->index);
}

static int text_order(const void *item, const void *key)
{
	return strcmp(((const struct bridge *)item)->config.name, key);
}

static int name_order(const void *item, const void *key)
{
	return text_order(item, ((const struct bridge *)key)->config.name)
		       ?: index_order_of(item, key);
}

struct index vpls_instances = INDEX_OF(struct bridge, by_index, index_order_of);
struct index vpws_instances = INDEX_OF(struct bridge, by_index, index_order_of);

static struct index *const numbered[] = {&vpls_instances, &vpws_instances};
static struct index named[] = {INDEX_OF(struct bridge, by_name, name_order),
			       INDEX_OF(struct bridge, by_name, name_order)};
static const char *const kind_names[] = {"VPLS", "VPWS"};

struct bridge_config bridge_defaults(enum bridge_kind kind)
{
	return (struct bridge_config){
		.admin_up = true,
		.mtu = 1518,
		.forward_stp = true,
		.forward_lacp = kind == BRIDGE_VPWS,
		.forward_lldp = kind == BRIDGE_VPWS,
		.learning = true,
		.aging = true,
		.mac_capacity = 16384,
		.mac_aging = 300,
		.high_watermark = 95,
		.low_watermark = 90,
		.mac_withdraw = true,
		.control_word = true,
	};
}

struct bridge *bridge_find(enum bridge_kind kind, uint32_t index)
{
	struct bridge *bridge = index_seek(numbered[kind], number_order, &index);

	return bridge && bridge->index == index ? bridge : NULL;
}

struct bridge *bridge_find_named(enum bridge_kind kind, const char *name)
{
	struct bridge *bridge = index_seek(&named[kind], text_order, name);

	return bridge && text_order(bridge, name) == 0 ? bridge : NULL;
}

uint64_t bridge_mac_from(struct bridge *bridge, mac_t from)
{
	return bridge->macs ? mac_order_seek(&bridge->order, bridge->macs, from) : 0;
}

static bool check_vpls(const struct bridge *bridge, const struct bridge_config *config)
{
	if (config->mac_capacity < 1 || config->mac_capacity > MAC_CAPACITY_MAX)
		return fail(ERROR_INVALID, "mac_capacity", "the capacity must be from 1 to %d MACs",
			    MAC_CAPACITY_MAX);
	if (config->mac_capacity < bridge->static_macs.count)
		return fail(ERROR_CONFLICT, "mac_capacity",
			    "the capacity must hold the %u static MACs", bridge->static_macs.count);
	if (config->mac_aging > MAC_AGING_MAX)
		return fail(ERROR_INVALID, "mac_aging",
			    "the ageing time must be from 0 to %d seconds", MAC_AGING_MAX);
	if (config->high_watermark > 100)
		return fail(ERROR_INVALID, "high_watermark", "a watermark must be from 0 to 100");
	if (config->low_watermark >= config->high_watermark)
		return fail(ERROR_CONFLICT,
			    config->low_watermark == bridge->config.low_watermark ? "high_watermark"
										  : "low_watermark",
			    "low_watermark (%u) must be below high_watermark (%u)",
			    config->low_watermark, config->high_watermark);
	return true;
}

static void destroy_table(void *table, uintptr_t detail UNUSED)
{
	mac_table_destroy(table);
}

/* Workers go on forwarding by the old table; only learning waits. */
static void take_over(void *subject, uintptr_t made)
{
	struct bridge *bridge = subject;

	if (bridge->macs != (void *)made || !bridge->macs_before)
		return;
	STORE(bridge->macs_before->frozen, true);
	rcu_synchronize();
	mac_table_copy(bridge->macs, bridge->macs_before);
}

static void release_loser(void *subject, uintptr_t made)
{
	struct bridge *bridge = subject;
	struct mac_table *loser = (struct mac_table *)made;

	if (loser == bridge->macs) {
		loser = bridge->macs_before;
		bridge->macs_before = bridge->macs;
	}
	if (loser)
		mac_table_destroy(loser);
}

/* Only a transaction's last capacity counts: a reload passes through the file's on its way to a
 * manager's, and must lose no MAC by that. */
static bool set_capacity(struct bridge *bridge, uint32_t capacity)
{
	if (bridge->macs && bridge->macs->capacity == capacity)
		return true;
	if (bridge->macs_before && bridge->macs_before->capacity == capacity) {
		TXN_SET(bridge->macs, bridge->macs_before);
	} else {
		if (!TXN_SET(bridge->macs, mac_table_create(capacity)))
			return false;
		txn_at(TXN_ABORT, destroy_table, bridge->macs, 0);
		txn_at(TXN_PUBLISH, take_over, bridge, (uintptr_t)bridge->macs);
		txn_at(TXN_RELEASE, release_loser, bridge, (uintptr_t)bridge->macs);
	}
	if (bridge->unswept_buckets)
		TXN_SET(bridge->unswept_buckets, bridge->macs->bucket_count);
	return true;
}

static void flush_unless_learning(void *subject, uintptr_t detail UNUSED)
{
	struct bridge *bridge = subject;

	if (!bridge->config.learning)
		bridge_trim(bridge, MAC_ANY_PORT, 0);
}

/* The first bridge of a name has it in ifTable, so the second may be gaining or losing it. */
static void notify_namesake(const struct bridge *bridge)
{
	struct bridge *next = index_next(&named[bridge->kind], bridge);

	if (next && text_order(next, bridge->config.name) == 0)
		task_schedule(&next->refresh);
}

bool bridge_configure(struct bridge *bridge, const struct bridge_config *config)
{
	if (config->mtu < BRIDGE_MTU_MIN || config->mtu > BRIDGE_MTU_MAX)
		return fail(ERROR_INVALID, "mtu", "the largest frame must be from %d to %d bytes",
			    BRIDGE_MTU_MIN, BRIDGE_MTU_MAX);
	if (bridge->kind == BRIDGE_VPLS &&
	    (!check_vpls(bridge, config) || !set_capacity(bridge, config->mac_capacity)))
		return false;
	if (bridge->config.learning && !config->learning)
		txn_at(TXN_QUIET, flush_unless_learning, bridge, 0);
	notify_namesake(bridge);
	index_remove(&named[bridge->kind], bridge);
	TXN_SET(bridge->config, *config);
	index_add(&named[bridge->kind], bridge);
	notify_namesake(bridge);
	index_for_each(port, &bridge->pseudowires, struct bridge_port)
		task_schedule(&port->pw->refresh);
	task_schedule(&bridge->refresh);
	return true;
}

struct bridge *bridge_create(enum bridge_kind kind, uint32_t index, uint32_t ifindex,
			     const struct bridge_config *config, struct origin origin)
{
	const struct bridge *twin = bridge_find(kind, index);

	if (index < 1 || index > INT32_MAX)
		return fail_null(ERROR_INVALID, "index", "the index must be from 1 to %d",
				 INT32_MAX);
	if (twin)
		return fail_null(ERROR_CONFLICT, "index", "duplicate index %u: %s \"%s\" has it",
				 index, kind_names[kind], twin->config.name);

	struct bridge *bridge = txn_alloc(sizeof *bridge);

	if (!bridge || !(bridge->iface = iface_row_create(ifindex, IFACE_BRIDGE)))
		return NULL;
	bridge->kind = kind;
	bridge->index = index;
	bridge->origin = bridge->iface->origin = origin;
	bridge->iface->bridge.view = &bridge->published;
	bridge->static_macs = (struct index)INDEX_OF(struct static_mac, node, static_mac_order);
	bridge->targets = route_targets_empty();
	bridge->edges = (struct index)INDEX_OF(struct edge, node, edge_order);
	bridge->refresh.run = bridge_refresh;
	bridge->choose.run = bridge_choose_pseudowire;
	bridge->published = &closed_bridge;
	bridge_ports_init(bridge);
	index_add(numbered[kind], bridge);
	index_add(&named[kind], bridge);
	return bridge_configure(bridge, config) ? bridge : NULL;
}

static void forget_order(void *order, uintptr_t detail UNUSED)
{
	mac_order_forget(order);
}

void bridge_destroy(struct bridge *bridge)
{
	task_cancel(&bridge->refresh);
	task_cancel(&bridge->choose);
	index_for_each(port, &bridge->pseudowires, struct bridge_port)
		if (port->origin.owner == OWNER_BGP)
			pw_destroy(port->pw);
	index_for_each(port, &bridge->ports, struct bridge_port)
		bridge_port_destroy(port);
	route_targets_clear(&bridge->targets);
	index_for_each(edge, &bridge->edges, struct edge)
		edge_destroy(bridge, edge);
	discovery_destroy(bridge);
	iface_row_destroy(bridge->iface);
	index_remove(numbered[bridge->kind], bridge);
	notify_namesake(bridge);
	index_remove(&named[bridge->kind], bridge);
	if (bridge->macs)
		txn_at(TXN_RELEASE, destroy_table, bridge->macs, 0);
	txn_at(TXN_RELEASE, forget_order, &bridge->order, 0);
	txn_free(bridge->view);
	txn_free(bridge);
}
