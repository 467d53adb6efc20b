/* The label stage. */
#pragma once

#include "dataplane/forward/exception.h"
#include "lsr/label_space.h"
#include "net/rib.h"

/* The most labels that are looked up for one packet. */
enum { POPS_MAX = 16 };

/* `own` is the interface's label space, if there is one. */
ALWAYS_INLINE const struct action *label_action(const action_t *own, uint32_t label)
{
	action_t action = UNLIKELY(own) ? FOLLOW(own[label]) : 0;

	return action_at(action ?: FOLLOW(platform_labels[label]));
}

/* The packet's data is its top label. If the stack is cut short this reads a few bytes past the
 * frame, which the stage then drops. So near its start, that is well within the buffer. */
ALWAYS_INLINE void mpls_enter(struct pipeline *pipeline, struct packet *packet, const action_t *own)
{
	__builtin_prefetch(packet->action = label_action(own, get32(packet->data) >> LABEL_SHIFT));
	stage_add(&pipeline->mpls, packet);
}

/* Acts on the top label. If there is another to look at, the packet enters the stage again. */
void mpls_take(struct pipeline *pipeline, struct packet *packet);

/* After POPS_MAX rounds. */
static inline void mpls_give_up(struct pipeline *pipeline)
{
	stage_drain(packet, &pipeline->mpls)
		drop(pipeline, packet, DROP_BAD_LABEL_STACK);
}

ALWAYS_INLINE unsigned incoming_ttl(const struct packet *packet, uint32_t entry)
{
	return RTE_MIN((unsigned)packet->ttl, entry & UINT8_MAX);
}

/* Removes one label of the global table's, and returns whether it was the last. */
ALWAYS_INLINE bool pop_label(struct packet *packet)
{
	uint32_t entry = get32(packet->data);

	if (FOLLOW(global_rib.fib.uniform))
		packet->ttl = incoming_ttl(packet, entry);
	packet->flags |= PACKET_POPPED;
	packet_advance(packet, LABEL_SIZE);
	return entry & LABEL_BOTTOM;
}

/* Counts it against the VRF as well (RFC 4382). */
RARE void drop_illegal_label(struct pipeline *pipeline, const struct packet *packet,
			     const struct fib *fib);
