/* The answer to one request, written a slice at a time. */
#pragma once

#include "mgmt/cli/ping.h"
#include "mgmt/cli/show.h"

struct evbuffer;

struct reply {
	const struct command *command; /* NULL if the request is refused, */
	const char *refusal;           /* for this reason */
	bool misused;                  /* and the user is to blame */
	struct query query;
	struct ping *ping;
	bool finished;
};

/* `request` is NULL if it was too long to read. */
void reply_start(struct reply *reply, const char *request, size_t size, const struct waker *waker);
void reply_stop(struct reply *reply);

/* Adds the next slice. If that is empty, the waker will say when to call again. False if memory
 * ran out. */
MUST_CHECK bool reply_continue(struct reply *reply, struct evbuffer *output);
