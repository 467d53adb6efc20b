/* pewterd's side of `top`. A sample is a pass through the rows of some show commands, and a rate is
 * the change in a row since the last pass, over the time between those two readings. */
#include <event2/event.h>
#include <stdlib.h>

#include "base/clock.h"
#include "mgmt/cli/survey.h"
#include "net/traffic.h"

enum { INTERVAL_MIN_MS = 100, INTERVAL_MAX_MS = 3600000 };

enum gauge { RX_PACKETS, RX_OCTETS, TX_PACKETS, TX_OCTETS, LOST, PACKETS, BUSY_NS, GAUGES };

/* The field that has each rate, and what one a second comes to there. */
static const struct {
	const char *field;
	double scale;
} rates[GAUGES] = {
	[RX_PACKETS] = {"rx_pps", 1},
	[RX_OCTETS] = {"rx_bps", 8},
	[TX_PACKETS] = {"tx_pps", 1},
	[TX_OCTETS] = {"tx_bps", 8},
	[LOST] = {"lost_pps", 1},
	[PACKETS] = {"pps", 1},
	[BUSY_NS] = {"busy_percent", 100.0 / NS_PER_SECOND},
};

struct gauges {
	uint64_t at_ns;
	uint64_t count[GAUGES];
	bool has[GAUGES];
};

struct top {
	struct survey survey;
	struct event *timer;
	unsigned interval_ms;
	uint64_t sample, samples; /* sample 0 only takes the first readings */
	json_t *before, *now;     /* the bytes of a struct gauges, by what they are of */
};

static void add(struct gauges *gauges, enum gauge gauge, uint64_t count)
{
	gauges->count[gauge] += count;
	gauges->has[gauge] = true;
}

static void add_traffic(struct gauges *gauges, const struct traffic *traffic)
{
	const struct reading *in = &traffic->of[IFACE_IN], *out = &traffic->of[IFACE_OUT];

	add(gauges, RX_PACKETS, in->packets);
	add(gauges, RX_OCTETS, in->octets);
	add(gauges, TX_PACKETS, out->packets);
	add(gauges, TX_OCTETS, out->octets);
	add(gauges, LOST, in->errors + in->discards + out->errors + out->discards);
}

static uint64_t number_in(const struct survey *survey, const char *field)
{
	return json_integer_value(survey_field(survey, field));
}

/* These say whether the survey's row belongs in a sample. `identity` tells it from the others of
 * its table, and changes when its counts cease to be comparable. */
static bool read_iface(const struct survey *survey, struct gauges *gauges, uint64_t *identity)
{
	const struct iface *iface = iface_find(number_in(survey, "ifindex"));
	struct traffic traffic;

	if (iface->kind == IFACE_VLAN)
		return false;
	traffic_read(iface, &traffic);
	add_traffic(gauges, &traffic);
	*identity = iface->created_ms << 32 | iface->ifindex;
	return true;
}

static bool read_vrf(const struct survey *survey, struct gauges *gauges, uint64_t *identity)
{
	const struct vrf *vrf = vrf_find(survey->query.vrf);
	struct traffic traffic = {0};

	add_traffic(gauges, &traffic);
	*identity = (uintptr_t)vrf;
	index_for_each(member, &vrf->interfaces, struct vrf_interface) {
		traffic_read_own(member->iface, &traffic);
		add_traffic(gauges, &traffic);
		*identity = hash_mix(*identity + member->iface->ifindex, HASH_ODD);
	}
	return true;
}

static bool read_worker(const struct survey *survey, struct gauges *gauges, uint64_t *identity)
{
	add(gauges, PACKETS, number_in(survey, "packets"));
	add(gauges, BUSY_NS, number_in(survey, "busy_ns"));
	*identity = survey->query.number;
	return true;
}

static bool read_drop(const struct survey *survey, struct gauges *gauges, uint64_t *identity)
{
	add(gauges, PACKETS, number_in(survey, "packets"));
	*identity = survey->query.number;
	return true;
}

static bool read_usage(const struct survey *survey, struct gauges *gauges UNUSED,
		       uint64_t *identity)
{
	*identity = survey->query.number;
	return number_in(survey, "limit");
}

/* `name`, `used` and `limit` are fields of the function's rows. */
static const struct table {
	const char *kind;
	show_function *show;
	bool (*read)(const struct survey *survey, struct gauges *gauges, uint64_t *identity);
	const char *name, *used, *limit;
} tables[] = {
	{"worker", show_workers, read_worker, "worker"},
	{"port", show_interfaces, read_iface, "name"},
	{"vpls", show_vpls, read_iface, "name", "mac_count", "mac_capacity"},
	{"vpws", show_vpws, read_iface, "name"},
	{"vrf", show_vrfs, read_vrf, "name", "routes", "max_routes"},
	{"drop", show_drops, read_drop, "reason"},
	{"table", show_usage, read_usage, "what", "used", "limit"},
};

