/* PEWTER-MIB's pewterVplsTable and pewterVplsPwTable: what RFC 7257 lacks. */
#include "mgmt/snmp/vpls/instances.h"

static bool get_instance(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct bridge *bridge = row->item;
	const struct status *status = &bridge->iface->status;

	switch (column) {
	case pewterVplsIfIndex:
		return mib_number(value, bridge->iface->ifindex);
	case pewterVplsMacCount:
		return mib_number(value, mac_table_count(bridge->macs, MAC_ANY_PORT));
	case pewterVplsMacAlarm:
		return mib_truth(value, bridge->alarm);
	case pewterVplsDownReason:
		return mib_text(value, status_is_up(status) ? "" : reason_text(status->reason));
	default:
		return false;
	}
}

#define FIELD(member) MIB_FIELD(struct bridge_config, member)

MIB_TABLE(instance_table) = {
	.entry = pewterVplsEntry,
	.columns = MIB_COLUMNS({pewterVplsMacCapacity, FIELD(mac_capacity)},
			       {pewterVplsMacAgingTime, FIELD(mac_aging)},
			       {pewterVplsDropOverLimit, FIELD(drop_over_limit)},
			       {pewterVplsForwardStp, FIELD(forward_stp)},
			       {pewterVplsForwardLacp, FIELD(forward_lacp)},
			       {pewterVplsForwardLldp, FIELD(forward_lldp)}),
	.rows = &vpls_rows,
	.get = get_instance,
	.config_at = offsetof(struct bridge, config),
	.origin = vpls_origin,
	.write = vpls_write_fields,
};

static bool get_binding(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	return column == pewterVplsPwMacCount &&
	       mib_number(value, bridge_port_mac_count(row->item));
}

MIB_TABLE(binding_table) = {
	.entry = pewterVplsPwEntry,
	.columns = MIB_COLUMNS({pewterVplsPwMacLimit,
				MIB_FIELD(struct bridge_port_config, mac_limit)}),
	.rows = &binding_rows,
	.get = get_binding,
	.config_at = offsetof(struct bridge_port, config),
	.parents = MIB_IDS(pwEntry),
	.origin = binding_origin,
	.write = binding_write_fields,
};
