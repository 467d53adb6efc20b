/* IP packets with no options, for a next hop, that get at most one label of their route's own. */
#pragma once

#include "dataplane/forward/ip_checks.h"
#include "dataplane/quick/depart.h"

/* Walks the top of the trie, which is in the cache, and prefetches the level below. */
ALWAYS_INLINE void start_lookups(const struct stage *stage, enum family family)
{
	enum { WARM_LEVELS = 3 };

	stage_for_each(packet, stage) {
		const uint8_t *address = ip_destination(packet->data, family);
		const uint32_t *slot = &fib_lpm(packet->ip.fib, family)->root;

#pragma GCC unroll 3
		for (unsigned level = 0; level < WARM_LEVELS; level++) {
			uint32_t entry = FOLLOW(*slot);

			if (UNLIKELY(!(entry & LPM_NODE)))
				break;
			slot = lpm_slot(entry, *address++);
		}
		__builtin_prefetch(packet->ip.slot = slot);
		packet->ip.rest = address;
	}
}

ALWAYS_INLINE void go_down(struct packet *packet, uint32_t kind)
{
	uint32_t node = packet->ip.entry;
	uint8_t byte = *packet->ip.rest++;
	const uint32_t *slot = kind == LPM_NODE
				       ? lpm_slot(node, byte)
				       : lpm_lane(lpm_small_node(node), byte, QUICK_VECTORS);

	packet->ip.entry = FOLLOW(*slot);
}

/* Takes all of them down one level at a time. How deep each goes is as good as random, so they are
 * sorted by the kind of their next node, with no branch. */
LOOP void finish_lookups(struct packet **deep, struct packet **deep_end)
{
	struct packet *full[BURST], *small[BURST];

	while (deep_end > deep) {
		size_t full_count = 0, small_count = 0;

		for (struct packet **at = deep; at < deep_end; at++) {
			uint32_t entry = (*at)->ip.entry;

			full[full_count] = small[small_count] = *at;
			full_count += entry & LPM_NODE;
			small_count += (entry & LPM_SMALL) / LPM_SMALL;
			__builtin_prefetch(lpm_small_node(entry & LPM_SMALL ? entry : LPM_SMALL));
		}
		deep_end = deep;
		// NOLINTBEGIN(clang-analyzer-core.uninitialized.Assign): a count grows by at most 1
		for (size_t i = 0; i < full_count; i++)
			go_down(*deep_end++ = full[i], LPM_NODE);
		for (size_t i = 0; i < small_count; i++)
			go_down(*deep_end++ = small[i], LPM_SMALL);
		// NOLINTEND(clang-analyzer-core.uninitialized.Assign)
	}
}

/* Leaves each packet's `entry` a leaf. */
ALWAYS_INLINE void look_up(struct stage *stage, enum family family)
{
	struct packet *deep[BURST];
	uint32_t all = 0;

	start_lookups(stage, family);
#pragma GCC unroll 4
	for (struct packet **at = stage->packets, **end = at + stage->count; at < end; at++)
		all |= (*at)->ip.entry = FOLLOW(*(*at)->ip.slot);
	if (all & LPM_INNER)
		finish_lookups(deep, mempcpy(deep, stage->packets, stage->count * sizeof(void *)));
}

/* With many next hops, each route leads to memory of its own. */
LOOP void warm_routes(const struct pipeline *pipeline, const struct stage *stage)
{
	stage_for_each(packet, stage)
		__builtin_prefetch(action_at(lpm_action(packet->ip.entry)));
	stage_for_each(packet, stage) {
		const struct action *action = action_at(lpm_action(packet->ip.entry));

		prefetch_counter(pipeline->bank, action->out_segment);
		if (LIKELY(action->kind == ACTION_SEND))
			__builtin_prefetch(action->ways);
	}
	stage_for_each(packet, stage) {
		const struct action *action = action_at(lpm_action(packet->ip.entry));

		if (LIKELY(action->kind == ACTION_SEND)) {
			const struct ways *ways = FOLLOW(*action->ways);

			if (LIKELY(ways->count > 0))
				prefetch_counter(pipeline->bank, ways->at[0].exit.sent);
		}
	}
}

ALWAYS_INLINE bool route_one(struct pipeline *pipeline, struct counter_bank *bank,
			     struct last *last, struct packet *packet, enum family family)
{
	const struct action *action = action_at(lpm_action(packet->ip.entry));

	if (UNLIKELY(!ip_is_ordinary(packet, family)))
		return false;
	packet->size = ip_size(packet->data, family);
	if (UNLIKELY(action->kind != ACTION_SEND) &&
	    (action->kind != ACTION_SHARE ||
	     (action = choose_member(action, packet, flow_of_ip))->kind != ACTION_SEND))
		return false;

	size_t labels = action->count;
	const struct exit *exit = choose_exit(
		last, action->ways, packet->size + labels * LABEL_SIZE, packet, flow_of_ip);
	const struct fib *fib = packet->ip.fib;
	struct frame frame = frame_of_ip(packet, family);
	unsigned ttl = ip_ttl(frame.data, family);

	if (UNLIKELY(!exit || ttl <= 1 || ttl > packet->ttl || labels > 1 || !fib->enabled))
		return false;
	ip_lower_ttl(frame.data, family, ttl - 1);
	/* Apart, so that each call knows whether the frame has a label yet. */
	if (labels) {
		frame.stamp = stamp_of_ip(frame.data, family, fib, ttl - 1);
		frame_push(&frame, action->labels, 1);
		leave(pipeline, bank, packet, frame, exit, action->out_segment);
	} else {
		if (exit->label_count)
			frame.stamp = stamp_of_ip(frame.data, family, fib, ttl - 1);
		leave(pipeline, bank, packet, frame, exit, action->out_segment);
	}
	return true;
}

ALWAYS_INLINE void route_all(struct pipeline *pipeline, struct stage *stage, enum family family)
{
	struct counter_bank *bank = pipeline->bank;
	struct last last = {0};

	look_up(stage, family);
	if (is_router_large())
		warm_routes(pipeline, stage);
	stage_drain(packet, stage)
		if (UNLIKELY(!route_one(pipeline, bank, &last, packet, family)))
			ip_take(pipeline, packet, family);
}

LOOP void quick_ipv4(struct pipeline *pipeline)
{
	route_all(pipeline, &pipeline->ipv4, FAMILY_IPV4);
}

LOOP void quick_ipv6(struct pipeline *pipeline)
{
	route_all(pipeline, &pipeline->ipv6, FAMILY_IPV6);
}
