/* Records: what managers have said about each row, kept so that it can be said again after a
 * restart or a reload. A record is also the only trace of a row that is not in the model.
 *
 * Records change inside transactions, and those that are `stored` reach the disk with them. */
#pragma once

#include "mgmt/snmp/engine/cells.h"

enum record_kind {
	RECORD_ROW,     /* a manager made the row */
	RECORD_SETTING, /* values for a row that is there for another reason */
};

struct record_key {
	const struct subject *subject;
	enum record_kind kind;
	struct span index;
};

struct record_state {
	bool stored;
	bool aside;      /* not in force: it does not fit the file */
	bool draft;      /* a row that the model does not have */
	bool incomplete; /* a draft that is notReady */
	bool waiting;    /* a row that has not been activated, and will expire */
};

struct record {
	struct index_node node, as_pending;
	struct record_key key;
	struct record_state state;
	uint64_t touched_ms;
	bool in_the_way; /* of the file that is being reloaded; outlasts an abort */
	char *text;      /* its cells */

	bool is_changed;
	struct record *changed_before;
};

/* A record's cells. Only a setting on a row of the file has `file`: the values that it hides. */
struct record_cells {
	struct cells own, file;
};

extern struct index records;         /* by key */
extern struct index pending_records; /* drafts and waiting rows that are not aside, by key */

struct record_counts {
	uint32_t stored, aside;
};

extern struct record_counts record_counts;

/* The records of one subject and kind whose indexes start with the key's, one by one. */
struct record *record_within(const struct record_key *key, const struct record *after);

/* The body may replace or remove the current record, but no other of the same subject. */
#define for_each_record(record, key)                                                               \
	for (struct record *record = record_within(key, NULL), *record##_next = NULL;              \
	     record && (record##_next = record_within(key, record), true); record = record##_next)

struct record *record_find(const struct record_key *key);

/* The first draft of the subject whose index is not below `from`. */
const struct record *record_draft_from(const struct subject *subject, struct span from);

/* With no record there are no cells. False only for text that record_load() would refuse. */
bool record_read(const struct record *record, const struct subject *subject,
		 struct record_cells *cells);

/* Takes the place of any record with this key. */
MUST_CHECK bool record_put(const struct record_key *key, struct record_state state,
			   const struct record_cells *cells);
void record_set_state(struct record *record, struct record_state state);
void record_set_aside(struct record *record);
void record_remove(struct record *record);

/* The row's name, such as ifEntry.3, until the next call. */
const char *record_key_text(const struct record_key *key);

/* Adds a record that is on the disk, as one that is aside; with no `text`, takes it back. */
MUST_CHECK bool record_load(const struct record_key *key, const char *text);

/* Calls `each` with the key of every stored record that the transaction has touched. */
void records_changed(void (*each)(const struct record_key *key, void *context), void *context);
