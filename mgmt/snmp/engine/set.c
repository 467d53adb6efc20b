#include "mgmt/snmp/engine/set.h"

#include <stdlib.h>

#include "base/log.h"
#include "mgmt/snmp/engine/field.h"
#include "mgmt/snmp/engine/row_status.h"
#include "mgmt/snmp/engine/store.h"
#include "mgmt/snmp/engine/syntax.h"

/* Each may wait for the disk. */
enum { EXPIRIES_AT_ONCE = 8 };

/* The bindings of one row. */
struct group {
	struct set_binding *first, *end;
};

static bool check_constant(enum mib_id column, const struct mib_value *value)
{
	struct mib_value only;

	syntax_default(column, &only);
	return !(column_of(column)->flags & MIB_CONSTANT) || syntax_equal(column, value, &only) ||
	       mib_refuse(column, MIB_WRONG_VALUE, "pewter has only one value for it");
}

/* RFC 3416 section 4.2.5 has a value that could never be right judged before its row is sought. */
static bool check_value(enum mib_id column, struct mib_value *value)
{
	const struct subject *subject = subject_of(column);

	if (!syntax_check(column, value))
		return false;
	if (column == subject->status)
		return value->number != ROW_NOT_READY ||
		       mib_refuse(column, MIB_WRONG_VALUE, "only the agent sets this status");
	if (column == subject->storage)
		return value->number == STORAGE_VOLATILE || value->number == STORAGE_STORED ||
		       mib_refuse(column, MIB_WRONG_VALUE, "it must be volatile or nonVolatile");
	if ((subject->table->check && !subject->table->check(column, value)) ||
	    !syntax_check_narrowed(column, value) || !check_constant(column, value))
		return false;
	return field_can_hold(&column_of(column)->field, value) ||
	       mib_refuse(column, MIB_WRONG_VALUE, "pewter does not have this value");
}

bool set_check(struct mib_binding *binding)
{
	enum mib_id column = binding->column;
	const struct subject *subject = subject_of(column);

	if (!subject)
		return mib_refuse(column, MIB_NOT_WRITABLE, "it is not served");
	if (!check_value(column, &binding->value))
		return false;
	if (subject->table->redirect)
		subject->table->redirect(binding);
	return binding->column == column || set_check(binding);
}

enum mib_error set_report(const struct mib_binding *binding)
{
	struct subject named = {.id = binding->column};
	struct record_key key = {&named, .index = span_of(&binding->index)};

	log_warning("SET refused at %s: %s", record_key_text(&key), error_last()->text);
	return last_refusal(NULL).error;
}

static int row_order(const void *one, const void *other)
{
	const struct mib_binding *a = one, *b = other;

	return ORDER(subject_of(a->column)->id, subject_of(b->column)->id)
		       ?: span_order(span_of(&a->index), span_of(&b->index));
}

/* What is destroyed goes first, children before parents; then the rest, parents first. */
static int rank_of(const struct set_binding *each)
{
	int depth = subject_of(each->binding.column)->depth;

	return each->destroys ? -depth : depth;
}

static int binding_order(const void *one, const void *other)
{
	const struct set_binding *a = one, *b = other;

	return ORDER(rank_of(a), rank_of(b)) ?: row_order(a, b) ?: ORDER(a->place, b->place);
}

static struct group group_at(struct set_binding *first, const struct set_binding *end)
{
	struct group group = {first, first};

	while (group.end < end && row_order(first, group.end) == 0)
		group.end++;
	return group;
}

static void sort(struct set_binding *bindings, size_t count)
{
	struct set_binding *end = bindings + count;

	qsort(bindings, count, sizeof *bindings, row_order);
	for (struct group group = {.end = bindings}; group.end < end;) {
		bool destroys = false;

		group = group_at(group.end, end);
		for (const struct set_binding *each = group.first; each < group.end; each++)
			destroys |=
				each->binding.column == subject_of(each->binding.column)->status &&
				each->binding.value.number == ROW_DESTROY;
		for (struct set_binding *each = group.first; each < group.end; each++) {
			each->destroys = destroys;
			each->is_applied = false;
		}
	}
	qsort(bindings, count, sizeof *bindings, binding_order);
}

