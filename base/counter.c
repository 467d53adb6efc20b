#include "base/counter.h"

#include <string.h>

#include "base/pages.h"
#include "base/pool.h"
#include "base/rcu.h"
#include "base/txn.h"

enum { BLOCKS_MAX = 1 << 17, FIRST_SINGLE = BLOCKS_MAX * COUNTER_BLOCK };

/* The pools only hand out numbers; the counts are in the banks. */
static struct pool blocks = {"interfaces", sizeof(uint64_t), BLOCKS_MAX};
static struct pool singles = {"segment counters", sizeof(uint64_t), COUNTERS_MAX - FIRST_SINGLE};

static struct counter_bank *banks[RCU_READERS_MAX + 1];
static unsigned bank_count;
static struct reading *marks;

__attribute__((constructor)) static void open_counters(void)
{
	pool_open(&blocks);
	pool_open(&singles);
	marks = pages_map_or_exit(COUNTERS_MAX * sizeof *marks);
}

struct counter_bank *counter_bank_create(void)
{
	if (bank_count == ARRAY_SIZE(banks))
		return fail_null(ERROR_LIMIT, NULL, "too many threads");

	struct counter_bank *bank = pages_map(sizeof *bank);

	if (bank)
		banks[bank_count++] = bank;
	return bank;
}

counter_t counter_create(void)
{
	uint32_t number = pool_take(&singles);

	return number ? FIRST_SINGLE + number : 0;
}

counter_t counter_block_create(void)
{
	return pool_take(&blocks) * COUNTER_BLOCK;
}

/* Writes only what was counted, so that untouched pages stay so. */
static void zero(void *subject UNUSED, uintptr_t first)
{
	counter_t end = first + (first < FIRST_SINGLE ? COUNTER_BLOCK : 1);

	for (struct counter_bank **bank = banks; bank < banks + bank_count; bank++) {
		for (counter_t at = first; at < end; at++) {
			if ((*bank)->tallies[at].packets | (*bank)->tallies[at].octets)
				(*bank)->tallies[at] = (struct tally){0};
			if ((*bank)->faults[at].errors | (*bank)->faults[at].discards)
				(*bank)->faults[at] = (struct faults){0};
		}
	}
	for (struct reading *mark = marks + first; mark < marks + end; mark++)
		if (mark->packets | mark->octets | mark->errors | mark->discards)
			*mark = (struct reading){0};
}

void counter_destroy(counter_t counter)
{
	txn_at(TXN_RELEASE, zero, NULL, counter);
	if (counter < FIRST_SINGLE)
		pool_retire(&blocks, counter / COUNTER_BLOCK);
	else
		pool_retire(&singles, counter - FIRST_SINGLE);
}

struct reading counter_read(counter_t counter)
{
	struct reading sum = {0};

	for (unsigned i = 0; i < bank_count; i++) {
		sum.packets += LOAD(banks[i]->tallies[counter].packets);
		sum.octets += LOAD(banks[i]->tallies[counter].octets);
		sum.errors += LOAD(banks[i]->faults[counter].errors);
		sum.discards += LOAD(banks[i]->faults[counter].discards);
	}
	return sum;
}

struct reading *counter_mark(counter_t counter)
{
	return &marks[counter];
}

struct reading odometer_read(const struct odometer *odometer)
{
	struct reading sum = odometer->carried;

	if (odometer->counter)
		reading_add(&sum, counter_read(odometer->counter), 1);
	return sum;
}

void odometer_move(struct odometer *odometer, counter_t counter)
{
	if (counter == odometer->counter)
		return;

	struct odometer moved = {counter, odometer_read(odometer), odometer->mark};

	if (counter)
		reading_add(&moved.carried, counter_read(counter), -1);
	TXN_SET(*odometer, moved);
}
