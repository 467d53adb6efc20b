#include "mgmt/cli/packets/selection.h"

#include <event2/event.h>
#include <stdlib.h>

#include "base/clock.h"

enum { POLL_US = 10000, DURATION_MAX_MS = 7 * 86400 * 1000 };

static bool read_iface(struct selection *selection, const struct request *request)
{
	const char *name = request_option(request, "interface");

	filter_set_iface(&selection->filter, NULL);
	if (!name)
		return true;
	index_for_each(iface, &ifaces, struct iface) {
		if (iface_is_ethernet(iface) && word_names(name, iface->name)) {
			filter_set_iface(&selection->filter, iface);
			selection->name = text_of("%s", iface->name);
			return true;
		}
	}
	return fail(ERROR_INVALID, NULL, "there is no port or VLAN \"%s\"", name);
}

/* As expression_compile() writes it. Whether the instructions make sense is for filter_check(). */
static bool read_program(struct filter *filter, struct request *request)
{
	size_t i;
	json_t *word;

	if (json_array_size(request->words) > FILTER_PROGRAM_MAX)
		return misuse(request, "the filter is too long: over %d instructions",
			      FILTER_PROGRAM_MAX);
	json_array_foreach(request->words, i, word) {
		char *rest = (char *)(json_string_value(word) ?: "");
		struct bpf_insn *step = &filter->program[filter->length++];

		step->code = strtoul(rest, &rest, 16);
		step->jt = strtoul(rest, &rest, 16);
		step->jf = strtoul(rest, &rest, 16);
		step->k = strtoul(rest, &rest, 16);
	}
	filter->outer = request_option(request, "outer");
	return true;
}

static void on_timer(evutil_socket_t none UNUSED, short what UNUSED, void *context)
{
	struct selection *selection = context;

	if (clock_ms() >= selection->end_ms)
		selection->halt(selection);
	selection->waker->wake(selection->waker->context);
}

bool selection_open(struct selection *selection, struct request *request, const struct waker *waker)
{
	unsigned duration_ms = 0;

	if (!request_milliseconds(request, "duration", 1, DURATION_MAX_MS, &duration_ms) ||
	    !read_iface(selection, request) || !read_program(&selection->filter, request))
		return false;
	selection->end_ms = duration_ms ? clock_ms() + duration_ms : UINT64_MAX;
	selection->waker = waker;
	selection->timer = event_new(waker->loop, -1, EV_PERSIST, on_timer, selection);
	return (selection->timer && !event_add(selection->timer, &(struct timeval){0, POLL_US})) ||
	       fail(ERROR_LIMIT, NULL, "out of memory");
}

void selection_close(struct selection *selection)
{
	if (selection->timer)
		event_free(selection->timer);
}

bool selection_announce(struct selection *selection, struct row *row, const char *doing)
{
	char text[2 * sizeof selection->name];

	if (selection->announced)
		return false;
	snprintf(text, sizeof text, "%s on %s", doing,
		 *selection->name.s ? selection->name.s : "all interfaces");
	put_text(row, "notice", text);
	return selection->announced = true;
}
