/* What the modules in mibs/ define. The build makes a constant of every name in them
 * (ifAlias, ifEntry, linkDown), of every named number (ifAdminStatus_up), and a description of
 * each definition. */
#pragma once

#include "mgmt/snmp/mib_names.h"
#include "mgmt/snmp/oid.h"

enum mib_kind { MIB_NODE, MIB_SCALAR, MIB_ENTRY, MIB_COLUMN, MIB_NOTIFICATION };

/* The values are the tags on the wire. */
enum mib_type {
	MIB_INTEGER = 0x02,
	MIB_OCTETS = 0x04,
	MIB_OID = 0x06,
	MIB_IP_ADDRESS = 0x40,
	MIB_COUNTER32 = 0x41,
	MIB_GAUGE32 = 0x42,
	MIB_TICKS = 0x43,
	MIB_COUNTER64 = 0x46,
};

enum mib_access { MIB_HIDDEN, MIB_READABLE, MIB_WRITABLE };

/* The conventions that the engine treats in a way of their own. */
enum mib_convention {
	MIB_PLAIN,
	MIB_BITS,
	MIB_TEXT,
	MIB_TIME_STAMP,
	MIB_ROW_STATUS,
	MIB_STORAGE_TYPE,
};

struct mib_range {
	int64_t low, high;
};

struct mib_ranges {
	const struct mib_range *at;
	unsigned count; /* 0: anything */
};

/* A number's WRITE-SYNTAX in PEWTER-CAPABILITIES-MIB. */
struct mib_narrowing {
	struct mib_ranges ranges;
	const char *refusal;
};

struct mib_default {
	int64_t number;
	unsigned size;
	const void *data; /* octets or arcs */
};

struct mib_definition {
	const char *name;
	struct span oid;
	enum mib_kind kind;

	/* A scalar's or a column's. */
	enum mib_type type;
	enum mib_access access;
	enum mib_convention convention;
	enum mib_id entry;
	struct mib_ranges ranges; /* of the number, a string's size, or the bits' positions */
	const struct mib_narrowing *narrowing;
	const struct mib_default *defval;

	/* An entry's index, or a notification's objects. Ends with MIB_NONE. */
	const enum mib_id *parts;
};

/* In the order of their OIDs, so an entry's columns follow it. */
extern const struct mib_definition mib_definitions[MIB_COUNT];

#define MIB_IDS(...) ((const enum mib_id[]){__VA_ARGS__, MIB_NONE})

static inline int64_t mib_highest(const struct mib_definition *object)
{
	return object->ranges.at[object->ranges.count - 1].high;
}

static inline const char *mib_name(enum mib_id id)
{
	return mib_definitions[id].name;
}
