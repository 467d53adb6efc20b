/* capture, in pewterd. A row without a frame announces an interface, or that more of its frames
 * were missed. */
#include <stdlib.h>

#include "dataplane/observe/capture.h"
#include "dataplane/port/port.h"
#include "mgmt/cli/packets/pcapng.h"
#include "mgmt/cli/packets/selection.h"

struct capturing {
	struct selection selection;
	struct capture *capture;
	unsigned next_port;         /* to announce */
	uint64_t missed[PORTS_MAX]; /* as last told */
};

static void halt(struct selection *selection)
{
	capture_halt(OWNER_OF(selection, struct capturing, selection)->capture);
}

static void stop(void *state)
{
	struct capturing *capturing = state;

	if (capturing->capture)
		capture_destroy(capturing->capture);
	selection_close(&capturing->selection);
	free(capturing);
}

static struct capture *start_as_asked(struct request *request, const struct filter *filter)
{
	static const unsigned directions[] = {DIRECTION_IN, DIRECTION_OUT,
					      DIRECTION_IN | DIRECTION_OUT};
	uint64_t count = UINT64_MAX, snap_length = 0;
	unsigned choice = ARRAY_SIZE(directions) - 1;

	if (!request_number(request, "count", 1, INT64_MAX, &count) ||
	    !request_number(request, "snap-length", 0, PCAPNG_SNAP_MAX, &snap_length) ||
	    !request_choice(request, "direction", &choice))
		return NULL;
	return capture_start(&(struct capture_plan){
		*filter, directions[choice],
		RTE_MIN(snap_length ?: UINT64_MAX, (uint64_t)CAPTURE_SNAP_MAX), count});
}

static void *start(struct request *request, const struct waker *waker)
{
	struct capturing *capturing = source_state(sizeof *capturing);

	if (!capturing)
		return NULL;
	capturing->selection.halt = halt;
	if (selection_open(&capturing->selection, request, waker) &&
	    (capturing->capture = start_as_asked(request, &capturing->selection.filter)))
		return capturing;
	stop(capturing);
	return NULL;
}

static enum flow put_port(struct capturing *capturing, struct row *row, unsigned port,
			  const struct captured *frame)
{
	const char *name = capturing->selection.name.s;

	capturing->missed[port] = capture_missed(capturing->capture, port);
	put_text(row, "interface", *name ? name : ports[port].iface->name);
	put_number(row, "missed", capturing->missed[port]);
	put_nonzero(row, "time_us", frame ? frame->time_ns / 1000 : 0);
	put_text(row, "direction", !frame ? NULL : frame->direction == DIRECTION_IN ? "in" : "out");
	put_nonzero(row, "length", frame ? frame->length : 0);
	if (frame)
		put_bytes(row, "frame", frame->bytes, frame->size);
	else
		put_text(row, "frame", NULL);
	return FLOW_ROW;
}

static enum flow next(void *state, struct row *row)
{
	struct capturing *capturing = state;
	struct captured frame;

	while (capturing->next_port < PORTS_MAX) {
		unsigned port = capturing->next_port++;

		if (ports[port].iface && capturing->selection.filter.ports >> port & 1)
			return put_port(capturing, row, port, NULL);
	}
	if (selection_announce(&capturing->selection, row, "capturing"))
		return FLOW_ROW;
	if (capture_read(capturing->capture, &frame))
		return put_port(capturing, row, frame.port, &frame);
	for (unsigned port = 0; port < PORTS_MAX; port++)
		if (capture_missed(capturing->capture, port) != capturing->missed[port])
			return put_port(capturing, row, port, NULL);
	return capture_is_over(capturing->capture) ? FLOW_DONE : FLOW_WAIT;
}

const struct source capture_source = {start, next, stop};
