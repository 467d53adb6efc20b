#include "dataplane/host/datagram.h"

#include <netinet/icmp6.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <rte_ip.h>

uint16_t checksum_of(const void *bytes, unsigned size)
{
	return ~rte_raw_cksum(bytes, size);
}

uint16_t checksum_of_payload(const struct address *source, const struct address *destination,
			     uint8_t protocol, const void *payload, unsigned size)
{
	/* An IPv4 address is padded with zeros, so one sum serves both pseudo-headers. */
	uint16_t parts[] = {rte_raw_cksum(payload, size), rte_raw_cksum(source->bytes, 16),
			    rte_raw_cksum(destination->bytes, 16), htobe16(protocol),
			    htobe16(size)};

	return checksum_of(parts, protocol == IPPROTO_ICMP ? sizeof *parts : sizeof parts);
}

static void set_payload(struct datagram *datagram, unsigned protocol_at, unsigned at)
{
	datagram->protocol = datagram->bytes[protocol_at];
	datagram->protocol_at = protocol_at;
	datagram->payload = datagram->bytes + at;
	datagram->payload_size = datagram->size - at;
}

static bool read_ipv4(struct datagram *datagram, const uint8_t *ip, unsigned size)
{
	unsigned header = ipv4_header_size(ip), flags = get16(ip + IPV4_FRAGMENT);

	if (!ipv4_is_well_formed(ip, size) || checksum_of(ip, header))
		return false;
	*datagram = (struct datagram){
		.bytes = ip,
		.size = get16(ip + IPV4_LENGTH),
		.family = FAMILY_IPV4,
		.source = address_from(FAMILY_IPV4, ip + IPV4_SOURCE),
		.destination = address_from(FAMILY_IPV4, ip + IPV4_DESTINATION),
		.ttl = ip[IPV4_TTL],
		.tos = ip[IPV4_TOS],
		.dont_fragment = flags & IP_DF,
		.fragment = {flags & IP_MF, (flags & IP_OFFMASK) * FRAGMENT_UNIT,
			     get16(ip + IPV4_ID), header},
	};
	set_payload(datagram, IPV4_PROTOCOL, header);
	return true;
}

static void object(struct datagram *datagram, struct objection objection)
{
	if (datagram->objection.how == OBJECT_NOT)
		datagram->objection = objection;
}

/* RFC 8200 4.2: an option's top two bits say what to do if it is unknown. Those that mean
 * something here, padding and Router Alert, have 00: skip it. */
static void read_options(struct datagram *datagram, unsigned at, unsigned end)
{
	static const uint8_t how[] = {OBJECT_NOT, OBJECT_SILENTLY, OBJECT_ALWAYS,
				      OBJECT_IF_UNICAST};
	const uint8_t *ip = datagram->bytes;

	while (at < end) {
		if (ip[at] == IP6OPT_PAD1) {
			at++;
		} else if (at + 2 > end || at + 2 + ip[at + 1] > end) {
			object(datagram, (struct objection){OBJECT_SILENTLY});
			return;
		} else {
			object(datagram,
			       (struct objection){how[ip[at] >> 6], ICMP6_PARAMPROB_OPTION, at});
			at += 2 + ip[at + 1];
		}
	}
}

/* Steps over the extension header that the payload starts with. */
static bool read_extension(struct datagram *datagram)
{
	const uint8_t *header = datagram->payload;
	unsigned at = header - datagram->bytes;

	if (datagram->payload_size < 8)
		return false;

	unsigned size = datagram->protocol == IPPROTO_FRAGMENT ? 8 : 8 + 8 * header[1];

	if (size > datagram->payload_size)
		return false;
	if (datagram->protocol == IPPROTO_FRAGMENT) {
		if (datagram->fragment.named_at)
			return false;
		datagram->was_fragmented = true;
		datagram->fragment =
			(struct fragment){header[3] & 1, get16(header + 2) & ~7, get32(header + 4),
					  at + size, datagram->protocol_at};
	} else if (datagram->protocol != IPPROTO_ROUTING) {
		read_options(datagram, at + 2, at + size);
	} else if (header[3]) {
		/* RFC 8200 4.4, RFC 5095: segments are left, and no routing type is known here. */
		object(datagram,
		       (struct objection){OBJECT_IF_UNICAST, ICMP6_PARAMPROB_HEADER, at + 2});
	}
	set_payload(datagram, at, at + size);
	return true;
}

static bool at_extension(const struct datagram *datagram)
{
	if (datagram->fragment.offset)
		return false;
	/* RFC 8200 4: anywhere but first, Hop-by-Hop is an unknown protocol. */
	if (datagram->protocol == IPPROTO_HOPOPTS)
		return datagram->payload == datagram->bytes + IPV6_HEADER;
	return datagram->protocol == IPPROTO_ROUTING || datagram->protocol == IPPROTO_FRAGMENT ||
	       datagram->protocol == IPPROTO_DSTOPTS;
}

static bool read_ipv6(struct datagram *datagram, const uint8_t *ip, unsigned size)
{
	unsigned length = IPV6_HEADER + get16(ip + IPV6_LENGTH);

	if (length > size)
		return false;
	*datagram = (struct datagram){
		.bytes = ip,
		.size = length,
		.family = FAMILY_IPV6,
		.source = address_from(FAMILY_IPV6, ip + IPV6_SOURCE),
		.destination = address_from(FAMILY_IPV6, ip + IPV6_DESTINATION),
		.ttl = ip[IPV6_HOP_LIMIT],
		.tos = get16(ip) >> 4,
		.dont_fragment = true,
	};
	set_payload(datagram, IPV6_NEXT_HEADER, IPV6_HEADER);
	while (at_extension(datagram))
		if (!read_extension(datagram))
			return false;
	return true;
}

bool datagram_read(struct datagram *datagram, const uint8_t *bytes, unsigned size)
{
	if (size < IPV4_HEADER)
		return false;
	if (bytes[0] >> 4 == 4)
		return read_ipv4(datagram, bytes, size);
	return bytes[0] >> 4 == 6 && read_ipv6(datagram, bytes, size);
}
