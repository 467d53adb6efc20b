/* The traces, or the captures, that are running. The management thread adds and removes them, and
 * workers look at `count` once for each burst. */
#pragma once

#include "base/util.h"

enum { OBSERVERS_MAX = 8 };

struct observers {
	unsigned count;
	void *at[OBSERVERS_MAX]; /* NULL where a place is free */
};

static inline bool observers_exist(const struct observers *observers)
{
	return UNLIKELY(FOLLOW(observers->count));
}

/* `what` names them in the message, if all places are taken. */
MUST_CHECK bool observers_add(struct observers *observers, void *observer, const char *what);

/* Returns once no worker uses it. It need not have been added. */
void observers_remove(struct observers *observers, const void *observer);

/* The wall clock, in nanoseconds since 1970. */
uint64_t observed_time(void);
