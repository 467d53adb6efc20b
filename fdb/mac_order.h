/* Walking a MAC table in address order.
 *
 * Keeping a sorted index up to date would tax every address learned, whether or not anyone looks.
 * So the order is an array of keys, gathered when a walk needs it; entries themselves are read
 * from the table. Sorting a million at once would hold up the first reply, so the array is sorted
 * as quicksort would, but only along the way to the key that is sought.
 *
 * It is gathered again after additions, but within a few percent of the time, so under heavy
 * learning a new MAC may miss a walk for a moment. */
#pragma once

#include "fdb/mac_table.h"

struct mac_order {
	struct mac_keys *keys;
	uint64_t rested_ns, used_ns;
};

/* The entry of the lowest MAC that is not below `from`, or 0. */
uint64_t mac_order_seek(struct mac_order *order, const struct mac_table *table, mac_t from);

/* Frees the array. The next seek makes it again. */
void mac_order_forget(struct mac_order *order);
