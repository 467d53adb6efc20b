#include "oam/psc_end.h"

#include "base/clock.h"

enum { RAPID_MESSAGES = 3, RESPONSE_NS = 50000000 };

static void start(struct psc_end *end, enum psc_timer timer, uint64_t due_ns)
{
	end->due_ns[timer] = due_ns;
}

static void stop(struct psc_end *end, enum psc_timer timer)
{
	end->due_ns[timer] = 0;
}

static bool is_running(const struct psc_end *end, enum psc_timer timer)
{
	return end->due_ns[timer];
}

/* True once for each start. */
static bool expires(struct psc_end *end, enum psc_timer timer, uint64_t now_ns)
{
	if (!is_running(end, timer) || now_ns < end->due_ns[timer])
		return false;
	stop(end, timer);
	return true;
}

/* Returns whether there is a message for the state machine. */
static bool take_message(struct psc_end *end, const struct psc_input *input)
{
	const struct psc_message *message = input->message;

	if (!message)
		return false;
	end->mismatch[PSC_MISMATCH_PATH] = input->arrived_on == PSC_WORKING;
	if (end->mismatch[PSC_MISMATCH_PATH])
		return false;
	end->mismatch[PSC_MISMATCH_TYPE] = message->type != PSC_ONE_FOR_ONE;
	end->mismatch[PSC_MISMATCH_CAPABILITIES] = message->other_capabilities;
	end->received = *message;
	end->has_received = true;
	end->machine.remote = message->signal;
	return true;
}

/* RFC 7324 section 4.2: if either end is revertive, both are. Our messages still say what we were
 * told, or the ends would keep each other revertive for ever. */
static void agree_on_reverting(struct psc_end *end, const struct psc_config *config)
{
	end->mismatch[PSC_MISMATCH_REVERTIVE] =
		end->has_received && end->received.revertive != config->revertive;
	psc_set_revertive(&end->machine, config->revertive || end->received.revertive);
}

/* A new defect on the path in use counts only if there is one when the hold-off time is up, which
 * gives a lower layer its chance. All else counts at once. */
static void take_defect(struct psc_end *end, const struct psc_config *config,
			const struct psc_input *input, enum psc_path path)
{
	bool *failed = &end->machine.failed[path];
	bool over = end->held == path && expires(end, PSC_TIMER_HOLD_OFF, input->now_ns);

	if (!input->defect[path] || over || !config->hold_off_tenths || path != psc_end_path(end)) {
		*failed = input->defect[path];
	} else if (!*failed && !(end->held == path && is_running(end, PSC_TIMER_HOLD_OFF))) {
		end->held = path;
		start(end, PSC_TIMER_HOLD_OFF,
		      input->now_ns + config->hold_off_tenths * NS_PER_SECOND / 10);
	}
}

static void time_the_wait(struct psc_end *end, const struct psc_config *config, uint64_t now_ns)
{
	if (expires(end, PSC_TIMER_WAIT, now_ns))
		psc_wait_over(&end->machine);
	if (!psc_is_timing(&end->machine))
		stop(end, PSC_TIMER_WAIT);
	else if (!is_running(end, PSC_TIMER_WAIT))
		start(end, PSC_TIMER_WAIT, now_ns + config->wait_minutes * NS_PER_SECOND * 60);
}

static void expect_response(struct psc_end *end, bool we_switched, uint64_t now_ns)
{
	if (we_switched)
		start(end, PSC_TIMER_RESPONSE, now_ns + RESPONSE_NS);
	if (end->received.signal.protecting == end->sent.signal.protecting)
		stop(end, PSC_TIMER_RESPONSE);
	end->failures[PSC_NO_RESPONSE] += expires(end, PSC_TIMER_RESPONSE, now_ns);
}

static void expect_messages(struct psc_end *end, const struct psc_config *config,
			    const struct psc_input *input, bool heard)
{
	bool excused = input->defect[PSC_PROTECTION];

	if (heard || excused) {
		stop(end, PSC_TIMER_SILENCE);
		end->is_silent = false;
	}
	if (expires(end, PSC_TIMER_SILENCE, input->now_ns)) {
		end->is_silent = true;
		end->failures[PSC_TIMEOUT]++;
	}
	if (!excused && !end->is_silent && !is_running(end, PSC_TIMER_SILENCE))
		start(end, PSC_TIMER_SILENCE,
		      input->now_ns + config->continual_seconds * NS_PER_SECOND * 7 / 2);
}

/* RFC 6378 section 4.1: three in quick succession after a change, then one now and then. */
static bool pace(struct psc_end *end, const struct psc_config *config, bool changed,
		 uint64_t now_ns)
{
	if (changed || !is_running(end, PSC_TIMER_SEND))
		end->rapid_left = RAPID_MESSAGES;
	else if (!expires(end, PSC_TIMER_SEND, now_ns))
		return false;
	if (end->rapid_left)
		end->rapid_left--;
	start(end, PSC_TIMER_SEND,
	      now_ns + (end->rapid_left ? config->rapid_us * 1000ULL
					: config->continual_seconds * NS_PER_SECOND));
	return true;
}

bool psc_end_run(struct psc_end *end, const struct psc_config *config,
		 const struct psc_input *input)
{
	struct psc_message before = end->sent;
	enum psc_state state_before = end->machine.state;
	bool heard = take_message(end, input);

	agree_on_reverting(end, config);
	take_defect(end, config, input, PSC_WORKING);
	take_defect(end, config, input, PSC_PROTECTION);
	psc_step(&end->machine, heard);
	time_the_wait(end, config, input->now_ns);

	end->sent =
		(struct psc_message){psc_output(&end->machine), PSC_ONE_FOR_ONE, config->revertive};
	end->sent.signal.protecting &= !psc_end_is_barred(end);
	end->machine.proven |= psc_end_path(end) == PSC_WORKING && !input->defect[PSC_WORKING] &&
			       !input->unconfirmed;

	expect_response(end, !heard && before.signal.protecting != end->sent.signal.protecting,
			input->now_ns);
	expect_messages(end, config, input, heard);
	return pace(end, config,
		    end->machine.state != state_before || before.revertive != config->revertive ||
			    !psc_signal_equal(before.signal, end->sent.signal),
		    input->now_ns);
}

uint64_t psc_end_due(const struct psc_end *end)
{
	uint64_t first = UINT64_MAX;

	for (enum psc_timer timer = 0; timer < PSC_TIMERS; timer++)
		if (is_running(end, timer) && end->due_ns[timer] < first)
			first = end->due_ns[timer];
	return first;
}

/* RFC 7324 section 4.3, RFC 7271 section 12. */
bool psc_end_is_barred(const struct psc_end *end)
{
	return end->mismatch[PSC_MISMATCH_TYPE] || end->mismatch[PSC_MISMATCH_CAPABILITIES];
}

const char *psc_mismatch_text(enum psc_mismatch mismatch)
{
	static const char *const texts[PSC_MISMATCHES] = {
		[PSC_MISMATCH_REVERTIVE] = "revertive",
		[PSC_MISMATCH_TYPE] = "protection-type",
		[PSC_MISMATCH_CAPABILITIES] = "capabilities",
		[PSC_MISMATCH_PATH] = "path",
	};

	return texts[mismatch];
}
