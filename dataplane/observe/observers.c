#include "dataplane/observe/observers.h"

#include <time.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/rcu.h"

static bool replace(struct observers *observers, const void *old, void *new)
{
	for (unsigned i = 0; i < OBSERVERS_MAX; i++) {
		if (observers->at[i] == old) {
			STORE(observers->at[i], new);
			STORE(observers->count, observers->count + (new ? 1 : -1));
			rcu_synchronize();
			return true;
		}
	}
	return false;
}

bool observers_add(struct observers *observers, void *observer, const char *what)
{
	return replace(observers, NULL, observer) ||
	       fail(ERROR_LIMIT, NULL, "%d %s are running already", OBSERVERS_MAX, what);
}

void observers_remove(struct observers *observers, const void *observer)
{
	replace(observers, observer, NULL);
}

uint64_t observed_time(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return now.tv_sec * NS_PER_SECOND + now.tv_nsec;
}
