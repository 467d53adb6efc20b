#include "mgmt/snmp/engine/row_status.h"

#include "config/identities.h"
#include "mgmt/snmp/engine/cascade.h"
#include "mgmt/snmp/engine/seek.h"
#include "mgmt/snmp/engine/setting.h"
#include "mgmt/snmp/engine/syntax.h"

/* A record's RowStatus is active, notInService, or createAndWait until it is set to either. */
static enum row_status kept_status(const struct change *change)
{
	return cells_number(&change->kept.own, change->subject->status);
}

/* A row that the model lacks is given all its values, and the defaults. */
static void give_everything(struct change *change)
{
	struct mib_value value;

	for_each_column(column, change->subject) {
		const struct mib_value *kept = cells_get(&change->kept.own, column);

		if (kept)
			cells_put(&change->given, column, kept);
		else if (!cells_get(&change->given, column) &&
			 !(column_of(column)->flags &
			   (MIB_REQUIRED | MIB_CONSTANT | MIB_DERIVED)) &&
			 mib_definitions[column].access == MIB_WRITABLE &&
			 syntax_default(column, &value))
			cells_put(&change->given, column, &value);
	}
}

static bool check_complete(const struct change *change)
{
	const struct mib_table *table = change->subject->table;

	for_each_column(column, change->subject)
		if (column_of(column)->flags & MIB_REQUIRED && !cells_get(&change->given, column))
			return mib_refuse(MIB_NONE, MIB_INCONSISTENT_VALUE, "the row lacks %s",
					  mib_name(column));
	return !table->complete || table->complete(&change->edit) ||
	       mib_refuse(MIB_NONE, MIB_INCONSISTENT_VALUE, "the row is not complete");
}

static bool outlives_restart(const struct origin *origin)
{
	return origin->owner == OWNER_SNMP ? origin->stored : !origin_is_signalled(*origin);
}

bool row_find_storage(struct change *change)
{
	const struct subject *subject = change->subject;
	const struct origin *parent = NULL;
	struct mib_value type = {.number = cells_number(&change->kept.own, subject->storage)};

	if (subject->storage && !type.number)
		syntax_default(subject->storage, &type);
	if (!subject->storage && subject->table->stored_as)
		parent = subject->table->stored_as(&change->edit);
	change->edit.origin.stored =
		parent ? outlives_restart(parent) : type.number != STORAGE_VOLATILE;
	return change->edit.origin.stored;
}

/* The row keeps its numbers, such as its ifIndex, for when it comes back. */
static bool take_out(const struct mib_table *table, const struct mib_row *row)
{
	identities_keep(true);

	bool ok = table->destroy(row);

	identities_keep(false);
	return ok;
}

static bool leave_model(struct change *change)
{
	if (!take_out(change->subject->table, &change->edit.row))
		return false;
	change->exists = false;
	return cascade_check_childless(change);
}

/* Puts the row where its kept status says: in the model, or among the drafts. */
static bool place(struct change *change)
{
	const struct mib_table *table = change->subject->table;
	struct record_key key = change_key(change, RECORD_ROW);
	struct record_state state = {.waiting = kept_status(change) == ROW_CREATE_AND_WAIT};
	bool existed = change->exists, was_stored = change->edit.origin.stored;

	if (!existed)
		give_everything(change);
	change->edit.suspended = kept_status(change) != ROW_ACTIVE;
	state.stored = row_find_storage(change);
	state.incomplete = !existed && !check_complete(change);
	state.draft = state.incomplete || (change->edit.suspended && !table->suspended);
	if (state.incomplete && !state.waiting)
		return false;
	if (state.draft ? !change_check_derived(change) || (existed && !leave_model(change))
			: !change_write(change))
		return false;
	if (!record_put(&key, state, &change->kept))
		return false;
	if (existed && change->exists)
		cascade_change(change, was_stored != state.stored);
	return pending_records.count <= PENDING_ROWS_MAX ||
	       fail(ERROR_LIMIT, NULL, "at most %d rows can be waiting or out of service",
		    PENDING_ROWS_MAX);
}

static bool admit(struct change *change)
{
	const struct mib_table *table = change->subject->table;

	if (!change->is_legal)
		return mib_refuse(MIB_NONE, MIB_NO_CREATION, "no row can have this index");
	return !table->admit || table->admit(&change->edit);
}

