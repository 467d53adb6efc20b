/* The label stage. */
#pragma once

#include "dataplane/forward/exception.h"
#include "lsr/label_space.h"

/* `own` is the interface's label space, if there is one. */
ALWAYS_INLINE const struct action *label_action(const action_t *own, uint32_t label)
{
	action_t action = UNLIKELY(own) ? FOLLOW(own[label]) : 0;

	return action_at(action ?: FOLLOW(platform_labels[label]));
}

/* The packet's data is its top label. */
ALWAYS_INLINE void mpls_enter(struct pipeline *pipeline, struct packet *packet, const action_t *own)
{
	__builtin_prefetch(packet->action = label_action(own, get32(packet->data) >> LABEL_SHIFT));
	stage_add(&pipeline->mpls, packet);
}

void mpls_run(struct pipeline *pipeline);

/* Counts it against the VRF as well (RFC 4382). */
RARE void drop_illegal_label(struct pipeline *pipeline, const struct packet *packet,
			     const struct fib *fib);
