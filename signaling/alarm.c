#include "signaling/alarm.h"

#include <event2/event.h>

#include "base/clock.h"
#include "base/txn.h"
#include "signaling/signaling.h"

static void on_timer(evutil_socket_t none UNUSED, short what UNUSED, void *context)
{
	struct alarm *alarm = context;

	alarm->is_woken = false;
	alarm->ring();
}

bool alarm_start(struct alarm *alarm)
{
	if (!(alarm->timer = evtimer_new(signaling_loop, on_timer, alarm)))
		return fail(ERROR_LIMIT, NULL, "out of memory");
	alarm->is_woken = false;
	alarm_wake(alarm);
	return true;
}

void alarm_stop(struct alarm *alarm)
{
	event_free(alarm->timer);
	alarm->timer = NULL;
}

void alarm_set(struct alarm *alarm, uint64_t due_ms)
{
	if (!alarm->timer || alarm->is_woken)
		return;

	uint64_t now_ms = clock_ms(), wait_ms = due_ms > now_ms ? due_ms - now_ms : 0;

	event_add(alarm->timer, &(struct timeval){wait_ms / 1000, wait_ms % 1000 * 1000});
}

/* A timer, unlike an active event, lets the rest of the loop have its turn first. */
void alarm_wake(struct alarm *alarm)
{
	alarm_set(alarm, 0);
	alarm->is_woken = true;
}

static void wake(void *alarm, uintptr_t detail UNUSED)
{
	alarm_wake(alarm);
}

void alarm_wake_at_commit(struct alarm *alarm)
{
	if (alarm->asked_in == txn_number())
		return;
	TXN_SET(alarm->asked_in, txn_number());
	txn_at(TXN_ANNOUNCE, wake, alarm, 0);
}
