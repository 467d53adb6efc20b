/* Reading the file again while the router runs. Reloads take turns. Each is read on a thread of its
 * own, and then applied by the management thread in one transaction.
 *
 * A reload on trial is rolled back unless it is confirmed in time. */
#pragma once

#include "config/settings.h"

struct event_base;

enum { TRIAL_SECONDS_MAX = 86400 };

/* `settings` are those in force, which each reload updates. */
void reload_start(struct event_base *loop, const char *file, struct settings *settings);
void reload_stop(void);

/* What SIGHUP does. It logs the outcome. */
void reload_now(void);

/* Somebody who waits for the outcome. It must last until `done` or reload_withdraw(). */
struct reload {
	unsigned trial_seconds; /* 0: for good */

	/* Makes it a dry run: is shown the model as it would be, which is then put back. */
	bool (*inspect)(struct reload *reload);

	void (*done)(struct reload *reload, bool ok); /* if not, the last error says why */
	struct reload *next;
};

/* Both end with a call of `done`, perhaps before they return. */
void reload_request(struct reload *reload);
void reload_roll_back(struct reload *reload);

/* Its `done` is not called. One whose turn has come still goes ahead. */
void reload_withdraw(struct reload *reload);

MUST_CHECK bool reload_confirm(void);

const char *reload_path(void);
