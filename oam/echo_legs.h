/* The next hops that an action sends to, as LSP ping tests and describes them. */
#pragma once

#include "net/path.h"
#include "oam/echo_map.h"

struct echo_leg {
	const struct action *action;
	const struct way *way;
};

/* Good until the model next changes. */
struct echo_legs {
	unsigned count;
	struct echo_leg at[GROUP_MAX];
};

struct echo_legs echo_legs_of(const struct action *action);

/* What it pushes, with no class, TTL or bottom. */
struct echo_labels echo_leg_labels(const struct echo_leg *leg);

/* The same as a whole stack, whose last label has a TTL of its own. */
struct echo_labels echo_leg_stack(const struct echo_leg *leg, unsigned traffic_class, uint8_t ttl,
				  uint8_t last_ttl);

/* For what its labels carry. */
static inline unsigned echo_leg_room(const struct echo_leg *leg)
{
	return leg->way->mtu - leg->action->count * LABEL_SIZE;
}

/* Its Downstream Mapping, for packets that keep the labels `beneath`. `protocol` gave the action
 * its own labels. `family` is that of the message, which may have none. */
struct echo_map echo_leg_map(const struct echo_leg *leg, enum map_protocol protocol,
			     enum family family, const uint32_t *beneath, unsigned count);
