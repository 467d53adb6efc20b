/* The fields of an IPv4 header (RFC 791), at any alignment. */
#pragma once

#include "net/wire.h"

enum {
	IPV4_PLAIN = 0x45, /* the first octet, with no options */
	IPV4_TOS = 1,
	IPV4_LENGTH = 2,
	IPV4_ID = 4,
	IPV4_FRAGMENT = 6,
	IPV4_TTL = 8,
	IPV4_PROTOCOL = 9,
	IPV4_CHECKSUM = 10,
	IPV4_SOURCE = 12,
	IPV4_DESTINATION = 16,
	IPV4_DONT_FRAGMENT = 0x4000,
};

static inline unsigned ipv4_header_size(const uint8_t *ip)
{
	return (ip[0] & 0xf) * 4;
}

static inline bool ipv4_is_fragment(const uint8_t *ip)
{
	return get16(ip + IPV4_FRAGMENT) & (IPV4_DONT_FRAGMENT - 1);
}

/* RFC 1812 section 5.2.2, all but the checksum. */
static inline bool ipv4_is_well_formed(const uint8_t *ip, unsigned size)
{
	return size >= IPV4_HEADER && ip[0] >> 4 == 4 && ipv4_header_size(ip) >= IPV4_HEADER &&
	       ipv4_header_size(ip) <= get16(ip + IPV4_LENGTH) && get16(ip + IPV4_LENGTH) <= size;
}

/* A one's complement sum is a sum modulo 0xffff, in either byte order (RFC 1071). */
static inline uint64_t ipv4_sum(const uint8_t *ip, unsigned header_size)
{
	uint64_t sum = 0;

	for (unsigned at = 0; at < header_size; at += 4)
		sum += raw32(ip + at);
	return sum;
}

static inline bool ipv4_checksum_holds(const uint8_t *ip, unsigned header_size)
{
	return ipv4_sum(ip, header_size) % 0xffff == 0;
}

static inline void ipv4_set_checksum(uint8_t *ip)
{
	put_raw16(ip + IPV4_CHECKSUM, 0);
	put_raw16(ip + IPV4_CHECKSUM,
		  (0xffff - ipv4_sum(ip, ipv4_header_size(ip)) % 0xffff) % 0xffff);
}

/* Lowers the TTL and mends the checksum as RFC 1624 asks, never leaving it 0xffff. */
static inline void ipv4_lower_ttl(uint8_t *ip, unsigned ttl)
{
	uint32_t checksum = raw16(ip + IPV4_CHECKSUM) + (ip[IPV4_TTL] - ttl) * htobe16(0x100);

	ip[IPV4_TTL] = ttl;
	put_raw16(ip + IPV4_CHECKSUM, checksum + ((checksum + 1) >> 16));
}
