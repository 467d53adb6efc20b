/* MPLS-LPS-MIB's mplsLpsConfigTable and mplsLpsStatusTable (RFC 8150). */
#include "mgmt/snmp/index_next.h"
#include "mgmt/snmp/table.h"
#include "oam/protection.h"

static const int states[PSC_STATES] = {
	[PSC_LOCKOUT_LOCAL] = mplsLpsStatusState_unavLOlocal,
	[PSC_LOCKOUT_REMOTE] = mplsLpsStatusState_unavLOremote,
	[PSC_FORCED_LOCAL] = mplsLpsStatusState_switadmFSlocal,
	[PSC_FORCED_REMOTE] = mplsLpsStatusState_switadmFSremote,
	[PSC_PROTECTION_FAILED_LOCAL] = mplsLpsStatusState_unavSFPlocal,
	[PSC_PROTECTION_FAILED_REMOTE] = mplsLpsStatusState_unavSFPremote,
	[PSC_WORKING_FAILED_LOCAL] = mplsLpsStatusState_protfailSFWlocal,
	[PSC_WORKING_FAILED_REMOTE] = mplsLpsStatusState_protfailSFWremote,
	[PSC_MANUAL_LOCAL] = mplsLpsStatusState_switadmMSPlocal,
	[PSC_MANUAL_REMOTE] = mplsLpsStatusState_switadmMSPremote,
	[PSC_WAITING] = mplsLpsStatusState_wtr,
	[PSC_NOT_REVERTING] = mplsLpsStatusState_dnr,
	[PSC_NORMAL] = mplsLpsStatusState_normal,
};

static const int commands[] = {
	[PSC_NO_REQUEST] = mplsLpsConfigCommand_clear,
	[PSC_MANUAL_SWITCH] = mplsLpsConfigCommand_manualSwitchToProtect,
	[PSC_FORCED_SWITCH] = mplsLpsConfigCommand_forcedSwitch,
	[PSC_LOCKOUT] = mplsLpsConfigCommand_lockoutOfProtection,
};

/* Negative if PSC mode has no such command. */
static int request_for(const struct mib_value *command)
{
	int request = ARRAY_SIZE(commands) - 1;

	while (request >= 0 && commands[request] != command->number)
		request--;
	return request;
}

static void key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct protection *)item)->index);
}

static const struct mib_rows rows = {.index = &protections, .key = key};

static struct origin *origin(const struct mib_row *row)
{
	return &((struct protection *)row->item)->origin;
}

static bool get_config(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct protection *domain = row->item;

	switch (column) {
	case mplsLpsConfigRevertive:
		return mib_number(value, domain->config.psc.revertive
						 ? mplsLpsConfigRevertive_revertive
						 : mplsLpsConfigRevertive_nonrevertive);
	case mplsLpsConfigCommand:
		return mib_number(value, domain->was_commanded ? commands[domain->last_command]
							       : mplsLpsConfigCommand_noCmd);
	case mplsLpsConfigCreationTime:
		return mib_time(value, domain->created_ms);
	default:
		return false;
	}
}

static struct text holder(uint32_t index)
{
	return text_of("protection %u", index);
}

static struct protection *create(uint32_t index, const struct protection_config *config,
				 struct origin who)
{
	return identity_reserve(IDENTITY_PROTECTION, OWNER_SNMP, holder(index).s, index)
		       ? protection_create(index, config, who)
		       : NULL;
}

/* In a new row, the command that is given may be only the DEFVAL. */
static bool write_row(const struct mib_edit *edit)
{
	struct protection *domain = edit->row.item;
	struct protection_config config = domain ? domain->config : protection_defaults();
	const struct mib_value *command = mib_given(edit, mplsLpsConfigCommand);

	mib_take_fields(edit, &config);
	config.suspended = edit->suspended;
	config.psc.revertive =
		mib_final(edit, mplsLpsConfigRevertive).number == mplsLpsConfigRevertive_revertive;
	if (domain)
		protection_configure(domain, &config);
	else if (!(domain = create(edit->index[0].number, &config, edit->origin)))
		return false;
	return !command || request_for(command) < 0 ||
	       protection_command(domain, request_for(command));
}

