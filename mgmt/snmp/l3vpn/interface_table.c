/* MPLS-L3VPN-STD-MIB's mplsL3VpnIfConfTable (RFC 4382): the interfaces of each VRF. */
#include "mgmt/snmp/l3vpn/vrf_table.h"
#include "mgmt/snmp/table.h"

enum { PROTOCOLS = 1 << mplsL3VpnIfVpnRouteDistProtocol_static };

static void key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct vrf_interface *)item)->iface->ifindex);
}

static const struct mib_rows rows = {
	.within = &vrf_rows, .index_at = offsetof(struct vrf, interfaces), .key = key};

static bool get(const struct mib_row *row UNUSED, enum mib_id column, struct mib_value *value)
{
	return column == mplsL3VpnIfVpnRouteDistProtocol && mib_bits(value, PROTOCOLS);
}

static struct origin *origin(const struct mib_row *row)
{
	return &((struct vrf_interface *)row->item)->origin;
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	return column != mplsL3VpnIfVpnRouteDistProtocol || mib_bits_of(value) == PROTOCOLS ||
	       mib_refuse(column, MIB_WRONG_VALUE, "routes to a customer can only be static");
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
	return !edit->creating ||
	       vrf_interface_create(vrf_of_edit(edit), iface_find(edit->index[1].number),
				    edit->origin);
}

static bool destroy(const struct mib_row *row)
{
	return vrf_interface_destroy(row->item);
}

MIB_TABLE(interface_table) = {
	.entry = mplsL3VpnIfConfEntry,
	.columns = MIB_COLUMNS({mplsL3VpnIfVpnClassification, MIB_CONSTANT}),
	.rows = &rows,
	.get = get,
	.parents = MIB_IDS(pewterVlanEntry),
	.origin = origin,
	.check = check,
	.admit = admit,
	.write = write_row,
	.destroy = destroy,
};
