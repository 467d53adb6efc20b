/* One session's protocol (RFC 5880 section 6.8, RFC 6428 section 3.7), with no clock and no I/O of
 * its own. Times are in microseconds. Give it what arrives, then update it, then let it speak, and
 * do the last two again when it is due. */
#pragma once

#include "oam/bfd_packet.h"

#define BFD_NEVER UINT64_MAX

/* What the model wants of it. These may change between any two calls. */
struct bfd_orders {
	uint32_t discriminator;
	struct bfd_timers timers;
	enum bfd_admin admin;
	bool path_down;
	bool independent;
	bool verifies; /* it sends CV messages too */
};

struct bfd_machine {
	struct bfd_condition condition;
	uint32_t remote_discriminator;
	bool remote_demands;

	struct bfd_timers remote, said; /* in the peer's packets, and in ours */
	struct bfd_timers in_force;     /* lags behind `said` during a poll sequence */
	bool said_independent;
	enum { POLL_NONE, POLL_DUE, POLL_SENT, POLL_ANSWERED } poll;

	bool listening; /* the detection time runs from `heard_at` */
	bool owes_final, has_news;
	unsigned farewells; /* packets that a disabled session has yet to send */
	uint64_t random;    /* sets the jitter of the next packets */
	uint64_t heard_at, sent_at, verify_at, misconnected_until;
	uint64_t trial_until; /* when a session that has not come up has failed; 0 once past */
};

void bfd_machine_start(struct bfd_machine *machine, const struct bfd_orders *orders, uint64_t now);

/* A valid packet from the peer. */
void bfd_machine_hear(struct bfd_machine *machine, const struct bfd_packet *packet, uint64_t now);

/* A packet from anyone else. */
void bfd_machine_hear_stranger(struct bfd_machine *machine, uint64_t now);

/* Follows the orders and the timers. Every packet that arrived before `heard_until` must have been
 * given to it: only silence up to then counts as a loss. */
void bfd_machine_update(struct bfd_machine *machine, const struct bfd_orders *orders, uint64_t now,
			uint64_t heard_until);

/* Gives the next packet to send; false once there are no more. */
bool bfd_machine_speak(struct bfd_machine *machine, const struct bfd_orders *orders, uint64_t now,
		       struct bfd_packet *packet);

/* When its next timer runs out. */
uint64_t bfd_machine_due(const struct bfd_machine *machine, const struct bfd_orders *orders);

/* When silence becomes a loss. */
uint64_t bfd_machine_deadline(const struct bfd_machine *machine);

/* As negotiated; the interval is before jitter. */
uint32_t bfd_machine_interval(const struct bfd_machine *machine);
uint64_t bfd_machine_detection_time(const struct bfd_machine *machine);
