#include "base/event.h"

static struct event_listener *listeners;

void event_listen(struct event_listener *listener)
{
	listener->next = listeners;
	listeners = listener;
}

void event_unlisten(struct event_listener *listener)
{
	struct event_listener **place = &listeners;

	while (*place && *place != listener)
		place = &(*place)->next;
	if (*place)
		*place = listener->next;
}

void event_raise(enum event_kind kind, const void *subject, uint64_t detail)
{
	for (const struct event_listener *listener = listeners; listener; listener = listener->next)
		listener->hear(&(struct event){kind, subject, detail});
}
