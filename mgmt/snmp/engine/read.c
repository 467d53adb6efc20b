#include "mgmt/snmp/engine/read.h"

#include "mgmt/snmp/engine/field.h"
#include "mgmt/snmp/engine/record.h"
#include "mgmt/snmp/engine/seek.h"
#include "mgmt/snmp/engine/syntax.h"

static bool switches_on;

void mib_set_switches(bool on)
{
	TXN_SET(switches_on, on);
}

static enum storage_type storage_of(struct origin origin)
{
	if (origin_is_signalled(origin))
		return STORAGE_VOLATILE;
	if (origin.owner == OWNER_SNMP)
		return origin.stored ? STORAGE_STORED : STORAGE_VOLATILE;
	return origin.owner == OWNER_FILE ? STORAGE_PERMANENT : STORAGE_READ_ONLY;
}

static bool ask_table(enum mib_id column, const struct mib_row *row, struct mib_value *value)
{
	const struct subject *subject = subject_of(column);
	const struct mib_table *table = subject->table;
	const struct mib_field *field = &column_of(column)->field;

	if (column == subject->status)
		return mib_truth(value, !table->suspended || !table->suspended(row));
	if (column == subject->storage)
		return mib_number(value, storage_of(row_origin(table, row)));
	if (field->kind)
		return field_get(field, (const char *)row->item + table->config_at, value);
	return table->get && table->get(row, column, value);
}

/* BITS are a row of switches, numbered from 0. */
static bool read_switch(const struct mib_definition *object, struct mib_value *value)
{
	if (object->convention != MIB_BITS)
		return mib_truth(value, switches_on);
	return mib_bits(value, switches_on ? (2U << mib_highest(object)) - 1 : 0);
}

bool mib_read_model(enum mib_id column, const struct mib_row *row, struct mib_value *value)
{
	unsigned flags = column_of(column)->flags;

	value->number = value->size = 0;
	if (flags & MIB_SWITCH)
		return read_switch(&mib_definitions[column], value);
	if (row && ask_table(column, row, value)) {
		syntax_fit(column, value);
		return true;
	}
	syntax_default(column, value);
	return flags & (MIB_CONSTANT | MIB_KEPT);
}

static bool read_record(const struct record *record, enum mib_id column, struct mib_value *value)
{
	struct record_cells cells;

	if (!record || record->state.aside || !record_read(record, record->key.subject, &cells) ||
	    !cells_get(&cells.own, column))
		return false;
	*value = *cells_get(&cells.own, column);
	return true;
}

static bool read_kept(enum mib_id column, struct span index, struct mib_value *value)
{
	struct record_key row = {subject_of(column), RECORD_ROW, index};
	struct record_key setting = {row.subject, RECORD_SETTING, index};

	return read_record(record_find(&row), column, value) ||
	       read_record(record_find(&setting), column, value);
}

bool mib_read_row(enum mib_id column, struct span index, const struct mib_row *row,
		  struct mib_value *value)
{
	if (column_of(column)->flags & (MIB_KEPT | MIB_SWITCH) && read_kept(column, index, value))
		return true;
	return mib_read_model(column, row, value);
}

/* RFC 2579: a column that must still be given has no instance. */
static bool read_draft(const struct record *draft, enum mib_id column, struct mib_value *value)
{
	if (column == draft->key.subject->status)
		return mib_number(value,
				  draft->state.incomplete ? ROW_NOT_READY : ROW_NOT_IN_SERVICE);
	return read_record(draft, column, value) ||
	       (!(column_of(column)->flags & MIB_REQUIRED) && syntax_default(column, value));
}

bool mib_read(enum mib_id column, struct span index, struct mib_value *value)
{
	const struct subject *subject = subject_of(column);
	struct mib_row row;

	if (!subject)
		return false;

	/* A draft hides the signalled row that it is to displace. */
	const struct record *draft = record_draft_from(subject, index);

	if (draft && span_order(draft->key.index, index) == 0)
		return read_draft(draft, column, value);
	return row_find(subject->table, index, &row) && mib_read_row(column, index, &row, value);
}

