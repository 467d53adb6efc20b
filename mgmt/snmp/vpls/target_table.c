/* VPLS-GENERIC-MIB's vplsBgpRteTargetTable: an instance's route targets. */
#include "fdb/discovery.h"
#include "mgmt/snmp/vpls/instances.h"
#include "mgmt/snmp/vpn_id.h"

static void key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct route_target *)item)->index);
}

static const struct mib_rows target_rows = {
	.within = &vpls_rows,
	.index_at = offsetof(struct bridge, targets),
	.key = key,
};

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct route_target *target = row->item;

	if (column == vplsBgpRteTargetRTType)
		return mib_number(value, target->type);
	return mib_text(value, rd_text(&target->config.value).s);
}

static struct origin *origin(const struct mib_row *row)
{
	return &((struct route_target *)row->item)->origin;
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	if (column != vplsBgpRteTargetRT)
		return true;
	return value->size ? mib_rd_of(value, true, &(struct rd){0})
			   : mib_refuse(column, MIB_WRONG_VALUE, "a target cannot be empty");
}

/* The model files a target under its type, so the row is made anew. */
static bool write_row(const struct mib_edit *edit)
{
	enum target_type type = mib_final(edit, vplsBgpRteTargetRTType).number;
	struct mib_value value = mib_final(edit, vplsBgpRteTargetRT);

	if (!edit->creating)
		route_target_destroy(edit->row.item);

	struct route_target *target = route_target_create(
		&vpls_of(edit)->targets, edit->index[1].number, type, edit->origin);

	if (!target)
		return false;
	target->config.suspended = edit->suspended;
	discovery_announce(vpls_of(edit));
	return mib_rd_of(&value, true, &target->config.value);
}

static bool destroy(const struct mib_row *row)
{
	route_target_destroy(row->item);
	discovery_announce(row->parent);
	return true;
}

static bool suspended(const struct mib_row *row)
{
	return ((const struct route_target *)row->item)->config.suspended;
}

MIB_TABLE(target_table) = {
	.entry = vplsBgpRteTargetEntry,
	.columns = MIB_COLUMNS({vplsBgpRteTargetRTType, MIB_REQUIRED | MIB_FROZEN},
			       {vplsBgpRteTargetRT, MIB_REQUIRED | MIB_FROZEN},
			       {vplsBgpRteTargetStorageType, MIB_FROZEN}),
	.rows = &target_rows,
	.get = get,
	.origin = origin,
	.check = check,
	.admit = vpls_admit_within,
	.write = write_row,
	.destroy = destroy,
	.suspended = suspended,
};
