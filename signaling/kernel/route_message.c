#include "signaling/kernel/route_message.h"

#include <linux/nexthop.h>

#include "net/cursor.h"

struct attribute {
	uint16_t type;
	struct reader value;
};

static struct reader payload_of(const struct nlmsghdr *message)
{
	return (struct reader){mnl_nlmsg_get_payload(message), mnl_nlmsg_get_payload_len(message)};
}

/* The rest of a record of `length` bytes whose header has been read. Skips its padding. */
static struct reader read_record(struct reader *from, size_t length, size_t header_size)
{
	struct reader rest = read_part(from, length - header_size);
	size_t padding = NLA_ALIGN(length) - length;

	read_part(from, padding < from->left ? padding : from->left);
	return rest;
}

/* False at the end, or if `from` has failed. */
static bool read_attribute(struct reader *from, struct attribute *attribute)
{
	struct nlattr header;

	if (!from->left)
		return false;
	read_bytes(from, &header, sizeof header);
	attribute->type = header.nla_type & NLA_TYPE_MASK;
	attribute->value = read_record(from, header.nla_len, sizeof header);
	return !from->failed;
}

static uint32_t read_word(struct reader *from)
{
	uint32_t word;

	read_bytes(from, &word, sizeof word);
	return word;
}

static struct address read_gateway(const struct reader *value)
{
	enum family family = value->left == 4    ? FAMILY_IPV4
			     : value->left == 16 ? FAMILY_IPV6
						 : FAMILY_NONE;

	return family ? address_from(family, value->at) : (struct address){0};
}

/* RTA_VIA is for a gateway of the other family (RFC 8950). */
static void read_hop_attribute(struct attribute *attribute, struct kernel_hop *hop)
{
	if (attribute->type == RTA_VIA)
		read16(&attribute->value);
	if (attribute->type == RTA_VIA || attribute->type == RTA_GATEWAY)
		hop->via = read_gateway(&attribute->value);
	else if (attribute->type == RTA_OIF)
		hop->ifindex = read_word(&attribute->value);
}

static void read_multipath(struct reader *from, struct kernel_route *route)
{
	while (from->left && route->hop_count < KERNEL_HOPS_MAX) {
		struct rtnexthop header;
		struct attribute attribute;

		read_bytes(from, &header, sizeof header);

		struct reader attributes = read_record(from, header.rtnh_len, sizeof header);
		struct kernel_hop hop = {.ifindex = header.rtnh_ifindex};

		while (read_attribute(&attributes, &attribute))
			read_hop_attribute(&attribute, &hop);
		/* Linux keeps a dead hop, and brings it back with its link. So does pewter. */
		if (!from->failed)
			route->hops[route->hop_count++] = hop;
	}
}

bool kernel_route_read(const struct nlmsghdr *message, struct kernel_route *route)
{
	struct reader from = payload_of(message);
	struct attribute attribute;
	struct kernel_hop only = {0};
	struct rtmsg header;

	read_bytes(&from, &header, sizeof header);

	struct address destination = {header.rtm_family == AF_INET ? FAMILY_IPV4 : FAMILY_IPV6};

	if ((header.rtm_family != AF_INET && header.rtm_family != AF_INET6) ||
	    header.rtm_table != RT_TABLE_MAIN || header.rtm_tos || header.rtm_src_len ||
	    (header.rtm_flags & RTM_F_CLONED) ||
	    header.rtm_dst_len > prefix_of_host(&destination).length)
		return false;
	route->type = header.rtm_type;
	route->protocol = header.rtm_protocol;
	route->metric = route->object = route->hop_count = 0;
	while (read_attribute(&from, &attribute)) {
		if (attribute.type == RTA_DST)
			read_bytes(&attribute.value, destination.bytes,
				   family_size(destination.family));
		else if (attribute.type == RTA_PRIORITY)
			route->metric = read_word(&attribute.value);
		else if (attribute.type == RTA_NH_ID)
			route->object = read_word(&attribute.value);
		else if (attribute.type == RTA_MULTIPATH)
			read_multipath(&attribute.value, route);
		else
			read_hop_attribute(&attribute, &only);
		from.failed |= attribute.value.failed;
	}
	route->prefix = prefix_network(&destination, header.rtm_dst_len);
	if (route->object)
		route->hop_count = 0;
	else if (!route->hop_count)
		route->hops[route->hop_count++] = only;
	return !from.failed;
}

