#include "oam/bfd_machine.h"

#include <sys/param.h>

enum {
	SLOW_US = 1000000,          /* RFC 5880 section 6.8.3, RFC 6428 section 3.7.1 */
	VERIFY_US = 1000000,        /* RFC 6428 section 3.3 */
	MISCONNECTION_US = 3500000, /* RFC 6428 section 3.7.4.2 */
	STARTING_MULTIPLIER = 3,
};

/* What is assumed of a peer that has not been heard. */
static const struct bfd_timers unknown_peer = {SLOW_US, 1, STARTING_MULTIPLIER};

/* RFC 5880 section 6.2: the next state, by ours and the peer's. */
static const uint8_t transitions[4][4] = {
	/*           AdminDown, Down,     Init,   Up */
	[BFD_DOWN] = {BFD_DOWN, BFD_INIT, BFD_UP, BFD_DOWN},
	[BFD_INIT] = {BFD_DOWN, BFD_INIT, BFD_UP, BFD_UP},
	[BFD_UP] = {BFD_DOWN, BFD_DOWN, BFD_UP, BFD_UP},
};

uint32_t bfd_machine_interval(const struct bfd_machine *machine)
{
	return MAX(machine->in_force.tx_us, machine->remote.rx_us);
}

uint64_t bfd_machine_detection_time(const struct bfd_machine *machine)
{
	return (uint64_t)machine->remote.multiplier *
	       MAX(machine->in_force.rx_us, machine->remote.tx_us);
}

uint64_t bfd_machine_deadline(const struct bfd_machine *machine)
{
	return machine->listening ? machine->heard_at + bfd_machine_detection_time(machine)
				  : BFD_NEVER;
}

/* RFC 5880 section 6.8.3. A change that could make either end time out waits for the Final. Another
 * change waits for a packet after that, so that no late Final is taken for its answer. */
static void follow_orders(struct bfd_machine *machine, const struct bfd_orders *orders)
{
	const struct bfd_timers *wanted = &orders->timers;
	struct bfd_timers *said = &machine->said, *in_force = &machine->in_force;

	/* A peer in demand mode hears nothing but polls (section 6.6). */
	if (!machine->remote_demands || machine->condition.state != BFD_UP) {
		said->multiplier = wanted->multiplier;
		machine->said_independent = orders->independent;
	}
	if (machine->condition.state != BFD_UP) {
		said->tx_us = MAX(wanted->tx_us, (uint32_t)SLOW_US);
		said->rx_us = MAX(wanted->rx_us, (uint32_t)SLOW_US);
		*in_force = *said;
		machine->poll = POLL_NONE;
	} else if (machine->poll == POLL_NONE &&
		   (memcmp(said, wanted, sizeof *said) != 0 ||
		    machine->said_independent != orders->independent)) {
		*said = *wanted;
		machine->said_independent = orders->independent;
		in_force->tx_us = MIN(in_force->tx_us, said->tx_us);
		in_force->rx_us = MAX(in_force->rx_us, said->rx_us);
		machine->poll = POLL_DUE;
	}
}

/* The peer is told of every change at once (RFC 5880 section 6.8.7). */
static void enter(struct bfd_machine *machine, enum bfd_state state, enum bfd_diagnostic diagnostic)
{
	struct bfd_condition *condition = &machine->condition;

	machine->has_news |= state != condition->state || diagnostic != condition->diagnostic;
	if (state == BFD_UP && condition->state != BFD_UP) {
		condition->ups++;
		machine->trial_until = 0;
	}
	condition->state = state;
	condition->diagnostic = diagnostic;
}

static void begin_trial(struct bfd_machine *machine, uint64_t now)
{
	machine->listening = true;
	machine->heard_at = now;
	machine->trial_until = now + (uint64_t)STARTING_MULTIPLIER * machine->said.tx_us;
}

static void forget_peer(struct bfd_machine *machine)
{
	machine->remote = unknown_peer;
	machine->remote_demands = false;
	machine->condition.remote_diagnostic = BFD_NO_DIAGNOSTIC;
}

void bfd_machine_start(struct bfd_machine *machine, const struct bfd_orders *orders, uint64_t now)
{
	*machine = (struct bfd_machine){
		.condition = {BFD_ADMIN_DOWN, BFD_DOWN, BFD_ADMINISTRATIVELY_DOWN},
		.has_news = orders->admin != BFD_DISABLED,
		.random = hash_mix(now + orders->discriminator, HASH_ODD),
	};
	forget_peer(machine);
	follow_orders(machine, orders);
	bfd_machine_update(machine, orders, now, 0);
}

