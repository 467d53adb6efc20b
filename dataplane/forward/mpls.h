/* The label stage. */
#pragma once

#include "dataplane/forward/exception.h"
#include "lsr/label_space.h"

/* The packet's data is its top label. */
ALWAYS_INLINE void mpls_enter(struct pipeline *pipeline, struct packet *packet)
{
	rte_prefetch0(&platform_labels[get32(packet->data) >> LABEL_SHIFT]);
	stage_add(&pipeline->mpls, packet);
}

void mpls_run(struct pipeline *pipeline);

/* Counts it against the VRF as well (RFC 4382). */
RARE void drop_illegal_label(struct pipeline *pipeline, const struct packet *packet,
			     const struct fib *fib);