static bool apply_group(void *subject)
{
	const struct group *group = subject;
	const struct mib_binding *first = &group->first->binding;
	struct change change;

	change_start(&change, subject_of(first->column), span_of(&first->index));
	for (const struct set_binding *each = group->first; each < group->end; each++) {
		const struct mib_binding *binding = &each->binding;
		const struct mib_value *twin = cells_get(&change.given, binding->column);

		if (twin && !syntax_equal(binding->column, twin, &binding->value))
			return mib_refuse(binding->column, MIB_INCONSISTENT_VALUE,
					  "it is given two values");
		cells_put(&change.given, binding->column, &binding->value);
	}
	return row_apply(&change);
}

static const struct set_binding *binding_for(struct group group, enum mib_id column)
{
	while (group.end-- > group.first)
		if (group.end->binding.column == column)
			return group.end;
	return NULL;
}

/* A fault of the name is every binding's, so the first has it. One of the row is its status's. */
static struct set_result blame(struct group group)
{
	const struct subject *subject = subject_of(group.first->binding.column);
	struct refusal refusal = last_refusal(subject);
	const struct set_binding *culprit = binding_for(group, refusal.column);

	if (!culprit && refusal.error == MIB_WRONG_VALUE &&
	    (binding_for(group, subject->status) || refusal.column))
		refusal.error = MIB_INCONSISTENT_VALUE;
	if (!culprit && refusal.error != MIB_NO_CREATION && refusal.error != MIB_NOT_WRITABLE &&
	    refusal.error != MIB_INCONSISTENT_NAME)
		culprit = binding_for(group, subject->status);
	culprit = culprit ?: group.first;
	set_report(&culprit->binding);
	return (struct set_result){refusal.error, culprit->place};
}

/* One row may need another of its own table, so those that fail are tried again while any helps.
 * Returns the first that is left. */
static struct group apply_groups(struct set_binding *bindings, struct set_binding *end)
{
	struct group failed = {0};

	for (bool progress = true; progress;) {
		progress = false;
		failed.first = NULL;
		for (struct group group = {.end = bindings}; group.end < end;) {
			group = group_at(group.end, end);
			if (group.first->is_applied)
				continue;
			group.first->is_applied = txn_try(apply_group, &group);
			progress |= group.first->is_applied;
			if (!group.first->is_applied && !failed.first)
				failed = group;
		}
	}
	return failed;
}

struct set_result set_apply(struct set_binding *bindings, size_t count, bool commit)
{
	struct set_result result = {MIB_NO_ERROR};

	sort(bindings, count);
	txn_begin();

	struct group failed = apply_groups(bindings, bindings + count);

	if (failed.first && !txn_try(apply_group, &failed)) /* once more, for its error */
		result = blame(failed);
	else if (!(commit ? store_save() : txn_settle()))
		result.error = set_report(&bindings->binding);
	txn_end(commit && !result.error);
	return result;
}

static struct record *first_expired(uint64_t now_ms)
{
	index_for_each(record, &pending_records, struct record)
		if (record->state.waiting && record->touched_ms + WAITING_ROW_MS <= now_ms)
			return record;
	return NULL;
}

void set_expire_rows(uint64_t now_ms)
{
	struct record *record;

	for (int left = EXPIRIES_AT_ONCE; left > 0 && (record = first_expired(now_ms)); left--) {
		struct set_binding destroy = {
			.binding = {record->key.subject->status, .value.number = ROW_DESTROY}};

		log_info("%s was never activated, and expires", record_key_text(&record->key));
		oid_set(&destroy.binding.index, record->key.index);
		if (set_apply(&destroy, 1, true).error)
			record->touched_ms = now_ms;
	}
}
