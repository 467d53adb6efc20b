/* Work that would hold up the event loop, done on a thread of its own. */
#pragma once

#include <pthread.h>

#include "base/error.h"

struct event_base;

struct errand {
	bool (*work)(struct errand *errand); /* on that thread, so it keeps off the model */
	void (*done)(struct errand *errand, bool ok); /* in the loop, with the work's last error */

	struct event *bell; /* NULL unless it is under way */
	pthread_t thread;
	int fd;
	bool ok;
	struct error error;
};

/* `done` may start it again. Without a thread to be had it fails, and calls neither. */
MUST_CHECK bool errand_start(struct errand *errand, struct event_base *loop);

/* Blocks until any work has ended; `done` is not called. */
void errand_wait(struct errand *errand);

/* For the end of the process: `done` is not called. False if the work is still going on, as it may
 * be for ever on a dead file server. Then nothing that it uses may be freed. */
bool errand_abandon(struct errand *errand);
