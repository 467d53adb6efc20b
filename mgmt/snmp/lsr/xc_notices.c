/* mplsXCUp and mplsXCDown (RFC 3813). */
#include "lsr/xc.h"
#include "mgmt/snmp/lsr/xc_table.h"
#include "mgmt/snmp/runs.h"
#include "mgmt/snmp/table.h"

static int is_up(const void *item)
{
	return status_is_up(&((const struct xc *)item)->status);
}

static void notify(struct mib_notice *notice, int up)
{
	notice->type = up ? mplsXCUp : mplsXCDown;
	mib_notify(notice);
}

/* What comes up at start-up has not changed; coldStart speaks for it. So do their sessions for
 * signalled ones, which come by the thousand and would crowd out the operator's. */
static void hear(const struct event *event)
{
	static struct runs runs = {&xc_rows, "mplsXCUp and mplsXCDown", is_up, notify};
	const struct xc *xc = event->subject;

	if (event->kind == EVENT_XC_STATUS && mib_started_ms && !origin_is_signalled(xc->origin) &&
	    mib_is_on(mplsXCNotificationsEnable))
		runs_add(&runs, xc);
}

MIB_TABLE(xc_notices) = {
	.columns = MIB_COLUMNS({mplsXCNotificationsEnable, MIB_SWITCH}),
	.hear = hear,
};
