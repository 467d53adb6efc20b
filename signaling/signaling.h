/* Routes and labels from outside: Linux, LDP and BGP. All run on the management thread's loop. */
#pragma once

#include "base/util.h"

struct event_base;

/* NULL until the start, and so for ever in a run that only checks the file. */
extern struct event_base *signaling_loop;

MUST_CHECK bool signaling_start(struct event_base *loop);

/* Says goodbye to the peers, so the workers must still be running. It need not have started. */
void signaling_stop(void);
