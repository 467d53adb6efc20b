/* MPLS-LDP-STD-MIB's mplsFecTable (RFC 3815). */
#include "mgmt/snmp/ldp/ldp_rows.h"
#include "signaling/ldp/fec.h"

static bool get_last_change(const struct mib_row *row UNUSED, enum mib_id id,
			    struct mib_value *value)
{
	return id == mplsFecLastChange && mib_time(value, ldp_figures.fecs_changed_ms);
}

MIB_TABLE(scalars) = {
	.columns = MIB_COLUMNS({mplsFecLastChange}, {mplsFecIndexNext, MIB_CONSTANT}),
	.get = get_last_change,
};

static void key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct ldp_fec *)item)->number);
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct prefix *prefix = &((const struct ldp_fec *)row->item)->prefix;

	switch (column) {
	case mplsFecType: /* RFC 5036 has done away with host addresses */
		return mib_number(value, mplsFecType_prefix);
	case mplsFecAddrType:
		return mib_number(value, prefix->address.family);
	case mplsFecAddr:
		return mib_address(value, &prefix->address);
	default:
		return mib_number(value, prefix->length);
	}
}

MIB_TABLE(fec_table) = {
	.entry = mplsFecEntry,
	.rows = &(const struct mib_rows){.index = &ldp_fecs_by_number, .key = key},
	.get = get,
	.origin = ldp_origin,
};
