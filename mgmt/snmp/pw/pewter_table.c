/* PEWTER-MIB's pewterPwTable: what RFC 5601 lacks. */
#include "mgmt/snmp/pw/pseudowires.h"

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct status *status = &((const struct pw *)row->item)->status;

	return column == pewterPwDownReason &&
	       mib_text(value, status_is_up(status) ? "" : reason_text(status->reason));
}

static bool write_row(const struct mib_edit *edit)
{
	struct pw *pw = edit->row.item;
	struct pw_config config = pw->config;

	mib_take_fields(edit, &config);
	return pw_configure(pw, &config);
}

MIB_TABLE(pewter_pw_table) = {
	.entry = pewterPwEntry,
	.columns = MIB_COLUMNS({pewterPwFlowLabel, MIB_FIELD(struct pw_config, flow_label)}),
	.rows = &pw_rows,
	.get = get,
	.config_at = offsetof(struct pw, config),
	.origin = pw_origin,
	.write = write_row,
};