static void read_members(struct reader *from, struct kernel_object *object)
{
	struct nexthop_grp member;

	while (from->left >= sizeof member && object->member_count < KERNEL_HOPS_MAX) {
		read_bytes(from, &member, sizeof member);
		object->members[object->member_count++] = member.id;
	}
}

bool kernel_object_read(const struct nlmsghdr *message, struct kernel_object *object)
{
	struct reader from = payload_of(message);
	struct attribute attribute;

	*object = (struct kernel_object){0};
	read_part(&from, sizeof(struct nhmsg));
	while (read_attribute(&from, &attribute)) {
		if (attribute.type == NHA_ID)
			object->id = read_word(&attribute.value);
		else if (attribute.type == NHA_GROUP)
			read_members(&attribute.value, object);
		else if (attribute.type == NHA_BLACKHOLE)
			object->discards = true;
		else if (attribute.type == NHA_OIF)
			object->hop.ifindex = read_word(&attribute.value);
		else if (attribute.type == NHA_GATEWAY)
			object->hop.via = read_gateway(&attribute.value);
	}
	return !from.failed && object->id;
}

static struct nlmsghdr *begin(uint16_t type, uint16_t flags, struct rtmsg header)
{
	struct nlmsghdr *request = netlink_begin(type, flags, sizeof header);

	header.rtm_table = RT_TABLE_MAIN;
	*(struct rtmsg *)mnl_nlmsg_get_payload(request) = header;
	return request;
}

struct nlmsghdr *kernel_routes_request(enum family family, uint8_t protocol)
{
	return begin(RTM_GETROUTE, NLM_F_DUMP,
		     (struct rtmsg){.rtm_family = kernel_family(family), .rtm_protocol = protocol});
}

struct nlmsghdr *kernel_objects_request(void)
{
	return netlink_begin(RTM_GETNEXTHOP, NLM_F_DUMP, sizeof(struct nhmsg));
}

static struct nlmsghdr *begin_own(uint16_t type, uint16_t flags, const struct prefix *prefix,
				  uint32_t metric, struct rtmsg header)
{
	header.rtm_family = kernel_family(prefix->address.family);
	header.rtm_dst_len = prefix->length;
	header.rtm_protocol = RTPROT_PEWTER;

	struct nlmsghdr *request = begin(type, flags, header);

	mnl_attr_put(request, RTA_DST, family_size(prefix->address.family), prefix->address.bytes);
	mnl_attr_put_u32(request, RTA_PRIORITY, metric);
	return request;
}

static void put_gateway(struct nlmsghdr *request, const struct kernel_hop *hop)
{
	if (hop->via.family)
		mnl_attr_put(request, RTA_GATEWAY, family_size(hop->via.family), hop->via.bytes);
}

static void put_multipath(struct nlmsghdr *request, const struct kernel_route *route)
{
	struct nlattr *all = mnl_attr_nest_start(request, RTA_MULTIPATH);

	for (unsigned i = 0; i < route->hop_count; i++) {
		struct rtnexthop *header = mnl_nlmsg_put_extra_header(request, sizeof *header);

		put_gateway(request, &route->hops[i]);
		header->rtnh_ifindex = route->hops[i].ifindex;
		header->rtnh_len = (char *)mnl_nlmsg_get_payload_tail(request) - (char *)header;
	}
	mnl_attr_nest_end(request, all);
}

struct nlmsghdr *kernel_route_addition(const struct kernel_route *route, bool replaces)
{
	struct nlmsghdr *request =
		begin_own(RTM_NEWROUTE, NLM_F_CREATE | (replaces ? NLM_F_REPLACE : NLM_F_EXCL),
			  &route->prefix, route->metric, (struct rtmsg){.rtm_type = route->type});

	if (route->hop_count > 1) {
		put_multipath(request, route);
	} else if (route->hop_count == 1) {
		mnl_attr_put_u32(request, RTA_OIF, route->hops[0].ifindex);
		put_gateway(request, &route->hops[0]);
	}
	return request;
}

struct nlmsghdr *kernel_route_removal(const struct prefix *prefix, uint32_t metric)
{
	return begin_own(RTM_DELROUTE, 0, prefix, metric,
			 (struct rtmsg){.rtm_scope = RT_SCOPE_NOWHERE});
}

struct nlmsghdr *kernel_hop_removal(const struct prefix *prefix, uint32_t metric)
{
	struct nlmsghdr *request = kernel_route_removal(prefix, metric);

	put_multipath(request, &(struct kernel_route){.hop_count = 1});
	return request;
}
