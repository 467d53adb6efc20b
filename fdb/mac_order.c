#include "fdb/mac_order.h"

#include <stdlib.h>

#include "base/clock.h"

enum {
	RADIX_BITS = 12,
	RADIX = 1 << RADIX_BITS,
	MAC_BITS = 48,
	REST_PER_SORT = 20,
	/* Tables this small are always sorted afresh; it takes well under a millisecond. */
	ALWAYS_EXACT = 20000,
};

/* One pass of a radix sort: a million keys take milliseconds, where qsort() takes a tenth of a
 * second. */
static void sort_by_digit(const mac_t *from, mac_t *to, uint32_t count, unsigned shift)
{
	uint32_t starts[RADIX + 1] = {0};

	for (uint32_t i = 0; i < count; i++)
		starts[(from[i] >> shift) % RADIX + 1]++;
	for (unsigned digit = 1; digit < RADIX; digit++)
		starts[digit] += starts[digit - 1];
	for (uint32_t i = 0; i < count; i++)
		to[starts[(from[i] >> shift) % RADIX]++] = from[i];
}

static uint32_t gather(const struct mac_table *table, mac_t *macs, uint32_t room)
{
	uint32_t count = 0;

	for (uint32_t b = 0; b < table->bucket_count && count + MAC_BUCKET_ENTRIES <= room; b++) {
		for (unsigned i = 0; i < MAC_BUCKET_ENTRIES; i++) {
			macs[count] = mac_entry_mac(LOAD(table->buckets[b].entries[i]));
			count += macs[count] != 0;
		}
	}
	return count;
}

/* Without memory it keeps the old order, which only lacks the newest MACs. */
static void rebuild(struct mac_order *order, const struct mac_table *table)
{
	uint64_t started_ns = clock_ns(), additions = LOAD(table->additions);
	/* Workers go on learning meanwhile. */
	uint32_t room = mac_table_count(table, MAC_ANY_PORT) * 5 / 4 + 1024;
	mac_t *macs = malloc(room * sizeof *macs), *spare = malloc(room * sizeof *spare);

	if (macs && spare) {
		uint32_t count = gather(table, macs, room);

		for (unsigned shift = 0; shift < MAC_BITS; shift += 2 * RADIX_BITS) {
			sort_by_digit(macs, spare, count, shift);
			sort_by_digit(spare, macs, count, shift + RADIX_BITS);
		}
		free(order->macs);
		*order = (struct mac_order){macs, count, additions};
		if (count > ALWAYS_EXACT)
			order->good_until_ns =
				started_ns + (clock_ns() - started_ns) * REST_PER_SORT;
	} else {
		free(macs);
	}
	free(spare);
}

static uint32_t lower_bound(const struct mac_order *order, mac_t mac)
{
	uint32_t low = 0, high = order->count;

	while (low < high) {
		uint32_t middle = low + (high - low) / 2;

		if (order->macs[middle] < mac)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

uint64_t mac_order_seek(struct mac_order *order, const struct mac_table *table, mac_t from)
{
	uint64_t now_ns = clock_ns(), entry = 0;

	if (mac_table_count(table, MAC_ANY_PORT) == 0)
		return 0;
	if (!order->macs ||
	    (order->additions != LOAD(table->additions) && now_ns >= order->good_until_ns))
		rebuild(order, table);
	if (!order->macs)
		return 0;
	order->used_ns = now_ns;
	for (uint32_t at = lower_bound(order, from); at < order->count && !entry; at++)
		entry = mac_table_find(table, order->macs[at]);
	return entry;
}

void mac_order_forget(struct mac_order *order)
{
	free(order->macs);
	*order = (struct mac_order){0};
}
