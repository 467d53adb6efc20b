#include "fdb/mac_table.h"

#include <sys/param.h>

#include <sched.h>

#include "base/pages.h"

enum { STAMP_STEP = MAC_PORTS, STAMP_MASK = MAC_STATIC - STAMP_STEP };
enum { LAST_PORT = MAC_PORTS - 1, SWEEP_BUCKETS = 64 };

/* A full table has 4.5 entries in the average bucket, so few buckets overflow. */
static uint32_t buckets_for(uint32_t capacity)
{
	return capacity * 2 / 9 + 2;
}

static size_t size_for(uint32_t capacity)
{
	return sizeof(struct mac_table) + buckets_for(capacity) * sizeof(struct mac_bucket);
}

struct mac_table *mac_table_create(uint32_t capacity)
{
	struct mac_table *table = pages_map(size_for(capacity));

	if (table) {
		table->seed = random_seed() | 1;
		table->bucket_count = buckets_for(capacity);
		table->capacity = capacity;
	}
	return table;
}

void mac_table_destroy(struct mac_table *table)
{
	pages_unmap(table, size_for(table->capacity));
}

static struct mac_bucket *home_of(const struct mac_table *table, mac_t mac)
{
	return (struct mac_bucket *)mac_bucket_of(table, mac);
}

static struct mac_bucket *after(const struct mac_table *table, const struct mac_bucket *bucket)
{
	bool last = bucket == &table->buckets[table->bucket_count - 1];

	return (struct mac_bucket *)(last ? table->buckets : bucket + 1);
}

/* The place of the entry for `mac`, passing over `skip` of them; NULL if there is none. */
static uint64_t *locate(const struct mac_table *table, mac_t mac, unsigned skip, uint64_t *entry)
{
	struct mac_bucket *home = home_of(table, mac), *bucket = home;

	do {
		for (unsigned i = 0; i < MAC_BUCKET_ENTRIES; i++) {
			*entry = __atomic_load_n(&bucket->entries[i], __ATOMIC_SEQ_CST);
			if (mac_entry_mac(*entry) == mac && skip-- == 0)
				return &bucket->entries[i];
		}
	} while (__atomic_load_n(&bucket->overflow, __ATOMIC_SEQ_CST) &&
		 (bucket = after(table, bucket)) != home);
	return NULL;
}

uint64_t mac_table_find(const struct mac_table *table, mac_t mac)
{
	uint64_t entry;

	return locate(table, mac, 0, &entry) ? entry : 0;
}

static bool reserve(uint32_t *count, uint32_t limit)
{
	uint32_t seen = LOAD(*count);

	do {
		if (limit && seen >= limit)
			return false;
	} while (!COMPARE_SWAP(*count, seen, seen + 1));
	return true;
}

/* Leaves the counts to the caller. False if the entry has changed since it was read. */
static inline bool vacate(struct mac_table *table, uint64_t *place, uint64_t entry)
{
	const struct mac_bucket *own = (struct mac_bucket *)((uintptr_t)place & -CACHE_LINE);

	if (!COMPARE_SWAP(*place, entry, 0))
		return false;
	/* Spares the hash: it is at home unless something has passed the bucket before. */
	if (own != table->buckets && !LOAD(own[-1].overflow))
		return true;
	for (struct mac_bucket *bucket = home_of(table, mac_entry_mac(entry)); bucket != own;
	     bucket = after(table, bucket))
		ATOMIC_ADD(bucket->overflow, -MAC_PORTS);
	return true;
}

static void give_back(struct mac_table *table, unsigned port, uint32_t entries)
{
	if (entries > 0) {
		ATOMIC_ADD(table->port_counts[port], -entries);
		ATOMIC_ADD(table->count, -entries);
	}
}

static void erase(struct mac_table *table, uint64_t *place, uint64_t entry)
{
	give_back(table, mac_entry_port(entry), vacate(table, place, entry));
}

/* Room has been reserved, and there are more places than the capacity, so this ends. */
static void place_entry(struct mac_table *table, uint64_t entry)
{
	for (struct mac_bucket *bucket = home_of(table, mac_entry_mac(entry));;
	     bucket = after(table, bucket)) {
		for (unsigned i = 0; i < MAC_BUCKET_ENTRIES; i++) {
			uint64_t empty = 0;

			if (!LOAD(bucket->entries[i]) &&
			    COMPARE_SWAP(bucket->entries[i], empty, entry))
				return;
		}
		ATOMIC_ADD(bucket->overflow, MAC_PORTS);
	}
}

/* Two threads may add one MAC at once. At least one of them then sees both entries, and as both
 * keep the first, exactly one is left. */
