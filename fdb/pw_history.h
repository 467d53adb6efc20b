/* A pseudowire's traffic by the quarter hour and by the day (RFC 3593). Intervals are counted from
 * the start of pewterd, so setting the time of day does not disturb them. */
#pragma once

#include "base/counter.h"

enum period { PERIOD_QUARTER, PERIOD_DAY, PERIODS };
enum { PAST_QUARTERS = 96, PAST_DAYS = 30 };

struct pw_interval {
	uint64_t ms;
	struct tally in, out;
	bool valid; /* it is still running, or lasted as long as it should */
};

struct pw;

/* NULL on failure. */
struct pw_history *pw_history_create(uint64_t now_ms);

/* Ends the intervals that are due. */
void pw_histories_tick(uint64_t now_ms);

/* How many ended intervals are on record. */
unsigned pw_history_depth(const struct pw *pw, enum period period);

/* Interval 0 is the running one, 1 the last that ended, and so on to the depth. */
struct pw_interval pw_history_read(const struct pw *pw, enum period period, unsigned back,
				   uint64_t now_ms);
