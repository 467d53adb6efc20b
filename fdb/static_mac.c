#include "fdb/static_mac.h"

#include "fdb/upkeep.h"

int static_mac_order(const void *item, const void *key)
{
	const struct static_mac *a = item, *b = key;

	return ORDER(a->mac, b->mac);
}

struct static_mac *static_mac_find(const struct bridge *bridge, mac_t mac)
{
	return index_find(&bridge->static_macs, &(struct static_mac){.mac = mac});
}

/* Makes the table say of this MAC what the model does. */
static void synchronize(void *subject, uintptr_t detail UNUSED)
{
	const struct static_mac *changed = subject;
	struct bridge *bridge = changed->port->bridge;
	const struct static_mac *entry = static_mac_find(bridge, changed->mac);

	if (!entry) {
		mac_table_remove(bridge->macs, changed->mac);
		return;
	}
	mac_table_add_static(bridge->macs, entry->mac, entry->port->number);
	if (entry->port->config.mac_limit)
		bridge_trim(bridge, entry->port->number, entry->port->config.mac_limit);
}

struct static_mac *static_mac_create(struct bridge_port *port, mac_t mac, struct origin origin)
{
	struct bridge *bridge = port->bridge;

	if (!mac_check_station(mac))
		return NULL;
	if (!bridge->macs)
		return fail_null(ERROR_CONFLICT, "mac", "a VPWS has no MAC table");
	if (static_mac_find(bridge, mac))
		return fail_null(ERROR_CONFLICT, "mac", "duplicate static MAC %s", mac_text(mac).s);
	if (bridge->static_macs.count >= bridge->config.mac_capacity)
		return fail_null(ERROR_LIMIT, "mac", "more static MACs than the mac_capacity of %u",
				 bridge->config.mac_capacity);

	struct static_mac *entry = txn_alloc(sizeof *entry);

	if (!entry)
		return NULL;
	*entry = (struct static_mac){.mac = mac, .port = port, .origin = origin};
	index_add(&bridge->static_macs, entry);
	txn_at(TXN_QUIET, synchronize, entry, 0);
	return entry;
}

void static_mac_destroy(struct static_mac *entry)
{
	index_remove(&entry->port->bridge->static_macs, entry);
	txn_at(TXN_QUIET, synchronize, entry, 0);
	txn_free(entry);
}
