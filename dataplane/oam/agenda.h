/* One worker's timers, as a binary heap: the next one is known at once, and setting one takes
 * logarithmic time and no memory. */
#pragma once

#include "base/util.h"

#define AGENDA_NEVER UINT64_MAX

/* Part of what it times. A zeroed one is not set. */
struct appointment {
	uint64_t due;
	uint32_t place;
};

struct agenda {
	uint32_t count;
	struct appointment **heap; /* from place 1 on, so with room for one more than are set */
};

/* AGENDA_NEVER takes it off. */
void agenda_set(struct agenda *agenda, struct appointment *appointment, uint64_t due);

static inline uint64_t agenda_next_due(const struct agenda *agenda)
{
	return agenda->count ? agenda->heap[1]->due : AGENDA_NEVER;
}

/* The earliest, if it is due by `now`; or NULL. It stays set. */
static inline struct appointment *agenda_due(const struct agenda *agenda, uint64_t now)
{
	return agenda_next_due(agenda) <= now ? agenda->heap[1] : NULL;
}
