/* Next hops: what routes and pseudowires point to. One is a path with labels to push, or a fixed
 * action such as a discard. Any number of routes share one. */
#pragma once

#include "net/path.h"

struct nexthop {
	struct path *path; /* NULL: `action` is fixed, or it leads nowhere for `reason` */
	struct labels labels;
	counter_t segment;

	enum health health;
	enum reason reason;
	action_t action; /* 0 while it is down */

	uint32_t users;
	void (*unused)(struct nexthop *nexthop); /* destroys what holds it */
	struct list sole_routes, rival_routes;   /* as their prefix has no other route, or has */
	struct list watchers;
	struct watch on_path;
	struct task refresh;
};

/* Straight to `via`, or with no address to the hosts on the interface. The caller holds it. */
struct nexthop *nexthop_get(struct rib *rib, const struct address *via, uint32_t ifindex);

enum nexthop_fixed { NEXTHOP_LOCAL, NEXTHOP_BROADCAST, NEXTHOP_REJECT, NEXTHOP_BLACKHOLE };
struct nexthop *nexthop_fixed(enum nexthop_fixed which);

void nexthop_hold(struct nexthop *nexthop);
void nexthop_put(struct nexthop *nexthop);

/* For next hops inside other objects. `unused` is called once a transaction leaves it so. */
void nexthop_init(struct nexthop *nexthop, void (*unused)(struct nexthop *nexthop));
void nexthop_aim(struct nexthop *nexthop, struct path *path, const struct labels *labels,
		 counter_t segment);
void nexthop_aim_nowhere(struct nexthop *nexthop, enum reason reason);

/* Point to multipoint: every branch gets a copy. It has no path then, so only routes can use it. */
MUST_CHECK bool nexthop_branch(struct nexthop *nexthop, const struct action *branches,
			       unsigned count, enum health health);

/* The action that pushes `labels` and takes `path`. */
struct action action_send(const struct path *path, const struct labels *labels, counter_t segment);
