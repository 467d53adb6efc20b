#include "mgmt/snmp/lsr/indexes.h"

#include "lsr/label_stack.h"
#include "lsr/xc.h"
#include "mgmt/snmp/table.h"

bool mib_mpls_index(struct mib_value *value, const struct mpls_index *index)
{
	return mib_octets(value, index->bytes, index->size ?: 1);
}

struct mpls_index mib_mpls_index_of(const struct mib_value *value)
{
	struct mpls_index index = {value->size == 1 && value->bytes[0] == 0 ? 0 : value->size};

	memcpy(index.bytes, value->bytes, index.size);
	return index;
}

void oid_add_mpls_index(struct oid *name, const struct mpls_index *index)
{
	oid_add_string(name, index->bytes, index->size ?: 1);
}

static bool is_for_managers(const struct mib_value *value, enum mib_id column, enum mib_error error)
{
	struct mpls_index index = mib_mpls_index_of(value);

	return !mpls_index_is_own(&index) ||
	       mib_refuse(column, error, "index %s is among those that pewter keeps for itself",
			  mpls_index_text(&index).s);
}

bool mpls_indexes_admit(const struct mib_edit *edit, unsigned parts)
{
	if (mib_mpls_index_of(&edit->index[0]).size == 0)
		return mib_refuse(MIB_NONE, MIB_NO_CREATION, "index 0x00 stands for no row");
	for (unsigned i = 0; i < parts; i++)
		if (!is_for_managers(&edit->index[i], MIB_NONE, MIB_NO_CREATION))
			return false;
	return true;
}

bool mpls_pointer_check(const struct mib_edit *edit, enum mib_id column)
{
	const struct mib_value *value = mib_given(edit, column);

	return !value || is_for_managers(value, column, MIB_INCONSISTENT_VALUE);
}

bool mib_mpls_owner(struct mib_value *value, const struct origin *origin)
{
	if (origin->owner == OWNER_LDP)
		return mib_number(value, mplsXCOwner_ldp);
	return mib_number(value,
			  origin->owner == OWNER_SNMP ? mplsXCOwner_snmp : mplsXCOwner_other);
}

/* An index is not free while a cross-connect names it, even if it has no row yet. */
static bool is_free(enum xc_part part, const struct mpls_index *index)
{
	static const enum mib_id entries[] = {
		[XC_INDEX] = mplsXCEntry,
		[XC_IN] = mplsInSegmentEntry,
		[XC_OUT] = mplsOutSegmentEntry,
		[XC_STACK] = mplsLabelStackEntry,
	};
	struct oid name = {0};

	oid_add_mpls_index(&name, index);
	return !xc_next_with(part, index, NULL) && !mib_is_reserved(entries[part], &name) &&
	       !(part == XC_IN && in_segment_find(index)) &&
	       !(part == XC_OUT && out_segment_find(index)) &&
	       !(part == XC_STACK && label_stack_read(index).count);
}

/* Offers four-octet numbers, going on from the last offer so that creating many stays linear. */
static bool get_next(const struct mib_row *row UNUSED, enum mib_id id, struct mib_value *value)
{
	static uint32_t passed[XC_STACK + 1];
	enum xc_part part = id == mplsXCIndexNext           ? XC_INDEX
			    : id == mplsInSegmentIndexNext  ? XC_IN
			    : id == mplsOutSegmentIndexNext ? XC_OUT
							    : XC_STACK;
	struct mpls_index index = {sizeof *passed};

	for (;; passed[part]++) {
		put32(index.bytes, passed[part] + 1);
		if (is_free(part, &index))
			return mib_mpls_index(value, &index);
	}
}

MIB_TABLE(next_indexes) = {
	.columns = MIB_COLUMNS({mplsInSegmentIndexNext}, {mplsOutSegmentIndexNext},
			       {mplsXCIndexNext}, {mplsLabelStackIndexNext}),
	.get = get_next,
};
