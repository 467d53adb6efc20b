#include "dataplane/port/offload.h"

#include <rte_hash_crc.h>
#include <rte_ip.h>
#include <rte_tcp.h>

#include "net/wire.h"

enum {
	IPV4_LENGTH = 2,
	IPV4_ID = 4,
	IPV4_FRAGMENT = 6,
	IPV4_PROTOCOL = 9,
	IPV4_CHECKSUM = 10,
	IPV4_ADDRESSES = 12,
	IPV6_LENGTH = 4,
	IPV6_NEXT = 6,
	IPV6_ADDRESSES = 8,
	IPV6_EXTENSION_UNIT = 8,
	TCP_SEQUENCE = 4,
	TCP_OFFSET = 12,
	TCP_FLAGS = 13,
	TCP_CHECKSUM = 16,
	TCP_HEADER = 20,
	UDP_LENGTH = 4,
	UDP_CHECKSUM = 6,
	UDP_HEADER = 8,
	SCTP_CHECKSUM = 8,
	GSO_UDP_L4 = 5, /* newer than some kernels' headers */
};

/* The offset of the IP header, beneath any tags and labels; 0 if there is none. */
static size_t find_ip(const uint8_t *frame, size_t size)
{
	size_t at = ETHER_ADDRESSES;

	while (at + VLAN_TAG + 2 <= size && type_is_tag(get16(frame + at)))
		at += VLAN_TAG;
	if (at + 2 + IPV4_HEADER > size)
		return 0;

	uint16_t type = get16(frame + at);

	at += 2;
	if (type == TYPE_IPV4 || type == TYPE_IPV6)
		return frame[at] >> 4 == (type == TYPE_IPV4 ? 4 : 6) ? at : 0;
	for (; type == TYPE_MPLS && at + LABEL_SIZE + IPV4_HEADER <= size; at += LABEL_SIZE)
		if (get32(frame + at) & LABEL_BOTTOM)
			return at + LABEL_SIZE;
	return 0;
}

static bool read_ipv4(const uint8_t *frame, struct transport *found)
{
	const uint8_t *ip = frame + found->ip;

	found->start = found->ip + 4 * (ip[0] & 0xf);
	found->end = found->ip + get16(ip + IPV4_LENGTH);
	found->protocol = ip[IPV4_PROTOCOL];
	return found->start >= found->ip + IPV4_HEADER &&
	       !(get16(ip + IPV4_FRAGMENT) & (RTE_IPV4_HDR_MF_FLAG | RTE_IPV4_HDR_OFFSET_MASK));
}

static bool read_ipv6(const uint8_t *frame, size_t size, struct transport *found)
{
	found->ipv6 = true;
	found->start = found->ip + IPV6_HEADER;
	found->end = found->start + get16(frame + found->ip + IPV6_LENGTH);
	found->protocol = frame[found->ip + IPV6_NEXT];
	while (found->protocol == IPPROTO_HOPOPTS || found->protocol == IPPROTO_ROUTING ||
	       found->protocol == IPPROTO_DSTOPTS) {
		if (found->start + IPV6_EXTENSION_UNIT > size)
			return false;
		found->protocol = frame[found->start];
		found->start += IPV6_EXTENSION_UNIT * (1 + frame[found->start + 1]);
	}
	return true;
}

/* True if the frame holds a whole TCP or UDP packet. */
static bool find_transport(const uint8_t *frame, size_t size, struct transport *found)
{
	*found = (struct transport){.ip = find_ip(frame, size)};

	unsigned version = found->ip ? frame[found->ip] >> 4 : 0;

	if (!(version == 4 ? read_ipv4(frame, found)
			   : version == 6 && read_ipv6(frame, size, found)))
		return false;
	if (found->protocol != IPPROTO_TCP && found->protocol != IPPROTO_UDP)
		return false;
	return found->end <= size &&
	       found->start + (found->protocol == IPPROTO_TCP ? TCP_HEADER : UDP_HEADER) <=
		       found->end;
}

static size_t checksum_offset(const struct transport *transport)
{
	return transport->protocol == IPPROTO_TCP ? TCP_CHECKSUM : UDP_CHECKSUM;
}

static uint16_t fold(uint32_t sum)
{
	sum = (sum & 0xffff) + (sum >> 16);
	return sum + (sum >> 16);
}

/* The field holds the sum of the pseudo-header. In UDP, zero would mean none (RFC 768). */
static void finish(uint8_t *header, size_t size, size_t offset)
{
	uint16_t checksum = ~rte_raw_cksum(header, size);

	put_raw16(header + offset, checksum || offset != UDP_CHECKSUM ? checksum : 0xffff);
}

