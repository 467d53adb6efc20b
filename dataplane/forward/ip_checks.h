/* Header checks (RFC 1812, RFC 8200), in two steps: a quick one that passes nearly every packet,
 * and for the rest a thorough one. */
#pragma once

#include "dataplane/forward/ip.h"

/* By an address's first octet: whether it may be anything but a global unicast address. */
extern const bool ipv4_suspects[256], ipv6_suspects[256];

ALWAYS_INLINE unsigned ip_size(const uint8_t *ip, enum family family)
{
	return family == FAMILY_IPV4 ? get16(ip + IPV4_LENGTH)
				     : IPV6_HEADER + get16(ip + IPV6_LENGTH);
}

ALWAYS_INLINE bool ipv4_is_ordinary(const struct packet *packet)
{
	const uint8_t *ip = packet->data;
	size_t size = ip_size(ip, FAMILY_IPV4);

	return ip[0] == IPV4_PLAIN && size >= IPV4_HEADER && size <= packet->size &&
	       ipv4_checksum_holds(ip, IPV4_HEADER) && !ipv4_suspects[ip[IPV4_SOURCE]] &&
	       !ipv4_suspects[ip[IPV4_DESTINATION]] && !(packet->flags & PACKET_LINK_GROUP);
}

ALWAYS_INLINE bool ipv6_is_ordinary(const struct packet *packet)
{
	const uint8_t *ip = packet->data;

	return ip[0] >> 4 == 6 && ip_size(ip, FAMILY_IPV6) <= packet->size &&
	       !(ipv6_suspects[ip[IPV6_SOURCE]] | ipv6_suspects[ip[IPV6_DESTINATION]] |
		 (packet->flags & PACKET_LINK_GROUP));
}

ALWAYS_INLINE bool ip_is_ordinary(const struct packet *packet, enum family family)
{
	return family == FAMILY_IPV4 ? ipv4_is_ordinary(packet) : ipv6_is_ordinary(packet);
}

/* True, with its padding gone, if the packet may follow its route. Otherwise it has been dropped
 * or punted. */
bool ip_may_go_on(struct pipeline *pipeline, struct packet *packet, enum family family,
		  bool is_local);
