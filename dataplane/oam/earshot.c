#include "dataplane/oam/earshot.h"

/* Queues that never run dry have been read through after this many rounds. */
enum { ROUNDS_MAX = 256 };

/* Another worker that takes longer than this is not coming back soon, and its silence is real. */
enum { PATIENCE_US = 1000000 };

static uint64_t requests;

/* With several workers, one pass empties the ports and the next what workers handed each other. */
void earshot_ask(struct earshot *own, unsigned worker_count, uint64_t now)
{
	if (own->asked)
		return;
	own->asked = ATOMIC_ADD(requests, 1);
	own->asked_at = now;
	own->passes = worker_count > 1 ? 2 : 1;
}

/* Only a round that began after the request counts. */
static void serve(struct earshot *own, bool busy)
{
	if (!earshot_is_serving(own)) {
		own->serving = LOAD(requests);
		own->rounds = 0;
	} else if (!busy || ++own->rounds == ROUNDS_MAX) {
		STORE(own->served, own->serving);
	}
}

static bool is_met(const struct earshot *own, const struct earshot *all, unsigned worker_count,
		   uint64_t now)
{
	for (unsigned i = 0; i < worker_count; i++)
		if (LOAD(all[i].served) < own->asked &&
		    (&all[i] == own || now < own->asked_at + PATIENCE_US))
			return false;
	return true;
}

void earshot_step(struct earshot *own, const struct earshot *all, unsigned worker_count, bool busy,
		  uint64_t now)
{
	serve(own, busy);
	if (!own->asked || !is_met(own, all, worker_count, now))
		return;
	own->asked = --own->passes > 0 ? ATOMIC_ADD(requests, 1) : 0;
	if (!own->asked)
		own->heard_until = own->asked_at;
}
