/* When accept() fails for want of descriptors or memory, the socket stays readable, and libevent
 * tries again at once. A listener's error callback pauses it, so that the loop does not spin. */
#pragma once

#include <event2/listener.h>

struct accept_pause {
	struct event *timer;
};

/* Logs errno under the listener's `name`, and disables the listener for a while. */
void accept_pause_begin(struct accept_pause *pause, struct evconnlistener *listener,
			const char *name);

/* Leaves the listener as it is. Must come before that is freed. */
void accept_pause_cancel(struct accept_pause *pause);
