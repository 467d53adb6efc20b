/* The tables that have registered, by the objects that they serve.
 *
 * A subject is what has rows: a table's entry, or one scalar, whose only column is itself. */
#pragma once

#include "mgmt/snmp/table.h"

struct subject {
	enum mib_id id;
	const struct mib_table *table;
	enum mib_id first, last;     /* its columns */
	enum mib_id status, storage; /* those of RowStatus and StorageType, or MIB_NONE */
	unsigned depth;              /* more than any of its parents' */
	bool has_children;
};

#define for_each_column(column, subject)                                                           \
	for (enum mib_id column = (subject)->first; column <= (subject)->last; column++)

/* Once every table has registered: works out which depend on which. */
void catalog_close(void);

/* Parents first. Ends with NULL. */
const struct subject *const *subjects(void);

#define for_each_subject(each)                                                                     \
	for (const struct subject *const *each##_at = subjects(), *each; (each = *each##_at);      \
	     each##_at++)

/* Of an entry, a column or a scalar; NULL if it is not served. */
const struct subject *subject_of(enum mib_id id);
const struct subject *subject_named(const char *name);

const struct mib_column *column_of(enum mib_id id);

/* Whether `child` has rows that go with those of `parent`, and whether by their index. */
bool subject_depends_on(const struct subject *child, const struct subject *parent);
bool subject_is_within(const struct subject *child, const struct subject *parent);

/* Passes every event to the tables that want to hear. */
void tables_hear(const struct event *event);
