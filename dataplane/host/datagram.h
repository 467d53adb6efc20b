/* An IPv4 or IPv6 packet, read once with every length checked. */
#pragma once

#include <netinet/in.h>

#include "dataplane/forward/ipv4.h"
#include "dataplane/forward/ipv6.h"
#include "net/address.h"

enum { DATAGRAM_MAX = 65535, ICMP_HEADER = 8 };

/* Places called `_at` are offsets from the start of the IP header. */
struct fragment {
	bool more;
	unsigned offset;
	uint32_t id;
	unsigned data_at;
	unsigned named_at; /* the field that names IPv6's Fragment header; 0 if there is none */
};

/* The first thing in IPv6's extension headers that its destination must refuse. */
struct objection {
	enum { OBJECT_NOT, OBJECT_SILENTLY, OBJECT_IF_UNICAST, OBJECT_ALWAYS } how;
	uint8_t code; /* of Parameter Problem */
	unsigned at;
};

struct datagram {
	const uint8_t *bytes;
	unsigned size; /* without the link's padding */
	enum family family;
	struct address source, destination;
	uint8_t ttl, tos;
	bool dont_fragment;
	bool was_fragmented; /* reassembled, or with a Fragment header though whole */
	struct fragment fragment;
	struct objection objection;

	/* What follows the extension headers. Of a later fragment, only its data. */
	uint8_t protocol;
	unsigned protocol_at;
	const uint8_t *payload;
	unsigned payload_size;
};

/* False unless the bytes are a well-formed IP packet. The datagram points into them. */
bool datagram_read(struct datagram *datagram, const uint8_t *bytes, unsigned size);

static inline bool datagram_is_fragment(const struct datagram *datagram)
{
	return datagram->fragment.more || datagram->fragment.offset;
}

static inline uint8_t icmp_protocol(enum family family)
{
	return family == FAMILY_IPV4 ? IPPROTO_ICMP : IPPROTO_ICMPV6;
}

/* The Internet checksum (RFC 1071), in wire order. Over bytes that hold a right one, it is 0. */
uint16_t checksum_of(const void *bytes, unsigned size);

/* The same with the pseudo-header, for the protocols that have one. */
uint16_t checksum_of_payload(const struct address *source, const struct address *destination,
			     uint8_t protocol, const void *payload, unsigned size);

static inline bool datagram_checksum_is_right(const struct datagram *datagram)
{
	return !checksum_of_payload(&datagram->source, &datagram->destination, datagram->protocol,
				    datagram->payload, datagram->payload_size);
}
