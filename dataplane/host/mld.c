#include "dataplane/host/mld.h"

#include <netinet/icmp6.h>

#include "dataplane/host/own.h"
#include "dataplane/host/send.h"
#include "net/iface_address.h"

enum { V1_GROUP = 8, V1_SIZE = 24, V2_QUERY_MIN = 28 };
enum { V2_REPORT = 143, V2_RECORD = 8, V2_GROUP = 12, V2_REPORT_SIZE = 28 };

/* Version 2's values are its record types: to exclude no source is to listen to all. */
enum report { REPORT_V1, REPORT_IS_EXCLUDE = 2, REPORT_TO_EXCLUDE = 4 };

static void report_group(const struct iface *iface, const struct address *group, enum report report)
{
	static const struct address mld_routers = {FAMILY_IPV6, {0xff, 0x02, [15] = 0x16}};
	uint8_t v1[V1_SIZE] = {MLD_LISTENER_REPORT};
	uint8_t v2[V2_REPORT_SIZE] = {V2_REPORT, [V2_RECORD - 1] = 1, report};
	bool old = report == REPORT_V1;
	struct message message = {
		.source = iface_link_local(iface),
		.destination = old ? *group : mld_routers,
		.protocol = IPPROTO_ICMPV6,
		.tos = TOS_CONTROL,
		.ttl = 1,
		.alert = ALERT_MLD,
		.bytes = old ? v1 : v2,
		.size = old ? sizeof v1 : sizeof v2,
	};

	memcpy(message.bytes + (old ? V1_GROUP : V2_GROUP), group->bytes, 16);
	send_on_link(iface, multicast_mac(&message.destination), &message);
}

static void report_address(const struct iface *iface, const struct address *own, enum report report)
{
	struct address group = solicited_node(own);

	if (own->family == FAMILY_IPV6)
		report_group(iface, &group, report);
}

static void report_all(const struct iface *iface, enum report report)
{
	struct address link_local = iface_link_local(iface);

	report_address(iface, &link_local, report);
	index_for_each(own, &iface->addresses, struct iface_address)
		report_address(iface, &own->prefix.address, report);
	if (iface->rib == &global_rib)
		report_address(iface, &router_id, report);
}

void mld_join(const struct iface *iface)
{
	report_all(iface, REPORT_TO_EXCLUDE);
}

/* RFC 3810 6.2 and 8.1. Each query is answered at once, in its own version. */
enum drop mld_receive_query(const struct arrival *arrival, const struct datagram *query)
{
	if (!arrival->source_mac || query->ttl != 1 || !address_is_link_local(&query->source) ||
	    (query->payload_size != V1_SIZE && query->payload_size < V2_QUERY_MIN))
		return DROP_BAD_LOCAL_PACKET;

	struct address group = address_from(FAMILY_IPV6, query->payload + V1_GROUP);
	enum report report = query->payload_size == V1_SIZE ? REPORT_V1 : REPORT_IS_EXCLUDE;

	if (!address_order(&group, &(struct address){FAMILY_IPV6}))
		report_all(arrival->iface, report);
	else if (own_group(arrival->iface, &group) && address_order(&group, &all_nodes))
		report_group(arrival->iface, &group, report);
	else
		return DROP_NO_LISTENER;
	return ACCEPTED;
}
