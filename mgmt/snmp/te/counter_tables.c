/* A tunnel's traffic: forward in MPLS-TE-STD-MIB (RFC 3812), back in GMPLS-TE-STD-MIB (RFC 4802).
 */
#include "mgmt/snmp/te/tunnels.h"

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct tunnel *tunnel = row->item;
	bool is_forward = mib_definitions[column].entry == mplsTunnelPerfEntry;
	struct reading reading = odometer_read(is_forward ? &tunnel->forward : &tunnel->reverse);

	switch (column) {
	case mplsTunnelPerfErrors:
	case gmplsTunnelReversePerfErrors:
		return mib_number(value, reading.errors + reading.discards);
	case mplsTunnelPerfBytes:
	case mplsTunnelPerfHCBytes:
	case gmplsTunnelReversePerfBytes:
	case gmplsTunnelReversePerfHCBytes:
		return mib_number(value, reading.octets);
	default:
		return mib_number(value, reading.packets);
	}
}

static bool is_bidirectional(const struct mib_row *row)
{
	return tunnel_is_bidirectional(row->item);
}

MIB_TABLE(forward_table) = {.entry = mplsTunnelPerfEntry, .rows = &tunnel_rows, .get = get};

MIB_TABLE(reverse_table) = {
	.entry = gmplsTunnelReversePerfEntry,
	.rows = &tunnel_rows,
	.shows = is_bidirectional,
	.get = get,
};

static bool get_direction(const struct mib_row *row, enum mib_id column UNUSED,
			  struct mib_value *value)
{
	return mib_number(value, is_bidirectional(row) ? gmplsTunnelDirection_bidirectional
						       : gmplsTunnelDirection_forward);
}

MIB_TABLE(direction_table) = {
	.entry = gmplsTunnelEntry,
	.columns = MIB_COLUMNS({gmplsTunnelUnnumIf, MIB_ABSENT},
			       {gmplsTunnelDirection, MIB_DERIVED}),
	.rows = &tunnel_rows,
	.get = get_direction,
	.origin = tunnel_origin,
};
