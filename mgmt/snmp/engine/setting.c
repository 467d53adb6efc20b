#include "mgmt/snmp/engine/setting.h"

#include "base/log.h"
#include "mgmt/snmp/engine/cascade.h"
#include "mgmt/snmp/engine/read.h"
#include "mgmt/snmp/engine/syntax.h"

static bool is_files(const struct change *change)
{
	return change->edit.origin.owner == OWNER_FILE;
}

static bool write_given(struct change *change)
{
	enum row_status status = cells_number(&change->given, change->subject->status);

	if (status)
		change->edit.suspended = status != ROW_ACTIVE;
	return change_write(change);
}

static bool keep(struct change *change)
{
	struct record_key key = change_key(change, RECORD_SETTING);
	struct record_state state = {.stored = is_files(change) || change->edit.origin.stored};

	if (change->kept.own.present)
		return record_put(&key, state, &change->kept);
	if (record_find(&key))
		record_remove(record_find(&key));
	return true;
}

/* RFC 2579 has wrongValue both for a permanent row's StorageType, and for a row that the agent
 * cannot take out of service. */
static bool check_conventions(struct change *change)
{
	const struct subject *subject = change->subject;
	enum storage_type type = cells_number(&change->given, subject->storage);
	enum row_status status = cells_number(&change->given, subject->status);

	if (type && is_files(change))
		return mib_refuse(subject->storage, MIB_WRONG_VALUE, "the row is permanent");
	if (type && (type == STORAGE_STORED) != change->edit.origin.stored)
		return mib_refuse(subject->storage, MIB_INCONSISTENT_VALUE,
				  "the row is stored as its parent is");
	if (status == ROW_NOT_IN_SERVICE && !subject->table->suspended)
		return mib_refuse(subject->status, MIB_WRONG_VALUE,
				  "this row cannot be taken out of service");
	cells_remove(&change->given, subject->storage);
	return change->edit.suspended || status == ROW_NOT_IN_SERVICE ||
	       change_check_frozen(change);
}

static void note_hidden_values(struct change *change)
{
	struct mib_value value;

	for_each_column(column, change->subject) {
		if (!cells_get(&change->kept.own, column) || cells_get(&change->kept.file, column))
			continue;
		mib_read_model(column, &change->edit.row, &value);
		cells_put(&change->kept.file, column, &value);
	}
}

bool setting_apply(struct change *change)
{
	if (!check_conventions(change))
		return false;
	record_read(change_record(change, RECORD_SETTING), change->subject, &change->kept);
	change_keep_given(change);
	if (is_files(change))
		note_hidden_values(change);
	if (!write_given(change) || !keep(change))
		return false;
	cascade_change(change, false);
	return true;
}

static bool reopen(struct change *change, const struct record *record)
{
	change_start(change, record->key.subject, record->key.index);
	record_read(record, change->subject, &change->kept);
	if (!change->exists)
		return fail(ERROR_CONFLICT, NULL, "its row is gone");
	return change->edit.origin.owner == (change->kept.file.present ? OWNER_FILE : OWNER_SNMP) ||
	       fail(ERROR_CONFLICT, NULL, "another row has its index");
}

bool setting_lift(const struct record *record)
{
	struct change change;

	if (record->state.aside || !reopen(&change, record) || !is_files(&change))
		return true;
	change.given = change.kept.file;
	change.edit.lifting = true;
	return write_given(&change);
}

static void report_yield(void *key, uintptr_t column)
{
	const char *name = mib_name(column), *row = record_key_text(key);
	bool is_scalar = !strcmp(name, row);

	log_info("%s%s%s has changed in the file, so the value set over SNMP no longer holds", name,
		 is_scalar ? "" : " of ", is_scalar ? "" : row);
}

static void yield_to_file(struct change *change, struct record *record)
{
	struct mib_value now;

	for_each_column(column, change->subject) {
		const struct mib_value *hidden = cells_get(&change->kept.file, column);

		if (!hidden || column_of(column)->flags & MIB_NOT_IN_FILE)
			continue;
		mib_read_model(column, &change->edit.row, &now);
		if (syntax_equal(column, hidden, &now))
			continue;
		cells_remove(&change->kept.own, column);
		cells_remove(&change->kept.file, column);
		txn_at(TXN_ANNOUNCE, report_yield, &record->key, column);
	}
}

bool setting_restore(struct record *record)
{
	struct change change;

	if (!reopen(&change, record))
		return false;
	yield_to_file(&change, record);
	change.given = change.kept.own;
	return (!change.given.present || write_given(&change)) && keep(&change);
}
