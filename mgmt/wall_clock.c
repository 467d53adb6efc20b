#include "mgmt/wall_clock.h"

#include <stdlib.h>
#include <time.h>

#include "base/clock.h"
#include "base/log.h"

enum { STEP_MS = 1000, READING_MS = 100 };

void wall_clock_tick(void)
{
	static bool is_known;
	static int64_t known_lead_ms;
	uint64_t before_ms = clock_ms();
	struct timespec wall;

	clock_gettime(CLOCK_REALTIME, &wall);
	if (clock_ms() - before_ms > READING_MS) /* preempted, which would look like a step */
		return;

	int64_t lead_ms = wall.tv_sec * 1000 + wall.tv_nsec / 1000000 - (int64_t)before_ms;

	if (is_known && llabs(lead_ms - known_lead_ms) >= STEP_MS)
		log_info("the wall clock has stepped by %+.0f s; no timer follows it",
			 (double)(lead_ms - known_lead_ms) / 1000);
	is_known = true;
	known_lead_ms = lead_ms;
}
