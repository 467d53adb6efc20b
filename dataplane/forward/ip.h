/* The IP stages. */
#pragma once

#include "dataplane/forward/depart.h"
#include "dataplane/forward/ipv4.h"
#include "dataplane/forward/ipv6.h"
#include "net/rib.h"

/* The packet's data is its IP header, not yet checked. */
ALWAYS_INLINE void ipv4_enter(struct pipeline *pipeline, struct packet *packet,
			      const struct fib *fib)
{
	packet->ip.fib = fib;
	stage_add(&pipeline->ipv4, packet);
}

ALWAYS_INLINE void ipv6_enter(struct pipeline *pipeline, struct packet *packet,
			      const struct fib *fib)
{
	packet->ip.fib = fib;
	stage_add(&pipeline->ipv6, packet);
}

void ip_take(struct pipeline *pipeline, struct packet *packet, enum family family);

ALWAYS_INLINE const struct lpm *fib_lpm(const struct fib *fib, enum family family)
{
	return family == FAMILY_IPV4 ? &fib->ipv4 : &fib->ipv6;
}

ALWAYS_INLINE const uint8_t *ip_destination(const uint8_t *ip, enum family family)
{
	return ip + (family == FAMILY_IPV4 ? IPV4_DESTINATION : IPV6_DESTINATION);
}

ALWAYS_INLINE unsigned ip_ttl(const uint8_t *ip, enum family family)
{
	return ip[family == FAMILY_IPV4 ? IPV4_TTL : IPV6_HOP_LIMIT];
}

ALWAYS_INLINE void ip_lower_ttl(uint8_t *ip, enum family family, unsigned ttl)
{
	if (family == FAMILY_IPV4)
		ipv4_lower_ttl(ip, ttl);
	else
		ip[IPV6_HOP_LIMIT] = ttl;
}

ALWAYS_INLINE struct frame frame_of_ip(const struct packet *packet, enum family family)
{
	return (struct frame){packet->data, packet->size,
			      family == FAMILY_IPV4 ? TYPE_IPV4 : TYPE_IPV6,
			      .bottom = htobe32(LABEL_BOTTOM)};
}

/* The top three bits of the DSCP are the traffic class, unless the table has its own. */
ALWAYS_INLINE uint32_t stamp_of_ip(const uint8_t *ip, enum family family, const struct fib *fib,
				   unsigned ttl)
{
	uint32_t class = family == FAMILY_IPV4 ? ip[IPV4_TOS] << 4 : ip[0] << 8;

	return htobe32((class & fib->class_mask) | fib->stamp | ttl);
}
