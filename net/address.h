/* IP addresses, prefixes and MAC addresses, and their text. */
#pragma once

#include <string.h>

#include "base/util.h"

/* The values are InetAddressType's (RFC 4001). */
enum family { FAMILY_NONE, FAMILY_IPV4, FAMILY_IPV6 };

/* Unused bytes are zero, so addresses compare with memcmp(), IPv4 before IPv6. */
struct address {
	uint8_t family;
	uint8_t bytes[16];
};

struct prefix {
	struct address address;
	uint8_t length;
};

static inline unsigned family_size(enum family family)
{
	return family == FAMILY_IPV6 ? 16 : family == FAMILY_IPV4 ? 4 : 0;
}

static inline struct address address_from(enum family family, const void *bytes)
{
	struct address address = {.family = family};

	memcpy(address.bytes, bytes, family_size(family));
	return address;
}

static inline int address_order(const struct address *a, const struct address *b)
{
	return memcmp(a, b, sizeof *a);
}

static inline struct prefix prefix_of_host(const struct address *address)
{
	return (struct prefix){*address, 8 * family_size(address->family)};
}

bool address_parse(const char *text, struct address *address);
struct text address_text(const struct address *address);

/* ::ffff:a.b.c.d becomes a.b.c.d; any other address stays. */
struct address address_unmapped(const struct address *address);

bool address_is_link_local(const struct address *address);

/* Could name one host: not unspecified, loopback, multicast or reserved. */
bool address_is_unicast(const struct address *address);
MUST_CHECK bool address_check_unicast(const struct address *address, const char *field);

/* Leaves host bits in place, as an interface's address has them. */
bool prefix_parse(const char *text, struct prefix *prefix);
struct text prefix_text(const struct prefix *prefix);
struct prefix prefix_network(const struct address *address, unsigned length);
bool prefix_contains(const struct prefix *prefix, const struct address *address);

/* A MAC address as a 48-bit number, first octet highest: numbers sort as addresses do. */
typedef uint64_t mac_t;

#define MAC_BROADCAST 0xffffffffffffULL
#define MAC_MPLS_PEER 0x01005e900000ULL /* RFC 7213: the far end of a link without IP */

static inline bool mac_is_group(mac_t mac)
{
	return mac >> 40 & 1;
}

mac_t mac_read(const void *bytes);
void mac_write(void *bytes, mac_t mac);

/* Takes 02:00:00:00:01:0a, 02-00-00-00-01-0A and 0200.0000.010a. */
bool mac_parse(const char *text, mac_t *mac);
struct text mac_text(mac_t mac);

/* Fails unless one station could have it. */
MUST_CHECK bool mac_check_station(mac_t mac);
