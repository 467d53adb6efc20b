#include "fdb/mac_order.h"

#include <stdlib.h>
#include <sys/param.h>

#include "base/clock.h"
#include "base/pages.h"

enum {
	PIECES = 1024,
	SMALL_PIECE = 64,
	REST_NS_PER_BUCKET = 1000, /* gathering one takes about 20 */
	REST_OWED_NS = 50000000,   /* so a small table may be gathered several times in a row */
	MISSES_MAX = 1000,         /* keys in a row that have left the table */
};

struct mac_keys {
	size_t size;
	uint64_t seed, additions; /* the table's, when they were gathered */
	uint32_t count;

	/* A binary tree of pieces: piece n has the halves 2n and 2n + 1. Each is 0 until the piece
	 * is sorted, or cut in two; then it is the place after the cut's pivot. */
	uint32_t cuts[2 * PIECES];
	mac_t macs[];
};

static void gather(struct mac_keys *keys, const struct mac_table *table)
{
	uint32_t count = 0;

	keys->additions = LOAD(table->additions);
	for (uint32_t b = 0; b < table->bucket_count; b++) {
		for (unsigned i = 0; i < MAC_BUCKET_ENTRIES; i++) {
			mac_t mac = mac_entry_mac(LOAD(table->buckets[b].entries[i]));

			keys->macs[count] = mac;
			count += mac != 0;
		}
	}
	keys->count = count;
	memset(keys->cuts, 0, sizeof keys->cuts);
}

static void renew(struct mac_order *order, const struct mac_table *table)
{
	gather(order->keys, table);
	order->rested_ns = MAX(order->rested_ns, order->used_ns) +
			   (uint64_t)table->bucket_count * REST_NS_PER_BUCKET;
}

/* Workers go on learning while the keys are gathered, so there is room for every place. */
static bool make_keys(struct mac_order *order, const struct mac_table *table)
{
	size_t size = sizeof(struct mac_keys) +
		      (size_t)table->bucket_count * MAC_BUCKET_ENTRIES * sizeof(mac_t);

	mac_order_forget(order);
	order->keys = pages_map(size);
	if (!order->keys)
		return false;
	order->keys->size = size;
	order->keys->seed = table->seed;
	return true;
}

static void swap(mac_t *a, mac_t *b)
{
	mac_t first = *a;

	*a = *b;
	*b = first;
}

/* Puts one key in its final place, with the lower ones before it, and returns the place after it.
 * The keys came in the order of a secret hash, so any three are a fair sample. */
static uint32_t cut(mac_t *macs, uint32_t low, uint32_t high)
{
	mac_t *first = &macs[low], *middle = &macs[low + (high - low) / 2], *last = &macs[high - 1];

	if (*middle < *first)
		swap(middle, first);
	if (*last < *first)
		swap(last, first);
	if (*middle < *last)
		swap(middle, last);

	mac_t pivot = *last;

	for (mac_t *each = first; each < last; each++) {
		bool is_lower = *each < pivot;

		swap(each, &macs[low]);
		low += is_lower;
	}
	swap(last, &macs[low]);
	return low + 1;
}

static int mac_order_of(const void *one, const void *other)
{
	return ORDER(*(const mac_t *)one, *(const mac_t *)other);
}

static uint32_t lower_bound(const mac_t *macs, uint32_t low, uint32_t high, mac_t mac)
{
	while (low < high) {
		uint32_t middle = low + (high - low) / 2;

		if (macs[middle] < mac)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* Of the lowest key that is not below `from`. If the piece has none, the pivot after it is that. */
static uint32_t place_from(struct mac_keys *keys, mac_t from)
{
	uint32_t low = 0, high = keys->count, piece = 1;

	while (piece < PIECES && high - low > SMALL_PIECE) {
		uint32_t after = keys->cuts[piece] =
			keys->cuts[piece] ?: cut(keys->macs, low, high);
		bool is_above = from > keys->macs[after - 1];

		low = is_above ? after : low;
		high = is_above ? high : after - 1;
		piece = 2 * piece + is_above;
	}
	if (!keys->cuts[piece])
		qsort(keys->macs + low, high - low, sizeof(mac_t), mac_order_of);
	keys->cuts[piece] = 1;
	return lower_bound(keys->macs, low, high, from);
}

/* The lowest key that is not below `from`, or 0. Fetches what a walk will look at next. */
static mac_t key_from(struct mac_keys *keys, const struct mac_table *table, mac_t from)
{
	uint32_t place = place_from(keys, from);

	if (place + 1 < keys->count) {
		__builtin_prefetch(mac_bucket_of(table, keys->macs[place] + 1));
		__builtin_prefetch(mac_bucket_of(table, keys->macs[place + 1]));
	}
	return place < keys->count ? keys->macs[place] : 0;
}

uint64_t mac_order_seek(struct mac_order *order, const struct mac_table *table, mac_t from)
{
	uint64_t entry = from ? mac_table_find(table, from) : 0;

	if (entry || mac_table_count(table, MAC_ANY_PORT) == 0)
		return entry;

	bool is_new = !order->keys || order->keys->seed != table->seed;

	if (is_new && !make_keys(order, table))
		return 0;
	order->used_ns = clock_ns();
	if (is_new || (order->keys->additions != LOAD(table->additions) &&
		       order->rested_ns <= order->used_ns + REST_OWED_NS))
		renew(order, table);
	for (unsigned misses = 1; (from = key_from(order->keys, table, from)); misses++) {
		entry = mac_table_find(table, from++);
		if (entry)
			break;
		if (misses == MISSES_MAX)
			renew(order, table);
	}
	return entry;
}

void mac_order_forget(struct mac_order *order)
{
	if (order->keys)
		pages_unmap(order->keys, order->keys->size);
	*order = (struct mac_order){0};
}
