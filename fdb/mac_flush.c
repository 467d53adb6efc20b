#include "fdb/mac_flush.h"

#include "fdb/upkeep.h"

struct listing {
	struct bridge *bridge;
	mac_t macs[];
};

static void flush_others(void *bridge, uintptr_t port)
{
	bridge_check_levels(bridge);
	mac_table_keep_only(((struct bridge *)bridge)->macs, port);
	bridge_check_levels(bridge);
}

void bridge_flush_all_but(struct bridge_port *port)
{
	txn_at(TXN_QUIET, flush_others, port->bridge, port->number);
}

static void flush_listed(void *subject, uintptr_t count)
{
	const struct listing *listing = subject;
	struct mac_table *table = listing->bridge->macs;

	bridge_check_levels(listing->bridge);
	for (const mac_t *mac = listing->macs; mac < listing->macs + count; mac++) {
		uint64_t entry = *mac ? mac_table_find(table, *mac) : 0;

		if (entry && !(entry & MAC_STATIC))
			mac_table_remove(table, *mac);
	}
	bridge_check_levels(listing->bridge);
}

bool bridge_flush_listed(struct bridge *bridge, const mac_t *macs, size_t count)
{
	struct listing *listing = txn_alloc(sizeof *listing + count * sizeof *macs);

	if (!listing)
		return false;
	listing->bridge = bridge;
	memcpy(listing->macs, macs, count * sizeof *macs);
	txn_at(TXN_QUIET, flush_listed, listing, count);
	txn_free(listing);
	return true;
}
