#include "oam/psc_machine.h"

enum source { NOBODY, LOCAL, REMOTE };

/* Each state, whose request holds it, and that request as its maker sends it. */
static const struct {
	const char *text;
	enum source source;
	struct psc_signal signal;
} states[PSC_STATES] = {
	// clang-format off
	[PSC_LOCKOUT_LOCAL]            = {"lockout",                  LOCAL,  {PSC_LOCKOUT, 0, 0}},
	[PSC_LOCKOUT_REMOTE]           = {"remote-lockout",           REMOTE, {PSC_LOCKOUT, 0, 0}},
	[PSC_FORCED_LOCAL]             = {"forced",                   LOCAL,  {PSC_FORCED_SWITCH, 1, 1}},
	[PSC_FORCED_REMOTE]            = {"remote-forced",            REMOTE, {PSC_FORCED_SWITCH, 1, 1}},
	[PSC_PROTECTION_FAILED_LOCAL]  = {"protection-failed",        LOCAL,  {PSC_SIGNAL_FAIL, 0, 0}},
	[PSC_PROTECTION_FAILED_REMOTE] = {"remote-protection-failed", REMOTE, {PSC_SIGNAL_FAIL, 0, 0}},
	[PSC_WORKING_FAILED_LOCAL]     = {"working-failed",           LOCAL,  {PSC_SIGNAL_FAIL, 1, 1}},
	[PSC_WORKING_FAILED_REMOTE]    = {"remote-working-failed",    REMOTE, {PSC_SIGNAL_FAIL, 1, 1}},
	[PSC_MANUAL_LOCAL]             = {"manual",                   LOCAL,  {PSC_MANUAL_SWITCH, 1, 1}},
	[PSC_MANUAL_REMOTE]            = {"remote-manual",            REMOTE, {PSC_MANUAL_SWITCH, 1, 1}},
	[PSC_WAITING]                  = {"wait-to-restore",          NOBODY, {PSC_WAIT_TO_RESTORE, 0, 1}},
	[PSC_NOT_REVERTING]            = {"do-not-revert",            NOBODY, {PSC_DO_NOT_REVERT, 0, 1}},
	[PSC_NORMAL]                   = {"normal",                   NOBODY, {PSC_NO_REQUEST, 0, 0}},
	// clang-format on
};

/* With no request left, what the far end last said can only be one of these. */
enum calm { NR_ON_WORKING, NR_ON_PROTECTION, WTR, DNR, CALMS };

enum move { REVERT, STAY, RECOVER, FOLLOW_WTR, FOLLOW_DNR, END_WAIT };

/* What each state then does. One that is not listed reverts. Numbers are appendix A's notes. */
static const enum move moves[PSC_STATES][CALMS] = {
	// clang-format off
	/*                             NR(0,0)   NR(0,1)   WTR         DNR */
	[PSC_FORCED_REMOTE]         = {REVERT,   REVERT,   STAY,       FOLLOW_DNR},
	[PSC_WORKING_FAILED_LOCAL]  = {RECOVER,  RECOVER,  RECOVER,    RECOVER},    /* 7 */
	[PSC_WORKING_FAILED_REMOTE] = {REVERT,   RECOVER,  FOLLOW_WTR, FOLLOW_DNR}, /* RFC 7324 section 5 */
	[PSC_MANUAL_REMOTE]         = {REVERT,   REVERT,   STAY,       FOLLOW_DNR},
	[PSC_WAITING]               = {END_WAIT, END_WAIT, STAY,       STAY},       /* 18 */
	[PSC_NOT_REVERTING]         = {STAY,     STAY,     STAY,       STAY},
	// clang-format on
};

static bool stands(const struct psc_machine *machine, enum psc_state state)
{
	struct psc_signal wanted = states[state].signal;
	bool is_failure = wanted.request == PSC_SIGNAL_FAIL;

	if (states[state].source == REMOTE)
		return machine->remote.request == wanted.request &&
		       (!is_failure || machine->remote.about_working == wanted.about_working);
	if (is_failure)
		return machine->failed[wanted.about_working ? PSC_WORKING : PSC_PROTECTION];
	return machine->command == wanted.request;
}

/* The state of the highest request, or of the highest local one. PSC_NORMAL if there is none. */
static enum psc_state highest(const struct psc_machine *machine, bool local_only)
{
	for (enum psc_state state = 0; states[state].source != NOBODY; state++)
		if (stands(machine, state) && !(local_only && states[state].source == REMOTE))
			return state;
	return PSC_NORMAL;
}

static enum calm calm_of(struct psc_signal remote)
{
	if (remote.request == PSC_NO_REQUEST)
		return remote.protecting ? NR_ON_PROTECTION : NR_ON_WORKING;
	return remote.request == PSC_WAIT_TO_RESTORE ? WTR : DNR;
}

static void enter(struct psc_machine *machine, enum psc_state state, bool leads)
{
	machine->state = state;
	machine->leads = leads;
}

/* A working path that comes up for the first time has not failed, so there is nothing to wait
 * out. Otherwise a start would leave traffic on whichever path was up first. */
static void recover(struct psc_machine *machine)
{
	if (machine->proven)
		enter(machine, machine->revertive ? PSC_WAITING : PSC_NOT_REVERTING, true);
	else
		enter(machine, PSC_NORMAL, false);
}

static void calm_down(struct psc_machine *machine, bool heard)
{
	switch (moves[machine->state][calm_of(machine->remote)]) {
	case REVERT:
		return enter(machine, PSC_NORMAL, false);
	case RECOVER:
		return recover(machine);
	case FOLLOW_WTR:
		return enter(machine, PSC_WAITING, false);
	case FOLLOW_DNR:
		return enter(machine, PSC_NOT_REVERTING, false);
	case END_WAIT:
		if (heard && !machine->leads)
			enter(machine, PSC_NORMAL, false);
		return;
	case STAY:
		return;
	}
}

static bool obeys(enum psc_state state, enum psc_request command)
{
	return states[state].source == LOCAL && states[state].signal.request == command;
}

void psc_step(struct psc_machine *machine, bool heard)
{
	enum psc_state held = highest(machine, false);

	if (held == PSC_NORMAL)
		calm_down(machine, heard);
	else
		enter(machine, held, false);
	if (!obeys(machine->state, machine->command)) /* section 4.3.3.3 */
		machine->command = PSC_NO_REQUEST;
}

bool psc_command(struct psc_machine *machine, enum psc_request command)
{
	struct psc_machine tried = *machine;

	tried.command = command;
	if (command != PSC_NO_REQUEST &&
	    (command <= machine->command || !obeys(highest(&tried, false), command)))
		return false;
	machine->command = command;
	return true;
}

void psc_set_revertive(struct psc_machine *machine, bool revertive)
{
	if (revertive && !machine->revertive && machine->state == PSC_NOT_REVERTING)
		enter(machine, PSC_WAITING, true);
	machine->revertive = revertive;
}

bool psc_is_timing(const struct psc_machine *machine)
{
	return machine->state == PSC_WAITING && machine->leads;
}

void psc_wait_over(struct psc_machine *machine)
{
	if (psc_is_timing(machine))
		machine->leads = false;
}

/* In a remote state too, the message tells of our own highest request (section 3.6.1). */
struct psc_signal psc_output(const struct psc_machine *machine)
{
	struct psc_signal signal =
		states[machine->leads ? machine->state : highest(machine, true)].signal;

	signal.protecting = states[machine->state].signal.protecting;
	return signal;
}

const char *psc_state_text(enum psc_state state)
{
	return states[state].text;
}