/* Null where there is nothing to compare with. */
static void put_rates(struct row *row, const struct gauges *now, const json_t *remembered)
{
	struct gauges before = {0};

	if (remembered)
		memcpy(&before, json_string_value(remembered), sizeof before);

	double seconds = (double)(now->at_ns - before.at_ns) / NS_PER_SECOND;

	for (enum gauge gauge = 0; gauge < GAUGES; gauge++) {
		double change = now->count[gauge] - before.count[gauge];
		bool known = before.has[gauge] && now->count[gauge] >= before.count[gauge];

		put(row, rates[gauge].field,
		    known && seconds > 0 ? json_real(change * rates[gauge].scale / seconds)
					 : json_null());
	}
}

static void put_copy(struct row *row, const char *field, json_t *value)
{
	put(row, field, json_incref(value) ?: json_null());
}

static void put_entry(struct row *row, const struct top *top, const struct table *table)
{
	const struct survey *survey = &top->survey;

	put_number(row, "sample", top->sample);
	put_text(row, "kind", table->kind);
	put_as_text(row, "name", survey_field(survey, table->name));
	put_copy(row, "up", survey_field(survey, "up"));
	put_copy(row, "reason", survey_field(survey, "up") ? survey_field(survey, "reason") : NULL);
	put_copy(row, "used", survey_field(survey, table->used));
	put_copy(row, "limit", survey_field(survey, table->limit));
}

static bool take_reading(struct top *top, const struct table *table, struct row *row)
{
	struct gauges gauges = {clock_ns()};
	uint64_t identity;

	if (!table->read(&top->survey, &gauges, &identity))
		return false;

	struct text key = text_of("%s %llx", table->kind, (unsigned long long)identity);

	json_object_set_new(top->now, key.s,
			    json_stringn_nocheck((const char *)&gauges, sizeof gauges));
	if (top->sample == 0)
		return false;
	put_entry(row, top, table);
	put_rates(row, &gauges, json_object_get(top->before, key.s));
	return true;
}

static void on_timer(evutil_socket_t none UNUSED, short what UNUSED, void *context)
{
	struct top *top = context;
	json_t *oldest = top->before;

	json_object_clear(oldest);
	top->before = top->now;
	top->now = oldest;
	top->sample++;
	top->survey.table = 0;
	top->survey.waker->wake(top->survey.waker->context);
}

/* The end of a sample is a row too, so that pewter knows when to draw. */
static enum flow end_sample(struct top *top, struct row *row)
{
	unsigned ms = top->interval_ms;

	top->survey.table++;
	evtimer_add(top->timer, (&(struct timeval){ms / 1000, ms % 1000 * 1000}));
	if (top->sample == 0)
		return FLOW_WAIT;
	put_entry(row, top, &(struct table){"end"});
	put_rates(row, &(struct gauges){0}, NULL);
	return FLOW_ROW;
}

static enum flow next(void *state, struct row *row)
{
	struct top *top = state;

	while (top->survey.table < ARRAY_SIZE(tables)) {
		const struct table *table = &tables[top->survey.table];
		enum flow flow = survey_step(&top->survey, table->show);

		if (flow == FLOW_ROW ? take_reading(top, table, row) : flow != FLOW_DONE)
			return flow;
	}
	if (top->survey.table == ARRAY_SIZE(tables))
		return end_sample(top, row);
	return top->sample >= top->samples ? FLOW_DONE : FLOW_WAIT;
}

static void stop(void *state)
{
	struct top *top = state;

	if (top->timer)
		event_free(top->timer);
	json_decref(top->before);
	json_decref(top->now);
	survey_stop(top);
}

static bool prepare(struct top *top, struct request *request, const struct waker *waker)
{
	survey_start(&top->survey, request, waker, SINCE_START);
	top->interval_ms = 1000;
	top->samples = UINT64_MAX;
	if (!(top->timer = evtimer_new(waker->loop, on_timer, top)) ||
	    !(top->before = json_object()) || !(top->now = json_object()))
		return fail(ERROR_LIMIT, NULL, "out of memory");
	return request_number(request, "count", 1, UINT32_MAX, &top->samples) &&
	       request_milliseconds(request, "interval", INTERVAL_MIN_MS, INTERVAL_MAX_MS,
				    &top->interval_ms);
}

static void *start(struct request *request, const struct waker *waker)
{
	struct top *top = source_state(sizeof *top);

	if (!top || prepare(top, request, waker))
		return top;
	stop(top);
	return NULL;
}

const struct source top_source = {start, next, stop};
