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
	uint32_t entry = FOLLOW(lpm->root);

	for (unsigned level = 0; level < levels && (entry & LPM_NODE); level++)
		entry = FOLLOW(*lpm_slot(entry, address[level]));
	if (entry & LPM_NODE)
		rte_prefetch0(lpm_slot(entry, address[levels]));
	packet->ip.entry = entry;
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
