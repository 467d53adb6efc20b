#include "fdb/pw_standby.h"

#include "fdb/pw.h"

/* A primary takes its traffic back at once. Among equals, the one that has it keeps it. */
static unsigned rank(const struct pw *pw)
{
	if (pw->config.redundancy == PW_ALONE || !pw_could_forward(pw))
		return 0;

	bool has_traffic = pw->port->bridge->has_chosen && !pw->standing_by;

	return 1 + has_traffic + 2 * (pw->config.redundancy == PW_PRIMARY);
}

static const struct pw *best_of(const struct bridge *bridge)
{
	const struct pw *best = NULL;

	index_for_each(port, &bridge->pseudowires, struct bridge_port)
		if (rank(port->pw) > (best ? rank(best) : 0))
			best = port->pw;
	return best;
}

/* While none can forward, none stands by: the peer may be the one that chooses. */
bool bridge_choose_pseudowire(struct task *task)
{
	struct bridge *bridge = OWNER_OF(task, struct bridge, choose);
	const struct pw *best = best_of(bridge);

	TXN_SET(bridge->has_chosen, best != NULL);
	index_for_each(port, &bridge->pseudowires, struct bridge_port) {
		struct pw *pw = port->pw;
		bool stands_by = best && pw != best && pw->config.redundancy != PW_ALONE;

		if (pw->standing_by != stands_by) {
			TXN_SET(pw->standing_by, stands_by);
			task_schedule(&pw->refresh);
		}
	}
	return true;
}
