/* PEWTER-MIB's pewterAddressTable: the router's own IP addresses. */
#include "mgmt/snmp/table.h"
#include "net/iface_address.h"
#include "vrf/vrf.h"

static void key(const void *item, struct oid *index)
{
	oid_add_address(index, &((const struct iface_address *)item)->prefix.address);
}

static const struct mib_rows rows = {
	.within = &iface_rows,
	.index_at = offsetof(struct iface, addresses),
	.key = key,
};

static const char *vrf_name_of(const struct iface *iface)
{
	const struct vrf *vrf = vrf_of_rib(iface->rib);

	return vrf ? vrf->name : "";
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct iface_address *address = row->item;

	return column == pewterAddressVrf ? mib_text(value, vrf_name_of(address->iface))
					  : mib_number(value, address->prefix.length);
}

static struct origin *origin(const struct mib_row *row)
{
	return &((struct iface_address *)row->item)->origin;
}

static bool address_in(const struct mib_edit *edit, struct address *address)
{
	return mib_address_of(edit->index[1].number, &edit->index[2], address) &&
	       address_is_unicast(address);
}

static bool admit(const struct mib_edit *edit)
{
	const struct iface *iface = iface_find(edit->index[0].number);
	struct address address;

	if (!address_in(edit, &address))
		return mib_refuse(MIB_NONE, MIB_NO_CREATION, "it is not a host's IP address");
	return (iface && iface_is_ethernet(iface)) ||
	       mib_refuse(MIB_NONE, MIB_INCONSISTENT_NAME, "no port or VLAN has this ifIndex");
}

/* The VRF is remembered, so that a customer's address cannot come back in the global table. */
static bool create(const struct mib_edit *edit)
{
	struct iface *iface = iface_find(edit->index[0].number);
	int64_t length = mib_given(edit, pewterAddressPrefixLength)->number;
	struct mib_value vrf = mib_final(edit, pewterAddressVrf);
	struct prefix prefix = {.length = length};

	if (!address_in(edit, &prefix.address) || length > 8 * family_size(prefix.address.family))
		return mib_refuse(pewterAddressPrefixLength, MIB_WRONG_VALUE,
				  "it is longer than the address");
	if (vrf.size && strcmp(vrf.text, vrf_name_of(iface)) != 0)
		return mib_refuse(pewterAddressVrf, MIB_INCONSISTENT_VALUE,
				  "%s is not in the VRF \"%s\"", iface->name, vrf.text);
	mib_text(&vrf, vrf_name_of(iface));
	return iface_address_add(iface, &prefix, edit->origin) &&
	       mib_remember(edit, pewterAddressVrf, &vrf);
}

static bool write_row(const struct mib_edit *edit)
{
	return !edit->creating || create(edit);
}

static bool destroy(const struct mib_row *row)
{
	iface_address_remove(row->item);
	return true;
}

MIB_TABLE(address_table) = {
	.entry = pewterAddressEntry,
	.columns = MIB_COLUMNS({pewterAddressPrefixLength, MIB_REQUIRED | MIB_FROZEN},
			       {pewterAddressVrf, MIB_FROZEN}),
	.rows = &rows,
	.get = get,
	.parents = MIB_IDS(pewterVlanEntry, mplsL3VpnVrfEntry, mplsL3VpnIfConfEntry),
	.origin = origin,
	.admit = admit,
	.write = write_row,
	.destroy = destroy,
};