static void add(struct mac_table *table, uint64_t entry)
{
	uint64_t *twin_place, twin;

	place_entry(table, entry);
	while ((twin_place = locate(table, mac_entry_mac(entry), 1, &twin)))
		erase(table, twin_place, twin);
	ATOMIC_ADD(table->additions, 1);
}

static enum mac_outcome refuse(struct mac_table *table)
{
	ATOMIC_ADD(table->refusals[(unsigned)sched_getcpu() % MAC_REFUSAL_LINES].count, 1);
	return MAC_NO_ROOM;
}

uint64_t mac_table_refusals(const struct mac_table *table)
{
	uint64_t sum = 0;

	for (unsigned i = 0; i < MAC_REFUSAL_LINES; i++)
		sum += LOAD(table->refusals[i].count);
	return sum;
}

static enum mac_outcome learn_new(struct mac_table *table, uint64_t entry, uint32_t port_limit)
{
	uint32_t *port_count = &table->port_counts[mac_entry_port(entry)];

	/* Looking first keeps workers from writing the counts while the table is full. */
	if (LOAD(table->count) >= table->capacity)
		return port_limit && LOAD(*port_count) >= port_limit ? MAC_NO_ROOM : refuse(table);
	if (!reserve(port_count, port_limit))
		return MAC_NO_ROOM;
	if (!reserve(&table->count, table->capacity)) {
		ATOMIC_ADD(*port_count, -1);
		return refuse(table);
	}
	add(table, entry);
	return MAC_LEARNED;
}

/* Racy, but a lost count only delays a log line. */
static void note_move(struct mac_table *table, mac_t mac)
{
	uint64_t *slot = &table->moves[hash_mix(mac, HASH_ODD) % MAC_MOVE_SLOTS];
	uint64_t seen = LOAD(*slot);

	if (mac_entry_mac(seen) != mac)
		STORE(*slot, mac << MAC_SHIFT | 1);
	else if ((uint16_t)seen < UINT16_MAX)
		STORE(*slot, seen + 1);
}

/* Its new port has room reserved. False if the entry has changed since it was read. */
static bool move(struct mac_table *table, uint64_t *place, uint64_t old, uint64_t new)
{
	uint64_t expected = old;
	bool moved = COMPARE_SWAP(*place, expected, new);

	ATOMIC_ADD(table->port_counts[mac_entry_port(moved ? old : new)], -1);
	return moved;
}

enum mac_outcome mac_table_learn(struct mac_table *table, mac_t mac, unsigned port,
				 uint32_t port_limit)
{
	uint64_t fresh = mac_entry_fresh(table, mac, port), entry;

	while (!LOAD(table->frozen)) {
		uint64_t *place = locate(table, mac, 0, &entry);

		if (!place)
			return learn_new(table, fresh, port_limit);
		if (entry & MAC_STATIC)
			return mac_entry_port(entry) == port ? MAC_LEARNED : MAC_STATIC_ELSEWHERE;
		if (mac_entry_port(entry) == port) {
			if (entry == fresh || COMPARE_SWAP(*place, entry, fresh))
				break;
		} else if (!reserve(&table->port_counts[port], port_limit)) {
			return MAC_NO_ROOM;
		} else if (move(table, place, entry, fresh)) {
			note_move(table, mac);
			break;
		}
	}
	return MAC_LEARNED;
}

static void copy_kind(struct mac_table *to, const struct mac_table *from, uint64_t static_flag)
{
	for (uint32_t b = 0; b < from->bucket_count; b++) {
		for (unsigned i = 0; i < MAC_BUCKET_ENTRIES; i++) {
			uint64_t entry = from->buckets[b].entries[i];

			if (entry && (entry & MAC_STATIC) == static_flag &&
			    to->count < to->capacity)
				learn_new(to, entry, 0);
		}
	}
}

void mac_table_copy(struct mac_table *to, const struct mac_table *from)
{
	to->stamp = from->stamp;
	to->additions = from->additions;
	to->refusals[0].count = mac_table_refusals(from);
	copy_kind(to, from, MAC_STATIC);
	copy_kind(to, from, 0);
}

void mac_table_add_static(struct mac_table *table, mac_t mac, unsigned port)
{
	uint64_t wanted = mac << MAC_SHIFT | MAC_STATIC | port, entry, *place;

	while (!(place = locate(table, mac, 0, &entry)) || entry != wanted) {
		ATOMIC_ADD(table->port_counts[port], 1);
		if (place) {
			move(table, place, entry, wanted);
		} else {
			ATOMIC_ADD(table->count, 1);
			add(table, wanted);
		}
	}
	mac_table_trim(table, MAC_ANY_PORT, table->capacity);
}

