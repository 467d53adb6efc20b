#include "dataplane/oam/echo_request.h"

#include <netinet/in.h>

#include "dataplane/forward/ipv4.h"
#include "dataplane/forward/ipv6.h"
#include "oam/echo.h"

/* Popping leaves the frame as it arrived. */
static struct reader payload_as_received(const struct rte_mbuf *mbuf, uint16_t *type)
{
	struct reader frame = {rte_pktmbuf_mtod(mbuf, uint8_t *), mbuf->data_len};

	read_part(&frame, ETHER_ADDRESSES);
	while (type_is_tag(*type = read16(&frame)))
		read16(&frame);
	return frame;
}

/* Steps over the IP headers, if they lead to UDP for 127/8. */
static bool read_ip(struct reader *from)
{
	const uint8_t *ip = from->at;
	struct address destination;
	uint8_t protocol;

	if (ipv4_is_well_formed(ip, from->left) && !ipv4_is_fragment(ip)) {
		destination = address_from(FAMILY_IPV4, ip + IPV4_DESTINATION);
		protocol = ip[IPV4_PROTOCOL];
		read_part(from, ipv4_header_size(ip));
	} else if (from->left >= IPV6_HEADER && ip[0] >> 4 == 6) {
		destination = address_from(FAMILY_IPV6, ip + IPV6_DESTINATION);
		protocol = ip[IPV6_NEXT_HEADER];
		read_part(from, IPV6_HEADER);
		if (protocol == IPPROTO_HOPOPTS) {
			protocol = read8(from);
			read_part(from, 8 * read8(from) + 6);
		}
	} else {
		return false;
	}
	return protocol == IPPROTO_UDP && echo_is_destination(&destination);
}

bool take_echo_request(struct pipeline *pipeline, struct packet *packet)
{
	/* No interface of a VRF or a bridge has MPLS. */
	if (!packet->in->mpls || packet->flags & PACKET_COPY)
		return false;

	uint16_t type;
	struct reader whole = payload_as_received(packet->mbuf, &type), rest = whole;

	while (type == TYPE_MPLS && rest.left && !(read32(&rest) & LABEL_BOTTOM))
		continue;

	unsigned stack_size = whole.left - rest.left;

	if (!read_ip(&rest) || (read32(&rest) & UINT16_MAX) != ECHO_PORT)
		return false;
	packet->data = (uint8_t *)whole.at;
	packet->size = whole.left;
	punt_as(pipeline, packet, POLICE_CHANNEL,
		&(struct punt){.kind = PUNT_ECHO, .value = stack_size});
	return true;
}
