#include "dataplane/forward/fragment.h"

#include <rte_ip_frag.h>

#include "dataplane/forward/ip.h"
#include "dataplane/port/port.h"

static int fragment_ipv4(struct rte_mbuf *packet, int room, struct rte_mbuf **fragments)
{
	int count = rte_ipv4_fragment_copy_nonseg_packet(packet, fragments, FRAGMENTS_MAX, room,
							 packet_pool);

	for (int i = 0; i < count; i++)
		ipv4_set_checksum(rte_pktmbuf_mtod(fragments[i], uint8_t *));
	return count;
}

/* DPDK's own makes chains, and gives every packet the identification 0. */
static int fragment_ipv6(struct rte_mbuf *packet, int room, struct rte_mbuf **fragments)
{
	const uint8_t *ip = rte_pktmbuf_mtod(packet, uint8_t *);
	int payload = packet->data_len - IPV6_HEADER;
	int each = (room - IPV6_HEADER - FRAGMENT_HEADER) / FRAGMENT_UNIT * FRAGMENT_UNIT;
	int count = each > 0 ? (payload + each - 1) / each : 0;
	uint32_t id = random_seed();

	if (count == 0 || count > FRAGMENTS_MAX)
		return -EINVAL;
	if (rte_pktmbuf_alloc_bulk(packet_pool, fragments, count) < 0)
		return -ENOMEM;
	for (int i = 0; i < count; i++) {
		int offset = i * each, size = RTE_MIN(each, payload - offset);
		uint8_t *piece = (uint8_t *)rte_pktmbuf_append(
			fragments[i], IPV6_HEADER + FRAGMENT_HEADER + size);
		uint8_t *header = piece + IPV6_HEADER;

		/* RFC 8200 section 4.5. */
		memcpy(piece, ip, IPV6_HEADER);
		put16(piece + IPV6_LENGTH, FRAGMENT_HEADER + size);
		piece[IPV6_NEXT_HEADER] = IPPROTO_FRAGMENT;
		put16(header, ip[IPV6_NEXT_HEADER] << 8);
		put16(header + 2, offset | (i + 1 < count));
		put32(header + 4, id);
		memcpy(header + FRAGMENT_HEADER, ip + IPV6_HEADER + offset, size);
	}
	return count;
}

int fragment(struct rte_mbuf *packet, enum family family, int room,
	     struct rte_mbuf *fragments[FRAGMENTS_MAX])
{
	return (family == FAMILY_IPV4 ? fragment_ipv4 : fragment_ipv6)(packet, room, fragments);
}
