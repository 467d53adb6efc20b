/* The MAC tables: Q-BRIDGE-MIB's for all instances (RFC 4363), and BRIDGE-MIB's in the context of
 * one (RFC 4188). */
#include "mgmt/snmp/bridge/context.h"
#include "mgmt/snmp/vpls/instances.h"

static bool mac_from(struct mib_row *row)
{
	row->detail = bridge_mac_from(row->parent, row->number);
	row->number = mac_entry_mac(row->detail);
	return row->detail;
}

static const struct mib_rows mac_rows = {.within = &vpls_rows, .from = mac_from, .octets = 6};

static bool get_mac(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	switch (column) {
	case dot1dTpFdbAddress:
		return mib_mac(value, row->number);
	case dot1dTpFdbPort:
	case dot1qTpFdbPort:
		return mib_number(value, mac_entry_port(row->detail));
	default: /* Both tables number a status alike. */
		return mib_number(value, row->detail & MAC_STATIC ? dot1qTpFdbStatus_mgmt
								  : dot1qTpFdbStatus_learned);
	}
}

MIB_TABLE(all_macs) = {.entry = dot1qTpFdbEntry, .rows = &mac_rows, .get = get_mac};

MIB_TABLE(instance_macs) = {
	.entry = dot1dTpFdbEntry,
	.rows = &mac_rows,
	.get = get_mac,
	.context = bridge_context,
};

static bool get_count(const struct mib_row *row, enum mib_id column UNUSED, struct mib_value *value)
{
	const struct bridge *bridge = row->item;

	return mib_number(value,
			  mac_table_count(bridge->macs, MAC_ANY_PORT) - bridge->static_macs.count);
}

MIB_TABLE(fdb_table) = {.entry = dot1qFdbEntry, .rows = &vpls_rows, .get = get_count};
