/* The label stage. */
#pragma once

#include "dataplane/forward/exception.h"
#include "lsr/label_space.h"

/* The packet's data is its top label. `own` is its interface's label space, if there is one. */
ALWAYS_INLINE void mpls_enter(struct pipeline *pipeline, struct packet *packet, const action_t *own)
{
	uint32_t label = get32(packet->data) >> LABEL_SHIFT;
	action_t action = UNLIKELY(own) ? FOLLOW(own[label]) : 0;

	rte_prefetch0(packet->action = action_at(action ?: FOLLOW(platform_labels[label])));
	stage_add(&pipeline->mpls, packet);
}

void mpls_run(struct pipeline *pipeline);

/* Counts it against the VRF as well (RFC 4382). */
RARE void drop_illegal_label(struct pipeline *pipeline, const struct packet *packet,
			     const struct fib *fib);
