/* The answer to one request, written a slice at a time. */
#pragma once

#include "mgmt/cli/show.h"

struct evbuffer;

struct reply {
	const struct command *command; /* NULL if the request is refused, */
	const char *refusal;           /* for this reason */
	struct query query;
	bool finished;
};

/* `request` is NULL if it was too long to read. */
void reply_start(struct reply *reply, const char *request, size_t size);

/* Adds the next slice, which is never empty. False if memory ran out. */
MUST_CHECK bool reply_continue(struct reply *reply, struct evbuffer *output);
