/* The router's addresses in Linux: each interface's on its tap, and the router id on `lo`. Those
 * that someone else has put there are left alone. */
#pragma once

#include "signaling/kernel/link.h"

/* By this label the router id is known for pewter's, even after a crash. */
#define ROUTER_ID_LABEL "lo:pewter"

MUST_CHECK bool addresses_update(struct tap_link *link, const struct iface *iface);

/* A new namespace has it down, and its daemons would then not see the router id, nor each other. */
void loopback_raise(const struct netns *netns);

MUST_CHECK bool router_id_update(struct netns *netns);
void router_id_remove(const struct netns *netns, const struct address *address);

static inline uint64_t address_digest(const struct address *address)
{
	uint64_t digest = hash_mix(raw64(address->bytes) ^ HASH_ODD, HASH_ODD);

	return hash_mix(digest ^ raw64(address->bytes + 8), HASH_ODD) ^ address->family;
}
