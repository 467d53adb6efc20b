#include "fdb/pw_history.h"

#include <sys/param.h>

#include "fdb/pw.h"
#include "net/traffic.h"

/* How far from its proper length an interval may be and still be valid. */
enum { TOLERANCE_MS = 10000 };

/* The counters at the start of an interval. */
struct mark {
	uint64_t ms;
	struct tally in, out;
};

/* Each period has a ring of marks, one more than its past intervals. */
struct pw_history {
	uint32_t ended[PERIODS];
	struct mark marks[PAST_QUARTERS + 1 + PAST_DAYS + 1];
};

static const struct {
	uint64_t ms;
	unsigned kept, first_mark;
} periods[PERIODS] = {
	[PERIOD_QUARTER] = {15ULL * 60 * 1000, PAST_QUARTERS, 0},
	[PERIOD_DAY] = {24ULL * 60 * 60 * 1000, PAST_DAYS, PAST_QUARTERS + 1},
};

static struct mark *start_of(struct pw_history *history, enum period period, unsigned back)
{
	unsigned place = (history->ended[period] - back) % (periods[period].kept + 1);

	return &history->marks[periods[period].first_mark + place];
}

static struct mark mark_now(const struct pw *pw, uint64_t now_ms)
{
	struct traffic traffic;
	const struct reading *in = &traffic.of[IFACE_IN], *out = &traffic.of[IFACE_OUT];

	traffic_read_own(pw->iface, &traffic);
	return (struct mark){now_ms, {in->packets, in->octets}, {out->packets, out->octets}};
}

struct pw_history *pw_history_create(uint64_t now_ms)
{
	struct pw_history *history = txn_alloc(sizeof *history);

	for (enum period period = 0; history && period < PERIODS; period++)
		start_of(history, period, 0)->ms = now_ms;
	return history;
}

/* After a stall, the first interval gets all the traffic, and those that were missed are empty. */
static void end_intervals(struct pw *pw, enum period period, uint64_t now_ms)
{
	uint64_t length = periods[period].ms;
	struct mark now = mark_now(pw, now_ms);

	for (uint64_t n = start_of(pw->history, period, 0)->ms / length; n < now_ms / length; n++) {
		pw->history->ended[period]++;
		*start_of(pw->history, period, 0) = now;
	}
}

void pw_histories_tick(uint64_t now_ms)
{
	static uint64_t quarter;

	if (quarter == now_ms / periods[PERIOD_QUARTER].ms)
		return;
	quarter = now_ms / periods[PERIOD_QUARTER].ms;
	index_for_each(pw, &pws, struct pw)
		for (enum period period = 0; period < PERIODS; period++)
			end_intervals(pw, period, now_ms);
}

unsigned pw_history_depth(const struct pw *pw, enum period period)
{
	return MIN(pw->history->ended[period], periods[period].kept);
}

static struct tally less(struct tally a, struct tally b)
{
	return (struct tally){a.packets - b.packets, a.octets - b.octets};
}

struct pw_interval pw_history_read(const struct pw *pw, enum period period, unsigned back,
				   uint64_t now_ms)
{
	struct mark start = *start_of(pw->history, period, back);
	struct mark end = back ? *start_of(pw->history, period, back - 1) : mark_now(pw, now_ms);
	uint64_t ms = end.ms - start.ms, due = periods[period].ms;

	return (struct pw_interval){
		.ms = ms,
		.in = less(end.in, start.in),
		.out = less(end.out, start.out),
		.valid = !back || (ms + TOLERANCE_MS >= due && ms <= due + TOLERANCE_MS),
	};
}
