/* How a packet leaves the fast path: dropped under a reason, or punted to the management thread.
 * Each of these takes the packet. */
#pragma once

#include "dataplane/forward/pipeline.h"
#include "dataplane/punt.h"
#include "net/path.h"

/* From a function that returns the reason to drop a packet. */
#define NO_DROP DROP_COUNT

static inline void count_reason(struct pipeline *pipeline, enum drop reason)
{
	TRACE(note_drop(reason));
	pipeline->drops[reason]++;
}

/* Counts a drop against an interface's counters, and leaves the packet alone. */
void count_drop(struct pipeline *pipeline, counter_t iface_counters, enum drop reason);
void count_fault(struct pipeline *pipeline, counter_t counter, enum drop reason);

RARE void drop(struct pipeline *pipeline, const struct packet *packet, enum drop reason);

/* For a packet that BFD has read: frees it, and counts it unless `verdict` is NO_DROP. */
void consume(struct pipeline *pipeline, const struct packet *packet, enum drop verdict);

/* Hands over a packet for the router itself. `fib` is the table that it is in. */
RARE void punt(struct pipeline *pipeline, const struct packet *packet, const struct fib *fib,
	       enum punt_kind kind);

/* The same for a punt that the caller has begun to fill in. */
void punt_as(struct pipeline *pipeline, const struct packet *packet, enum police_class class,
	     struct punt *punt);

/* Drops a packet, but lets the management thread answer it with an ICMP error. */
RARE void drop_and_tell(struct pipeline *pipeline, const struct packet *packet,
			const struct fib *fib, enum drop reason, enum punt_kind kind,
			unsigned value);

/* Hands over a finished frame to wait for its neighbour's MAC. */
void punt_unresolved(struct pipeline *pipeline, const struct packet *packet, const struct way *way,
		     const struct address *neighbor);

/* A copy in a buffer of its own. False, and counted as a drop, if there is none. */
bool packet_copy(struct pipeline *pipeline, const struct packet *packet, struct packet *copy);
