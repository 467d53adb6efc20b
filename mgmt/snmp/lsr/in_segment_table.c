/* MPLS-LSR-STD-MIB's mplsInSegmentTable, its counters and its map (RFC 3813). */
#include "mgmt/snmp/lsr/parts.h"
#include "mgmt/snmp/table.h"

static void key(const void *item, struct oid *index)
{
	oid_add_mpls_index(index, &((const struct in_segment *)item)->index);
}

static const struct mib_rows rows = {.index = &in_segments, .key = key};

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct in_segment *segment = row->item;

	switch (column) {
	case mplsInSegmentXCIndex:
		return mib_xc_index(value, XC_IN, &segment->index);
	case mplsInSegmentOwner:
		return mib_mpls_owner(value, &segment->origin);
	default:
		return false;
	}
}

static struct origin *origin(const struct mib_row *row)
{
	return &((struct in_segment *)row->item)->origin;
}

static bool admit(const struct mib_edit *edit)
{
	return mpls_indexes_admit(edit, 1);
}

/* Every column is frozen, so in a row that is there only the StorageType can have changed. */
static bool write_row(const struct mib_edit *edit)
{
	struct mpls_index index = mib_mpls_index_of(&edit->index[0]);
	struct in_segment_config config = {0};

	mib_take_fields(edit, &config);
	return (!edit->creating || in_segment_create(&index, &config, edit->origin)) &&
	       xcs_check_later(XC_IN, &index);
}

static bool destroy(const struct mib_row *row)
{
	in_segment_destroy(row->item);
	return true;
}

#define FIELD(member) MIB_FIELD(struct in_segment_config, member)

MIB_TABLE(in_segment_table) = {
	.entry = mplsInSegmentEntry,
	.columns = MIB_COLUMNS({mplsInSegmentInterface, MIB_FROZEN, "interface", FIELD(ifindex)},
			       {mplsInSegmentLabel, MIB_REQUIRED | MIB_FROZEN, FIELD(label)},
			       {mplsInSegmentLabelPtr, MIB_CONSTANT},
			       {mplsInSegmentNPop, MIB_FROZEN, FIELD(pops)},
			       {mplsInSegmentAddrFamily, MIB_FROZEN, FIELD(family)},
			       {mplsInSegmentTrafficParamPtr, MIB_CONSTANT}),
	.rows = &rows,
	.get = get,
	.config_at = offsetof(struct in_segment, config),
	.origin = origin,
	.admit = admit,
	.write = write_row,
	.destroy = destroy,
};

static bool get_count(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct in_segment *segment = row->item;

	return column == mplsInSegmentPerfDiscontinuityTime
		       ? mib_discontinuity(value, segment->created_ms)
		       : mib_segment_count(value, column, segment->counter);
}

MIB_TABLE(perf_table) = {.entry = mplsInSegmentPerfEntry, .rows = &rows, .get = get_count};

static void map_key(const void *item, struct oid *index)
{
	const struct in_segment_config *config = &((const struct in_segment *)item)->config;

	/* The last part is the label pointer: zeroDotZero, after its length. */
	oid_add_span(index, span_of(&OID(config->ifindex, config->label, 2, 0, 0)));
}

static bool get_index(const struct mib_row *row, enum mib_id column UNUSED, struct mib_value *value)
{
	return mib_mpls_index(value, &((const struct in_segment *)row->item)->index);
}

MIB_TABLE(map_table) = {
	.entry = mplsInSegmentMapEntry,
	.rows = &(const struct mib_rows){.index = &in_segments_by_label, .key = map_key},
	.get = get_index,
};
