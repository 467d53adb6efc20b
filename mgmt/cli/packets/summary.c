#include "mgmt/cli/packets/summary.h"

#include <net/if_arp.h>
#include <netinet/icmp6.h>
#include <netinet/ip.h>
#include <netinet/ip_icmp.h>

#include "dataplane/forward/ipv4.h"
#include "dataplane/forward/ipv6.h"
#include "dataplane/observe/layers.h"
#include "net/cursor.h"

static const char *icmp_name(uint8_t protocol, uint8_t type)
{
	static const struct {
		uint8_t type4, type6;
		const char *name;
	} names[] = {
		{ICMP_ECHO, ICMP6_ECHO_REQUEST, "echo request"},
		{ICMP_ECHOREPLY, ICMP6_ECHO_REPLY, "echo reply"},
		{ICMP_DEST_UNREACH, ICMP6_DST_UNREACH, "unreachable"},
		{ICMP_TIME_EXCEEDED, ICMP6_TIME_EXCEEDED, "time exceeded"},
		{ICMP_PARAMETERPROB, ICMP6_PARAM_PROB, "parameter problem"},
		{UINT8_MAX, ICMP6_PACKET_TOO_BIG, "packet too big"},
		{UINT8_MAX, ND_NEIGHBOR_SOLICIT, "neighbour solicitation"},
		{UINT8_MAX, ND_NEIGHBOR_ADVERT, "neighbour advertisement"},
	};

	for (unsigned i = 0; type != UINT8_MAX && i < ARRAY_SIZE(names); i++)
		if (type == (protocol == IPPROTO_ICMP ? names[i].type4 : names[i].type6))
			return names[i].name;
	return NULL;
}

static void say_transport(struct phrase *line, uint8_t protocol, struct reader *from)
{
	uint16_t first = read16(from), second = read16(from);
	bool is_icmp = !from->failed && (protocol == IPPROTO_ICMP || protocol == IPPROTO_ICMPV6);
	const char *name = is_icmp ? icmp_name(protocol, first >> 8) : NULL;

	if (is_icmp)
		say(line, ", ICMP %s", name ?: text_of("type %u", first >> 8).s);
	else if (!from->failed && (protocol == IPPROTO_UDP || protocol == IPPROTO_TCP))
		say(line, ", %s %u > %u", protocol == IPPROTO_UDP ? "UDP" : "TCP", first, second);
	else
		say(line, ", protocol %u", protocol);
	if (is_icmp && (first & UINT8_MAX))
		say(line, " code %u", first & UINT8_MAX);
}

static void say_ip(struct phrase *line, enum family family, struct reader *from)
{
	bool v4 = family == FAMILY_IPV4;
	const uint8_t *ip = read_part(from, v4 ? IPV4_HEADER : IPV6_HEADER).at;

	if (!ip)
		return say(line, ", IPv%c", v4 ? '4' : '6');

	struct address source = address_from(family, ip + (v4 ? IPV4_SOURCE : IPV6_SOURCE));
	struct address destination =
		address_from(family, ip + (v4 ? IPV4_DESTINATION : IPV6_DESTINATION));

	say(line, ", %s > %s ttl %u", address_text(&source).s, address_text(&destination).s,
	    ip[v4 ? IPV4_TTL : IPV6_HOP_LIMIT]);
	if (v4 && (get16(ip + IPV4_FRAGMENT) & IP_OFFMASK))
		return say(line, ", a later fragment");
	if (v4)
		read_part(from, ipv4_header_size(ip) - IPV4_HEADER);
	say_transport(line, ip[v4 ? IPV4_PROTOCOL : IPV6_NEXT_HEADER], from);
}

static void say_arp(struct phrase *line, struct reader *from)
{
	enum { BEFORE_OPERATION = 6, MAC_SIZE = 6 };

	read_part(from, BEFORE_OPERATION);

	uint16_t operation = read16(from);

	read_part(from, MAC_SIZE);

	struct address sender = read_address(from, FAMILY_IPV4);

	read_part(from, MAC_SIZE);

	struct address target = read_address(from, FAMILY_IPV4);

	say(line, ", ARP");
	if (!from->failed && (operation == ARPOP_REQUEST || operation == ARPOP_REPLY))
		say(line, " %s %s > %s", operation == ARPOP_REQUEST ? "request" : "reply",
		    address_text(&sender).s, address_text(&target).s);
}

static void say_wrapping(struct phrase *line, const uint8_t *frame, const struct layers *layers)
{
	say(line, "%s > %s", mac_text(mac_read(frame + ETHER_ADDRESSES / 2)).s,
	    mac_text(mac_read(frame)).s);
	for (unsigned i = 0; i < layers->tag_count; i++) {
		const uint8_t *tag = frame + ETHER_ADDRESSES + i * VLAN_TAG;

		say(line, ", vlan %u%s", get16(tag + 2) & VLAN_ID_MASK,
		    get16(tag) == TYPE_DOT1AD ? " (802.1ad)" : "");
	}
	for (unsigned i = 0; i < layers->label_count; i++)
		say(line, "%s %u",
		    i                         ? ""
		    : layers->label_count > 1 ? ", labels"
					      : ", label",
		    get32(layers->labels + i * LABEL_SIZE) >> LABEL_SHIFT);
	if (layers->label_count)
		say(line, " ttl %u", get32(layers->labels) & LABEL_TTL_MASK);
}

static void say_frame(struct phrase *line, const uint8_t *frame, unsigned size, unsigned missing)
{
	struct layers layers = layers_of(frame, size, missing);
	struct reader payload = {layers.payload, layers.payload_size};

	say_wrapping(line, frame, &layers);
	if (layers_hold_frame(&layers)) {
		say(line, ", ");
		say_frame(line, layers.payload, layers.payload_size, missing);
	} else if (layers.type == TYPE_IPV4 || layers.type == TYPE_IPV6) {
		say_ip(line, layers.type == TYPE_IPV4 ? FAMILY_IPV4 : FAMILY_IPV6, &payload);
	} else if (layers.type == TYPE_ARP) {
		say_arp(line, &payload);
	} else if (!layers.label_count) {
		say(line, ", type 0x%04x", layers.type);
	} else if (layers.type == TYPE_CHANNEL) {
		say(line, ", channel 0x%04x", read32(&payload) & UINT16_MAX);
	}
}

struct phrase summary_of(const struct glimpse *frame)
{
	struct phrase line = {""};

	if (frame->size < ETHER_HEADER)
		say(&line, "no whole Ethernet header");
	else
		say_frame(&line, frame->bytes, frame->size, frame->length - frame->size);
	return line;
}
