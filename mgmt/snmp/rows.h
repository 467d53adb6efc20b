/* Where a table's rows are. They are the model's own objects, found by a seek.
 *
 * A table has one level, or levels within levels (a VRF, its destinations, their routes), and
 * each level gives its part of the index. Rows are only ever encoded and compared with the OID
 * asked for, never decoded from it, so a cut-off or absurd OID needs no care. */
#pragma once

#include "base/index.h"
#include "mgmt/snmp/oid.h"

struct mib_row {
	void *item;      /* of the innermost level */
	void *parent;    /* the item of the level around it */
	uint64_t number; /* of a numbered level */
	uint64_t detail; /* for a numbered level's own use */
};

/* A level has one of four sources. */
struct mib_rows {
	const struct mib_rows *within;

	/* An index in the order of `key`: this one, or the one at this offset in the parent. */
	struct index *index;
	size_t index_at;

	/* A short list in any order: the item after `item`, or for NULL the first. */
	void *(*next)(void *parent, void *item);

	/* Appends an item's part of the index. */
	void (*key)(const void *item, struct oid *key);

	/* Or numbered rows, which need no `key`: raises `number` to the lowest row's that is not
	 * below it, and sets `item` if it likes. False if there is none. */
	bool (*from)(struct mib_row *row);
	unsigned octets; /* the number is written as this many octets (a MAC); 0: as one arc */
};

/* Every row of ifTable, by ifIndex. The items are struct iface. */
extern const struct mib_rows iface_rows;
