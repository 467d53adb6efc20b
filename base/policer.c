#include "base/policer.h"

#include "base/clock.h"

bool policer_spend(struct policer *policer, uint64_t now, uint64_t cost, uint64_t depth)
{
	uint64_t seen = LOAD(policer->busy_until), until;

	do {
		until = (seen > now ? seen : now) + cost;
		if (until > now + depth)
			return false;
	} while (!COMPARE_SWAP(policer->busy_until, seen, until));
	return true;
}

bool policer_admit(struct policer *policer, uint64_t now_ns, uint32_t rate, uint32_t burst)
{
	uint64_t cost = NS_PER_SECOND / rate;

	return policer_spend(policer, now_ns, cost, burst * cost);
}
