/* MPLS-LSR-STD-MIB's mplsLabelStackTable (RFC 3813). */
#include "lsr/label_stack.h"
#include "mgmt/snmp/lsr/parts.h"
#include "mgmt/snmp/table.h"

static void key(const void *item, struct oid *index)
{
	const struct stack_label *entry = item;

	oid_add_mpls_index(index, &entry->stack);
	oid_add(index, entry->position);
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	return column == mplsLabelStackLabel && mib_number(value, stack_label_value(row->item));
}

/* The stack that shows a signalled out-segment is signalled too. */
static struct origin *origin(const struct mib_row *row)
{
	struct stack_label *entry = row->item;
	struct out_segment *shown =
		mpls_index_is_own(&entry->stack) ? out_segment_find(&entry->stack) : NULL;

	return shown && origin_is_signalled(shown->origin) ? &shown->origin : &entry->origin;
}

static bool admit(const struct mib_edit *edit)
{
	return mpls_indexes_admit(edit, 1);
}

/* The label is frozen, so in a row that is there only the StorageType can have changed. */
static bool write_row(const struct mib_edit *edit)
{
	struct mpls_index stack = mib_mpls_index_of(&edit->index[0]);
	uint32_t label = mib_final(edit, mplsLabelStackLabel).number;

	return (!edit->creating ||
		stack_label_create(&stack, edit->index[1].number, label, edit->origin)) &&
	       xcs_check_later(XC_STACK, &stack);
}

static bool destroy(const struct mib_row *row)
{
	stack_label_destroy(row->item);
	return true;
}

MIB_TABLE(label_stack_table) = {
	.entry = mplsLabelStackEntry,
	.columns = MIB_COLUMNS({mplsLabelStackLabel, MIB_REQUIRED | MIB_FROZEN},
			       {mplsLabelStackLabelPtr, MIB_CONSTANT}),
	.rows = &(const struct mib_rows){.index = &stack_labels, .key = key},
	.get = get,
	.origin = origin,
	.admit = admit,
	.write = write_row,
	.destroy = destroy,
};

static bool get_depth(const struct mib_row *row UNUSED, enum mib_id id UNUSED,
		      struct mib_value *value)
{
	return mib_number(value, LABELS_MAX);
}

MIB_TABLE(stack_scalars) = {.columns = MIB_COLUMNS({mplsMaxLabelStackDepth}), .get = get_depth};
