/* show config */
#include <stdlib.h>

#include "mgmt/cli/configuration/transcript.h"

struct showing {
	struct transcript transcript;
	const struct waker *waker;
};

static void stop(void *state)
{
	struct showing *showing = state;

	transcript_stop(&showing->transcript);
	free(showing);
}

static void *start(struct request *request UNUSED, const struct waker *waker)
{
	struct showing *showing = source_state(sizeof *showing);

	if (!showing)
		return NULL;
	showing->waker = waker;
	if (transcript_start(&showing->transcript, false))
		return showing;
	stop(showing);
	return NULL;
}

static enum flow next(void *state, struct row *row)
{
	struct showing *showing = state;
	char *line;
	enum flow flow = transcript_next(&showing->transcript, &line);

	if (flow == FLOW_ROW)
		put(row, "line", json_string(line));
	else if (flow == FLOW_WAIT)
		showing->waker->wake(showing->waker->context);
	return flow;
}

const struct source show_config_source = {start, next, stop};