static void hear_flags(struct bfd_machine *machine, unsigned flags)
{
	machine->remote_demands = flags & BFD_DEMAND;
	machine->owes_final |= flags & BFD_POLL;
	if (machine->poll == POLL_SENT && (flags & BFD_FINAL)) {
		machine->in_force = machine->said;
		machine->poll = POLL_ANSWERED;
	} else if (machine->poll == POLL_ANSWERED && !(flags & BFD_FINAL)) {
		machine->poll = POLL_NONE;
	}
}

static void hear_state(struct bfd_machine *machine, enum bfd_state remote)
{
	const struct bfd_condition *condition = &machine->condition;
	enum bfd_state next = transitions[condition->state][remote];

	if (next == condition->state || (condition->defects & BFD_SIGNAL_FAIL))
		return;
	enter(machine, next,
	      next == BFD_UP     ? BFD_NO_DIAGNOSTIC
	      : next == BFD_DOWN ? BFD_NEIGHBOR_DOWN
				 : condition->diagnostic);
}

void bfd_machine_hear(struct bfd_machine *machine, const struct bfd_packet *packet, uint64_t now)
{
	struct bfd_condition *condition = &machine->condition;

	machine->listening = true;
	machine->heard_at = now;
	condition->defects &= ~BFD_LOSS;
	/* RFC 6428 section 3.6. */
	if (packet->verifies)
		return;
	if (condition->remote_state == BFD_ADMIN_DOWN && packet->state != BFD_ADMIN_DOWN)
		begin_trial(machine, now);
	machine->remote_discriminator = packet->my_discriminator;
	machine->remote = packet->timers;
	condition->remote_state = packet->state;
	condition->remote_diagnostic = packet->diagnostic;
	if (condition->state == BFD_ADMIN_DOWN)
		return;
	hear_flags(machine, packet->flags);
	hear_state(machine, packet->state);
}

/* The discriminator that it has may be the stranger's. Two ends that each kept a stranger's would
 * take one another for strangers for ever. */
void bfd_machine_hear_stranger(struct bfd_machine *machine, uint64_t now)
{
	machine->condition.defects |= BFD_MISCONNECTION;
	machine->misconnected_until = now + MISCONNECTION_US;
	machine->remote_discriminator = 0;
}

/* A peer that has shut down may fall silent: that is no failure (RFC 5882 section 3.2). */
static void time_out(struct bfd_machine *machine, const struct bfd_orders *orders)
{
	machine->listening = false;
	forget_peer(machine);
	/* RFC 5880 section 6.8.1, against RFC 6428 section 3.7. */
	if (!orders->verifies)
		machine->remote_discriminator = 0;
	if (machine->condition.remote_state != BFD_ADMIN_DOWN) {
		machine->condition.remote_state = BFD_DOWN;
		machine->condition.defects |= BFD_LOSS;
	}
}

static void set_defect(struct bfd_condition *condition, enum bfd_defect defect, bool present)
{
	condition->defects = (condition->defects & ~defect) | (present ? defect : 0);
}

/* RFC 6428 section 3.2: the diagnostic is the remote defect indication. */
static bool peer_has_defect(const struct bfd_condition *condition)
{
	return condition->state != BFD_UP && (condition->remote_diagnostic == BFD_TIME_EXPIRED ||
					      condition->remote_diagnostic == BFD_PATH_DOWN ||
					      condition->remote_diagnostic == BFD_MISCONNECTIVITY);
}

static void stay_shut(struct bfd_machine *machine)
{
	if (machine->condition.state != BFD_ADMIN_DOWN)
		machine->farewells = machine->said.multiplier;
	enter(machine, BFD_ADMIN_DOWN, BFD_ADMINISTRATIVELY_DOWN);
	machine->condition.defects = 0;
	machine->condition.failed = false;
	machine->trial_until = 0;
}

