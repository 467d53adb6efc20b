#include "dataplane/forward/ip_checks.h"

#include "dataplane/forward/ip_options.h"
#include "dataplane/oam/echo_request.h"

const bool ipv4_suspects[256] = {[0] = true, [127] = true, [169] = true, [224 ... 255] = true};
const bool ipv6_suspects[256] = {[0] = true, [0xfe] = true, [0xff] = true};

/* The packet's fate where it is not to follow its route. */
struct verdict {
	enum { GO_ON, DELIVER, DROP, DROP_AND_TELL } what;
	enum drop reason;
	enum punt_kind error;
	unsigned value;
};

#define DROPPED(why) ((struct verdict){DROP, why})

static bool is_unspecified(const struct address *address)
{
	return !raw64(address->bytes) && !raw64(address->bytes + 8);
}

static bool is_group(const struct address *address)
{
	if (address->family == FAMILY_IPV6)
		return address->bytes[0] == 0xff;
	return address->bytes[0] >> 4 == 0xe || raw32(address->bytes) == UINT32_MAX;
}

/* 224.0.0.0/24, 255.255.255.255 and ff02::/16. */
static bool is_link_group(const struct address *address)
{
	if (address->family == FAMILY_IPV6)
		return get16(address->bytes) == 0xff02;
	return get32(address->bytes) >> 8 == 0xe00000 || raw32(address->bytes) == UINT32_MAX;
}

static bool is_mapped(const struct address *address)
{
	return address_unmapped(address).family != address->family;
}

/* RFC 1812 sections 5.3.4 and 5.3.7, RFC 3927 section 2.7, RFC 4291 section 2.5. */
static struct verdict judge_addresses(const struct address *source,
				      const struct address *destination, bool from_link,
				      bool link_group, bool is_local)
{
	if (is_group(destination)) {
		/* A host that has no address yet may say so, but only to its own link. */
		if (!address_is_unicast(source) && !is_unspecified(source))
			return DROPPED(DROP_MARTIAN);
		return from_link && is_link_group(destination) ? (struct verdict){DELIVER}
							       : DROPPED(DROP_NOT_UNICAST);
	}
	/* A core that has only IPv4 addresses signs its ICMPv6 errors with mapped ones. */
	if (!address_is_unicast(source) || !address_is_unicast(destination) ||
	    is_mapped(destination) || (from_link && is_mapped(source)))
		return DROPPED(DROP_MARTIAN);
	if (address_is_link_local(destination))
		return from_link ? (struct verdict){DELIVER} : DROPPED(DROP_LINK_LOCAL);
	if (address_is_link_local(source) && !(is_local && from_link))
		return source->family == FAMILY_IPV6 && from_link
			       ? (struct verdict){DROP_AND_TELL, DROP_LINK_LOCAL, PUNT_BEYOND_SCOPE}
			       : DROPPED(DROP_LINK_LOCAL);
	return link_group && !is_local ? DROPPED(DROP_NOT_UNICAST) : (struct verdict){GO_ON};
}

static struct verdict judge_options(const uint8_t *ip)
{
	unsigned fault_at;

	switch (ipv4_options_check(ip, &fault_at)) {
	case OPTIONS_MALFORMED:
		return (struct verdict){DROP_AND_TELL, DROP_BAD_IP_HEADER, PUNT_BAD_OPTION,
					fault_at};
	case OPTIONS_SOURCE_ROUTE:
		return (struct verdict){DROP_AND_TELL, DROP_SOURCE_ROUTE, PUNT_SOURCE_ROUTE};
	default:
		return (struct verdict){GO_ON};
	}
}

static struct verdict judge(struct packet *packet, enum family family, bool from_link,
			    bool is_local)
{
	const uint8_t *ip = packet->data;
	bool v4 = family == FAMILY_IPV4;

	if (v4 ? !ipv4_is_well_formed(ip, packet->size)
	       : ip[0] >> 4 != 6 || ip_size(ip, family) > packet->size)
		return DROPPED(DROP_BAD_IP_HEADER);
	if (v4 && !ipv4_checksum_holds(ip, ipv4_header_size(ip)))
		return DROPPED(DROP_BAD_IP_CHECKSUM);
	if (!LOAD(packet->ip.fib->enabled))
		return DROPPED(DROP_INTERFACE_DOWN);
	packet->size = ip_size(ip, family);

	struct address source = address_from(family, ip + (v4 ? IPV4_SOURCE : IPV6_SOURCE));
	struct address destination =
		address_from(family, ip + (v4 ? IPV4_DESTINATION : IPV6_DESTINATION));
	struct verdict verdict = judge_addresses(&source, &destination, from_link,
						 packet->flags & PACKET_LINK_GROUP, is_local);

	return v4 && verdict.what == GO_ON ? judge_options(ip) : verdict;
}

bool ip_may_go_on(struct pipeline *pipeline, struct packet *packet, enum family family,
		  bool is_local)
{
	bool from_link = pipeline->hop && !(packet->flags & PACKET_POPPED);
	struct verdict verdict = judge(packet, family, from_link, is_local);

	if (verdict.reason == DROP_MARTIAN && take_echo_request(pipeline, packet))
		return false;
	if (verdict.what == DELIVER)
		punt(pipeline, packet, packet->ip.fib, PUNT_LOCAL);
	else if (verdict.what == DROP)
		drop(pipeline, packet, verdict.reason);
	else if (verdict.what == DROP_AND_TELL)
		drop_and_tell(pipeline, packet, packet->ip.fib, verdict.reason, verdict.error,
			      verdict.value);
	return verdict.what == GO_ON;
}
