#include "dataplane/tap/inbound.h"

#include <netinet/icmp6.h>
#include <netinet/ip_icmp.h>

#include "dataplane/host/own.h"
#include "dataplane/tap/device.h"
#include "net/cursor.h"

static struct host_tap *tap_of(const struct arrival *arrival)
{
	return arrival->iface && arrival->rib
		       ? host_tap_find(arrival->rib->fib.id, arrival->iface->ifindex)
		       : NULL;
}

/* It has the addresses of the interfaces that have taps, and the router id. */
static bool linux_has(const struct rib *rib, const struct address *address)
{
	struct prefix host = prefix_of_host(address);
	const struct destination *destination = destination_find(rib, &host);

	for (const struct route *route = destination ? destination->routes : NULL; route;
	     route = route->next)
		if (route->kind == ROUTE_LOCAL && host_tap_find(rib->fib.id, route->ifindex))
			return true;
	return false;
}

/* A router takes no redirect (RFC 1812 5.2.7.2, RFC 4861 8.2). Advertisements are for daemons that
 * find their peers by them. */
static bool is_withheld(const struct host_tap *tap, const struct datagram *datagram)
{
	if (datagram->protocol != icmp_protocol(datagram->family))
		return false;
	if (datagram_is_fragment(datagram) || !datagram->payload_size)
		return true;

	uint8_t type = datagram->payload[0];

	if (datagram->family == FAMILY_IPV4)
		return type == ICMP_ECHO || type == ICMP_REDIRECT;
	return type == ICMP6_ECHO_REQUEST || type == ND_NEIGHBOR_SOLICIT ||
	       type == ND_NEIGHBOR_ADVERT || type == ND_REDIRECT ||
	       (type == ND_ROUTER_ADVERT && !tap->ignores_adverts);
}

static bool deliver(struct host_tap *tap, mac_t mac, const struct arrival *arrival,
		    const struct datagram *datagram)
{
	return !is_withheld(tap, datagram) &&
	       host_tap_write(tap, mac, arrival->source_mac,
			      datagram->family == FAMILY_IPV4 ? TYPE_IPV4 : TYPE_IPV6,
			      datagram->bytes, datagram->size);
}

bool tap_deliver(const struct arrival *arrival, const struct datagram *datagram)
{
	const struct address *destination = &datagram->destination;
	struct host_tap *tap = tap_of(arrival);

	if (!address_is_unicast(destination))
		return tap_deliver_to_group(arrival, datagram);
	if (!address_is_link_local(destination)) {
		tap = tap ?: host_tap_find(arrival->rib->fib.id, SPARE_TAP);
		if (tap && !linux_has(arrival->rib, destination))
			return false;
	}
	return tap && deliver(tap, tap->mac, arrival, datagram);
}

/* RFC 1112 6.4. */
static mac_t group_mac(const struct address *group)
{
	if (group->family == FAMILY_IPV6)
		return multicast_mac(group);
	return get32(group->bytes) == UINT32_MAX
		       ? MAC_BROADCAST
		       : 0x01005e000000ULL | (get32(group->bytes) & 0x7fffff);
}

bool tap_deliver_to_group(const struct arrival *arrival, const struct datagram *datagram)
{
	struct host_tap *tap = tap_of(arrival);

	return tap && !address_is_unicast(&datagram->destination) &&
	       deliver(tap, group_mac(&datagram->destination), arrival, datagram);
}

bool tap_deliver_frame(const struct arrival *arrival, const uint8_t *frame, unsigned size)
{
	struct host_tap *tap = tap_of(arrival);
	struct reader from = {frame + ETHER_ADDRESSES, size - ETHER_ADDRESSES};
	uint16_t type = read16(&from);

	while (type_is_tag(type))
		type = (uint16_t)read32(&from);
	return tap && !from.failed &&
	       host_tap_write(tap, mac_read(frame), arrival->source_mac, type, from.at, from.left);
}
