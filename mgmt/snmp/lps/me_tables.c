/* MPLS-LPS-MIB's mplsLpsMeConfigTable and mplsLpsMeStatusTable (RFC 8150): a row for each ME. */
#include "mgmt/snmp/oam/megs.h"
#include "oam/protection.h"

static uint32_t condition_of(const struct protection_leg *leg)
{
	const struct protection *domain = protection_find(leg->domain);

	if (!domain || !status_is_up(&domain->status))
		return 0;
	return !leg->idle << mplsLpsMeStatusCurrent_localSelectTraffic |
	       domain->end.machine.failed[leg->path] << mplsLpsMeStatusCurrent_localSF;
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct protection_leg *leg = &((const struct me *)row->item)->leg;

	switch (column) {
	case mplsLpsMeConfigDomain:
		return mib_number(value, leg->domain);
	case mplsLpsMeConfigPath:
		return mib_number(value, leg->path == PSC_WORKING ? mplsLpsMeConfigPath_working
								  : mplsLpsMeConfigPath_protection);
	case mplsLpsMeStatusCurrent:
		return mib_bits(value, condition_of(leg));
	case mplsLpsMeStatusSignalFailures:
		return mib_number(value, leg->failures);
	case mplsLpsMeStatusSwitchovers:
		return mib_number(value, leg->switchovers);
	case mplsLpsMeStatusLastSwitchover:
		return mib_time(value, leg->switched_ms);
	case mplsLpsMeStatusSwitchoverSeconds:
		return mib_number(value, leg_idle_ms(leg) / 1000);
	default:
		return false;
	}
}

static bool write_row(const struct mib_edit *edit)
{
	struct me *me = edit->row.item;
	bool is_working =
		mib_final(edit, mplsLpsMeConfigPath).number == mplsLpsMeConfigPath_working;

	return leg_assign(&me->leg, mib_final(edit, mplsLpsMeConfigDomain).number,
			  is_working ? PSC_WORKING : PSC_PROTECTION);
}

MIB_TABLE(me_config_table) = {
	.entry = mplsLpsMeConfigEntry,
	.rows = &me_rows,
	.get = get,
	.origin = me_origin,
	.write = write_row,
};

MIB_TABLE(me_status_table) = {
	.entry = mplsLpsMeStatusEntry,
	.columns = MIB_COLUMNS({mplsLpsMeStatusSignalDegrades, MIB_CONSTANT}),
	.rows = &me_rows,
	.get = get,
};
