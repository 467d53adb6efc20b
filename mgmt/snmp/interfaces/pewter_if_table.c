/* PEWTER-MIB's pewterIfTable: the settings of ports and VLANs that IF-MIB lacks. */
#include "dataplane/dataplane.h"
#include "mgmt/snmp/interfaces/if_table.h"
#include "mgmt/snmp/table.h"

static bool shows(const struct mib_row *row)
{
	return iface_is_ethernet(row->item);
}

static bool get(const struct mib_row *row, enum mib_id column UNUSED, struct mib_value *value)
{
	const struct status *status = &((const struct iface *)row->item)->status;

	return mib_text(value, status_is_up(status) ? "" : reason_text(status->reason));
}

/* A port that is not open yet has no limit: it is opened to suit. */
static bool write_row(const struct mib_edit *edit)
{
	const struct iface *iface = edit->row.item;
	const struct mib_value *mtu = mib_given(edit, pewterIfMtu);
	uint32_t limit = dataplane_mtu_limit(iface->port);

	if (mtu && limit && mtu->number > limit)
		return mib_refuse(pewterIfMtu, MIB_INCONSISTENT_VALUE,
				  "an MTU above %u on this port needs the file and a restart",
				  limit);
	return iface_row_write(edit);
}

MIB_TABLE(if_table) = {
	.entry = pewterIfEntry,
	.columns = MIB_COLUMNS({pewterIfMtu, MIB_FIELD(struct iface_config, mtu)},
			       {pewterIfMpls, MIB_FIELD(struct iface_config, mpls)},
			       {pewterIfFloodLimit, MIB_FIELD(struct iface_config, flood_limit)}),
	.rows = &iface_rows,
	.shows = shows,
	.get = get,
	.config_at = offsetof(struct iface, config),
	.parents = MIB_IDS(pewterVlanEntry),
	.origin = iface_row_origin,
	.write = write_row,
};
