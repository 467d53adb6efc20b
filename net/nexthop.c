#include "net/nexthop.h"

#include "net/rib.h"

struct action action_send(const struct path *path, const struct labels *labels, counter_t segment)
{
	struct action action = {ACTION_SEND, labels->count, .out_segment = segment,
				.ways = &path->published};

	labels_compile(labels, action.labels);
	return action;
}

static void drop_action(struct nexthop *nexthop)
{
	action_retire_whole(nexthop->action);
	TXN_SET(nexthop->action, 0);
}

static void set_path(struct nexthop *nexthop, struct path *path)
{
	drop_action(nexthop);
	watch_stop(&nexthop->on_path);
	if (path) {
		path_hold(path);
		watch_start(&nexthop->on_path, &path->watchers, &nexthop->refresh);
	}
	if (nexthop->path)
		path_put(nexthop->path);
	TXN_SET(nexthop->path, path);
}

static void refresh_routes(const struct list *routes)
{
	list_for_each(route, routes, struct route, on_nexthop)
		task_schedule(&route->destination->refresh);
}

static void notify(const struct nexthop *nexthop)
{
	refresh_routes(&nexthop->sole_routes);
	refresh_routes(&nexthop->rival_routes);
	watchers_notify(&nexthop->watchers);
}

/* Its action stands, so a reroute takes no longer for the routes behind it. Only those that compete
 * with another care how healthy it is. */
static void stay_up(struct nexthop *nexthop, enum health health)
{
	if (health != nexthop->health)
		refresh_routes(&nexthop->rival_routes);
	TXN_SET(nexthop->health, health);
	watchers_notify(&nexthop->watchers);
}

static bool refresh(struct task *task)
{
	struct nexthop *nexthop = OWNER_OF(task, struct nexthop, refresh);
	const struct path *path = nexthop->path;

	if (nexthop->users == 0) {
		set_path(nexthop, NULL);
		task_cancel(task);
		nexthop->unused(nexthop);
		return true;
	}
	if (action_is_group(action_at(nexthop->action)))
		return true;

	enum health health = path ? path->health : HEALTH_DOWN;

	if (path)
		TXN_SET(nexthop->reason, path->reason);
	if (nexthop->action && health != HEALTH_DOWN) {
		stay_up(nexthop, health);
		return true;
	}
	if (TXN_SET(nexthop->health, health) == HEALTH_DOWN) {
		drop_action(nexthop);
	} else {
		struct action action = action_send(path, &nexthop->labels, nexthop->segment);

		if (!TXN_SET(nexthop->action, action_create(&action)))
			return false;
	}
	notify(nexthop);
	return true;
}

void nexthop_init(struct nexthop *nexthop, void (*unused)(struct nexthop *nexthop))
{
	*nexthop = (struct nexthop){.unused = unused, .refresh = {refresh}};
}

/* Until its task has run it counts as down, so nothing takes up the retired action. */
static void redirect(struct nexthop *nexthop, struct path *path)
{
	set_path(nexthop, path);
	TXN_SET(nexthop->health, HEALTH_DOWN);
	task_schedule(&nexthop->refresh);
}

void nexthop_aim(struct nexthop *nexthop, struct path *path, const struct labels *labels,
		 counter_t segment)
{
	if (nexthop->path == path && labels_equal(&nexthop->labels, labels) &&
	    nexthop->segment == segment)
		return;
	TXN_SET(nexthop->labels, *labels);
	TXN_SET(nexthop->segment, segment);
	redirect(nexthop, path);
}

void nexthop_aim_nowhere(struct nexthop *nexthop, enum reason reason)
{
	TXN_SET(nexthop->reason, reason);
	redirect(nexthop, NULL);
}

bool nexthop_branch(struct nexthop *nexthop, const struct action *branches, unsigned count,
		    enum health health)
{
	action_t members[GROUP_MAX];

	for (unsigned i = 0; i < count; i++)
		if (!(members[i] = action_create(&branches[i])))
			return false;
	set_path(nexthop, NULL);
	TXN_SET(nexthop->labels.count, 0);
	TXN_SET(nexthop->health, health);
	TXN_SET(nexthop->reason, REASON_NONE);
	notify(nexthop);
	return TXN_SET(nexthop->action, action_create(&(struct action){ACTION_REPLICATE, count,
								       .members = members}));
}

void nexthop_hold(struct nexthop *nexthop)
{
	TXN_SET(nexthop->users, nexthop->users + 1);
}

void nexthop_put(struct nexthop *nexthop)
{
	if (TXN_SET(nexthop->users, nexthop->users - 1) == 0 && nexthop->unused)
		task_schedule(&nexthop->refresh);
}

struct plain_nexthop {
	struct nexthop nexthop;
	struct path *path;
};

static void free_plain(struct nexthop *nexthop)
{
	struct plain_nexthop *plain = OWNER_OF(nexthop, struct plain_nexthop, nexthop);

	TXN_SET(plain->path->plain, NULL);
	txn_free(plain);
}

struct nexthop *nexthop_get(struct rib *rib, const struct address *via, uint32_t ifindex)
{
	struct path *path = path_get(rib, &(struct path_key){*via, false, ifindex});

	if (!path)
		return NULL;
	if (!path->plain) {
		struct plain_nexthop *plain = txn_alloc(sizeof *plain);

		if (!plain)
			return NULL;
		plain->path = path;
		nexthop_init(&plain->nexthop, free_plain);
		nexthop_aim(&plain->nexthop, path, &(struct labels){0}, 0);
		TXN_SET(path->plain, &plain->nexthop);
	}
	nexthop_hold(path->plain);
	path_put(path);
	return path->plain;
}

struct nexthop *nexthop_fixed(enum nexthop_fixed which)
{
	static struct nexthop fixed[NEXTHOP_BLACKHOLE + 1];
	const action_t actions[] = {
		[NEXTHOP_LOCAL] = action_local(),
		[NEXTHOP_BROADCAST] = action_drop(DROP_NOT_UNICAST),
		[NEXTHOP_REJECT] = action_drop(DROP_REJECT_ROUTE),
		[NEXTHOP_BLACKHOLE] = action_drop(DROP_BLACKHOLE_ROUTE),
	};
	struct nexthop *nexthop = &fixed[which];

	nexthop->action = actions[which];
	nexthop->health = HEALTH_GOOD;
	nexthop->reason = REASON_NONE;
	nexthop_hold(nexthop);
	return nexthop;
}
