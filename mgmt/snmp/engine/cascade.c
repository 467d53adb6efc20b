#include "mgmt/snmp/engine/cascade.h"

#include "mgmt/snmp/engine/row_status.h"
#include "mgmt/snmp/engine/seek.h"

struct cascade {
	const struct subject *parent;
	struct span index;
	bool settings_only;
	bool (*visit)(struct record *child, const struct cascade *cascade);
};

/* Where the child's index does not start with the parent's, any of its records may be affected. */
static bool visit_children(const struct cascade *cascade)
{
	for_each_subject(child) {
		bool is_within = subject_is_within(child, cascade->parent);
		struct record_key key = {child, .index = {cascade->index.arcs}};

		if (!is_within &&
		    (cascade->settings_only || !subject_depends_on(child, cascade->parent)))
			continue;
		key.index.size = is_within ? cascade->index.size : 0;
		key.kind = cascade->settings_only ? RECORD_SETTING : RECORD_ROW;
		for (; key.kind <= RECORD_SETTING; key.kind++)
			for_each_record(record, &key)
				if (!cascade->visit(record, cascade))
					return false;
	}
	return true;
}

static bool is_orphan(const struct record *record)
{
	const struct mib_table *table = record->key.subject->table;
	struct change change;

	if (record->state.aside)
		return false;
	if (!record->state.draft)
		return !row_find(table, record->key.index, &change.edit.row);
	change_start(&change, record->key.subject, record->key.index);
	return table->admit && !table->admit(&change.edit);
}

static bool remove_orphan(struct record *child, const struct cascade *cascade)
{
	if (subject_is_within(child->key.subject, cascade->parent)
		    ? child->state.aside || child->state.draft || is_orphan(child)
		    : is_orphan(child)) {
		record_remove(child);
		if (child->key.kind == RECORD_ROW && child->key.subject->has_children)
			cascade_destroy(child->key.subject, child->key.index);
	}
	return true;
}

void cascade_destroy(const struct subject *subject, struct span index)
{
	visit_children(&(struct cascade){subject, index, .visit = remove_orphan});
}

static void set_origin_stored(const struct change *change)
{
	struct origin *origin = change->subject->table->origin(&change->edit.row);

	TXN_SET(origin->stored, change->edit.origin.stored);
}

static bool follow_parent(struct record *child, const struct cascade *cascade UNUSED)
{
	struct record_state state = child->state;
	struct change change;

	if (is_orphan(child)) {
		record_remove(child);
		return true;
	}
	if (state.aside || (child->key.kind == RECORD_ROW && child->key.subject->storage))
		return true;
	change_start(&change, child->key.subject, child->key.index);
	if (child->key.kind == RECORD_ROW)
		row_find_storage(&change);
	state.stored = change.edit.origin.stored || change.edit.origin.owner == OWNER_FILE;
	if (state.stored == child->state.stored)
		return true;
	record_set_state(child, state);
	if (child->key.kind == RECORD_ROW && change.exists)
		cascade_change(&change, true);
	return true;
}

void cascade_change(const struct change *change, bool storage_changed)
{
	if (storage_changed)
		set_origin_stored(change);
	if (change->subject->has_children)
		visit_children(&(struct cascade){change->subject, change->index, !storage_changed,
						 follow_parent});
}

static bool refuse_orphan(struct record *child, const struct cascade *cascade UNUSED)
{
	return !is_orphan(child) ||
	       mib_refuse(MIB_NONE, MIB_INCONSISTENT_VALUE, "out of service it would lose %s",
			  record_key_text(&child->key));
}

bool cascade_check_childless(const struct change *change)
{
	return visit_children(
		&(struct cascade){change->subject, change->index, .visit = refuse_orphan});
}
