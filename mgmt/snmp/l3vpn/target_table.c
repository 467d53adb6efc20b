/* MPLS-L3VPN-STD-MIB's mplsL3VpnVrfRTTable (RFC 4382): route targets. */
#include "mgmt/snmp/l3vpn/vrf_table.h"
#include "mgmt/snmp/table.h"
#include "mgmt/snmp/vpn_id.h"

static void key(const void *item, struct oid *index)
{
	const struct route_target *target = item;

	oid_add(index, target->index);
	oid_add(index, target->type);
}

static const struct mib_rows rows = {
	.within = &vrf_rows, .index_at = offsetof(struct vrf, targets), .key = key};

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct route_target *target = row->item;

	return column == mplsL3VpnVrfRT && mib_text(value, rd_text(&target->config.value).s);
}

static struct origin *origin(const struct mib_row *row)
{
	return &((struct route_target *)row->item)->origin;
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	return column != mplsL3VpnVrfRT || mib_rd_of(value, true, &(struct rd){0});
}

static struct vrf *vrf_of(const struct route_target *target)
{
	return OWNER_OF(target->set, struct vrf, targets);
}

static bool write_row(const struct mib_edit *edit)
{
	const struct mib_value *value = mib_given(edit, mplsL3VpnVrfRT);
	struct route_target *target =
		edit->creating
			? route_target_create(&vrf_of_edit(edit)->targets, edit->index[1].number,
					      edit->index[2].number, edit->origin)
			: edit->row.item;

	if (!target)
		return false;
	vrf_targets_changed(vrf_of(target));
	txn_save(&target->config, sizeof target->config);
	mib_take_fields(edit, &target->config);
	target->config.suspended = edit->suspended;
	return !value || mib_rd_of(value, true, &target->config.value);
}

static bool destroy(const struct mib_row *row)
{
	vrf_targets_changed(vrf_of(row->item));
	route_target_destroy(row->item);
	return true;
}

static bool suspended(const struct mib_row *row)
{
	return ((const struct route_target *)row->item)->config.suspended;
}

MIB_TABLE(target_table) = {
	.entry = mplsL3VpnVrfRTEntry,
	.columns = MIB_COLUMNS({mplsL3VpnVrfRT, MIB_FROZEN},
			       {mplsL3VpnVrfRTDescr, MIB_FROZEN,
				MIB_FIELD(struct target_config, description)},
			       {mplsL3VpnVrfRTStorageType, MIB_FROZEN}),
	.rows = &rows,
	.get = get,
	.config_at = offsetof(struct route_target, config),
	.origin = origin,
	.check = check,
	.admit = vrf_admit_child,
	.write = write_row,
	.destroy = destroy,
	.suspended = suspended,
};
