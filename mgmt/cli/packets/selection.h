/* What a trace and a capture have in common in pewterd: which frames they take and for how long,
 * and the timer by which they look for what workers have left them. */
#pragma once

#include "dataplane/observe/filter.h"
#include "mgmt/cli/source.h"

struct selection {
	struct filter filter;
	struct text name; /* of the interface; empty for all */
	bool announced;
	uint64_t end_ms;
	void (*halt)(struct selection *selection); /* called when the duration is over */
	const struct waker *waker;
	struct event *timer;
};

MUST_CHECK bool selection_open(struct selection *selection, struct request *request,
			       const struct waker *waker);

/* Also after an open that failed. */
void selection_close(struct selection *selection);

/* The first time only, it makes the row a notice that packets may now be sent, and is true.
 * `doing` is such as "tracing". */
bool selection_announce(struct selection *selection, struct row *row, const char *doing);
