/* A change: one row, while a SET or a restore works on it. This is the engine's side of edit.h. */
#pragma once

#include "mgmt/snmp/engine/record.h"

struct change {
	struct mib_edit edit;
	const struct subject *subject;
	struct span index;
	bool is_legal; /* the index follows the INDEX clause */
	bool exists;   /* in the model */
	struct cells given;
	struct record_cells kept; /* what its record is to hold */
};

/* Finds the row. Nothing is given or kept yet. */
void change_start(struct change *change, const struct subject *subject, struct span index);

/* For a row that is to be a manager's: forgets a signalled one that would give way to it. */
void change_displace(struct change *change);

struct record_key change_key(const struct change *change, enum record_kind kind);

/* The row's record, unless that is aside. */
struct record *change_record(const struct change *change, enum record_kind kind);

/* Has the table write what is given. */
MUST_CHECK bool change_write(struct change *change);

/* Adds what is given to what is kept, less what need not be given again. */
void change_keep_given(struct change *change);

/* Refuses a new value for a MIB_FROZEN column. */
MUST_CHECK bool change_check_frozen(const struct change *change);

/* Refuses a value for a MIB_DERIVED column that reads otherwise. */
MUST_CHECK bool change_check_derived(const struct change *change);

/* Why the last step failed. */
struct refusal {
	enum mib_error error;
	enum mib_id column; /* MIB_NONE: the row as a whole */
};

/* `subject` may be NULL. */
struct refusal last_refusal(const struct subject *subject);
