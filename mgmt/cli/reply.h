/* The answer to one request, written a slice at a time. */
#pragma once

#include "mgmt/cli/source.h"

struct evbuffer;

struct reply {
	json_t *parsed; /* holds the request's text */
	struct request request;
	const struct source *source;
	void *state;     /* the source's; NULL once that has stopped */
	json_t *outcome; /* the last line, from when it is known until it is written */
	bool finished;
};

/* `line` is NULL if it was too long to read. The waker must last as long as the reply. */
void reply_start(struct reply *reply, const char *line, size_t size, const struct waker *waker);

/* Instead of that, for a client that may not ask anything. The last error says why. */
void reply_deny(struct reply *reply);

/* Adds the next slice. If that is empty, the waker will say when to call again. False if memory
 * ran out. */
MUST_CHECK bool reply_continue(struct reply *reply, struct evbuffer *output);

/* Safe on a zeroed reply. */
void reply_stop(struct reply *reply);
