/* The one timer of a protocol that does all its work in rounds on the loop. */
#pragma once

#include "base/error.h"

struct alarm {
	void (*ring)(void);
	void *timer; /* libevent's, whose name for it the model's events have too */
	bool is_woken;
	uint64_t asked_in; /* the transaction whose commit wakes it */
};

/* It rings a first time in the loop's next turn. Before that and after the stop, it never does. */
MUST_CHECK bool alarm_start(struct alarm *alarm);
void alarm_stop(struct alarm *alarm);

/* Has it ring in the loop's next turn. The second is for inside a transaction. */
void alarm_wake(struct alarm *alarm);
void alarm_wake_at_commit(struct alarm *alarm);

/* By clock_ms(). It does nothing to one that has been woken. */
void alarm_set(struct alarm *alarm, uint64_t due_ms);
