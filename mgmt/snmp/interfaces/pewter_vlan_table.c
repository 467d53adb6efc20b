/* PEWTER-MIB's pewterVlanTable: VLAN sub-interfaces. */
#include <stdio.h>

#include "config/identities.h"
#include "mgmt/snmp/table.h"
#include "net/iface.h"

static bool shows(const struct mib_row *row)
{
	return ((const struct iface *)row->item)->kind == IFACE_VLAN;
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct iface *vlan = row->item;

	switch (column) {
	case pewterVlanParent:
		return mib_number(value, vlan->parent->ifindex);
	case pewterVlanId:
		return mib_number(value, vlan->vlan);
	case pewterVlanTagType:
		return mib_number(value, vlan->tpid == TYPE_DOT1AD ? pewterVlanTagType_dot1ad
								   : pewterVlanTagType_dot1q);
	case pewterVlanName:
		return mib_text(value, vlan->name);
	default:
		return false;
	}
}

static struct origin *origin(const struct mib_row *row)
{
	return &((struct iface *)row->item)->origin;
}

static bool admit(const struct mib_edit *edit)
{
	const struct iface *other = iface_find(edit->index[0].number);

	return !other || mib_refuse(MIB_NONE, MIB_INCONSISTENT_NAME, "%s has ifIndex %u",
				    other->name, other->ifindex);
}

static struct text holder(uint32_t ifindex)
{
	return text_of("vlan %u", ifindex);
}

static bool create(const struct mib_edit *edit)
{
	uint32_t ifindex = edit->index[0].number, id = mib_given(edit, pewterVlanId)->number;
	struct iface *parent = iface_find(mib_given(edit, pewterVlanParent)->number);
	bool dot1ad = mib_given(edit, pewterVlanTagType)->number == pewterVlanTagType_dot1ad;
	struct mib_value name = *mib_given(edit, pewterVlanName);

	if (!parent || !iface_is_ethernet(parent))
		return mib_refuse(pewterVlanParent, MIB_INCONSISTENT_VALUE,
				  "the parent must be a port or a sub-interface");
	if (name.size == 0)
		snprintf(name.text, sizeof name.text, "%s.%u", parent->name, id);
	return vlan_create(ifindex, name.text, parent, id, dot1ad ? TYPE_DOT1AD : TYPE_DOT1Q,
			   edit->origin) &&
	       identity_reserve(IDENTITY_IFINDEX, OWNER_SNMP, holder(ifindex).s, ifindex);
}

/* Every column is frozen, so there is nothing to change in a row that is there. */
static bool write_row(const struct mib_edit *edit)
{
	return !edit->creating || create(edit);
}

static bool destroy(const struct mib_row *row)
{
	struct iface *vlan = row->item;

	identity_forget(IDENTITY_IFINDEX, OWNER_SNMP, holder(vlan->ifindex).s);
	return iface_destroy(vlan);
}

MIB_TABLE(vlan_table) = {
	.entry = pewterVlanEntry,
	.columns = MIB_COLUMNS({pewterVlanParent, MIB_REQUIRED | MIB_FROZEN, "parent"},
			       {pewterVlanId, MIB_REQUIRED | MIB_FROZEN, "vlan"},
			       {pewterVlanTagType, MIB_FROZEN, "tag_type"},
			       {pewterVlanName, MIB_FROZEN, "name"}),
	.rows = &iface_rows,
	.shows = shows,
	.get = get,
	.origin = origin,
	.admit = admit,
	.write = write_row,
	.destroy = destroy,
};

static bool get_next(const struct mib_row *row UNUSED, enum mib_id id UNUSED,
		     struct mib_value *value)
{
	uint32_t next = identity_next_free(IDENTITY_IFINDEX);

	while (next && (iface_find(next) || mib_is_reserved(pewterVlanEntry, &OID(next))))
		next = next < IFINDEX_MAX ? next + 1 : 0;
	return mib_number(value, next);
}

MIB_TABLE(vlan_scalars) = {.columns = MIB_COLUMNS({pewterVlanIfIndexNext}), .get = get_next};
