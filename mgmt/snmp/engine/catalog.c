#include "mgmt/snmp/engine/catalog.h"

#include <stdlib.h>

static struct subject by_id[MIB_COUNT];
static struct mib_column columns[MIB_COUNT];
static const struct subject *ordered[MIB_COUNT];
static const struct mib_table *listeners[MIB_COUNT];
static size_t subject_count, listener_count;

static void add_subject(const struct mib_table *table, enum mib_id id)
{
	struct subject *subject = &by_id[id];

	*subject = (struct subject){id, table, .first = table->entry ? id + 1 : id, .last = id};
	while (subject->last + 1 < MIB_COUNT && mib_definitions[subject->last + 1].entry == id)
		subject->last++;
	for_each_column(column, subject) {
		if (mib_definitions[column].convention == MIB_ROW_STATUS)
			subject->status = column;
		if (mib_definitions[column].convention == MIB_STORAGE_TYPE)
			subject->storage = column;
	}
	ordered[subject_count++] = subject;
}

void mib_register(const struct mib_table *table)
{
	if (table->entry)
		add_subject(table, table->entry);
	for (const struct mib_column *column = table->columns; column && column->id; column++) {
		columns[column->id] = *column;
		if (!table->entry)
			add_subject(table, column->id);
	}
	if (table->hear)
		listeners[listener_count++] = table;
}

const struct subject *subject_of(enum mib_id id)
{
	const struct subject *subject = &by_id[mib_definitions[id].entry ?: id];

	return subject->table && !(columns[id].flags & MIB_ABSENT) ? subject : NULL;
}

const struct subject *subject_named(const char *name)
{
	for_each_subject(subject)
		if (strcmp(mib_name(subject->id), name) == 0)
			return subject;
	return NULL;
}

const struct mib_column *column_of(enum mib_id id)
{
	return &columns[id];
}

bool subject_is_within(const struct subject *child, const struct subject *parent)
{
	const enum mib_id *ours = mib_definitions[child->id].parts;
	const enum mib_id *theirs = mib_definitions[parent->id].parts;

	if (!ours || !theirs || child == parent)
		return false;
	for (; *theirs; ours++, theirs++)
		if (*ours != *theirs)
			return false;
	/* Of the tables that share an index, the parent is the one that defines it. */
	return mib_definitions[theirs[-1]].entry == parent->id;
}

bool subject_depends_on(const struct subject *child, const struct subject *parent)
{
	for (const enum mib_id *id = child->table->parents; id && *id; id++)
		if (*id == parent->id)
			return true;
	return subject_is_within(child, parent);
}

static unsigned depth_of(struct subject *subject)
{
	if (subject->depth)
		return subject->depth;
	subject->depth = 1;
	for (size_t i = 0; i < subject_count; i++) {
		struct subject *parent = &by_id[ordered[i]->id];

		if (!subject_depends_on(subject, parent))
			continue;
		parent->has_children = true;
		if (depth_of(parent) >= subject->depth)
			subject->depth = parent->depth + 1;
	}
	return subject->depth;
}

static int depth_order(const void *one, const void *other)
{
	const struct subject *a = *(const struct subject *const *)one;
	const struct subject *b = *(const struct subject *const *)other;

	return ORDER(a->depth, b->depth) ?: ORDER(a->id, b->id);
}

void catalog_close(void)
{
	for (size_t i = 0; i < subject_count; i++)
		depth_of(&by_id[ordered[i]->id]);
	qsort(ordered, subject_count, sizeof(const struct subject *), depth_order);
}

const struct subject *const *subjects(void)
{
	return ordered;
}

void tables_hear(const struct event *event)
{
	for (size_t i = 0; i < listener_count; i++)
		listeners[i]->hear(event);
}
