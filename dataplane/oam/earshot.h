/* How far in time a worker has heard. Silence proves nothing while packets may lie unread, as they
 * do after a worker was descheduled. So before it declares a loss, a worker asks all workers to
 * empty their queues, and waits until they have. Nobody blocks: each does its part between two
 * polls. */
#pragma once

#include "base/util.h"

struct earshot {
	_Alignas(CACHE_LINE) uint64_t served; /* the last request that this worker has met */
	uint64_t serving;
	unsigned rounds; /* for which it has been at that */

	uint64_t asked, asked_at; /* its own request; 0 if it has none */
	unsigned passes;          /* that are left, this one included */
	uint64_t heard_until;     /* whatever arrived before this has been through a pipeline */
};

/* Times are in microseconds. Does nothing while a request is under way. */
void earshot_ask(struct earshot *own, unsigned worker_count, uint64_t now);

/* After each round of polling; `busy` is whether that found any packet. */
void earshot_step(struct earshot *own, const struct earshot *all, unsigned worker_count, bool busy,
		  uint64_t now);

static inline bool earshot_is_serving(const struct earshot *own)
{
	return own->serving != own->served;
}
