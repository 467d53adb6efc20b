/* Where pewterd gets the rows of a reply. It asks for them only as fast as the client reads, so a
 * source of things that will not wait keeps a bounded queue, and says what that missed. */
#pragma once

#include "mgmt/cli/request.h"
#include "mgmt/cli/row.h"

struct event_base;

enum flow {
	FLOW_ROW,
	FLOW_WAIT, /* there is none yet; the waker will be told */
	FLOW_DONE,
	FLOW_FAILED, /* as the last error says */
};

/* wake() only has next() called in a later turn of the loop, so it is safe anywhere on the
 * management thread. next() may be called without it. */
struct waker {
	struct event_base *loop;
	void (*wake)(void *context);
	void *context;
};

struct source {
	/* Returns the state for the other two, or fails. Its arguments last until stop(). */
	void *(*start)(struct request *request, const struct waker *waker);
	enum flow (*next)(void *state, struct row *row);
	void (*stop)(void *state); /* however the reply ends, and at once if the client goes */
};

/* Makes the row a remark for pewter's standard error, such as that a trace is now armed. */
static inline enum flow notice(struct row *row, const char *text)
{
	put_text(row, "notice", text);
	return FLOW_ROW;
}

/* Zeroed memory for a source's state, to be given to free(). */
void *source_state(size_t size);

#define SOURCE_DECLARATION(id, ...) extern const struct source id##_source;
STREAM_COMMANDS(SOURCE_DECLARATION)
