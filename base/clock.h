/* Time since pewterd started. It never steps, whatever the wall clock does. */
#pragma once

#include <stdint.h>

#define NS_PER_SECOND 1000000000ULL

uint64_t clock_ns(void);

static inline uint64_t clock_ms(void)
{
	return clock_ns() / 1000000;
}
