/* mplsXCUp and mplsXCDown (RFC 3813). One change may touch a million cross-connects, so its events
 * are gathered, and each run of neighbouring rows becomes one notification. */
#include <stdlib.h>

#include "base/clock.h"
#include "base/log.h"
#include "base/policer.h"
#include "lsr/xc.h"
#include "mgmt/snmp/lsr/xc_table.h"
#include "mgmt/snmp/table.h"

/* The module has no limit of its own, and the rows of two links may alternate. */
enum { NOTICES_PER_SECOND = 100 };

static const struct xc **changed;
static size_t changed_count, changed_room;

static bool notify(const struct xc *first, const struct xc *last)
{
	static struct policer policer;
	struct oid start = {0}, end = {0};

	if (!policer_admit(&policer, clock_ns(), NOTICES_PER_SECOND, NOTICES_PER_SECOND))
		return false;
	xc_rows.key(first, &start);
	xc_rows.key(last, &end);
	mib_notify(&(struct mib_notice){
		.type = status_is_up(&first->status) ? mplsXCUp : mplsXCDown,
		.index = &start,
		.objects[1].index = &end,
	});
	return true;
}

static int row_order(const void *a, const void *b)
{
	return xcs.order(*(const struct xc *const *)a, *(const struct xc *const *)b);
}

static bool continues(const struct xc *xc, const struct xc *next)
{
	return index_next(&xcs, xc) == next &&
	       status_is_up(&xc->status) == status_is_up(&next->status);
}

static void notify_runs(void *subject UNUSED, uintptr_t detail UNUSED)
{
	size_t withheld = 0;

	qsort(changed, changed_count, sizeof(void *), row_order);
	for (size_t first = 0, last = 0; last < changed_count; last++) {
		if (last + 1 < changed_count && continues(changed[last], changed[last + 1]))
			continue;
		withheld += !notify(changed[first], changed[last]);
		first = last + 1;
	}
	if (withheld)
		log_warning("%zu of mplsXCUp and mplsXCDown were not sent: the most is %d a second",
			    withheld, NOTICES_PER_SECOND);
	free(changed);
	changed = NULL;
	changed_count = changed_room = 0;
}

static bool make_room(void)
{
	size_t room = 2 * changed_room + 16;
	const struct xc **larger = reallocarray(changed, room, sizeof(void *));

	if (!larger)
		return false;
	changed = larger;
	changed_room = room;
	return true;
}

/* What comes up at start-up has not changed; coldStart speaks for it. */
static void hear(const struct event *event)
{
	if (event->kind != EVENT_XC_STATUS || !mib_started_ms ||
	    !mib_is_on(mplsXCNotificationsEnable))
		return;
	if (changed_count == changed_room && !make_room()) {
		notify(event->subject, event->subject);
		return;
	}
	/* Status is announced within a commit, so this comes after the last of its events. */
	if (changed_count == 0)
		txn_at(TXN_ANNOUNCE, notify_runs, NULL, 0);
	changed[changed_count++] = event->subject;
}

MIB_TABLE(xc_notices) = {
	.columns = MIB_COLUMNS({mplsXCNotificationsEnable, MIB_SWITCH}),
	.hear = hear,
};
