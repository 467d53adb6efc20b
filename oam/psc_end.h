/* One end of PSC: the state machine with its timers, its rhythm of messages, and its checks on the
 * far end. A plain value that does no input or output and is told the time. */
#pragma once

#include "oam/psc_machine.h"

/* In the units of MPLS-LPS-MIB. */
struct psc_config {
	bool revertive;
	uint32_t wait_minutes, hold_off_tenths, continual_seconds, rapid_us;
};

/* Ways in which the far end is set up otherwise (RFC 7324 section 4, RFC 7271 section 12). */
enum psc_mismatch {
	PSC_MISMATCH_REVERTIVE,
	PSC_MISMATCH_TYPE,
	PSC_MISMATCH_CAPABILITIES,
	PSC_MISMATCH_PATH, /* it sends PSC on our working path */
	PSC_MISMATCHES,
};

/* Failures of the protocol (RFC 7271 section 12). */
enum psc_failure {
	PSC_NO_RESPONSE, /* the far end did not follow a switch in time */
	PSC_TIMEOUT,     /* it has fallen silent on a sound protection path */
	PSC_FAILURES,
};

enum psc_timer {
	PSC_TIMER_SEND,
	PSC_TIMER_HOLD_OFF,
	PSC_TIMER_WAIT,
	PSC_TIMER_RESPONSE,
	PSC_TIMER_SILENCE,
	PSC_TIMERS,
};

struct psc_end {
	struct psc_machine machine;
	struct psc_message sent, received;
	bool has_received, is_silent;
	bool mismatch[PSC_MISMATCHES];
	uint32_t failures[PSC_FAILURES];
	uint64_t due_ns[PSC_TIMERS]; /* 0: stopped */
	enum psc_path held;          /* whose defect the hold-off timer is for */
	unsigned rapid_left;
};

#define PSC_END_START ((struct psc_end){.machine = PSC_MACHINE_START})

struct psc_input {
	uint64_t now_ns;
	bool defect[PSC_PATHS];
	bool unconfirmed; /* the working path may lack a defect only because its checks are starting
			   */
	const struct psc_message *message; /* that has just come; or NULL */
	enum psc_path arrived_on;
};

/* Call it after a command, when an input or the configuration changes, and at psc_end_due().
 * Returns whether to send `sent` now. */
bool psc_end_run(struct psc_end *end, const struct psc_config *config,
		 const struct psc_input *input);

uint64_t psc_end_due(const struct psc_end *end);

/* The path that traffic belongs on. */
static inline enum psc_path psc_end_path(const struct psc_end *end)
{
	return end->sent.signal.protecting ? PSC_PROTECTION : PSC_WORKING;
}

/* Whether a mismatch keeps traffic off the protection path. */
bool psc_end_is_barred(const struct psc_end *end);

const char *psc_mismatch_text(enum psc_mismatch mismatch);
