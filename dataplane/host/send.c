#include "dataplane/host/send.h"

#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <rte_random.h>

#include "dataplane/host/datagram.h"
#include "dataplane/inject.h"
#include "dataplane/port/port.h"

enum { EXTENSION = 8, HEADERS_MAX = IPV6_HEADER + EXTENSION };

/* The part of a message that goes into one packet. */
struct piece {
	unsigned offset, size;
	uint32_t id;
};

static bool has_more(const struct message *message, const struct piece *piece)
{
	return piece->offset + piece->size < message->size;
}

static unsigned write_ipv4(uint8_t *ip, const struct message *message, const struct piece *piece)
{
	ip[0] = IPV4_PLAIN;
	ip[IPV4_TOS] = message->tos;
	put16(ip + IPV4_LENGTH, IPV4_HEADER + piece->size);
	put16(ip + IPV4_ID, piece->id);
	put16(ip + IPV4_FRAGMENT,
	      piece->offset / FRAGMENT_UNIT | (has_more(message, piece) ? IP_MF : 0));
	ip[IPV4_TTL] = OWN_TTL;
	ip[IPV4_PROTOCOL] = message->protocol;
	memcpy(ip + IPV4_SOURCE, message->source.bytes, 4);
	memcpy(ip + IPV4_DESTINATION, message->destination.bytes, 4);
	ipv4_set_checksum(ip);
	return IPV4_HEADER;
}

static unsigned write_ipv6(uint8_t *ip, const struct message *message, const struct piece *piece)
{
	uint8_t *extension = ip + IPV6_HEADER;

	put16(ip, 6 << 12 | message->tos << 4);
	ip[IPV6_NEXT_HEADER] = extension[0] = message->protocol;
	ip[IPV6_HOP_LIMIT] = message->for_snoopers ? 1 : OWN_TTL;
	memcpy(ip + IPV6_SOURCE, message->source.bytes, 16);
	memcpy(ip + IPV6_DESTINATION, message->destination.bytes, 16);
	if (message->for_snoopers) {
		ip[IPV6_NEXT_HEADER] = IPPROTO_HOPOPTS;
		memcpy(extension + 2, (uint8_t[]){IP6OPT_ROUTER_ALERT, 2, 0, 0, IP6OPT_PADN, 0}, 6);
	} else if (piece->size < message->size) {
		ip[IPV6_NEXT_HEADER] = IPPROTO_FRAGMENT;
		put16(extension + 2, piece->offset | has_more(message, piece));
		put32(extension + 4, piece->id);
	}

	unsigned extension_size = ip[IPV6_NEXT_HEADER] == message->protocol ? 0 : EXTENSION;

	put16(ip + IPV6_LENGTH, extension_size + piece->size);
	return IPV6_HEADER + extension_size;
}

/* A buffer for `size` bytes. NULL, and counted, if there is none. */
static struct rte_mbuf *packet_create(unsigned size)
{
	struct rte_mbuf *packet = rte_pktmbuf_alloc(packet_pool);

	if (packet && rte_pktmbuf_append(packet, size))
		return packet;
	inject_drop(NULL, DROP_NO_BUFFER, packet);
	return NULL;
}

/* Leaves `gap` bytes before the IP header for the caller to fill. */
static struct rte_mbuf *packet_of(const struct message *message, const struct piece *piece,
				  unsigned gap)
{
	uint8_t header[HEADERS_MAX] = {0};
	unsigned size = message->source.family == FAMILY_IPV4 ? write_ipv4(header, message, piece)
							      : write_ipv6(header, message, piece);
	struct rte_mbuf *packet = packet_create(gap + size + piece->size);

	if (packet) {
		uint8_t *ip = rte_pktmbuf_mtod_offset(packet, uint8_t *, gap);

		memcpy(ip, header, size);
		memcpy(ip + size, message->bytes + piece->offset, piece->size);
	}
	return packet;
}

/* Fills in the checksum, and returns the whole message as one piece. */
static struct piece seal(const struct message *message)
{
	put_raw16(message->bytes + (message->protocol == IPPROTO_TCP ? 16 : 2),
		  checksum_of_payload(&message->source, &message->destination, message->protocol,
				      message->bytes, message->size));
	return (struct piece){0, message->size, rte_rand()};
}

/* Routes it in `rib`, or with none sends it to `mac`, in packets of no more than `mtu`. */
static void send_pieces(const struct message *message, unsigned mtu, const struct rib *rib,
			const struct iface *iface, mac_t mac)
{
	bool ipv4 = message->source.family == FAMILY_IPV4;
	struct piece piece = seal(message);

	if ((ipv4 ? IPV4_HEADER : IPV6_HEADER) + message->size > mtu)
		piece.size =
			RTE_ALIGN_FLOOR(mtu - (ipv4 ? IPV4_HEADER : HEADERS_MAX), FRAGMENT_UNIT);
	for (; piece.offset < message->size; piece.offset += piece.size) {
		piece.size = RTE_MIN(piece.size, message->size - piece.offset);

		struct rte_mbuf *packet = packet_of(message, &piece, 0);

		if (!packet)
			return;
		if (rib)
			inject_ip(rib, packet);
		else
			inject_on_link(iface, mac, ipv4 ? TYPE_IPV4 : TYPE_IPV6, packet);
	}
}

void send_on_link(const struct iface *iface, mac_t mac, const struct message *message)
{
	send_pieces(message, iface_mtu(iface), NULL, iface, mac);
}

/* The forwarding code fragments for the route's MTU. What no buffer can hold is cut up here, to
 * the size that every IPv6 link carries. */
static void send_routed(const struct rib *rib, const struct message *message)
{
	unsigned room = rte_pktmbuf_data_room_size(packet_pool) - RTE_PKTMBUF_HEADROOM;

	send_pieces(message, HEADERS_MAX + message->size <= room ? room : IPV6_MIN_MTU, rib, NULL,
		    0);
}

bool send_back(const struct arrival *arrival, const struct message *message)
{
	if (!address_is_link_local(&message->destination) &&
	    !address_is_link_local(&message->source))
		send_routed(arrival->rib, message);
	else if (arrival->source_mac)
		send_on_link(arrival->iface, arrival->source_mac, message);
	else
		return false;
	return true;
}

void send_labelled(const struct iface *iface, const uint8_t *stack, unsigned stack_size,
		   const struct message *message)
{
	struct piece whole = seal(message);
	struct rte_mbuf *packet = packet_of(message, &whole, stack_size);

	if (!packet)
		return;
	memcpy(rte_pktmbuf_mtod(packet, void *), stack, stack_size);
	inject_labelled(iface, packet);
}

void send_frame(const struct iface *iface, mac_t mac, uint16_t type, const void *bytes,
		unsigned size)
{
	struct rte_mbuf *packet = packet_create(size);

	if (!packet)
		return;
	memcpy(rte_pktmbuf_mtod(packet, void *), bytes, size);
	inject_on_link(iface, mac, type, packet);
}
