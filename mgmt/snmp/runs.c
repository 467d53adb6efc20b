#include "mgmt/snmp/runs.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/log.h"
#include "base/txn.h"

/* The modules have no limit of their own, and the rows of two links may alternate. */
enum { NOTICES_PER_SECOND = 100 };

static bool notify(struct runs *runs, const void *first, const void *last)
{
	struct oid start = {0}, end = {0};

	if (!policer_admit(&runs->policer, clock_ns(), NOTICES_PER_SECOND, NOTICES_PER_SECOND))
		return false;
	runs->rows->key(first, &start);
	runs->rows->key(last, &end);
	runs->notify(&(struct mib_notice){.index = &start, .objects[1].index = &end},
		     runs->state(first));
	return true;
}

static int row_order(const void *a, const void *b, void *index)
{
	return ((const struct index *)index)->order(*(void *const *)a, *(void *const *)b);
}

static bool continues(const struct runs *runs, const void *item, const void *next)
{
	return index_next(runs->rows->index, item) == next &&
	       runs->state(item) == runs->state(next);
}

static void notify_runs(void *subject, uintptr_t detail UNUSED)
{
	struct runs *runs = subject;
	const void **changed = runs->changed;
	size_t withheld = 0;

	qsort_r(changed, runs->count, sizeof *changed, row_order, (void *)runs->rows->index);
	for (size_t first = 0, last = 0; last < runs->count; last++) {
		if (last + 1 < runs->count && continues(runs, changed[last], changed[last + 1]))
			continue;
		withheld += !notify(runs, changed[first], changed[last]);
		first = last + 1;
	}
	if (withheld)
		log_warning("%zu of %s were not sent: the most is %d a second", withheld,
			    runs->names, NOTICES_PER_SECOND);
	free(changed);
	runs->changed = NULL;
	runs->count = runs->room = 0;
}

static bool make_room(struct runs *runs)
{
	size_t room = 2 * runs->room + 16;
	const void **larger = reallocarray(runs->changed, room, sizeof *larger);

	if (!larger)
		return false;
	runs->changed = larger;
	runs->room = room;
	return true;
}

void runs_add(struct runs *runs, const void *item)
{
	if (runs->count == runs->room && !make_room(runs)) {
		notify(runs, item, item);
		return;
	}
	/* This comes after the last of the commit's events. */
	if (runs->count == 0)
		txn_at(TXN_ANNOUNCE, notify_runs, runs, 0);
	runs->changed[runs->count++] = item;
}
