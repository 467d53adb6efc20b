/* The quick path: short loops that forward the ordinary packets of a burst. Each step first checks
 * that a packet is ordinary. If it is not, the step changes nothing and gives the packet to the
 * stage of the same name in forward/, which can do anything, and which defines what is right.
 * Packets keep their place in the burst either way, so no flow is reordered.
 *
 * A loop that would wait for memory is cut in two, so that a burst's cache misses overlap. */
#pragma once

#include "base/vectors.h"
#include "dataplane/forward/pipeline.h"

/* Has the effect of pipeline_run() on a worker, but notes nothing for a trace. */
typedef void quick_function(struct pipeline *pipeline, unsigned port, struct rte_mbuf **frames,
			    unsigned count);

/* run.c, as built for each kind of processor. */
quick_function quick_run_128, quick_run_256, quick_run_512;

static inline quick_function *quick_run_for(enum vectors vectors UNUSED)
{
#ifdef __x86_64__
	if (vectors > VECTORS_128)
		return vectors == VECTORS_512 ? quick_run_512 : quick_run_256;
#endif
	return quick_run_128;
}
