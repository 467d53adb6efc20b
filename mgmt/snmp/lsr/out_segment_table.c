/* MPLS-LSR-STD-MIB's mplsOutSegmentTable and its counters (RFC 3813). */
#include "mgmt/snmp/lsr/parts.h"
#include "mgmt/snmp/table.h"

static void key(const void *item, struct oid *index)
{
	oid_add_mpls_index(index, &((const struct out_segment *)item)->index);
}

static const struct mib_rows rows = {.index = &out_segments, .key = key};

/* A manager's row reads as it was set. pewter's own show what is on the wire. */
static struct out_segment_config shown(const struct out_segment *segment)
{
	const struct way *way = path_first_way(segment->path);

	if (!mpls_index_is_own(&segment->index))
		return segment->config;
	return (struct out_segment_config){
		.via = way ? way->neighbor : segment->config.via,
		.ifindex = way ? way->iface->ifindex : segment->config.ifindex,
		.push = out_segment_wire_labels(segment),
	};
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct out_segment *segment = row->item;
	struct out_segment_config config = shown(segment);

	switch (column) {
	case mplsOutSegmentInterface:
		return mib_number(value, config.ifindex);
	case mplsOutSegmentPushTopLabel:
		return mib_truth(value, config.push.count > 0);
	case mplsOutSegmentTopLabel:
		return mib_number(value, config.push.count > 0 ? config.push.values[0] : 0);
	case mplsOutSegmentNextHopAddrType:
		return mib_number(value, config.via.family);
	case mplsOutSegmentNextHopAddr:
		return mib_address(value, &config.via);
	case mplsOutSegmentXCIndex:
		return mib_xc_index(value, XC_OUT, &segment->index);
	case mplsOutSegmentOwner:
		return mib_mpls_owner(value, &segment->origin);
	default:
		return false;
	}
}

static struct origin *origin(const struct mib_row *row)
{
	return &((struct out_segment *)row->item)->origin;
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	if (column == mplsOutSegmentNextHopAddr)
		return mib_check_host(value);
	/* Not wrongValue: the column's description names this error. */
	return column != mplsOutSegmentNextHopAddrType || value->number <= FAMILY_IPV6 ||
	       mib_refuse(column, MIB_INCONSISTENT_VALUE,
			  "the next hop's type must be unknown, ipv4 or ipv6");
}

static bool admit(const struct mib_edit *edit)
{
	return mpls_indexes_admit(edit, 1);
}

static bool complete(const struct mib_edit *edit)
{
	return mib_final(edit, mplsOutSegmentInterface).number ||
	       mib_final(edit, mplsOutSegmentNextHopAddr).size;
}

static bool create(const struct mib_edit *edit, const struct mpls_index *index)
{
	struct mib_value via = mib_final(edit, mplsOutSegmentNextHopAddr);
	struct out_segment_config config = {
		.ifindex = mib_final(edit, mplsOutSegmentInterface).number,
		.push = {mib_final(edit, mplsOutSegmentPushTopLabel).number == MIB_TRUE,
			 {mib_final(edit, mplsOutSegmentTopLabel).number}},
	};

	if (!mib_address_of(mib_final(edit, mplsOutSegmentNextHopAddrType).number, &via,
			    &config.via))
		return mib_refuse(mplsOutSegmentNextHopAddr, MIB_INCONSISTENT_VALUE,
				  "the next hop's size does not fit its type");
	if (config.ifindex && !iface_find(config.ifindex))
		return mib_refuse(mplsOutSegmentInterface, MIB_INCONSISTENT_VALUE,
				  "no interface has ifIndex %u", config.ifindex);
	return out_segment_create(index, &config, edit->origin);
}

/* Every column is frozen, so in a row that is there only the StorageType can have changed. */
static bool write_row(const struct mib_edit *edit)
{
	struct mpls_index index = mib_mpls_index_of(&edit->index[0]);

	return (!edit->creating || create(edit, &index)) && xcs_check_later(XC_OUT, &index);
}

static bool destroy(const struct mib_row *row)
{
	out_segment_destroy(row->item);
	return true;
}

MIB_TABLE(out_segment_table) = {
	.entry = mplsOutSegmentEntry,
	.columns = MIB_COLUMNS({mplsOutSegmentInterface, MIB_FROZEN, "interface"},
			       {mplsOutSegmentPushTopLabel, MIB_FROZEN},
			       {mplsOutSegmentTopLabel, MIB_FROZEN, "push"},
			       {mplsOutSegmentTopLabelPtr, MIB_CONSTANT},
			       {mplsOutSegmentNextHopAddrType, MIB_FROZEN},
			       {mplsOutSegmentNextHopAddr, MIB_FROZEN, "via"},
			       {mplsOutSegmentTrafficParamPtr, MIB_CONSTANT}),
	.rows = &rows,
	.get = get,
	.origin = origin,
	.check = check,
	.admit = admit,
	.complete = complete,
	.write = write_row,
	.destroy = destroy,
};

static bool get_count(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct out_segment *segment = row->item;

	return column == mplsOutSegmentPerfDiscontinuityTime
		       ? mib_discontinuity(value, segment->created_ms)
		       : mib_segment_count(value, column, segment->counter);
}

MIB_TABLE(perf_table) = {.entry = mplsOutSegmentPerfEntry, .rows = &rows, .get = get_count};
