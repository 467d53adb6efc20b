/* PSC's control logic (RFC 6378 section 4.3), which knows nothing of time.
 *
 * RFC 7324 section 6 has every input weighed again whenever one changes. So the state is that of
 * the highest request that stands, and the past matters only when there is none. */
#pragma once

#include "oam/psc.h"

enum psc_path { PSC_WORKING, PSC_PROTECTION, PSC_PATHS };

/* The states of RFC 6378 appendix A: first those that a request holds, by falling priority. */
enum psc_state {
	PSC_LOCKOUT_LOCAL,
	PSC_LOCKOUT_REMOTE,
	PSC_FORCED_LOCAL,
	PSC_FORCED_REMOTE,
	PSC_PROTECTION_FAILED_LOCAL,
	PSC_PROTECTION_FAILED_REMOTE,
	PSC_WORKING_FAILED_LOCAL,
	PSC_WORKING_FAILED_REMOTE,
	PSC_MANUAL_LOCAL,
	PSC_MANUAL_REMOTE,
	PSC_WAITING,
	PSC_NOT_REVERTING,
	PSC_NORMAL,
	PSC_STATES,
};

struct psc_machine {
	/* The inputs. After changing any, call psc_step(). */
	enum psc_request command; /* the operator's, until something higher cancels it */
	bool failed[PSC_PATHS];
	struct psc_signal remote;
	bool revertive;
	bool proven; /* the working path has been in use, and known to be sound */

	enum psc_state state;
	bool leads; /* this end began the waiting or not reverting, and has not ended it */
};

#define PSC_MACHINE_START ((struct psc_machine){.state = PSC_NORMAL})

/* `heard`: a message has just come, though it may be the same as the last. */
void psc_step(struct psc_machine *machine, bool heard);

/* False, and no change, if it would not take effect. PSC_NO_REQUEST clears. */
bool psc_command(struct psc_machine *machine, enum psc_request command);

void psc_set_revertive(struct psc_machine *machine, bool revertive);

/* Whether the wait-to-restore timer should be running, and what to call when it runs out. */
bool psc_is_timing(const struct psc_machine *machine);
void psc_wait_over(struct psc_machine *machine);

/* What to tell the far end, which includes where traffic belongs. */
struct psc_signal psc_output(const struct psc_machine *machine);

const char *psc_state_text(enum psc_state state);
