/* Notifications that name a range of rows. One change may touch a million rows, so its events are
 * gathered, and each run of neighbouring rows in the same state becomes one notification. */
#pragma once

#include "base/policer.h"
#include "mgmt/snmp/notify.h"

struct runs {
	const struct mib_rows *rows; /* of one level, with an `index` */
	const char *names;           /* of the notifications, for the log */
	int (*state)(const void *item);

	/* The notice has the indexes of the first and the last row, and lacks the rest. */
	void (*notify)(struct mib_notice *notice, int state);

	struct policer policer;
	const void **changed;
	size_t count, room;
};

/* For an event that is announced in a commit. */
void runs_add(struct runs *runs, const void *item);
