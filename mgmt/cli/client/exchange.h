/* pewter's end of the control socket. */
#pragma once

#include "mgmt/cli/request.h"

struct exchange {
	const char *state_dir; /* or NULL */
	const struct request *request;
	unsigned patience; /* seconds: the longest silence, at any point */
	bool (*take)(json_t *row);
	bool (*has_enough)(void); /* or NULL */
};

/* Sends the request and hands over each row, until that fails or it has enough. Any outcome but
 * the first leaves a message in error_last(). */
enum outcome exchange_run(const struct exchange *exchange);

/* Ends it as done, after the row in hand. Safe in a signal handler. */
void exchange_interrupt(void);

/* While it waits, `attend` is called whenever `fd` can be read or a signal has come. */
void exchange_watch(int fd, void (*attend)(void));
