/* show drops, show workers, show usage */
#include "base/pages.h"
#include "dataplane/dataplane.h"
#include "mgmt/cli/show.h"

static uint64_t drop_marks[DROP_COUNT];
static struct worker_load worker_marks[WORKERS_MAX];

bool show_drops(struct query *query, struct row *row)
{
	while (query->number < DROP_COUNT && !query_wants(query, drop_infos[query->number].name))
		query->number++;
	if (query->number == DROP_COUNT)
		return false;

	enum drop drop = query->number++;

	put_text(row, "reason", drop_infos[drop].name);
	put_count(row, "packets", dataplane_drops(drop), &drop_marks[drop]);
	put_text(row, "help", drop_infos[drop].help);
	return true;
}

bool show_workers(struct query *query, struct row *row)
{
	if (query->number >= dataplane_worker_count())
		return false;

	struct worker_load load = dataplane_worker_load(query->number);
	struct worker_load *mark = &worker_marks[query->number];

	put_number(row, "worker", query->number++);
	put_number(row, "cpu", load.cpu);
	put_count(row, "packets", load.packets, &mark->packets);
	put_count(row, "busy_ns", load.busy_ns, &mark->busy_ns);
	put_count(row, "awake_ns", load.awake_ns, &mark->awake_ns);
	return true;
}

static bool put_usage(struct row *row, const char *what, uint64_t used, uint64_t limit)
{
	put_text(row, "what", what);
	put_number(row, "used", used);
	put_nonzero(row, "limit", limit);
	return true;
}

bool show_usage(struct query *query, struct row *row)
{
	const struct pool *pool = pools;
	uint64_t place = query->number++;

	for (; pool && place > 0; place--)
		pool = pool->next;
	if (pool)
		return put_usage(row, pool->what, pool->used, pool->limit - 1);
	if (place == 0)
		return put_usage(row, "allocated objects", txn_allocations, 0);
	return place == 1 && put_usage(row, "mapped tables", pages_mappings, 0);
}
