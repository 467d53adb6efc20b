/* MPLS-LDP-STD-MIB's ties to MPLS-LSR-STD-MIB (RFC 3815): mplsInSegmentLdpLspTable,
 * mplsOutSegmentLdpLspTable and mplsLdpLspFecTable. */
#include <sys/param.h>

#include "base/clock.h"
#include "lsr/xc.h"
#include "mgmt/snmp/ldp/ldp_rows.h"
#include "mgmt/snmp/ldp/segments.h"

/* LDP's segments have pewter's own indexes. With its length, each is a number of six octets. */
enum { INDEX_OCTETS = 6, INDEX_BITS = 8 * INDEX_OCTETS };

/* The first such index whose number is not below this one, or else one past them all. */
static struct mpls_index index_of(uint64_t number)
{
	struct mpls_index first = mpls_index_own(0, 0);
	unsigned size = number >> 40;

	if (size != first.size)
		return size < first.size ? first : (struct mpls_index){MPLS_INDEX_MAX + 1};
	return mpls_index_own((uint8_t)(number >> 32), number);
}

static uint64_t number_of(const struct mpls_index *index)
{
	return (uint64_t)index->size << 40 | (uint64_t)index->bytes[0] << 32 |
	       get32(index->bytes + 1);
}

static bool in_segment_from(struct mib_row *row)
{
	struct mpls_index from = index_of(row->number);
	const struct in_segment *segment = row->item = ldp_in_segment_from(row->parent, &from);

	row->number = segment ? number_of(&segment->index) : 0;
	return segment;
}

static bool out_segment_from(struct mib_row *row)
{
	struct mpls_index from = index_of(row->number);
	const struct out_segment *segment = row->item = ldp_out_segment_from(row->parent, &from);

	row->number = segment ? number_of(&segment->index) : 0;
	return segment;
}

static bool get_in(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct xc *xc = xc_next_with(XC_IN, &((struct in_segment *)row->item)->index, NULL);

	if (column == mplsInSegmentLdpLspLabelType)
		return mib_number(value, mplsInSegmentLdpLspLabelType_generic);
	return mib_number(value, xc->key.out.size ? mplsInSegmentLdpLspType_crossConnectingLsp
						  : mplsInSegmentLdpLspType_terminatingLsp);
}

MIB_TABLE(in_table) = {
	.entry = mplsInSegmentLdpLspEntry,
	.rows = &(const struct mib_rows){&ldp_peer_rows, .from = in_segment_from,
					 .octets = INDEX_OCTETS},
	.get = get_in,
};

static bool get_out(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct xc *xc = xc_next_with(XC_OUT, &((struct out_segment *)row->item)->index, NULL);

	if (column == mplsOutSegmentLdpLspLabelType)
		return mib_number(value, mplsOutSegmentLdpLspLabelType_generic);
	return mib_number(value, xc->key.in.size ? mplsOutSegmentLdpLspType_crossConnectingLsp
						 : mplsOutSegmentLdpLspType_originatingLsp);
}

MIB_TABLE(out_table) = {
	.entry = mplsOutSegmentLdpLspEntry,
	.rows = &(const struct mib_rows){&ldp_peer_rows, .from = out_segment_from,
					 .octets = INDEX_OCTETS},
	.get = get_out,
};

/* The segment's kind is one more octet in front, and is left in `detail`. */
static bool any_segment_from(struct mib_row *row)
{
	uint64_t from = row->number;

	for (row->detail = mplsLdpLspFecSegment_inSegment;
	     row->detail <= mplsLdpLspFecSegment_outSegment; row->detail++) {
		uint64_t first = row->detail << INDEX_BITS;

		row->number = MAX(from, first) - first;
		if (row->number >> INDEX_BITS)
			continue;
		if (row->detail == mplsLdpLspFecSegment_inSegment ? in_segment_from(row)
								  : out_segment_from(row)) {
			row->number += first;
			return true;
		}
	}
	return false;
}

static bool fec_from(struct mib_row *row)
{
	const struct ldp_fec *fec = row->detail == mplsLdpLspFecSegment_inSegment
					    ? ldp_fec_of_label(row->parent)
					    : ldp_fec_of_out_segment(row->parent, row->number);

	if (!fec || fec->number < row->number)
		return false;
	row->number = fec->number;
	return true;
}

static const struct mib_rows segment_rows = {&ldp_peer_rows, .from = any_segment_from,
					     .octets = 1 + INDEX_OCTETS};

MIB_TABLE(fec_table) = {
	.entry = mplsLdpLspFecEntry,
	.rows = &(const struct mib_rows){&segment_rows, .from = fec_from},
	.origin = ldp_origin,
};

static uint64_t rerouted_ms;

/* A route that moves to another peer gets a new cross-connect, though its FEC stays as it is. */
static void hear(const struct event *event)
{
	const struct xc *xc = event->subject;

	if (event->kind == EVENT_XC_STATUS && xc->origin.owner == OWNER_LDP)
		rerouted_ms = clock_ms();
}

static bool get_last_change(const struct mib_row *row UNUSED, enum mib_id id UNUSED,
			    struct mib_value *value)
{
	uint64_t changed_ms = MAX(ldp_figures.fecs_changed_ms, ldp_figures.peers_changed_ms);

	return mib_time(value, MAX(changed_ms, rerouted_ms));
}

MIB_TABLE(scalars) = {
	.columns = MIB_COLUMNS({mplsLdpLspFecLastChange}), .get = get_last_change, .hear = hear};