static void run(struct bfd_machine *machine, bool held_down, uint64_t now)
{
	struct bfd_condition *condition = &machine->condition;

	if (condition->state == BFD_ADMIN_DOWN) {
		enter(machine, BFD_DOWN, BFD_NO_DIAGNOSTIC);
		begin_trial(machine, now);
	}
	if (now >= machine->trial_until)
		machine->trial_until = 0;
	if (now >= machine->misconnected_until)
		condition->defects &= ~BFD_MISCONNECTION;
	set_defect(condition, BFD_LINK_DOWN, held_down);
	if (condition->defects & BFD_SIGNAL_FAIL)
		enter(machine, BFD_DOWN,
		      condition->defects & BFD_MISCONNECTION ? BFD_MISCONNECTIVITY
		      : held_down                            ? BFD_PATH_DOWN
							     : BFD_TIME_EXPIRED);
	set_defect(condition, BFD_REMOTE_DEFECT, peer_has_defect(condition));
	condition->failed = (condition->defects & BFD_SIGNAL_FAIL) ||
			    (condition->state != BFD_UP && !machine->trial_until &&
			     condition->remote_state != BFD_ADMIN_DOWN);
}

void bfd_machine_update(struct bfd_machine *machine, const struct bfd_orders *orders, uint64_t now,
			uint64_t heard_until)
{
	if (heard_until >= bfd_machine_deadline(machine))
		time_out(machine, orders);
	if (orders->admin == BFD_DISABLED || orders->admin == BFD_HELD_ADMIN_DOWN)
		stay_shut(machine);
	else
		run(machine, orders->path_down || orders->admin == BFD_HELD_DOWN, now);
	follow_orders(machine, orders);
}

static bool is_polling(const struct bfd_machine *machine)
{
	return machine->poll == POLL_DUE || machine->poll == POLL_SENT;
}

/* RFC 5880 section 6.8.7. The interval is cut by up to a quarter, and by at least a tenth if one
 * late packet would end the session. */
static uint64_t periodic_at(const struct bfd_machine *machine, const struct bfd_orders *orders)
{
	const struct bfd_condition *condition = &machine->condition;
	bool on_demand = machine->remote_demands && condition->state == BFD_UP &&
			 condition->remote_state == BFD_UP;
	unsigned spread = machine->said.multiplier == 1 ? 150 : 250;
	uint64_t per_mille = 750 + machine->random % spread;

	if (machine->remote.rx_us == 0 || (on_demand && !is_polling(machine)) ||
	    (orders->admin == BFD_DISABLED && !machine->farewells))
		return BFD_NEVER;
	return machine->sent_at + bfd_machine_interval(machine) * per_mille / 1000;
}

static uint64_t verification_at(const struct bfd_machine *machine, const struct bfd_orders *orders)
{
	return orders->verifies && machine->condition.state != BFD_ADMIN_DOWN ? machine->verify_at
									      : BFD_NEVER;
}

static void speak_in_turn(struct bfd_machine *machine, uint64_t now, struct bfd_packet *packet)
{
	if (is_polling(machine)) {
		packet->flags |= BFD_POLL;
		machine->poll = POLL_SENT;
	}
	machine->has_news = false;
	machine->sent_at = now;
	machine->random = hash_mix(machine->random + now, HASH_ODD);
	machine->farewells -= machine->farewells > 0;
}

bool bfd_machine_speak(struct bfd_machine *machine, const struct bfd_orders *orders, uint64_t now,
		       struct bfd_packet *packet)
{
	*packet = (struct bfd_packet){
		.state = machine->condition.state,
		.diagnostic = machine->condition.diagnostic,
		.flags = machine->said_independent ? BFD_INDEPENDENT : 0,
		.my_discriminator = orders->discriminator,
		.your_discriminator = machine->remote_discriminator,
		.timers = machine->said,
	};
	if (machine->owes_final) {
		packet->flags |= BFD_FINAL;
		machine->owes_final = false;
	} else if (machine->has_news || now >= periodic_at(machine, orders)) {
		speak_in_turn(machine, now, packet);
	} else if (now >= verification_at(machine, orders)) {
		/* The second comes early, so that sessions that start together do not stay in step.
		 */
		packet->verifies = true;
		machine->verify_at =
			now + (machine->verify_at ? VERIFY_US : 1 + machine->random % VERIFY_US);
	} else {
		return false;
	}
	return true;
}

uint64_t bfd_machine_due(const struct bfd_machine *machine, const struct bfd_orders *orders)
{
	const uint64_t timers[] = {
		periodic_at(machine, orders),
		verification_at(machine, orders),
		bfd_machine_deadline(machine),
		machine->trial_until ?: BFD_NEVER,
		machine->condition.defects & BFD_MISCONNECTION ? machine->misconnected_until
							       : BFD_NEVER,
	};
	uint64_t due = BFD_NEVER;

	for (unsigned i = 0; i < ARRAY_SIZE(timers); i++)
		due = MIN(due, timers[i]);
	return due;
}
