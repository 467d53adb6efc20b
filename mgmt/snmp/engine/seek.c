#include "mgmt/snmp/engine/seek.h"

enum { LEVELS_MAX = 4 };

/* What one level is asked for. */
struct bound {
	const struct mib_rows *level;
	struct span from;
	bool outer; /* so an item will do if `from` lies among the rows within it */
};

static int key_order(struct span key, const struct bound *bound)
{
	return bound->outer && span_starts_with(bound->from, key) ? 0
								  : span_order(key, bound->from);
}

static int item_order(const void *item, const void *wanted)
{
	const struct bound *bound = wanted;
	struct oid key;

	key.size = 0;
	bound->level->key(item, &key);
	return key_order(span_of(&key), bound);
}

static void *seek_in_list(const struct bound *bound, void *parent)
{
	const struct mib_rows *level = bound->level;
	struct oid key, lowest;
	void *best = NULL;

	for (void *item = level->next(parent, NULL); item; item = level->next(parent, item)) {
		key.size = 0;
		level->key(item, &key);
		if (key_order(span_of(&key), bound) >= 0 &&
		    (!best || span_order(span_of(&key), span_of(&lowest)) < 0)) {
			best = item;
			oid_set(&lowest, span_of(&key));
		}
	}
	return best;
}

/* The lowest number whose `digits` arcs, of `bits` each, are not below the bound. */
static uint64_t lowest_number(const struct bound *bound, unsigned digits, unsigned bits)
{
	uint64_t number = 0;

	for (unsigned i = 0; i < digits; i++) {
		uint64_t arc = i < bound->from.size ? bound->from.arcs[i] : 0;

		if (arc >> bits)
			return (number + 1) << bits * (digits - i);
		number = number << bits | arc;
	}
	return number + (bound->from.size > digits && !bound->outer);
}

static bool seek_number(const struct bound *bound, struct mib_row *row, struct oid *index)
{
	unsigned digits = bound->level->octets ?: 1, bits = bound->level->octets ? 8 : 32;

	row->item = NULL;
	row->number = lowest_number(bound, digits, bits);
	if (row->number >> bits * digits || !bound->level->from(row))
		return false;
	while (digits-- > 0)
		oid_add(index, row->number >> bits * digits & ((1ULL << bits) - 1));
	return true;
}

/* Finds the level's first item within the bound, and appends its key to `index`. */
static bool seek_item(const struct bound *bound, struct mib_row *row, struct oid *index)
{
	const struct mib_rows *level = bound->level;

	if (level->from)
		return seek_number(bound, row, index);
	if (level->next)
		row->item = seek_in_list(bound, row->parent);
	else
		row->item =
			index_step(level->index ?: (void *)((char *)row->parent + level->index_at),
				   item_order, bound);
	if (row->item)
		level->key(row->item, index);
	return row->item;
}

/* `levels` has the innermost first, and the search is at `levels[depth]`. */
static bool seek_level(const struct mib_rows *const *levels, unsigned depth, struct span from,
		       struct mib_row *row, struct oid *index)
{
	struct bound bound = {levels[depth], from, .outer = depth > 0};
	void *parent = row->parent;
	unsigned start = index->size;
	struct oid passed;

	while (seek_item(&bound, row, index)) {
		if (depth == 0)
			return true;

		struct span key = span_after(span_of(index), start);
		unsigned used = span_starts_with(from, key) ? key.size : from.size;

		oid_set(&passed, key);
		row->parent = row->item;
		if (seek_level(levels, depth - 1, span_after(from, used), row, index))
			return true;
		oid_add(&passed, 0);
		bound = (struct bound){levels[depth], span_of(&passed)};
		row->parent = parent;
		index->size = start;
	}
	return false;
}

static bool seek_any(const struct mib_table *table, struct span from, struct mib_row *row,
		     struct oid *index)
{
	const struct mib_rows *levels[LEVELS_MAX];
	unsigned count = 0;

	*row = (struct mib_row){0};
	index->size = 0;
	for (const struct mib_rows *level = table->rows; level; level = level->within)
		levels[count++] = level;
	return count ? seek_level(levels, count - 1, from, row, index) : from.size == 0;
}

static bool is_shown(const struct mib_table *table, const struct mib_row *row)
{
	return !table->shows || table->shows(row);
}

bool row_seek(const struct mib_table *table, struct span from, struct mib_row *row,
	      struct oid *index)
{
	struct oid passed;

	while (seek_any(table, from, row, index)) {
		if (is_shown(table, row))
			return true;
		from = oid_after(&passed, span_of(index));
	}
	return false;
}

bool row_find(const struct mib_table *table, struct span index, struct mib_row *row)
{
	struct oid found;

	return seek_any(table, index, row, &found) && span_order(span_of(&found), index) == 0 &&
	       is_shown(table, row);
}

struct origin row_origin(const struct mib_table *table, const struct mib_row *row)
{
	const struct origin *origin = table->origin ? table->origin(row) : NULL;

	return origin ? *origin : ORIGIN(OWNER_FILE);
}
