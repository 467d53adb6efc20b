/* VPLS-GENERIC-MIB's vplsPwBindTable: which pseudowires are ports of which instance. */
#include "mgmt/snmp/vpls/instances.h"

static void key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct bridge_port *)item)->pw->index);
}

const struct mib_rows binding_rows = {
	.within = &vpls_rows,
	.index_at = offsetof(struct bridge, pseudowires),
	.key = key,
};

struct origin *binding_origin(const struct mib_row *row)
{
	return &((struct bridge_port *)row->item)->origin;
}

bool binding_write_fields(const struct mib_edit *edit)
{
	struct bridge_port *port = edit->row.item;
	struct bridge_port_config config = port->config;

	mib_take_fields(edit, &config);
	return bridge_port_configure(port, &config);
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct bridge_port *port = row->item;
	bool is_automatic = port->config.autodiscovery || port->origin.owner == OWNER_BGP;

	if (column == vplsPwBindConfigType)
		return mib_number(value, is_automatic ? vplsPwBindConfigType_autodiscovery
						      : vplsPwBindConfigType_manual);
	return mib_number(value, port->config.spoke ? vplsPwBindType_spoke : vplsPwBindType_mesh);
}

static bool admit(const struct mib_edit *edit)
{
	uint32_t index = edit->index[1].number;

	return vpls_admit_within(edit) &&
	       (pw_find(index) ||
		mib_refuse(MIB_NONE, MIB_INCONSISTENT_NAME, "there is no pseudowire %u", index));
}

static bool write_row(const struct mib_edit *edit)
{
	struct bridge_port *port =
		edit->row.item
			?: bridge_bind(vpls_of(edit), pw_find(edit->index[1].number), edit->origin);

	if (!port)
		return false;

	struct bridge_port_config config = port->config;

	config.suspended = edit->suspended;
	config.autodiscovery =
		mib_final(edit, vplsPwBindConfigType).number == vplsPwBindConfigType_autodiscovery;
	config.spoke = mib_final(edit, vplsPwBindType).number == vplsPwBindType_spoke;
	return bridge_port_configure(port, &config);
}

static bool destroy(const struct mib_row *row)
{
	bridge_port_destroy(row->item);
	return true;
}

static bool suspended(const struct mib_row *row)
{
	return ((const struct bridge_port *)row->item)->config.suspended;
}

MIB_TABLE(binding_table) = {
	.entry = vplsPwBindEntry,
	.columns = MIB_COLUMNS({vplsPwBindConfigType, MIB_REQUIRED | MIB_FROZEN},
			       {vplsPwBindType, MIB_REQUIRED | MIB_FROZEN},
			       {vplsPwBindStorageType, MIB_FROZEN}),
	.rows = &binding_rows,
	.get = get,
	.parents = MIB_IDS(pwEntry),
	.origin = binding_origin,
	.admit = admit,
	.write = write_row,
	.destroy = destroy,
	.suspended = suspended,
};
