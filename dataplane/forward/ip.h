/* The IP stages. */
#pragma once

#include "dataplane/forward/exception.h"
#include "dataplane/forward/ipv4.h"
#include "dataplane/forward/ipv6.h"
#include "net/rib.h"

/* Walks the top of the trie, which is in the cache, and prefetches the level below. */
ALWAYS_INLINE void start_lookup(struct packet *packet, const struct lpm *lpm,
				const uint8_t *address, unsigned levels)
{
	const uint32_t *slot = &lpm->root;

#pragma GCC unroll 4
	for (unsigned level = 0; level <= levels; level++) {
		uint32_t entry = FOLLOW(*slot);

		if (UNLIKELY(!(entry & LPM_NODE)))
			break;
		slot = lpm_slot(entry, *address++);
	}
	__builtin_prefetch(packet->ip.slot = slot);
	packet->ip.rest = address;
}

enum { IPV4_WARM_LEVELS = 2, IPV6_WARM_LEVELS = 3 };

/* The packet's data is its IP header, not yet checked. */
ALWAYS_INLINE void ipv4_enter(struct pipeline *pipeline, struct packet *packet,
			      const struct fib *fib)
{
	packet->ip.fib = fib;
	start_lookup(packet, &fib->ipv4, packet->data + IPV4_DESTINATION, IPV4_WARM_LEVELS);
	stage_add(&pipeline->ipv4, packet);
}

ALWAYS_INLINE void ipv6_enter(struct pipeline *pipeline, struct packet *packet,
			      const struct fib *fib)
{
	packet->ip.fib = fib;
	start_lookup(packet, &fib->ipv6, packet->data + IPV6_DESTINATION, IPV6_WARM_LEVELS);
	stage_add(&pipeline->ipv6, packet);
}

void ipv4_run(struct pipeline *pipeline);
void ipv6_run(struct pipeline *pipeline);
