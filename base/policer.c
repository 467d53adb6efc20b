#include "base/policer.h"

#include "base/clock.h"

bool policer_admit(struct policer *policer, uint64_t now_ns, uint32_t rate, uint32_t burst)
{
	uint64_t cost = NS_PER_SECOND / rate;
	uint64_t seen = LOAD(policer->busy_until), until;

	do {
		until = (seen > now_ns ? seen : now_ns) + cost;
		if (until > now_ns + burst * cost)
			return false;
	} while (!COMPARE_SWAP(policer->busy_until, seen, until));
	return true;
}
