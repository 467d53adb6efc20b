/* VPLS-BGP-MIB (RFC 7257). */
#include "fdb/discovery.h"
#include "mgmt/snmp/vpls/instances.h"

static bool shows_instance(const struct mib_row *row)
{
	return ((const struct bridge *)row->item)->config.signaling == SIGNALING_BGP;
}

MIB_TABLE(bgp_config_table) = {
	.entry = vplsBgpConfigEntry,
	.columns = MIB_COLUMNS({vplsBgpConfigVERangeSize,
				MIB_FIELD(struct bridge_config, ve_range)}),
	.rows = &vpls_rows,
	.shows = shows_instance,
	.config_at = offsetof(struct bridge, config),
	.origin = vpls_origin,
	.write = vpls_write_fields,
};

static void key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct edge *)item)->id);
}

static const struct mib_rows edge_rows = {
	.within = &vpls_rows,
	.index_at = offsetof(struct bridge, edges),
	.key = key,
};

static struct origin *origin(const struct mib_row *row)
{
	return &((struct edge *)row->item)->origin;
}

static bool write_row(const struct mib_edit *edit)
{
	struct edge *edge =
		edit->row.item ?: edge_create(vpls_of(edit), edit->index[1].number, edit->origin);

	if (!edge)
		return false;

	struct edge_config config = edge->config;

	mib_take_fields(edit, &config);
	config.suspended = edit->suspended;
	edge_configure(vpls_of(edit), edge, &config);
	return true;
}

static bool destroy(const struct mib_row *row)
{
	edge_destroy(row->parent, row->item);
	return true;
}

static bool suspended(const struct mib_row *row)
{
	return ((const struct edge *)row->item)->config.suspended;
}

MIB_TABLE(edge_table) = {
	.entry = vplsBgpVEEntry,
	.columns = MIB_COLUMNS({vplsBgpVEName, MIB_FROZEN, MIB_FIELD(struct edge_config, name)},
			       {vplsBgpVEPreference, MIB_FROZEN,
				MIB_FIELD(struct edge_config, preference)},
			       {vplsBgpVEStorageType, MIB_FROZEN}),
	.rows = &edge_rows,
	.config_at = offsetof(struct edge, config),
	.origin = origin,
	.admit = vpls_admit_within,
	.write = write_row,
	.destroy = destroy,
	.suspended = suspended,
};

static bool shows_binding(const struct mib_row *row)
{
	return ((const struct bridge_port *)row->item)->remote_ve_id;
}

static bool get_end(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct bridge_port *port = row->item;

	return mib_number(value, column == vplsBgpPwBindLocalVEId ? port->local_ve_id
								  : port->remote_ve_id);
}

MIB_TABLE(bgp_binding_table) = {
	.entry = vplsBgpPwBindEntry,
	.rows = &binding_rows,
	.shows = shows_binding,
	.get = get_end,
};
