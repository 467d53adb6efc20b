#include "dataplane/host/send.h"

#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <rte_random.h>

#include "dataplane/host/datagram.h"
#include "dataplane/inject.h"
#include "dataplane/port/port.h"

enum { EXTENSION = 8, IPV4_ALERT_SIZE = 4, IPV6_ALERT_MPLS_OAM = 69 /* RFC 7506 */ };

/* The part of a message that goes into one packet. */
struct piece {
	unsigned offset, size;
	uint32_t id;
};

static bool has_more(const struct message *message, const struct piece *piece)
{
	return piece->offset + piece->size < message->size;
}

unsigned message_header_size(const struct message *message)
{
	if (message->source.family == FAMILY_IPV4)
		return IPV4_HEADER + (message->alert ? IPV4_ALERT_SIZE : 0);
	return message->source.family ? IPV6_HEADER + (message->alert ? EXTENSION : 0) : 0;
}

static unsigned write_ipv4(uint8_t *ip, const struct message *message, const struct piece *piece)
{
	unsigned size = message_header_size(message);

	ip[0] = 4 << 4 | size / 4;
	ip[IPV4_TOS] = message->tos;
	put16(ip + IPV4_LENGTH, size + piece->size);
	put16(ip + IPV4_ID, piece->id);
	put16(ip + IPV4_FRAGMENT,
	      piece->offset / FRAGMENT_UNIT | (has_more(message, piece) ? IP_MF : 0));
	ip[IPV4_TTL] = message->ttl ?: OWN_TTL;
	ip[IPV4_PROTOCOL] = message->protocol;
	memcpy(ip + IPV4_SOURCE, message->source.bytes, 4);
	memcpy(ip + IPV4_DESTINATION, message->destination.bytes, 4);
	if (message->alert)
		put16(ip + IPV4_HEADER, IPOPT_RA << 8 | IPV4_ALERT_SIZE);
	ipv4_set_checksum(ip);
	return size;
}

static unsigned write_ipv6(uint8_t *ip, const struct message *message, const struct piece *piece)
{
	uint8_t *extension = ip + IPV6_HEADER;

	put16(ip, 6 << 12 | message->tos << 4);
	ip[IPV6_NEXT_HEADER] = extension[0] = message->protocol;
	ip[IPV6_HOP_LIMIT] = message->ttl ?: OWN_TTL;
	memcpy(ip + IPV6_SOURCE, message->source.bytes, 16);
	memcpy(ip + IPV6_DESTINATION, message->destination.bytes, 16);
	if (message->alert) {
		ip[IPV6_NEXT_HEADER] = IPPROTO_HOPOPTS;
		memcpy(extension + 2, (uint8_t[]){IP6OPT_ROUTER_ALERT, 2, 0, 0, IP6OPT_PADN, 0}, 6);
		put16(extension + 4, message->alert == ALERT_MLD ? 0 : IPV6_ALERT_MPLS_OAM);
	} else if (piece->size < message->size) {
		ip[IPV6_NEXT_HEADER] = IPPROTO_FRAGMENT;
		put16(extension + 2, piece->offset | has_more(message, piece));
		put32(extension + 4, piece->id);
	}

	unsigned extension_size = ip[IPV6_NEXT_HEADER] == message->protocol ? 0 : EXTENSION;

	put16(ip + IPV6_LENGTH, extension_size + piece->size);
	return IPV6_HEADER + extension_size;
}

static void write_packet(struct writer *to, const struct message *message,
			 const struct piece *piece)
{
	uint8_t header[MESSAGE_HEADERS_MAX] = {0};
	unsigned size = message->source.family == FAMILY_IPV4 ? write_ipv4(header, message, piece)
							      : write_ipv6(header, message, piece);

	write_bytes(to, header, size);
	write_bytes(to, message->bytes + piece->offset, piece->size);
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
	struct rte_mbuf *packet = packet_create(0);

	if (!packet)
		return NULL;

	struct writer to = {rte_pktmbuf_mtod(packet, uint8_t *), rte_pktmbuf_tailroom(packet)};

	write_zeros(&to, gap);
	write_packet(&to, message, piece);
	if (!to.failed && rte_pktmbuf_append(packet, to.size))
		return packet;
	inject_drop(NULL, DROP_NO_BUFFER, packet);
	return NULL;
}

/* Fills in the checksum, and returns the whole message as one piece. */
static struct piece seal(const struct message *message)
{
	bool udp = message->protocol == IPPROTO_UDP;

	if (udp)
		put16(message->bytes + 4, message->size);

	uint16_t checksum = checksum_of_payload(&message->source, &message->destination,
						message->protocol, message->bytes, message->size);

	/* To UDP a checksum of zero means none. */
	if (udp)
		put_raw16(message->bytes + 6, checksum ?: UINT16_MAX);
	else
		put_raw16(message->bytes + (message->protocol == IPPROTO_TCP ? 16 : 2), checksum);
	return (struct piece){0, message->size, rte_rand()};
}

void message_write(struct writer *to, const struct message *message)
{
	struct piece whole = seal(message);

	write_packet(to, message, &whole);
}

/* Routes it in `rib`, or with none sends it to `mac`, in packets of no more than `mtu`. */
static void send_pieces(const struct message *message, unsigned mtu, const struct rib *rib,
			const struct iface *iface, mac_t mac)
{
	bool ipv4 = message->source.family == FAMILY_IPV4;
	struct piece piece = seal(message);

	if (message_header_size(message) + message->size > mtu)
		piece.size = RTE_ALIGN_FLOOR(
			mtu - (ipv4 ? message_header_size(message) : MESSAGE_HEADERS_MAX),
			FRAGMENT_UNIT);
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

	send_pieces(message, MESSAGE_HEADERS_MAX + message->size <= room ? room : IPV6_MIN_MTU, rib,
		    NULL, 0);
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

void send_by_way(const struct way *way, counter_t segment, const uint32_t *entries, unsigned count,
		 const struct message *message)
{
	uint16_t type = message->source.family == FAMILY_IPV4 ? TYPE_IPV4 : TYPE_IPV6;
	struct piece whole = seal(message);
	struct rte_mbuf *packet = packet_of(message, &whole, count * LABEL_SIZE);

	if (!packet)
		return;
	for (unsigned i = 0; i < count; i++)
		put32(rte_pktmbuf_mtod_offset(packet, uint8_t *, i * LABEL_SIZE), entries[i]);
	inject_by_way(way, segment, count ? TYPE_MPLS : type, packet);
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
