/* A rate limit in one word, shared by all threads. Refusals only read it, so a flood does not
 * bounce the cache line. */
#pragma once

#include "base/util.h"

struct policer {
	uint64_t busy_until; /* when everything admitted so far has been paid for */
};

/* Admits `rate` packets a second on average, and up to `burst` at once. */
bool policer_admit(struct policer *policer, uint64_t now_ns, uint32_t rate, uint32_t burst);

/* The same in any unit of time: admits what takes `cost`, unless that runs `depth` ahead. */
bool policer_spend(struct policer *policer, uint64_t now, uint64_t cost, uint64_t depth);
