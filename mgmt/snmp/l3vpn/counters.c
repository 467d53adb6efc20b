/* MPLS-L3VPN-STD-MIB's scalars, and its tables of route counts and illegal labels (RFC 4382). */
#include "mgmt/snmp/l3vpn/vrf_table.h"
#include "mgmt/snmp/table.h"
#include "vrf/limits.h"

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct vrf *vrf = row->item;

	switch (column) {
	case mplsL3VpnVrfSecIllegalLblVltns:
		return mib_number(value, vrf_illegal_labels(vrf));
	case mplsL3VpnVrfPerfRoutesAdded:
		return mib_number(value, vrf->routes_added);
	case mplsL3VpnVrfPerfRoutesDeleted:
		return mib_number(value, vrf->routes_deleted);
	case mplsL3VpnVrfPerfCurrNumRoutes:
		return mib_number(value, vrf->rib.route_count);
	case mplsL3VpnVrfPerfRoutesDropped:
		return mib_number(value, vrf->routes_dropped);
	default:
		return mib_discontinuity(value, vrf->created_ms);
	}
}

MIB_TABLE(security_table) = {.entry = mplsL3VpnVrfSecEntry, .rows = &vrf_rows, .get = get};
MIB_TABLE(perf_table) = {.entry = mplsL3VpnVrfPerfEntry, .rows = &vrf_rows, .get = get};

static uint32_t add_up(enum mib_id id)
{
	uint32_t sum = 0;

	index_for_each(vrf, &vrfs, struct vrf)
		sum += id == mplsL3VpnActiveVrfs ? vrf->reason == REASON_NONE
						 : vrf->interfaces.count;
	return sum;
}

static bool get_scalar(const struct mib_row *row UNUSED, enum mib_id id, struct mib_value *value)
{
	switch (id) {
	case mplsL3VpnConfiguredVrfs:
		return mib_number(value, vrfs.count);
	case mplsL3VpnActiveVrfs:
	case mplsL3VpnConnectedInterfaces:
		return mib_number(value, add_up(id));
	case mplsL3VpnIllLblRcvThrsh:
		return mib_number(value, vrf_illegal_label_threshold);
	default:
		return false;
	}
}

static bool write_scalars(const struct mib_edit *edit)
{
	const struct mib_value *threshold = mib_given(edit, mplsL3VpnIllLblRcvThrsh);

	if (threshold)
		vrf_set_illegal_label_threshold(threshold->number);
	return true;
}

/* Both constants are 0: only memory limits the VRFs together, and no alarm is repeated. */
MIB_TABLE(scalars) = {
	.columns = MIB_COLUMNS({mplsL3VpnConfiguredVrfs}, {mplsL3VpnActiveVrfs},
			       {mplsL3VpnConnectedInterfaces},
			       {mplsL3VpnVrfConfMaxPossRts, MIB_CONSTANT},
			       {mplsL3VpnVrfConfRteMxThrshTime, MIB_CONSTANT},
			       {mplsL3VpnIllLblRcvThrsh}),
	.get = get_scalar,
	.write = write_scalars,
};