static bool destroy(struct change *change)
{
	struct record_key row = change_key(change, RECORD_ROW);
	struct record_key setting = change_key(change, RECORD_SETTING);

	if (change->exists && !change->subject->table->destroy(&change->edit.row))
		return false;
	if (record_find(&setting))
		record_remove(record_find(&setting));
	if (record_find(&row))
		record_remove(record_find(&row));
	cascade_destroy(change->subject, change->index);
	return true;
}

/* The column of RFC 2579's table for a row that does not exist. */
static bool create(struct change *change, enum row_status action)
{
	if (!admit(change))
		return false;
	if (!action)
		return mib_refuse(MIB_NONE, MIB_INCONSISTENT_NAME, "there is no such row");
	if (action != ROW_CREATE_AND_GO && action != ROW_CREATE_AND_WAIT)
		return mib_refuse(MIB_NONE, MIB_INCONSISTENT_VALUE, "there is no such row");
	change_keep_given(change);
	if (action == ROW_CREATE_AND_GO)
		cells_put_number(&change->kept.own, change->subject->status, ROW_ACTIVE);
	return place(change);
}

/* The columns for one that is notReady, notInService or active. */
static bool alter(struct change *change, const struct record *record, enum row_status action)
{
	record_read(record, change->subject, &change->kept);
	if (kept_status(change) == ROW_ACTIVE && action != ROW_NOT_IN_SERVICE &&
	    !change_check_frozen(change))
		return false;
	change_keep_given(change);
	return place(change);
}

static const char *owner_text(enum owner owner)
{
	return owner == OWNER_LDP ? "LDP" : owner == OWNER_BGP ? "BGP" : "Linux";
}

bool row_apply(struct change *change)
{
	enum row_status action = cells_number(&change->given, change->subject->status);
	bool creates = action == ROW_CREATE_AND_GO || action == ROW_CREATE_AND_WAIT;

	if (creates)
		change_displace(change);

	const struct record *record = change_record(change, RECORD_ROW);
	bool is_there = change->exists || (record && record->state.draft);
	bool has_life = change->subject->table->destroy;

	if (change->exists && change->edit.origin.owner == OWNER_SELF)
		return mib_refuse(MIB_NONE, MIB_NOT_WRITABLE, "the row is pewter's own");
	if (origin_is_signalled(change->edit.origin))
		return mib_refuse(MIB_NONE, MIB_NOT_WRITABLE, "the row comes from %s",
				  owner_text(change->edit.origin.owner));
	if (action == ROW_DESTROY && is_there &&
	    (!has_life || change->edit.origin.owner != OWNER_SNMP))
		return mib_refuse(MIB_NONE, MIB_INCONSISTENT_VALUE, "the row %s",
				  has_life ? "is permanent" : "goes only with its parent");
	if (action == ROW_DESTROY)
		return destroy(change);
	if (!is_there)
		return has_life ? create(change, action)
				: mib_refuse(MIB_NONE, MIB_NO_CREATION, "there is no such row");
	if (creates)
		return mib_refuse(MIB_NONE, MIB_INCONSISTENT_VALUE, "the row exists");
	return record ? alter(change, record, action) : setting_apply(change);
}

bool row_is_in_force(const struct record *record)
{
	const struct mib_table *table = record->key.subject->table;
	struct mib_row row;

	return !record->state.aside && !record->state.draft &&
	       row_find(table, record->key.index, &row) &&
	       row_origin(table, &row).owner == OWNER_SNMP;
}

bool row_restore(const struct record *record)
{
	struct change change;

	change_start(&change, record->key.subject, record->key.index);
	change_displace(&change);
	if (change.exists)
		return fail(ERROR_CONFLICT, NULL, "another row has its index");
	record_read(record, change.subject, &change.kept);
	give_everything(&change);
	return admit(&change) && place(&change);
}

bool row_evict(struct record *record)
{
	const struct mib_table *table = record->key.subject->table;
	struct mib_row row;

	if (row_is_in_force(record) && row_find(table, record->key.index, &row) &&
	    !take_out(table, &row))
		return false;
	record_set_aside(record);
	return true;
}
