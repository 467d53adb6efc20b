/* VPLS-GENERIC-MIB's vplsBgpADConfigTable: an instance's auto-discovery settings. */
#include "fdb/discovery.h"
#include "mgmt/snmp/vpls/instances.h"
#include "mgmt/snmp/vpn_id.h"

/* RFC 6074 section 6: the sub-type that makes an extended community a VPLS id. */
enum { WIRE_SIZE = 8, VPLS_ID_SUBTYPE = 0x0a, TARGET_SUBTYPE = 2 };

static struct discovery *discovery_of(const struct mib_row *row)
{
	return ((const struct bridge *)row->item)->discovery;
}

static bool shows(const struct mib_row *row)
{
	return discovery_of(row);
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct discovery_config *config = &discovery_of(row)->config;

	switch (column) {
	case vplsBgpADConfigRouteDistinguisher:
		return mib_text(value, rd_text(discovery_rd(config)).s);
	case vplsBgpADConfigVplsId:
		return mib_text(value, rd_text(&config->vpls_id).s);
	default:
		return mib_number(value, config->prefix);
	}
}

static struct origin *origin(const struct mib_row *row)
{
	return &discovery_of(row)->origin;
}

static bool take_rd(enum mib_id column, const struct mib_value *given, struct rd *rd)
{
	if (!given)
		return true;

	struct mib_value value = *given;

	/* In all but its sub-type a VPLS id is laid out as a route target. */
	if (column == vplsBgpADConfigVplsId && value.size == WIRE_SIZE &&
	    value.bytes[1] == VPLS_ID_SUBTYPE)
		value.bytes[1] = TARGET_SUBTYPE;
	return mib_rd_of(&value, column == vplsBgpADConfigVplsId, rd) ||
	       mib_refuse(column, MIB_WRONG_VALUE, "%s", error_last()->text);
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	return column == vplsBgpADConfigPrefix || take_rd(column, value, &(struct rd){0});
}

static bool complete(const struct mib_edit *edit)
{
	return mib_final(edit, vplsBgpADConfigRouteDistinguisher).size ||
	       mib_final(edit, vplsBgpADConfigVplsId).size;
}

static bool write_row(const struct mib_edit *edit)
{
	struct discovery *discovery = edit->creating ? discovery_create(vpls_of(edit), edit->origin)
						     : discovery_of(&edit->row);

	if (!discovery)
		return false;

	struct discovery_config config = discovery->config;
	enum mib_id rd = vplsBgpADConfigRouteDistinguisher, id = vplsBgpADConfigVplsId;

	config.suspended = edit->suspended;
	config.prefix = mib_final(edit, vplsBgpADConfigPrefix).number;
	if (!take_rd(rd, mib_given(edit, rd), &config.rd) ||
	    !take_rd(id, mib_given(edit, id), &config.vpls_id))
		return false;
	discovery_configure(vpls_of(edit), &config);
	return discovery_rd(&config)->type != RD_NONE ||
	       fail(ERROR_CONFLICT, NULL, "it needs a distinguisher or a VPLS id");
}

static bool destroy(const struct mib_row *row)
{
	discovery_destroy(row->item);
	return true;
}

static bool suspended(const struct mib_row *row)
{
	return discovery_of(row)->config.suspended;
}

MIB_TABLE(discovery_table) = {
	.entry = vplsBgpADConfigEntry,
	.rows = &vpls_rows,
	.shows = shows,
	.get = get,
	.origin = origin,
	.check = check,
	.admit = vpls_admit_within,
	.complete = complete,
	.write = write_row,
	.destroy = destroy,
	.suspended = suspended,
};
