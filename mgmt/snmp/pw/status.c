/* A pseudowire's state in PW-STD-MIB's terms, and the notifications of its changes (RFC 5601). */
#include "base/clock.h"
#include "fdb/pw_history.h"
#include "mgmt/snmp/pw/pseudowires.h"

static int oper_status(const struct pw *pw)
{
	switch (pw->status.reason) {
	case REASON_NONE:
		return pwOperStatus_up;
	case REASON_ADMIN_DOWN:
	case REASON_NOT_IN_SERVICE:
	case REASON_SERVICE_DOWN:
		return pwOperStatus_down;
	case REASON_NO_LABELS:
		return pw->config.signalled ? pwOperStatus_down : pwOperStatus_notPresent;
	case REASON_NOT_BOUND:
		return pwOperStatus_notPresent;
	default:
		return pwOperStatus_lowerLayerDown;
	}
}

/* Only a VPWS has one attachment that the pseudowire stands or falls with. */
static bool has_attachment_fault(const struct pw *pw)
{
	if (pw->port && pw->port->bridge->kind == BRIDGE_VPWS)
		index_for_each(port, &pw->port->bridge->ports, struct bridge_port)
			if (!port->pw && !status_is_up(&port->iface->status))
				return true;
	return false;
}

static uint32_t local_faults(const struct pw *pw)
{
	uint32_t faults = 0;

	if (oper_status(pw) == pwOperStatus_lowerLayerDown)
		faults = 1 << pwLocalStatus_psnPwTxFault;
	else if (oper_status(pw) != pwOperStatus_up)
		faults = 1 << pwLocalStatus_pwNotForwarding;
	if (has_attachment_fault(pw))
		faults |= 1 << pwLocalStatus_servicePwRxFault | 1 << pwLocalStatus_servicePwTxFault;
	return faults;
}

/* What signalling would learn. No peer tells a manual pseudowire anything, and none has yet told
 * a signalled one. */
static bool get_remote(const struct pw_config *config, enum mib_id column, struct mib_value *value)
{
	bool waits = config->signalled;

	switch (column) {
	case pwCwStatus:
		if (waits)
			return mib_number(value, pwCwStatus_notYetKnown);
		return mib_number(value, config->control_word ? pwCwStatus_cwPresent
							      : pwCwStatus_cwNotPresent);
	case pwRemoteGroupID:
		return mib_number(value, waits ? UINT32_MAX : 0);
	case pwRemoteStatusCapable:
		return mib_number(value, waits ? pwRemoteStatusCapable_notYetKnown
					       : pwRemoteStatusCapable_notApplicable);
	case pwRemoteIfMtu:
		return mib_number(value, 0);
	case pwRemoteIfString:
		return mib_text(value, "");
	case pwLocalCapabAdvert:
	case pwRemoteCapabilities:
	case pwRemoteStatus:
		return mib_bits(value, 0);
	case pwRmtFragCapability:
		return mib_bits(value, 1 << pwRmtFragCapability_noFrag);
	case pwFcsRetentionStatus:
		return mib_bits(value,
				1 << pwFcsRetentionStatus_fcsRetentionDisabled |
					waits << pwFcsRetentionStatus_remoteIndicationUnknown);
	default:
		return false;
	}
}

bool pw_get_status(const struct pw *pw, enum mib_id column, struct mib_value *value)
{
	const struct status *status = &pw->status;

	switch (column) {
	case pwCreateTime:
		return mib_time(value, pw->iface->created_ms);
	case pwUpTime:
		return mib_time(value, status_is_up(status) ? clock_ms() - status->changed_ms : 0);
	case pwLastChange:
		return mib_time(value, status->changed_ms ?: pw->iface->created_ms);
	case pwOperStatus:
		return mib_number(value, oper_status(pw));
	case pwLocalStatus:
		return mib_bits(value, local_faults(pw));
	case pwTimeElapsed:
		return mib_number(value, (pw_history_read(pw, PERIOD_QUARTER, 0, clock_ms()).ms +
					  999) / 1000);
	case pwValidIntervals:
		return mib_number(value, pw_history_depth(pw, PERIOD_QUARTER));
	default:
		return get_remote(&pw->config, column, value);
	}
}

/* Whether it is owed a pwUp, or a pwDown. One whose event is still to come in this commit has its
 * new status already, so a range can take it in. */
static bool is_owed(const struct pw *pw, bool up, bool has_changed)
{
	if (!pw || status_is_up(&pw->status) != up)
		return false;
	if (up)
		return pw->reported_down;
	return (has_changed || pw->status.announced_up) && !pw->reported_down &&
	       oper_status(pw) != pwOperStatus_notPresent;
}

static uint32_t end_of_range(struct pw *pw, bool up, int step)
{
	for (struct pw *next; is_owed(next = pw_find(pw->index + step), up, false); pw = next)
		next->reported_down = !up;
	return pw->index;
}

static void report_status(struct pw *pw)
{
	bool up = status_is_up(&pw->status);

	if (!is_owed(pw, up, true) || (!up && !mib_is_on(pwUpDownNotifEnable)))
		return;
	pw->reported_down = !up;
	mib_notify(&(struct mib_notice){
		.type = up ? pwUp : pwDown,
		.gate = pwUpDownNotifEnable,
		.rate = pwNotifRate,
		.index = &OID(end_of_range(pw, up, -1)),
		.objects[1].index = &OID(end_of_range(pw, up, 1)),
	});
}

static void hear(const struct event *event)
{
	struct pw *pw = (struct pw *)event->subject;

	if (event->kind == EVENT_PW_STATUS)
		report_status(pw);
	else if (event->kind == EVENT_PW_DELETED)
		mib_notify(&(struct mib_notice){
			.type = pwDeleted,
			.gate = pwDeletedNotifEnable,
			.rate = pwNotifRate,
			.index = &OID(pw->index),
			.row = &(struct mib_row){pw},
		});
}

MIB_TABLE(pw_switches) = {
	.columns = MIB_COLUMNS({pwUpDownNotifEnable, MIB_SWITCH},
			       {pwDeletedNotifEnable, MIB_SWITCH}, {pwNotifRate, MIB_KEPT}),
	.hear = hear,
};