void mac_table_remove(struct mac_table *table, mac_t mac)
{
	uint64_t entry, *place;

	while ((place = locate(table, mac, 0, &entry)))
		erase(table, place, entry);
}

/* The entries whose bits under `mask` are from `low` to `high`. Since no entry has port 0, and
 * the static flag is above the stamp, one comparison also leaves out what is empty or static. */
struct selection {
	uint32_t mask, low, high;
};

static bool is_selected(uint64_t entry, struct selection selection)
{
	return ((uint32_t)entry & selection.mask) - selection.low <= selection.high - selection.low;
}

/* Returns the entry that it took out, or 0. */
static inline uint64_t vacate_selected(struct mac_table *table, uint64_t *place,
				       struct selection selection)
{
	for (uint64_t entry; is_selected(entry = LOAD(*place), selection);)
		if (vacate(table, place, entry))
			return entry;
	return 0;
}

/* Erases at most `most` entries from at most SWEEP_BUCKETS. Which entries match is as good as
 * random, so they are listed first, with no branch. The counts are told once for a run of them. */
static void sweep(struct mac_table *table, uint32_t first, uint32_t end, struct selection selection,
		  uint32_t most)
{
	uint64_t *places[SWEEP_BUCKETS * MAC_BUCKET_ENTRIES];
	uint32_t found = 0, run = 0;
	unsigned port = 0;

	for (struct mac_bucket *bucket = table->buckets + first; bucket < table->buckets + end;
	     bucket++) {
		__builtin_prefetch(bucket + SWEEP_BUCKETS, 1);
#pragma GCC unroll 7
		for (unsigned i = 0; i < MAC_BUCKET_ENTRIES; i++) {
			places[found] = &bucket->entries[i];
			found += is_selected(FOLLOW(bucket->entries[i]), selection);
		}
	}
	for (uint64_t **place = places; place < places + MIN(found, most); place++) {
		uint64_t entry = vacate_selected(table, *place, selection);

		if (!entry)
			continue;
		if (mac_entry_port(entry) != port) {
			give_back(table, port, run);
			port = mac_entry_port(entry);
			run = 0;
		}
		run++;
	}
	give_back(table, port, run);
}

void mac_table_trim(struct mac_table *table, unsigned port, uint32_t keep)
{
	struct selection selection = {MAC_STATIC | LAST_PORT, port ?: 1, port ?: LAST_PORT};
	uint32_t end = table->bucket_count, count;

	for (uint32_t b = 0; b < end && (count = mac_table_count(table, port)) > keep;
	     b += SWEEP_BUCKETS)
		sweep(table, b, MIN(b + SWEEP_BUCKETS, end), selection, count - keep);
}

void mac_table_keep_only(struct mac_table *table, unsigned port)
{
	uint32_t end = table->bucket_count, mask = MAC_STATIC | LAST_PORT;

	for (uint32_t b = 0;
	     b < end && mac_table_count(table, MAC_ANY_PORT) > mac_table_count(table, port);
	     b += SWEEP_BUCKETS) {
		uint32_t last = MIN(b + SWEEP_BUCKETS, end);

		if (port > 1)
			sweep(table, b, last, (struct selection){mask, 1, port - 1}, UINT32_MAX);
		if (port < LAST_PORT)
			sweep(table, b, last, (struct selection){mask, port + 1, LAST_PORT},
			      UINT32_MAX);
	}
}

uint32_t mac_table_list(const struct mac_table *table, unsigned port, mac_t *macs, uint32_t most)
{
	struct selection selection = {MAC_STATIC | LAST_PORT, port, port};
	uint32_t count = 0;

	for (uint32_t b = 0; b < table->bucket_count && count < most; b++) {
		for (unsigned i = 0; i < MAC_BUCKET_ENTRIES && count < most; i++) {
			uint64_t entry = FOLLOW(table->buckets[b].entries[i]);

			if (is_selected(entry, selection))
				macs[count++] = mac_entry_mac(entry);
		}
	}
	return count;
}

void mac_table_step(struct mac_table *table)
{
	STORE(table->stamp, (table->stamp + STAMP_STEP) & STAMP_MASK);
}

void mac_table_expire(struct mac_table *table, uint32_t first_bucket, uint32_t bucket_count)
{
	uint32_t stamp = (table->stamp + STAMP_STEP) & STAMP_MASK;
	struct selection oldest = {UINT16_MAX, stamp | 1, stamp | LAST_PORT};
	uint32_t end = first_bucket + bucket_count;

	for (uint32_t b = first_bucket; b < end; b += SWEEP_BUCKETS)
		sweep(table, b, MIN(b + SWEEP_BUCKETS, end), oldest, UINT32_MAX);
}
