/* Rings on which threads hand frames to a worker: received ones, to share the load, and finished
 * ones, for a port where the thread has no transmit queue. */
#pragma once

#include <rte_mbuf.h>
#include <rte_ring.h>

#include "dataplane/dataplane.h"
#include "net/iface.h"

enum { HANDOFF_RING = 1024 };

extern struct rte_ring *port_handoffs[PORTS_MAX];

/* For many senders and one receiver, of `item_size` bytes each. */
struct rte_ring *ring_create(unsigned size, unsigned item_size);

/* Frees the frames that are still in it. The ring may be NULL. */
void handoff_destroy(struct rte_ring *ring);

static inline unsigned handoff_put(struct rte_ring *ring, struct rte_mbuf **frames, unsigned count)
{
	return rte_ring_enqueue_burst(ring, (void **)frames, count, NULL);
}

static inline unsigned handoff_take(struct rte_ring *ring, struct rte_mbuf **frames, unsigned room)
{
	return rte_ring_sc_dequeue_burst(ring, (void **)frames, room, NULL);
}
