#include "dataplane/handoff.h"

#include <rte_errno.h>

struct rte_ring *port_handoffs[PORTS_MAX];

struct rte_ring *ring_create(unsigned size, unsigned item_size)
{
	static unsigned made;
	/* With relaxed tail sync, a sender that is preempted holds up no other. */
	struct rte_ring *ring =
		rte_ring_create_elem(text_of("pewter%u", made++).s, item_size, size, SOCKET_ID_ANY,
				     RING_F_MP_RTS_ENQ | RING_F_SC_DEQ);

	if (!ring)
		return fail_null(ERROR_LIMIT, NULL, "cannot make a ring: %s",
				 rte_strerror(rte_errno));
	/* By default the others spin for it, once they are an eighth of the ring ahead. */
	rte_ring_set_prod_htd_max(ring, size);
	return ring;
}

void handoff_destroy(struct rte_ring *ring)
{
	struct rte_mbuf *frame;

	while (ring && handoff_take(ring, &frame, 1))
		rte_pktmbuf_free(frame);
	rte_ring_free(ring);
}
