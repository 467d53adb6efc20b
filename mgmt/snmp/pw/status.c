/* A pseudowire's state in PW-STD-MIB's terms, and the notifications of its changes (RFC 5601). */
#include "base/clock.h"
#include "fdb/pw_history.h"
#include "mgmt/snmp/pw/pseudowires.h"

static int oper_status(const struct pw *pw)
{
	if (pw_is_dormant(pw))
		return pwOperStatus_dormant;
	switch (pw->status.reason) {
	case REASON_NONE:
		return pwOperStatus_up;
	case REASON_NO_LABELS:
	case REASON_NOT_BOUND:
		return pw_is_signalled(&pw->config) ? pwOperStatus_down : pwOperStatus_notPresent;
	default:
		return pw->status.reason == pw_transport_fault(pw) ? pwOperStatus_lowerLayerDown
								   : pwOperStatus_down;
	}
}

/* PwStatus numbers its bits as the status code does. */
static uint32_t local_faults(const struct pw *pw)
{
	bool is_down =
		oper_status(pw) == pwOperStatus_down || oper_status(pw) == pwOperStatus_notPresent;
	uint32_t faults = pw_local_status(pw) & PW_FAULTS;

	return is_down && pw->status.reason != pw_peer_fault(pw) ? faults | PW_NOT_FORWARDING
								 : faults;
}

static int control_word_status(const struct pw *pw)
{
	if (pw->signal.fault == REASON_PW_CONTROL_WORD)
		return pwCwStatus_waitingForNextMsg;
	if (pw_is_signalled(&pw->config) && !pw->signal.remote.known)
		return pwCwStatus_notYetKnown;
	return pw->terms.control_word ? pwCwStatus_cwPresent : pwCwStatus_cwNotPresent;
}

static int status_capability(const struct pw *pw)
{
	const struct pw_remote *remote = &pw->signal.remote;

	if (!pw_is_ldps(&pw->config) || !pw->config.status_tlv)
		return pwRemoteStatusCapable_notApplicable;
	if (!remote->known)
		return pwRemoteStatusCapable_notYetKnown;
	return remote->has_status ? pwRemoteStatusCapable_remoteCapable
				  : pwRemoteStatusCapable_remoteNotCapable;
}

/* No peer tells a manual pseudowire anything. */
static bool get_remote(const struct pw *pw, enum mib_id column, struct mib_value *value)
{
	const struct pw_remote *remote = &pw->signal.remote;
	bool waits = pw_is_signalled(&pw->config) && !remote->known;

	switch (column) {
	case pwCwStatus:
		return mib_number(value, control_word_status(pw));
	case pwRemoteGroupID:
		return mib_number(value, waits ? UINT32_MAX : remote->group_id);
	case pwRemoteStatusCapable:
		return mib_number(value, status_capability(pw));
	case pwRemoteIfMtu:
		return mib_number(value, remote->mtu);
	case pwRemoteIfString:
		return mib_text(value, remote->description);
	case pwRemoteCapabilities:
		return mib_bits(value,
				remote->has_status << pwRemoteCapabilities_pwStatusIndication |
					remote->has_vccv << pwRemoteCapabilities_pwVCCV);
	case pwRemoteStatus:
		return mib_bits(value, remote->status & PW_FAULTS);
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
		return get_remote(pw, column, value);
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
	       oper_status(pw) != pwOperStatus_notPresent && !pw_is_dormant(pw);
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

/* To the model a standby is not up, so it has no event for one that fails. */
static void watch_standby(struct pw *pw)
{
	bool was_dormant = pw->was_dormant;

	pw->was_dormant = pw_is_dormant(pw);
	if (was_dormant && !pw->was_dormant && !status_is_up(&pw->status))
		report_status(pw);
}

static void hear(const struct event *event)
{
	struct pw *pw = (struct pw *)event->subject;

	if (event->kind == EVENT_PW_STATUS)
		report_status(pw);
	else if (event->kind == EVENT_PW_CHANGED)
		watch_standby(pw);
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
