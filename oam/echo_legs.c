#include "oam/echo_legs.h"

#include "oam/echo_binding.h"

static void add_legs(struct echo_legs *legs, const struct action *action)
{
	if (action_is_group(action))
		for (unsigned i = 0; i < action->count; i++)
			add_legs(legs, action_at(action->members[i]));
	if (action->kind != ACTION_SEND)
		return;

	const struct ways *ways = *action->ways;

	for (unsigned i = 0; i < ways->count && legs->count < GROUP_MAX; i++)
		legs->at[legs->count++] = (struct echo_leg){action, &ways->at[i]};
}

struct echo_legs echo_legs_of(const struct action *action)
{
	struct echo_legs legs = {0};

	add_legs(&legs, action);
	return legs;
}

static void add_compiled(struct echo_labels *labels, const uint32_t *entries, unsigned count)
{
	while (count-- > 0)
		echo_labels_add(labels, be32toh(entries[count]));
}

struct echo_labels echo_leg_labels(const struct echo_leg *leg)
{
	struct echo_labels labels = {0};

	add_compiled(&labels, leg->way->labels, leg->way->label_count);
	add_compiled(&labels, leg->action->labels, leg->action->count);
	return labels;
}

struct echo_labels echo_leg_stack(const struct echo_leg *leg, unsigned traffic_class, uint8_t ttl,
				  uint8_t last_ttl)
{
	struct echo_labels stack = echo_leg_labels(leg);

	for (unsigned i = 0; i < stack.count; i++)
		stack.entries[i] |= traffic_class << LABEL_CLASS_SHIFT |
				    (i + 1 < stack.count ? ttl : LABEL_BOTTOM | last_ttl);
	return stack;
}

/* Of the labels that lead to a distant next hop. */
static enum map_protocol transport_protocol(const struct echo_leg *leg)
{
	const struct path *path = OWNER_OF(leg->action->ways, struct path, published);
	struct prefix via = prefix_of_host(&path->key.via);
	const struct destination *destination =
		via.length ? destination_in_use(&global_rib, &via) : NULL;

	return destination ? destination_protocol(destination) : MAP_STATIC;
}

/* RFC 8029 sections 3.4 and 3.4.1.2. */
struct echo_map echo_leg_map(const struct echo_leg *leg, enum map_protocol protocol,
			     enum family family, const uint32_t *beneath, unsigned count)
{
	struct echo_map map = {.mtu = iface_mtu(leg->way->iface), .labels = echo_leg_labels(leg)};
	struct echo_labels *labels = &map.labels;

	if (family && leg->way->neighbor.family)
		map.router = map.interface = leg->way->neighbor;
	else if (family)
		map.router = echo_unknown_router(family);
	if (!leg->action->count)
		echo_labels_add(labels, LABEL_IMPLICIT_NULL << LABEL_SHIFT);
	for (unsigned i = 0; i < labels->count; i++)
		labels->entries[i] |=
			i < leg->way->label_count ? transport_protocol(leg) : protocol;
	for (unsigned i = 0; i < count; i++)
		echo_labels_add(labels, beneath[i] & ~(LABEL_BOTTOM | LABEL_TTL_MASK));
	labels->entries[labels->count - 1] |= LABEL_BOTTOM;
	return map;
}
