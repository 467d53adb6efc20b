/* MPLS-LPS-MIB's notifications (RFC 8150). */
#include "mgmt/snmp/table.h"
#include "oam/protection.h"

struct kind {
	enum mib_id type;
	unsigned bit;
};

static const struct kind switchover = {mplsLpsEventSwitchover,
				       mplsLpsNotificationEnable_switchover};

static const struct kind mismatches[PSC_MISMATCHES] = {
	[PSC_MISMATCH_REVERTIVE] = {mplsLpsEventRevertiveMismatch,
				    mplsLpsNotificationEnable_revertiveMismatch},
	[PSC_MISMATCH_TYPE] = {mplsLpsEventProtecTypeMismatch,
			       mplsLpsNotificationEnable_protecTypeMismatch},
	[PSC_MISMATCH_CAPABILITIES] = {mplsLpsEventCapabilitiesMismatch,
				       mplsLpsNotificationEnable_capabilitiesMismatch},
	[PSC_MISMATCH_PATH] = {mplsLpsEventPathConfigMismatch,
			       mplsLpsNotificationEnable_pathConfigMismatch},
};

static const struct kind failures[PSC_FAILURES] = {
	[PSC_NO_RESPONSE] = {mplsLpsEventFopNoResponse, mplsLpsNotificationEnable_fopNoResponse},
	[PSC_TIMEOUT] = {mplsLpsEventFopTimeout, mplsLpsNotificationEnable_fopTimeout},
};

static void notify(struct kind kind, const struct oid *index)
{
	if (mib_bit_is_on(mplsLpsNotificationEnable, kind.bit))
		mib_notify(&(struct mib_notice){.type = kind.type, .index = index});
}

static void hear(const struct event *event)
{
	const struct protection *domain = event->subject;
	const struct me *me = event->subject;

	if (event->kind == EVENT_SWITCHOVER)
		notify(switchover, &OID(me->key.meg, me->key.me, me->key.point));
	else if (event->kind == EVENT_PSC_MISMATCH)
		notify(mismatches[event->detail], &OID(domain->index));
	else if (event->kind == EVENT_PSC_FAILURE)
		notify(failures[event->detail], &OID(domain->index));
}

MIB_TABLE(notices) = {
	.columns = MIB_COLUMNS({mplsLpsNotificationEnable, MIB_SWITCH}),
	.hear = hear,
};
