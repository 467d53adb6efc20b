#include "dataplane/tap/outbound.h"

#include <errno.h>
#include <netinet/icmp6.h>
#include <netinet/ip_icmp.h>
#include <unistd.h>

#include "dataplane/host/own.h"
#include "dataplane/host/send.h"
#include "dataplane/inject.h"
#include "dataplane/port/port.h"
#include "dataplane/tap/precedence.h"
#include "net/iface_address.h"

enum { FRAMES_AT_ONCE = 64, QUOTED_MAX = 512 };

struct departure {
	struct host_tap *tap;
	const struct rib *rib;
	const struct iface *iface; /* NULL for the spare tap */
	struct rte_mbuf *packet;   /* without its Ethernet header */
	uint16_t type;
	struct datagram datagram;
};

/* The destination whose routes the workers would follow. */
static const struct destination *match(const struct rib *rib, const struct address *address)
{
	const struct destination *found;
	int length = prefix_of_host(address).length;

	while ((found = destination_covering(rib, address, length)) && !found->installed)
		length = found->prefix.length - 1;
	return found;
}

#define ways_for_each(way, nexthop)                                                                \
	for (const struct way *way = (nexthop)->path ? path_first_way((nexthop)->path) : NULL,     \
			      *end = way ? way + (nexthop)->path->ways->count : NULL;              \
	     way != end; way++)

/* The largest packet that fits whichever way is chosen. */
static unsigned room_towards(const struct destination *destination)
{
	unsigned room = UINT16_MAX;

	for (const struct route *route = destination->routes; route; route = route->next)
		if (route_is_selected(route))
			ways_for_each(way, route->nexthop)
				room = RTE_MIN(room, way->mtu - route->nexthop->labels.count *
									(unsigned)LABEL_SIZE);
	return room;
}

/* A way that does without a signalled label, and for choice leaves by `iface`. NULL if the routes
 * have no such label anyway. */
static const struct way *unlabelled_way(const struct destination *destination,
					const struct iface *iface)
{
	const struct way *found = NULL;

	for (const struct route *route = destination->routes; route; route = route->next)
		if (route->signalled && route_is_best(route))
			ways_for_each(way, route_own_nexthop(route))
				if (!way->label_count && (!found || way->iface == iface))
					found = way;
	return found;
}

/* Labels take room that Linux knows nothing of. The error is signed with the packet's destination,
 * since Linux would not believe one from its own address. */
static void report_too_big(const struct departure *departure, unsigned room)
{
	const struct datagram *datagram = &departure->datagram;
	bool ipv4 = datagram->family == FAMILY_IPV4;
	unsigned quoted = RTE_MIN(datagram->size, (unsigned)QUOTED_MAX);
	uint8_t error[ICMP_HEADER + QUOTED_MAX] = {ipv4 ? ICMP_DEST_UNREACH : ICMP6_PACKET_TOO_BIG,
						   ipv4 ? ICMP_FRAG_NEEDED : 0};
	uint8_t packet[MESSAGE_HEADERS_MAX + sizeof error];
	struct writer to = {packet, sizeof packet};

	put32(error + 4, room);
	memcpy(error + ICMP_HEADER, datagram->bytes, quoted);
	message_write(&to, &(struct message){datagram->destination, datagram->source,
					     icmp_protocol(datagram->family), .bytes = error,
					     .size = ICMP_HEADER + quoted});
	host_tap_write(departure->tap, departure->tap->mac, 0, departure->type, packet, to.size);
	inject_drop(NULL, DROP_TOO_BIG, departure->packet);
}

/* A routing protocol must not depend on the labels that it gives out. */
static void route(const struct departure *departure)
{
	const struct datagram *datagram = &departure->datagram;
	const struct destination *destination = match(departure->rib, &datagram->destination);
	const struct way *way = destination && is_routing_protocol(datagram)
					? unlabelled_way(destination, departure->iface)
					: NULL;
	unsigned room = way ? way->mtu : destination ? room_towards(destination) : UINT16_MAX;

	if (datagram->size > room && datagram->dont_fragment)
		report_too_big(departure, room);
	else if (way && datagram->size <= room)
		inject_by_way(way, 0, departure->type, departure->packet);
	else
		inject_ip(departure->rib, departure->packet);
}

