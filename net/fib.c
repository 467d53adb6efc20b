#include "net/fib.h"

static struct rib_listener *listeners;

void rib_listen(struct rib_listener *listener)
{
	listener->next = listeners;
	listeners = listener;
}

static struct lpm *lpm_of(const struct destination *destination)
{
	struct fib *fib = &destination->rib->fib;

	return destination->prefix.address.family == FAMILY_IPV4 ? &fib->ipv4 : &fib->ipv6;
}

/* Lower is better; UINT64_MAX if it cannot carry traffic. */
static uint64_t standing(const struct route *route)
{
	if (route->suspended || route->nexthop->health == HEALTH_DOWN)
		return UINT64_MAX;
	return route_rank(route) << 1 | (route->nexthop->health != HEALTH_GOOD);
}

static uint64_t best_standing(const struct destination *destination)
{
	uint64_t best = UINT64_MAX;

	for (const struct route *route = destination->routes; route; route = route->next)
		if (standing(route) < best)
			best = standing(route);
	return best;
}

bool route_is_selected(const struct route *route)
{
	return standing(route) != UINT64_MAX &&
	       standing(route) == best_standing(route->destination);
}

static bool is_usable(const struct route *route)
{
	const struct nexthop *own = route_own_nexthop(route);

	return !route->suspended && (own->path ? own->path->health : own->health) != HEALTH_DOWN;
}

bool route_is_best(const struct route *route)
{
	for (const struct route *other = route->destination->routes; other; other = other->next)
		if (route_rank(other) < route_rank(route) && is_usable(other))
			return false;
	return is_usable(route);
}

static unsigned select_actions(const struct destination *destination, action_t actions[GROUP_MAX])
{
	uint64_t best = best_standing(destination);
	unsigned count = 0;

	if (best == UINT64_MAX)
		return 0;
	for (const struct route *route = destination->routes; route; route = route->next) {
		action_t action = route->nexthop->action;

		if (standing(route) != best || count == GROUP_MAX)
			continue;
		/* Only real next hops share traffic; anything else at the same cost takes it all.
		 */
		if (action_at(action)->kind != ACTION_SEND) {
			actions[0] = action;
			return 1;
		}
		actions[count++] = action;
	}
	return count;
}

static void install(void *subject, uintptr_t detail UNUSED)
{
	const struct destination *destination = subject;

	if (destination->installed)
		lpm_set(lpm_of(destination), &destination->prefix, destination->installed);
}

static void prune(void *subject, uintptr_t detail UNUSED)
{
	const struct destination *destination = subject;

	lpm_prune(lpm_of(destination), &destination->prefix);
}

static void collect(void *subject UNUSED, uintptr_t detail UNUSED)
{
	lpm_collect();
}

/* Runs after all installs, so addresses that move to a new prefix are never without a route. */
static void withdraw(void *subject, uintptr_t detail UNUSED)
{
	const struct destination *gone = subject, *cover;
	const struct prefix *prefix = &gone->prefix;
	int length = prefix->length;

	while ((cover = destination_covering(gone->rib, &prefix->address, length)) &&
	       !cover->installed)
		length = cover->prefix.length - 1;
	lpm_unset(lpm_of(gone), prefix, cover ? cover->prefix.length : 0,
		  cover ? cover->installed : 0);
	/* After the other withdrawals: until then a node may look needed. */
	txn_at(TXN_TIDY, prune, subject, 0);
}

static bool stage(struct destination *destination, action_t action)
{
	if (action == destination->installed)
		return true;
	if (!destination->installed) {
		txn_at(TXN_ABORT, prune, destination, 0);
		if (!lpm_reserve(lpm_of(destination), &destination->prefix))
			return false;
		if (lpm_has_unlinked())
			txn_at(TXN_RELEASE, collect, NULL, 0);
	}
	TXN_SET(destination->installed, action);
	if (action) {
		txn_at(TXN_PUBLISH, install, destination, 0);
	} else {
		txn_at(TXN_TIDY, withdraw, destination, 0);
		txn_at(TXN_RELEASE, collect, NULL, 0);
	}
	return true;
}

static bool compile(struct destination *destination)
{
	action_t actions[GROUP_MAX] = {0};
	unsigned count = select_actions(destination, actions);
	action_t action = count > 1 ? action_share_get(actions, count) : actions[0];

	if (count > 1 && !action)
		return false;
	if (destination->shared)
		action_share_put(destination->installed);
	if (destination->shared != (count > 1))
		TXN_SET(destination->shared, count > 1);
	if (paths_depend_on(destination->rib, &destination->prefix))
		task_schedule(&destination->rib->resolve);
	if (!destination->routes)
		destination_destroy(destination);
	return stage(destination, action);
}

bool destination_refresh(struct task *task)
{
	struct destination *destination = OWNER_OF(task, struct destination, refresh);
	const struct rib *rib = destination->rib;
	bool ok = (!rib->relabel || rib->relabel(destination)) && compile(destination);

	for (struct rib_listener *each = listeners; each && ok; each = each->next)
		ok = each->refreshed(destination);
	return ok;
}
