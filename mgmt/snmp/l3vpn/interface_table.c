/* MPLS-L3VPN-STD-MIB's mplsL3VpnIfConfTable (RFC 4382): the interfaces of each VRF. */
#include "mgmt/snmp/l3vpn/vrf_table.h"
#include "mgmt/snmp/table.h"

enum {
	STATIC = 1 << mplsL3VpnIfVpnRouteDistProtocol_static,
	BY_DAEMON = 1 << mplsL3VpnIfVpnRouteDistProtocol_other,
};

/* pewter cannot know which protocol a routing daemon speaks on the tap. */
static uint32_t protocols_of(const struct iface *iface)
{
	return STATIC | (*iface->config.host_tap ? BY_DAEMON : 0);
}

static void key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct vrf_interface *)item)->iface->ifindex);
}

static const struct mib_rows rows = {
	.within = &vrf_rows, .index_at = offsetof(struct vrf, interfaces), .key = key};

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct vrf_interface *member = row->item;

	return column == mplsL3VpnIfVpnRouteDistProtocol &&
	       mib_bits(value, protocols_of(member->iface));
}

static struct origin *origin(const struct mib_row *row)
{
	return &((struct vrf_interface *)row->item)->origin;
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	return column != mplsL3VpnIfVpnRouteDistProtocol ||
	       (mib_bits_of(value) & ~BY_DAEMON) == STATIC ||
	       mib_refuse(column, MIB_WRONG_VALUE,
			  "routes to a customer are static, or come from a daemon on a host tap");
}

static bool admit(const struct mib_edit *edit)
{
	uint32_t ifindex = edit->index[1].number;

	return vrf_admit_child(edit) &&
	       (iface_find(ifindex) || mib_refuse(MIB_NONE, MIB_INCONSISTENT_NAME,
						  "no interface has ifIndex %u", ifindex));
}

static bool write_row(const struct mib_edit *edit)
{
	const struct mib_value *protocols = mib_given(edit, mplsL3VpnIfVpnRouteDistProtocol);
	struct iface *iface = iface_find(edit->index[1].number);

	if (protocols && mib_bits_of(protocols) & ~protocols_of(iface))
		return mib_refuse(mplsL3VpnIfVpnRouteDistProtocol, MIB_INCONSISTENT_VALUE,
				  "interface \"%s\" has no host tap", iface->name);
	return !edit->creating || vrf_interface_create(vrf_of_edit(edit), iface, edit->origin);
}

static bool destroy(const struct mib_row *row)
{
	return vrf_interface_destroy(row->item);
}

MIB_TABLE(interface_table) = {
	.entry = mplsL3VpnIfConfEntry,
	.columns = MIB_COLUMNS({mplsL3VpnIfVpnClassification, MIB_CONSTANT},
			       {mplsL3VpnIfVpnRouteDistProtocol, MIB_UNSTORED}),
	.rows = &rows,
	.get = get,
	.parents = MIB_IDS(pewterVlanEntry),
	.origin = origin,
	.check = check,
	.admit = admit,
	.write = write_row,
	.destroy = destroy,
};
