/* A walk through show functions, for a command that is made of their rows. It may pass over a
 * million without saying anything, so it gives the loop a turn now and then. */
#pragma once

#include "mgmt/cli/show.h"

struct survey {
	struct request *request;
	const struct waker *waker;
	enum counting counting;
	unsigned table; /* how many functions it has been through */
	struct query query;
	bool found; /* the request's name, in any of those */
	unsigned steps;
	json_t *row; /* the latest */
};

void survey_start(struct survey *survey, struct request *request, const struct waker *waker,
		  enum counting counting);

/* FLOW_ROW leaves the function's next row in `row`. FLOW_DONE moves on to the next `table`. */
enum flow survey_step(struct survey *survey, show_function *show);

/* A field of that row, or NULL. */
json_t *survey_field(const struct survey *survey, const char *field);

/* A source's stop(), for a state that begins with a survey. */
void survey_stop(void *state);
