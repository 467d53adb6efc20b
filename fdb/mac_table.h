/* A MAC table that any number of workers read and learn into at once, with no lock.
 *
 * An entry is one 64-bit word (MAC, static flag, age stamp, port), so every change is one
 * compare-and-swap. Seven share a cache line with a count of the entries that overflowed it into
 * the next. Room is reserved in the counts before an entry is written, so no limit is ever
 * passed. Apart from duplicates, only the management thread removes entries. */
#pragma once

#include "fdb/mac_bucket.h"

enum { MAC_MOVE_SLOTS = 64, MAC_REFUSAL_LINES = 128, MAC_ANY_PORT = 0 };

struct mac_table {
	uint64_t seed;
	uint32_t bucket_count, capacity;
	uint32_t stamp;  /* of entries seen in this ageing step, in its place in the word */
	uint32_t frozen; /* nothing is learned while the table is being copied */

	_Alignas(CACHE_LINE) uint32_t count;
	uint64_t additions;
	uint64_t moves[MAC_MOVE_SLOTS]; /* a MAC that moved lately, and how often */
	uint32_t port_counts[MAC_PORTS];
	/* By CPU: a full table may refuse a MAC with every frame, for as long as it stays full. */
	struct {
		_Alignas(CACHE_LINE) uint64_t count;
	} refusals[MAC_REFUSAL_LINES];
	struct mac_bucket buckets[];
};

static inline const struct mac_bucket *mac_bucket_of(const struct mac_table *table, mac_t mac)
{
	/* The product's best bits are its highest: the second round brings them down again. */
	uint64_t hash = __builtin_bswap64(mac * table->seed) * table->seed;

	return SETTLED(&table->buckets[0]) +
	       (size_t)((unsigned __int128)hash * table->bucket_count >> 64);
}

/* The entry for `mac`, or 0. */
uint64_t mac_table_find(const struct mac_table *table, mac_t mac);

/* What an entry looks like if a frame from `mac` on `port` teaches nothing new. */
static inline uint64_t mac_entry_fresh(const struct mac_table *table, mac_t mac, unsigned port)
{
	return mac << MAC_SHIFT | FOLLOW(table->stamp) | port;
}

enum mac_outcome { MAC_LEARNED, MAC_NO_ROOM, MAC_STATIC_ELSEWHERE };

/* Adds, moves or refreshes a unicast, non-zero MAC. A `port_limit` of 0 is none. */
enum mac_outcome mac_table_learn(struct mac_table *table, mac_t mac, unsigned port,
				 uint32_t port_limit);

/* The rest is for the management thread. */

struct mac_table *mac_table_create(uint32_t capacity);
void mac_table_destroy(struct mac_table *table);

/* How often a MAC was not learned for want of room in the table. */
uint64_t mac_table_refusals(const struct mac_table *table);

/* Fills an empty table from a frozen one, static entries first, as far as it has room. */
void mac_table_copy(struct mac_table *to, const struct mac_table *from);

/* A static entry takes the place of a learned one, if need be of any. */
void mac_table_add_static(struct mac_table *table, mac_t mac, unsigned port);
void mac_table_remove(struct mac_table *table, mac_t mac);

/* Removes learned entries of one port, or of MAC_ANY_PORT, until `keep` entries are left. */
void mac_table_trim(struct mac_table *table, unsigned port, uint32_t keep);

/* Removes the learned entries of every other port. */
void mac_table_keep_only(struct mac_table *table, unsigned port);

/* Gives up to `most` of a port's learned MACs, and returns how many. */
uint32_t mac_table_list(const struct mac_table *table, unsigned port, mac_t *macs, uint32_t most);

/* An ageing step is mac_table_step(), then mac_table_expire() over all buckets in any slices.
 * That removes the entries last seen MAC_STAMPS - 1 steps ago. */
void mac_table_step(struct mac_table *table);
void mac_table_expire(struct mac_table *table, uint32_t first_bucket, uint32_t bucket_count);

static inline uint32_t mac_table_count(const struct mac_table *table, unsigned port)
{
	return port == MAC_ANY_PORT ? LOAD(table->count) : LOAD(table->port_counts[port]);
}
