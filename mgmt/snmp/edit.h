/* What a table's `write` is given: all that one SET says about one row. It runs inside the SET's
 * transaction, perhaps more than once, so it changes nothing but through base/txn.h.
 *
 * The engine keeps every value that managers have given a row, and after a restart gives them to
 * `write` all at once. So a row must come out the same from its last values alone. Numbers that
 * pewter chooses come from config/identities.h, which the engine saves. */
#pragma once

#include "base/origin.h"
#include "base/txn.h"
#include "mgmt/snmp/rows.h"
#include "mgmt/snmp/value.h"

/* RFC 3416 section 3. */
enum mib_error {
	MIB_NO_ERROR,
	MIB_WRONG_TYPE = 7,
	MIB_WRONG_LENGTH,
	MIB_WRONG_VALUE = 10,
	MIB_NO_CREATION,
	MIB_INCONSISTENT_VALUE,
	MIB_RESOURCE_UNAVAILABLE,
	MIB_COMMIT_FAILED,
	MIB_UNDO_FAILED,
	MIB_NOT_WRITABLE = 17,
	MIB_INCONSISTENT_NAME,
};

enum { MIB_INDEX_PARTS = 8 };

struct mib_binding {
	enum mib_id column;
	struct oid index; /* a scalar's lacks its 0; in a context, that number comes first */
	struct mib_value value;
};

struct mib_edit {
	struct mib_row row;
	bool creating;        /* there is no `row` yet */
	bool suspended;       /* it is to be notInService */
	bool lifting;         /* a reload puts the file's values back, until it has read the file */
	struct origin origin; /* for what it creates */

	/* The parts of the INDEX clause, each within its syntax. */
	struct mib_value index[MIB_INDEX_PARTS];
};

/* The column's new value, within its syntax; NULL if it is to stay as it is. In a new row that
 * is any value given so far, or else the DEFVAL. */
const struct mib_value *mib_given(const struct mib_edit *edit, enum mib_id column);

/* The value that the column will have: the one given, or else the one it reads as now, or else
 * its DEFVAL, or else zero or empty. */
struct mib_value mib_final(const struct mib_edit *edit, enum mib_id column);

/* Copies the given values of the table's MIB_FIELD columns into `config`. */
void mib_take_fields(const struct mib_edit *edit, void *config);

/* Keeps a value that the row came to have as if it had been given, for after a restart. */
MUST_CHECK bool mib_remember(const struct mib_edit *edit, enum mib_id column,
			     const struct mib_value *value);

/* Fails the SET at this column's binding, or for MIB_NONE at the row's, and returns false. The
 * message is logged. A hook may also fail as the model does: then the error's kind chooses
 * wrongValue, inconsistentValue or resourceUnavailable, and its field the column. */
bool mib_refuse(enum mib_id column, enum mib_error error, const char *format, ...) PRINTF(3);
