/* Counters. Each thread adds to its own bank with plain stores; a reader sums the banks. */
#pragma once

#include "base/util.h"

/* A place in every bank. Counter 0 belongs to nothing and may be added to freely. */
typedef uint32_t counter_t;

enum { COUNTER_BLOCK = 16, COUNTERS_MAX = 1 << 23 };

struct tally {
	uint64_t packets, octets;
};

struct faults {
	uint64_t errors, discards;
};

/* Faults are rare, so they are kept out of the cache lines that every packet touches. */
struct counter_bank {
	struct tally tallies[COUNTERS_MAX];
	struct faults faults[COUNTERS_MAX];
};

struct reading {
	uint64_t packets, octets, errors, discards;
};

/* A bank for one more thread. Banks last as long as the process. */
struct counter_bank *counter_bank_create(void);

/* One counter, or COUNTER_BLOCK in a row; 0 on failure. Both need a transaction. */
counter_t counter_create(void);
counter_t counter_block_create(void);
void counter_destroy(counter_t counter);

struct reading counter_read(counter_t counter);

static inline void reading_add(struct reading *sum, struct reading part, int sign)
{
	sum->packets += sign * part.packets;
	sum->octets += sign * part.octets;
	sum->errors += sign * part.errors;
	sum->discards += sign * part.discards;
}

/* Where the CLI notes a reading, to count from there. It is zero in a new counter. */
struct reading *counter_mark(counter_t counter);

/* Reads what one counter after another has counted while it was followed, so it never steps. */
struct odometer {
	counter_t counter; /* 0: none */
	struct reading carried;
	struct reading mark; /* as a counter's */
};

/* A counter can be left in the transaction that destroys it, but no later. */
void odometer_move(struct odometer *odometer, counter_t counter);
struct reading odometer_read(const struct odometer *odometer);

static inline void counter_add(struct counter_bank *bank, size_t counter, uint64_t octets)
{
	bank->tallies[counter].packets++;
	bank->tallies[counter].octets += octets;
}
