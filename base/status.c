#include "base/status.h"

#include "base/clock.h"
#include "base/txn.h"

#define REASON_TEXT(name, text) [name] = (text),

const char *reason_text(enum reason reason)
{
	static const char *const texts[] = {REASONS(REASON_TEXT)};

	return texts[reason];
}

static void announce(void *place, uintptr_t subject)
{
	struct status *status = place;

	if (status->announced_up == status_is_up(status))
		return;
	status->announced_up = status_is_up(status);
	status->changed_ms = clock_ms();
	event_raise(status->event, (const void *)subject, 0);
}

bool status_set(struct status *status, enum reason reason, enum event_kind kind,
		const void *subject)
{
	if (status->reason == reason)
		return false;
	TXN_SET(status->reason, reason);
	status->event = kind;
	txn_at(TXN_ANNOUNCE, announce, status, (uintptr_t)subject);
	return true;
}

void status_finish(struct status *status)
{
	TXN_SET(status->announced_up, status_is_up(status));
}
