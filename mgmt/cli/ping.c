/* pewterd's side of `ping` and `traceroute`: a row for each probe, made when it is answered or
 * given up. The next probe waits until that row is taken, so a client that stops reading stops its
 * ping. */
#include <event2/event.h>
#include <stdlib.h>

#include "base/clock.h"
#include "mgmt/cli/ping_request.h"
#include "mgmt/cli/source.h"

/* A traceroute gives up after this many hops in a row that say nothing. */
enum { SILENT_HOPS_MAX = 5 };

struct ping {
	struct prober prober;
	struct ping_request request;
	struct waker waker;
	struct event *timer;
	enum { PAUSING, LISTENING, CONCLUDED, FINISHED } state;
	unsigned ttl, silent;
	struct error unsent; /* why the latest probe was not sent */
};

static void wait_for(struct ping *ping, unsigned state, uint64_t ms)
{
	ping->state = state;
	evtimer_add(ping->timer, (&(struct timeval){ms / 1000, ms % 1000 * 1000}));
}

static bool send_probe(struct ping *ping)
{
	ping->ttl = ping->request.plan.trace ? ping->ttl + 1 : ping->request.ttl;
	wait_for(ping, LISTENING, ping->request.timeout_ms);
	return prober_send(&ping->prober, ping->ttl);
}

/* This runs inside the punt path, so the rest is left to the timer. */
static void on_answer(struct prober *prober)
{
	wait_for(OWNER_OF(prober, struct ping, prober), LISTENING, 0);
}

static void on_timer(evutil_socket_t none UNUSED, short what UNUSED, void *context)
{
	struct ping *ping = context;

	if (ping->state == PAUSING) {
		if (send_probe(ping))
			return;
		ping->unsent = *error_last();
		ping->prober.result.verdict = PROBE_FAILED;
		ping->prober.result.name = "not-sent";
		ping->prober.result.meaning = ping->unsent.text;
		evtimer_del(ping->timer);
	}
	ping->prober.waiting = false;
	ping->state = CONCLUDED;
	ping->waker.wake(ping->waker.context);
}

static void stop(void *state)
{
	struct ping *ping = state;

	prober_stop(&ping->prober);
	event_free(ping->timer);
	free(ping);
}

static void *start(struct request *request, const struct waker *waker)
{
	struct ping_request asked;
	struct ping *ping;

	request->misused = !ping_request_read(&asked, request);
	if (request->misused || !(ping = source_state(sizeof *ping)))
		return NULL;
	if (!(ping->timer = evtimer_new(waker->loop, on_timer, ping))) {
		free(ping);
		return fail_null(ERROR_LIMIT, NULL, "out of memory");
	}
	ping->request = asked;
	ping->waker = *waker;
	ping->prober.plan = asked.plan;
	ping->prober.answered = on_answer;
	if (prober_start(&ping->prober) && send_probe(ping))
		return ping;
	stop(ping);
	return NULL;
}

static void put_stack(struct row *row, const struct echo_labels *labels)
{
	put_list(row, "labels");
	for (unsigned i = 0; i < labels->count; i++)
		append(row, "labels", json_integer(echo_label(labels, i)));
}

static json_t *next_hop_value(const struct echo_map *map)
{
	struct row hop = {json_object()};

	put_address(&hop, "via", &map->interface);
	put_number(&hop, "mtu", map->mtu);
	put_stack(&hop, &map->labels);
	return hop.fields;
}

static void put_result(struct row *row, const struct probe_result *result)
{
	bool answered = result->code >= 0;

	put_bool(row, "arrived", result->verdict == PROBE_ARRIVED);
	put_text(row, "result", result->name);
	put_text(row, "meaning", result->meaning);
	put_text(row, "from", result->from.s);
	put(row, "round_trip_us",
	    answered ? json_integer(result->round_trip_ns / 1000) : json_null());
	put(row, "code", answered ? json_integer(result->code) : json_null());
	put(row, "subcode", answered ? json_integer(result->subcode) : json_null());
	put_stack(row, &result->labels);
	put_list(row, "next_hops");
	for (unsigned i = 0; i < result->next_hop_count; i++)
		append(row, "next_hops", next_hop_value(&result->next_hops[i]));
}

static bool goes_on(const struct ping *ping)
{
	enum probe_verdict verdict = ping->prober.result.verdict;

	if (!ping->request.plan.trace)
		return ping->prober.sequence < ping->request.count;
	return (verdict == PROBE_PASSING || verdict == PROBE_SILENT) &&
	       ping->ttl < ping->request.ttl && ping->silent < SILENT_HOPS_MAX;
}

static enum flow next(void *state, struct row *row)
{
	struct ping *ping = state;

	if (ping->state != CONCLUDED)
		return ping->state == FINISHED ? FLOW_DONE : FLOW_WAIT;

	const struct prober *prober = &ping->prober;
	uint64_t spent_ms = (clock_ns() - prober->sent_ns) / 1000000,
		 interval = ping->request.interval_ms;

	put_number(row, "sequence", prober->sequence);
	put_number(row, "ttl", ping->ttl);
	put_result(row, &prober->result);
	ping->silent = prober->result.verdict == PROBE_SILENT ? ping->silent + 1 : 0;
	if (goes_on(ping))
		wait_for(ping, PAUSING, spent_ms < interval ? interval - spent_ms : 0);
	else
		ping->state = FINISHED;
	return FLOW_ROW;
}

const struct source ping_source = {start, next, stop};
const struct source traceroute_source = {start, next, stop};
