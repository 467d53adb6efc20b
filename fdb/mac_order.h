/* Walking a MAC table in address order.
 *
 * Keeping a sorted index up to date would tax every address learned, whether or not anyone looks.
 * So the order is a sorted array of keys, made when a walk needs it; entries themselves are read
 * from the table. It is made again after additions, but within a twentieth of the time, so under
 * heavy learning in a large table a new MAC may miss a walk for a moment. */
#pragma once

#include "fdb/mac_table.h"

struct mac_order {
	mac_t *macs;
	uint32_t count;
	uint64_t additions; /* the table's, when it was made */
	uint64_t good_until_ns, used_ns;
};

/* The entry of the lowest MAC that is not below `from`, or 0. */
uint64_t mac_order_seek(struct mac_order *order, const struct mac_table *table, mac_t from);

/* Frees the array. The next seek makes it again. */
void mac_order_forget(struct mac_order *order);