/* RFC 9260 appendix A. */
static void finish_sctp(uint8_t *header, size_t size)
{
	uint32_t crc = UINT32_MAX;

	put32(header + SCTP_CHECKSUM, 0);
	for (size_t i = 0; i < size; i++)
		crc = rte_hash_crc_1byte(header[i], crc);
	put_raw32(header + SCTP_CHECKSUM, htole32(~crc));
}

void checksum_finish(uint8_t *frame, size_t size, const struct virtio_net_hdr *work)
{
	size_t start = work->csum_start, offset = work->csum_offset;

	if (!(work->flags & VIRTIO_NET_HDR_F_NEEDS_CSUM))
		return;
	/* Linux does not say which kind it wants, but no other protocol has its field there. */
	if (offset == SCTP_CHECKSUM && start + offset + sizeof(uint32_t) <= size)
		finish_sctp(frame + start, size - start);
	else if (start + offset + sizeof(uint16_t) <= size)
		finish(frame + start, size - start, offset);
}

static uint16_t pseudo_header_sum(const uint8_t *frame, const struct transport *transport)
{
	const uint8_t *ip = frame + transport->ip;
	uint16_t addresses = transport->ipv6 ? rte_raw_cksum(ip + IPV6_ADDRESSES, 32)
					     : rte_raw_cksum(ip + IPV4_ADDRESSES, 8);

	return fold(be16toh(addresses) + transport->protocol + transport->end - transport->start);
}

void checksum_finish_if_begun(uint8_t *frame, size_t size)
{
	struct transport found;

	if (!find_transport(frame, size, &found))
		return;

	size_t offset = checksum_offset(&found);

	if (get16(frame + found.start + offset) == pseudo_header_sum(frame, &found))
		finish(frame + found.start, found.end - found.start, offset);
}

bool segments_begin(struct segments *segments, const uint8_t *frame, size_t size,
		    const struct virtio_net_hdr *work, size_t room)
{
	struct transport found;

	/* In a tunnel, the header to be repeated is not the first that we find. */
	if (!find_transport(frame, size, &found) || found.start != work->csum_start ||
	    work->csum_offset != checksum_offset(&found))
		return false;

	bool tcp = found.protocol == IPPROTO_TCP;
	size_t header = tcp ? 4 * (frame[found.start + TCP_OFFSET] >> 4) : UDP_HEADER;
	size_t headers = found.start + header;

	if (tcp ? header < TCP_HEADER : work->gso_type != GSO_UDP_L4)
		return false;
	if (!work->gso_size || headers >= found.end || headers + work->gso_size > room)
		return false;
	*segments = (struct segments){frame, found, headers, work->gso_size, headers};
	return true;
}

static void rewrite_ip(const struct segments *segments, uint8_t *segment, size_t size)
{
	const struct transport *transport = &segments->transport;
	uint8_t *ip = segment + transport->ip;
	size_t number = (segments->next - segments->headers) / segments->each;

	if (transport->ipv6) {
		put16(ip + IPV6_LENGTH, size - transport->ip - IPV6_HEADER);
		return;
	}
	put16(ip + IPV4_LENGTH, size - transport->ip);
	put16(ip + IPV4_ID, get16(ip + IPV4_ID) + number);
	put16(ip + IPV4_CHECKSUM, 0);
	put_raw16(ip + IPV4_CHECKSUM, ~rte_raw_cksum(ip, transport->start - transport->ip));
}

static void rewrite_tcp(const struct segments *segments, uint8_t *tcp, bool last)
{
	size_t before = segments->next - segments->headers;

	put32(tcp + TCP_SEQUENCE, get32(tcp + TCP_SEQUENCE) + before);
	if (before)
		tcp[TCP_FLAGS] &= ~RTE_TCP_CWR_FLAG;
	if (!last)
		tcp[TCP_FLAGS] &= ~(RTE_TCP_FIN_FLAG | RTE_TCP_PSH_FLAG);
}

size_t segments_next(struct segments *segments, uint8_t *segment)
{
	const struct transport *transport = &segments->transport;
	size_t payload = RTE_MIN(segments->each, transport->end - segments->next);
	size_t size = segments->headers + payload, length = size - transport->start;
	uint8_t *header = segment + transport->start, *field = header + checksum_offset(transport);
	uint16_t whole_length = transport->end - transport->start;

	memcpy(segment, segments->frame, segments->headers);
	memcpy(segment + segments->headers, segments->frame + segments->next, payload);
	rewrite_ip(segments, segment, size);
	if (transport->protocol == IPPROTO_TCP)
		rewrite_tcp(segments, header, segments->next + payload == transport->end);
	else
		put16(header + UDP_LENGTH, length);
	/* Only the length differs in the pseudo-header (RFC 1624). */
	put16(field, fold(get16(field) + (uint16_t)~whole_length + length));
	finish(header, length, checksum_offset(transport));
	segments->next += payload;
	return size;
}