static bool destroy(const struct mib_row *row)
{
	struct protection *domain = row->item;

	identity_forget(IDENTITY_PROTECTION, OWNER_SNMP, holder(domain->index).s);
	protection_destroy(domain);
	return true;
}

static bool suspended(const struct mib_row *row)
{
	return ((const struct protection *)row->item)->config.suspended;
}

#define FIELD(member) MIB_FIELD(struct protection_config, member)

MIB_TABLE(config_table) = {
	.entry = mplsLpsConfigEntry,
	.columns = MIB_COLUMNS(
		{mplsLpsConfigDomainName, FIELD(name)}, {mplsLpsConfigMode, MIB_CONSTANT},
		{mplsLpsConfigProtectionType, MIB_CONSTANT}, {mplsLpsConfigRevertive, MIB_FROZEN},
		{mplsLpsConfigSdThreshold, MIB_CONSTANT}, {mplsLpsConfigSdBadSeconds, MIB_CONSTANT},
		{mplsLpsConfigSdGoodSeconds, MIB_CONSTANT},
		{mplsLpsConfigWaitToRestore, MIB_FROZEN, FIELD(psc.wait_minutes)},
		{mplsLpsConfigHoldOff, MIB_FROZEN, FIELD(psc.hold_off_tenths)},
		{mplsLpsConfigContinualTxInterval, MIB_FROZEN, FIELD(psc.continual_seconds)},
		{mplsLpsConfigRapidTxInterval, MIB_FROZEN, FIELD(psc.rapid_us)},
		{mplsLpsConfigCommand, MIB_UNSTORED, "command"}),
	.rows = &rows,
	.get = get_config,
	.config_at = offsetof(struct protection, config),
	.origin = origin,
	.write = write_row,
	.destroy = destroy,
	.suspended = suspended,
};

static bool get_paths(struct mib_value *value, struct psc_signal signal)
{
	return mib_octets(value, (uint8_t[]){signal.about_working, signal.protecting}, 2);
}

static bool get_status(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct psc_end *end = &((const struct protection *)row->item)->end;

	switch (column) {
	case mplsLpsStatusState:
		return mib_number(value, states[end->machine.state]);
	case mplsLpsStatusReqRcv:
		return mib_number(value, end->received.signal.request);
	case mplsLpsStatusReqSent:
		return mib_number(value, end->sent.signal.request);
	case mplsLpsStatusFpathPathRcv:
		return get_paths(value, end->received.signal);
	case mplsLpsStatusFpathPathSent:
		return get_paths(value, end->sent.signal);
	case mplsLpsStatusRevertiveMismatch:
		return mib_truth(value, end->mismatch[PSC_MISMATCH_REVERTIVE]);
	case mplsLpsStatusProtecTypeMismatch:
		return mib_truth(value, end->mismatch[PSC_MISMATCH_TYPE]);
	case mplsLpsStatusCapabilitiesMismatch:
		return mib_truth(value, end->mismatch[PSC_MISMATCH_CAPABILITIES]);
	case mplsLpsStatusPathConfigMismatch:
		return mib_truth(value, end->mismatch[PSC_MISMATCH_PATH]);
	case mplsLpsStatusFopNoResponses:
		return mib_number(value, end->failures[PSC_NO_RESPONSE]);
	case mplsLpsStatusFopTimeouts:
		return mib_number(value, end->failures[PSC_TIMEOUT]);
	default:
		return false;
	}
}

MIB_TABLE(status_table) = {.entry = mplsLpsStatusEntry, .rows = &rows, .get = get_status};

static bool is_taken(uint32_t index)
{
	return protection_find(index);
}

static bool get_next(const struct mib_row *row UNUSED, enum mib_id id UNUSED,
		     struct mib_value *value)
{
	static struct index_offer offer = {IDENTITY_PROTECTION, mplsLpsConfigEntry, UINT32_MAX,
					   is_taken};

	return mib_number(value, index_offer_next(&offer));
}

MIB_TABLE(index_next_scalar) = {.columns = MIB_COLUMNS({mplsLpsConfigDomainIndexNext}),
				.get = get_next};