/* The first row from `from` on that has a value in this column. */
static bool seek_value(enum mib_id column, struct span from, struct oid *index,
		       struct mib_value *value)
{
	const struct subject *subject = subject_of(column);
	struct oid passed;
	struct mib_row row;

	for (;; from = oid_after(&passed, span_of(index))) {
		const struct record *draft = record_draft_from(subject, from);
		bool found = row_seek(subject->table, from, &row, index);

		if (draft && (!found || span_order(draft->key.index, span_of(index)) <= 0)) {
			oid_set(index, draft->key.index);
			if (read_draft(draft, column, value))
				return true;
		} else if (!found || mib_read_row(column, span_of(index), &row, value)) {
			return found;
		}
	}
}

/* Starts `index` with the part that the context stands for. */
static bool enter(const struct subject *subject, const char *context, struct oid *index)
{
	const struct mib_table *table = subject->table;

	index->size = table->context ? 1 : 0;
	return table->context ? table->context(context, &index->arcs[0])
			      : !*context || table->lends;
}

bool mib_is_lent(const struct subject *subject, const char *context)
{
	return *context && subject->table->lends;
}

static bool is_withheld(const struct subject *subject, const char *context, struct span index)
{
	return mib_is_lent(subject, context) && !subject->table->lends(context, index);
}

bool mib_has_context(const char *context)
{
	struct oid index;

	for_each_subject(subject)
		if (!mib_is_lent(subject, context) && enter(subject, context, &index))
			return true;
	return false;
}

static bool is_served(enum mib_id column)
{
	return mib_definitions[column].access != MIB_HIDDEN && subject_of(column);
}

enum mib_id mib_resolve(const struct subject *subject, const char *context, struct span name,
			struct oid *index, bool *is_instance)
{
	if (!enter(subject, context, index))
		return MIB_NONE;
	for_each_column(column, subject) {
		if (!is_served(column) || !span_starts_with(name, mib_definitions[column].oid))
			continue;

		struct span rest = span_after(name, mib_definitions[column].oid.size);

		*is_instance = subject->table->entry || (rest.size == 1 && rest.arcs[0] == 0);
		if (subject->table->entry)
			oid_add_span(index, rest);
		*is_instance &= !is_withheld(subject, context, rest);
		return column;
	}
	return MIB_NONE;
}

static bool seek_in_column(struct span hidden, struct span rest, struct mib_instance *found)
{
	const struct span zero = {(const uint32_t[]){0}, 1};
	struct oid from, index;

	oid_set(&found->name, mib_definitions[found->column].oid);
	if (mib_definitions[found->column].kind == MIB_SCALAR) {
		oid_add(&found->name, 0);
		return span_order(rest, zero) <= 0 &&
		       mib_read(found->column, hidden, &found->value);
	}
	oid_set(&from, hidden);
	oid_add_span(&from, rest);
	if (!seek_value(found->column, span_of(&from), &index, &found->value) ||
	    !span_starts_with(span_of(&index), hidden))
		return false;
	oid_add_span(&found->name, span_after(span_of(&index), hidden.size));
	return true;
}

static bool seek_in_context(const char *context, struct span hidden, struct span rest,
			    struct mib_instance *found)
{
	struct oid passed;

	while (seek_in_column(hidden, rest, found)) {
		rest = span_after(span_of(&found->name), mib_definitions[found->column].oid.size);
		if (!is_withheld(subject_of(found->column), context, rest))
			return true;
		rest = oid_after(&passed, rest);
	}
	return false;
}

bool mib_seek(const struct subject *subject, const char *context, struct span from,
	      struct mib_instance *found)
{
	struct oid hidden;

	if (!enter(subject, context, &hidden))
		return false;
	for_each_column(column, subject) {
		struct span start = mib_definitions[column].oid;
		bool inside = span_starts_with(from, start);

		if (!is_served(column) || (!inside && span_order(from, start) > 0))
			continue;
		found->column = column;
		if (seek_in_context(context, span_of(&hidden),
				    span_after(from, inside ? start.size : from.size), found))
			return true;
	}
	return false;
}
