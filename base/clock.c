#include "base/clock.h"

#include <time.h>

static uint64_t started_ns;

uint64_t clock_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NS_PER_SECOND + now.tv_nsec - started_ns;
}

__attribute__((constructor)) static void start_clock(void)
{
	started_ns = clock_ns();
}
