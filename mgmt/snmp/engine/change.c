#include "mgmt/snmp/engine/change.h"

#include <stdarg.h>

#include "mgmt/snmp/engine/field.h"
#include "mgmt/snmp/engine/read.h"
#include "mgmt/snmp/engine/seek.h"
#include "mgmt/snmp/engine/syntax.h"

/* The `field` of an error that mib_refuse() made. */
static const char refused_field[] = "";
static struct refusal refused;

bool mib_refuse(enum mib_id column, enum mib_error error, const char *format, ...)
{
	char text[sizeof error_last()->text];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof text, format, arguments);
	va_end(arguments);
	refused = (struct refusal){error, column};
	return fail(ERROR_INVALID, refused_field, "%s", text);
}

static enum mib_id column_for(const struct subject *subject, const char *setting)
{
	for_each_column(id, subject) {
		const char *name = column_of(id)->setting ?: column_of(id)->field.name;

		if (name && strcmp(name, setting) == 0)
			return id;
	}
	return MIB_NONE;
}

struct refusal last_refusal(const struct subject *subject)
{
	static const enum mib_error errors[] = {
		[ERROR_INVALID] = MIB_WRONG_VALUE,
		[ERROR_CONFLICT] = MIB_INCONSISTENT_VALUE,
		[ERROR_LIMIT] = MIB_RESOURCE_UNAVAILABLE,
		[ERROR_SYSTEM] = MIB_COMMIT_FAILED,
	};
	const struct error *error = error_last();

	if (error->field == refused_field)
		return refused;
	return (struct refusal){errors[error->kind], subject && error->field
							     ? column_for(subject, error->field)
							     : MIB_NONE};
}

static struct change *change_of(const struct mib_edit *edit)
{
	return OWNER_OF(edit, struct change, edit);
}

const struct mib_value *mib_given(const struct mib_edit *edit, enum mib_id column)
{
	return cells_get(&change_of(edit)->given, column);
}

static struct mib_value present_value(const struct change *change, enum mib_id column)
{
	struct mib_value value = {0};

	if (change->exists)
		mib_read_row(column, change->index, &change->edit.row, &value);
	else
		syntax_default(column, &value);
	return value;
}

struct mib_value mib_final(const struct mib_edit *edit, enum mib_id column)
{
	const struct mib_value *given = mib_given(edit, column);

	return given ? *given : present_value(change_of(edit), column);
}

void mib_take_fields(const struct mib_edit *edit, void *config)
{
	for_each_column(column, change_of(edit)->subject)
		if (column_of(column)->field.kind && mib_given(edit, column))
			field_set(&column_of(column)->field, config, mib_given(edit, column));
}

bool mib_remember(const struct mib_edit *edit, enum mib_id column, const struct mib_value *value)
{
	cells_put(&change_of(edit)->kept.own, column, value);
	return true;
}

void change_start(struct change *change, const struct subject *subject, struct span index)
{
	struct mib_edit *edit = &change->edit;
	unsigned hidden = subject->table->context && index.size ? 1 : 0;

	change->subject = subject;
	change->index = index;
	change->is_legal = syntax_split_index(subject->id, span_after(index, hidden), edit->index);
	change->exists = row_find(subject->table, index, &edit->row);
	cells_start(&change->given, subject);
	record_read(NULL, subject, &change->kept);
	edit->creating = !change->exists;
	edit->lifting = false;
	edit->suspended = change->exists && subject->table->suspended &&
			  subject->table->suspended(&edit->row);
	edit->origin = change->exists ? row_origin(subject->table, &edit->row) : ORIGIN(OWNER_SNMP);
	if (!change->exists)
		edit->row = (struct mib_row){0};
	if (origin_is_signalled(edit->origin) && change_record(change, RECORD_ROW))
		change_displace(change);
}

void change_displace(struct change *change)
{
	struct mib_edit *edit = &change->edit;

	if (!origin_is_signalled(edit->origin) || !change->subject->table->displaces_signalled)
		return;
	change->exists = edit->suspended = false;
	edit->creating = true;
	edit->row = (struct mib_row){0};
	edit->origin = ORIGIN(OWNER_SNMP);
}

struct record_key change_key(const struct change *change, enum record_kind kind)
{
	return (struct record_key){change->subject, kind, change->index};
}

struct record *change_record(const struct change *change, enum record_kind kind)
{
	struct record_key key = change_key(change, kind);
	struct record *record = record_find(&key);

	return record && !record->state.aside ? record : NULL;
}

void change_keep_given(struct change *change)
{
	for_each_column(column, change->subject)
		if (cells_get(&change->given, column) &&
		    !(column_of(column)->flags & (MIB_CONSTANT | MIB_DERIVED | MIB_UNSTORED)))
			cells_put(&change->kept.own, column, cells_get(&change->given, column));
}

/* The first column with this flag that is given another value than it has. */
static enum mib_id first_altered(const struct change *change, unsigned flag)
{
	const struct mib_table *table = change->subject->table;

	for_each_column(column, change->subject) {
		const struct mib_value *given = cells_get(&change->given, column);

		if (!given || !(column_of(column)->flags & flag) ||
		    (flag == MIB_FROZEN && table->thaws && table->thaws(&change->edit, column)))
			continue;

		struct mib_value present = present_value(change, column);

		if (!syntax_equal(column, given, &present))
			return column;
	}
	return MIB_NONE;
}

bool change_check_frozen(const struct change *change)
{
	enum mib_id column = first_altered(change, MIB_FROZEN);

	return !column || mib_refuse(column, MIB_INCONSISTENT_VALUE,
				     "it cannot change while the row is active");
}

bool change_check_derived(const struct change *change)
{
	enum mib_id column = first_altered(change, MIB_DERIVED);

	return !column ||
	       mib_refuse(column, MIB_INCONSISTENT_VALUE, "it takes only the value that it has");
}

bool change_write(struct change *change)
{
	const struct mib_table *table = change->subject->table;

	if (table->write && !table->write(&change->edit))
		return false;
	change->exists = row_find(table, change->index, &change->edit.row);
	if (!change->exists && change->edit.creating)
		return mib_refuse(MIB_NONE, MIB_NO_CREATION, "no row can have this index");
	return change_check_derived(change);
}
