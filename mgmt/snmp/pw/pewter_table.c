/* PEWTER-MIB's pewterPwTable: what RFC 5601 lacks. */
#include "mgmt/snmp/pw/pseudowires.h"

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct pw *pw = row->item;

	return column == pewterPwDownReason &&
	       mib_text(value, status_is_up(&pw->status) ? "" : pw_reason_text(pw).s);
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
	.columns = MIB_COLUMNS({pewterPwFlowLabel, MIB_FIELD(struct pw_config, flow_label)},
			       {pewterPwRedundancy, MIB_FIELD(struct pw_config, redundancy)}),
	.rows = &pw_rows,
	.get = get,
	.config_at = offsetof(struct pw, config),
	.origin = pw_origin,
	.write = write_row,
};
