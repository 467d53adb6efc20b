/* IF-MIB's ifRcvAddressTable: the station address of each port and VLAN. */
#include "mgmt/snmp/table.h"
#include "net/iface.h"

static void *next(void *iface, void *item)
{
	return !item && iface_mac(iface) ? iface : NULL;
}

static void key(const void *iface, struct oid *index)
{
	struct mib_value mac;

	mib_mac(&mac, iface_mac(iface));
	oid_add_string(index, mac.bytes, mac.size);
}

static bool get(const struct mib_row *row UNUSED, enum mib_id column UNUSED,
		struct mib_value *value)
{
	return mib_number(value, ifRcvAddressType_nonVolatile);
}

static struct origin *origin(const struct mib_row *row UNUSED)
{
	static struct origin own = {OWNER_SELF};

	return &own;
}

MIB_TABLE(address_table) = {
	.entry = ifRcvAddressEntry,
	.rows = &(const struct mib_rows){.within = &iface_rows, .next = next, .key = key},
	.get = get,
	.origin = origin,
};
