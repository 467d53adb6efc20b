/* IF-MIB's ifStackTable. A row with a VPLS above a port or a VLAN attaches that to the VPLS. */
#include "base/clock.h"
#include "fdb/bridge_port.h"
#include "lsr/tunnel.h"
#include "mgmt/snmp/interfaces/if_table.h"
#include "mgmt/snmp/table.h"

/* In a row, `parent` is the higher layer and `item` the lower; NULL stands for ifIndex 0. */

static int ifindex_order(const void *item, const void *key)
{
	return ORDER(((const struct iface *)item)->ifindex, *(const uint64_t *)key);
}

static int port_order(const void *item, const void *key)
{
	return ifindex_order(((const struct bridge_port *)item)->iface, key);
}

static bool found(struct mib_row *row, struct iface *iface)
{
	row->item = iface;
	row->number = iface ? iface->ifindex : 0;
	return iface;
}

static bool higher_from(struct mib_row *row)
{
	return row->number == 0 || found(row, index_seek(&ifaces, ifindex_order, &row->number));
}

static bool topmost_from(struct mib_row *row)
{
	struct iface *iface = index_seek(&ifaces, ifindex_order, &row->number);

	while (iface && (iface->children.count || tunnels_lie_on(iface) ||
			 (bridge_of_iface(iface) && !iface_bridge(iface))))
		iface = index_next(&ifaces, iface);
	return found(row, iface);
}

static bool lower_from(struct mib_row *row)
{
	const struct iface *higher = row->parent;
	const struct bridge *bridge = higher ? iface_bridge(higher) : NULL;

	if (!higher)
		return topmost_from(row);

	struct iface *lower = higher->conduit ? iface_find(tunnel_of_iface(higher)->lower_ifindex)
					      : higher->parent;

	if (lower)
		return lower->ifindex >= row->number && found(row, lower);
	if (!bridge || bridge->ports.count == 0)
		return row->number == 0;

	const struct bridge_port *port =
		index_seek(&bridge->ports_by_iface, port_order, &row->number);

	return port && found(row, port->iface);
}

static const struct mib_rows higher_rows = {.from = higher_from};
static const struct mib_rows rows = {.within = &higher_rows, .from = lower_from};

static struct bridge *vpls_of(const struct iface *iface)
{
	struct bridge *bridge = iface ? iface_bridge(iface) : NULL;

	return bridge && bridge->kind == BRIDGE_VPLS ? bridge : NULL;
}

static struct bridge_port *attachment_of(const struct mib_row *row)
{
	struct bridge *vpls = vpls_of(row->parent);

	return vpls && row->item && iface_is_ethernet(row->item) ? bridge_port_of(vpls, row->item)
								 : NULL;
}

static struct origin *origin(const struct mib_row *row)
{
	static struct origin own = {OWNER_SELF};
	struct bridge_port *port = attachment_of(row);

	return port ? &port->origin : &own;
}

/* It lasts only if both of its interfaces do. */
static const struct origin *stored_as(const struct mib_edit *edit)
{
	const struct bridge *vpls = vpls_of(iface_find(edit->index[0].number));
	const struct iface *lower = iface_find(edit->index[1].number);

	if (lower && lower->origin.owner == OWNER_SNMP && !lower->origin.stored)
		return &lower->origin;
	return vpls ? &vpls->origin : NULL;
}

static bool admit(const struct mib_edit *edit)
{
	const struct iface *lower = iface_find(edit->index[1].number);

	if (edit->index[0].number == 0 || edit->index[1].number == 0)
		return mib_refuse(MIB_NONE, MIB_NO_CREATION, "pewter makes the rows with a 0");
	return (vpls_of(iface_find(edit->index[0].number)) && lower && iface_is_ethernet(lower)) ||
	       mib_refuse(MIB_NONE, MIB_INCONSISTENT_NAME,
			  "the higher layer must be a VPLS, and the lower a port or a VLAN");
}

static bool write_row(const struct mib_edit *edit)
{
	struct bridge_port *port =
		edit->creating ? bridge_attach(vpls_of(iface_find(edit->index[0].number)),
					       iface_find(edit->index[1].number), edit->origin)
			       : attachment_of(&edit->row);

	if (!port)
		return false;

	struct bridge_port_config config = port->config;

	if (config.suspended == edit->suspended)
		return true;
	config.suspended = edit->suspended;
	TXN_SET(iface_stack_changed_ms, clock_ms());
	return bridge_port_configure(port, &config);
}

static bool destroy(const struct mib_row *row)
{
	bridge_port_destroy(attachment_of(row));
	return true;
}

static bool suspended(const struct mib_row *row)
{
	const struct bridge *bridge = row->parent ? iface_bridge(row->parent) : NULL;

	return bridge && row->item && bridge_port_of(bridge, row->item)->config.suspended;
}

MIB_TABLE(stack_table) = {
	.entry = ifStackEntry,
	.rows = &rows,
	.parents = MIB_IDS(vplsConfigEntry, pewterVlanEntry),
	.origin = origin,
	.stored_as = stored_as,
	.admit = admit,
	.write = write_row,
	.destroy = destroy,
	.suspended = suspended,
};
