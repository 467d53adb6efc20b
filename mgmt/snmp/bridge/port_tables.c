/* BRIDGE-MIB's dot1dBasePortTable and dot1dTpPortTable (RFC 4188). */
#include <sys/param.h>

#include "mgmt/snmp/bridge/context.h"
#include "mgmt/snmp/vpls/instances.h"
#include "net/traffic.h"

static void key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct bridge_port *)item)->number);
}

static const struct mib_rows port_rows = {
	.within = &vpls_rows,
	.index_at = offsetof(struct bridge, ports),
	.key = key,
};

/* Its interface's own, without those of VLANs on it. */
static uint64_t frames(const struct bridge_port *port, enum iface_counter counter)
{
	struct traffic traffic;

	traffic_read_own(port->iface, &traffic);
	return traffic.of[counter].packets;
}

static uint32_t largest_payload(const struct bridge_port *port)
{
	uint32_t own = port->pw ? port->pw->config.mtu : iface_mtu(port->iface);
	uint32_t frame = port->bridge->config.mtu;

	if (own)
		frame = MIN(frame, own + (port->pw ? SIGNALLED_MTU_OVERHEAD : ETHER_HEADER));
	return frame - ETHER_HEADER;
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct bridge_port *port = row->item;

	switch (column) {
	case dot1dBasePort:
	case dot1dTpPort:
		return mib_number(value, port->number);
	case dot1dBasePortIfIndex:
		return mib_number(value, port->iface->ifindex);
	case dot1dBasePortCircuit:
		return mib_pointer(value, MIB_NONE, NULL);
	case dot1dBasePortDelayExceededDiscards: /* No frame waits in a bridge. */
		return mib_number(value, 0);
	case dot1dBasePortMtuExceededDiscards:
		return mib_number(value, frames(port, IFACE_TOO_BIG));
	case dot1dTpPortMaxInfo:
		return mib_number(value, largest_payload(port));
	case dot1dTpPortInFrames:
		return mib_number(value, frames(port, IFACE_IN));
	case dot1dTpPortOutFrames:
		return mib_number(value, frames(port, IFACE_OUT));
	case dot1dTpPortInDiscards:
		return mib_number(value, frames(port, IFACE_FILTERED));
	default:
		return false;
	}
}

MIB_TABLE(base_port_table) = {
	.entry = dot1dBasePortEntry,
	.rows = &port_rows,
	.get = get,
	.context = bridge_context,
};

MIB_TABLE(tp_port_table) = {
	.entry = dot1dTpPortEntry,
	.rows = &port_rows,
	.get = get,
	.context = bridge_context,
};
