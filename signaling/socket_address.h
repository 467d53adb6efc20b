/* Addresses as Linux's sockets take them. */
#pragma once

#include <netinet/in.h>

#include "net/address.h"

union socket_address {
	struct sockaddr any;
	struct sockaddr_in ipv4;
	struct sockaddr_in6 ipv6;
};

static inline union socket_address socket_address_of(const struct address *address, uint16_t port)
{
	union socket_address made = {.ipv6 = {AF_INET6, htons(port)}};

	if (address->family == FAMILY_IPV6) {
		memcpy(&made.ipv6.sin6_addr, address->bytes, sizeof made.ipv6.sin6_addr);
	} else {
		made.any.sa_family = AF_INET;
		memcpy(&made.ipv4.sin_addr, address->bytes, sizeof made.ipv4.sin_addr);
	}
	return made;
}

static inline struct address address_of_socket(const union socket_address *address)
{
	return address->any.sa_family == AF_INET6
		       ? address_from(FAMILY_IPV6, &address->ipv6.sin6_addr)
		       : address_from(FAMILY_IPV4, &address->ipv4.sin_addr);
}

static inline uint16_t port_of_socket(const union socket_address *address)
{
	return ntohs(address->ipv4.sin_port); /* both families have it in one place */
}
