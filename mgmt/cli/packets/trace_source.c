/* trace, in pewterd: a row for each packet, once its fate is known. */
#include <stdlib.h>

#include "dataplane/observe/trace.h"
#include "dataplane/port/port.h"
#include "mgmt/cli/packets/selection.h"
#include "mgmt/cli/packets/steps.h"
#include "mgmt/cli/packets/summary.h"

enum { DEFAULT_COUNT = 10 };

struct tracing {
	struct selection selection;
	struct trace *trace;
	unsigned packets;
};

static void halt(struct selection *selection)
{
	trace_halt(OWNER_OF(selection, struct tracing, selection)->trace);
}

static void stop(void *state)
{
	struct tracing *tracing = state;

	if (tracing->trace)
		trace_destroy(tracing->trace);
	selection_close(&tracing->selection);
	free(tracing);
}

static void *start(struct request *request, const struct waker *waker)
{
	struct tracing *tracing = source_state(sizeof *tracing);
	uint64_t count = DEFAULT_COUNT;

	if (!tracing)
		return NULL;
	tracing->selection.halt = halt;
	if (request_number(request, "count", 1, TRACE_COUNT_MAX, &count) &&
	    selection_open(&tracing->selection, request, waker) &&
	    (tracing->trace = trace_start(&tracing->selection.filter, count)))
		return tracing;
	stop(tracing);
	return NULL;
}

static void put_fate(struct row *row, const struct fate *fate)
{
	put_text(row, "outcome", fate->sent ? "sent" : fate->dropped ? "dropped" : "taken");
	put_number(row, "copies", fate->sent);
	put_text(row, "reason", fate->dropped ? drop_infos[fate->drop].name : NULL);
	put_text(row, "help", fate->dropped ? drop_infos[fate->drop].help : NULL);
	put_number(row, "more_steps", fate->unnoted);
}

static enum flow next(void *state, struct row *row)
{
	struct tracing *tracing = state;

	if (selection_announce(&tracing->selection, row, "tracing"))
		return FLOW_ROW;

	const struct trail *trail = trace_read(tracing->trace);

	if (!trail)
		return trace_is_over(tracing->trace) ? FLOW_DONE : FLOW_WAIT;
	put_number(row, "packet", ++tracing->packets);
	put_number(row, "time_us", trail->time_ns / 1000);
	put_number(row, "worker", trail->worker);
	put_iface(row, "port", ports[trail->port].iface);
	put_number(row, "length", trail->frame.length);
	put_text(row, "summary", summary_of(&trail->frame).s);
	put_fate(row, &trail->book.fate);
	put_steps(row, &trail->book);
	return FLOW_ROW;
}

const struct source trace_source = {start, next, stop};
