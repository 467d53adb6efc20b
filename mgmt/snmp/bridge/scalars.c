/* The scalars of BRIDGE-MIB (RFC 4188) and Q-BRIDGE-MIB (RFC 4363). */
#include <sys/param.h>

#include "mgmt/snmp/bridge/context.h"
#include "mgmt/snmp/vpls/instances.h"

enum { AGING_TIME_MIN = 10, VLAN_ID_MAX = 4094 };

static mac_t lower_mac(mac_t lowest, const struct iface *iface)
{
	mac_t mac = iface_mac(iface);

	return mac && (!lowest || mac < lowest) ? mac : lowest;
}

static mac_t address_of(const struct bridge *bridge)
{
	mac_t lowest = 0;

	index_for_each(port, &bridge->ports, struct bridge_port)
		lowest = lower_mac(lowest, port->iface);
	if (!lowest)
		index_for_each(iface, &ifaces, struct iface)
			lowest = lower_mac(lowest, iface);
	return lowest;
}

static bool get(const struct mib_row *row, enum mib_id id, struct mib_value *value)
{
	const struct bridge *bridge = row->item;
	uint32_t aging = bridge->config.mac_aging ?: MAC_AGING_MAX;

	switch (id) {
	case dot1dBaseBridgeAddress:
		return mib_mac(value, address_of(bridge));
	case dot1dBaseNumPorts:
		return mib_number(value, bridge->ports.count);
	case dot1dBaseType:
		return mib_number(value, dot1dBaseType_transparent_only);
	case dot1dTpLearnedEntryDiscards:
		return mib_number(value, mac_table_refusals(bridge->macs));
	default:
		return mib_number(value, MAX(aging, AGING_TIME_MIN));
	}
}

static void redirect(struct mib_binding *binding)
{
	binding->column = pewterVplsMacAgingTime;
}

MIB_TABLE(bridge_scalars) = {
	.columns = MIB_COLUMNS({dot1dBaseBridgeAddress}, {dot1dBaseNumPorts}, {dot1dBaseType},
			       {dot1dTpLearnedEntryDiscards}, {dot1dTpAgingTime}),
	.rows = &vpls_rows,
	.get = get,
	.context = bridge_context,
	.redirect = redirect,
};

static unsigned vlans_in_use(void)
{
	bool seen[VLAN_ID_MAX + 1] = {false};
	unsigned count = 0;

	index_for_each(iface, &ifaces, struct iface) {
		count += iface->kind == IFACE_VLAN && !seen[iface->vlan];
		seen[iface->vlan] = true;
	}
	return count;
}

static bool get_base(const struct mib_row *row UNUSED, enum mib_id id, struct mib_value *value)
{
	switch (id) {
	case dot1qVlanVersionNumber:
		return mib_number(value, dot1qVlanVersionNumber_version1);
	case dot1qNumVlans:
		return mib_number(value, vlans_in_use());
	case dot1qGvrpStatus:
		return mib_number(value, dot1qGvrpStatus_disabled);
	default:
		return mib_number(value, VLAN_ID_MAX);
	}
}

MIB_TABLE(vlan_scalars) = {
	.columns = MIB_COLUMNS({dot1qVlanVersionNumber}, {dot1qMaxVlanId}, {dot1qMaxSupportedVlans},
			       {dot1qNumVlans}, {dot1qGvrpStatus, MIB_UNSTORED}),
	.get = get_base,
};