/* The neighbour of an unnumbered OSPF link is in none of its subnets. */
static bool is_for_link(const struct iface *iface, const struct datagram *datagram)
{
	return address_is_link_local(&datagram->destination) ||
	       address_is_link_local(&datagram->source) ||
	       iface_subnet_of(iface, &datagram->destination) ||
	       (datagram->protocol == PROTOCOL_NUMBER_OSPF && datagram->ttl == 1);
}

static void send_ip(const struct departure *departure)
{
	const struct datagram *datagram = &departure->datagram;
	const struct iface *iface = departure->iface;

	precedence_note_sent(departure->rib->fib.id, datagram);
	if (iface && !is_other_host(departure->rib, &datagram->destination) &&
	    !own_in_table(departure->rib, &datagram->destination)) {
		inject_on_link(iface, MAC_BROADCAST, departure->type, departure->packet);
	} else if (iface && is_for_link(iface, datagram)) {
		struct way way = way_out_of(iface, 0);

		inject_by_way(&way, 0, departure->type, departure->packet);
	} else {
		route(departure);
	}
}

/* To Linux the tap is a host's; but the link is a router's (RFC 4861 6.3.7). */
static bool solicits_router(const struct datagram *datagram)
{
	return datagram->protocol == IPPROTO_ICMPV6 && !datagram_is_fragment(datagram) &&
	       datagram->payload_size && datagram->payload[0] == ND_ROUTER_SOLICIT;
}

static void send_frame_of(struct host_tap *tap, struct rte_mbuf *frame)
{
	const uint8_t *header = packet_bytes(frame);
	mac_t mac = mac_read(header);
	struct departure departure = {tap, rib_find(tap->rib), iface_find(tap->ifindex), frame,
				      get16(header + ETHER_ADDRESSES)};
	const struct iface *iface = departure.iface;

	rte_pktmbuf_adj(frame, ETHER_HEADER);

	bool is_ip = (departure.type == TYPE_IPV4 || departure.type == TYPE_IPV6) &&
		     datagram_read(&departure.datagram, packet_bytes(frame), frame->data_len);
	bool is_routed = is_ip && mac == tap->mac;

	if ((!is_routed && tap->ifindex == SPARE_TAP) ||
	    (is_ip && solicits_router(&departure.datagram)))
		rte_pktmbuf_free(frame);
	else if (!departure.rib ||
		 (tap->ifindex != SPARE_TAP &&
		  !(iface && iface->rib == departure.rib && iface_is_routing(iface))))
		inject_drop(NULL, DROP_INTERFACE_DOWN, frame);
	else if (type_is_tag(departure.type)) /* it would lead into another's VLAN */
		inject_drop(NULL, DROP_UNKNOWN_VLAN, frame);
	else if (iface && frame->data_len > iface_mtu(iface))
		inject_drop(NULL, DROP_TOO_BIG, frame);
	else if (is_routed)
		send_ip(&departure);
	else
		inject_on_link(iface, mac, departure.type, frame);
}

void tap_read(evutil_socket_t fd, short what UNUSED, void *context)
{
	static uint8_t bytes[ETHER_HEADER + DATAGRAM_MAX];
	struct host_tap *tap = context;

	for (unsigned i = 0; i < FRAMES_AT_ONCE; i++) {
		ssize_t size = read(fd, bytes, sizeof bytes);

		/* Someone has deleted the device. */
		if (size < 0 && errno == EBADFD)
			event_del(tap->readable);
		if (size < ETHER_HEADER)
			return;

		struct rte_mbuf *frame = rte_pktmbuf_alloc(packet_pool);

		tap->from_linux++;
		if (!frame || size > rte_pktmbuf_tailroom(frame)) {
			inject_drop(NULL, frame ? DROP_TOO_BIG : DROP_NO_BUFFER, frame);
			continue;
		}
		memcpy(rte_pktmbuf_append(frame, size), bytes, size);
		send_frame_of(tap, frame);
	}
}
