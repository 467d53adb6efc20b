#include "signaling/accept_pause.h"

#include <errno.h>
#include <string.h>

#include "base/log.h"
#include "base/util.h"

static const struct timeval length = {.tv_sec = 1};

static void resume(evutil_socket_t none UNUSED, short what UNUSED, void *listener)
{
	evconnlistener_enable(listener);
}

void accept_pause_begin(struct accept_pause *pause, struct evconnlistener *listener,
			const char *name)
{
	log_warning("%s: cannot accept a connection: %s", name, strerror(errno));
	if (!pause->timer)
		pause->timer = evtimer_new(evconnlistener_get_base(listener), resume, listener);
	if (pause->timer && evtimer_add(pause->timer, &length) == 0)
		evconnlistener_disable(listener);
}

void accept_pause_cancel(struct accept_pause *pause)
{
	if (pause->timer)
		event_free(pause->timer);
	pause->timer = NULL;
}
