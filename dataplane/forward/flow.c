#include "dataplane/forward/flow.h"

#include <netinet/in.h>

#include "dataplane/forward/ipv4.h"

enum { LABELS_HASHED_MAX = 16, PORTS_SIZE = 4 };

uint64_t flow_seeds[FLOW_CHOICES];

__attribute__((constructor)) static void choose_seeds(void)
{
	for (unsigned i = 0; i < FLOW_CHOICES; i++)
		flow_seeds[i] = random_seed();
}

static uint64_t add(uint64_t flow, uint64_t field)
{
	return hash_mix(flow ^ field, HASH_ODD) + 1;
}

static uint64_t ports_of(unsigned protocol, const uint8_t *ip, unsigned at, unsigned size)
{
	bool has_ports = protocol == IPPROTO_TCP || protocol == IPPROTO_UDP ||
			 protocol == IPPROTO_SCTP || protocol == IPPROTO_UDPLITE ||
			 protocol == IPPROTO_DCCP;

	return (uint64_t)protocol << 32 |
	       (has_ports && at + PORTS_SIZE <= size ? raw32(ip + at) : 0);
}

uint64_t flow_of_ip(const uint8_t *ip, unsigned size)
{
	uint64_t flow = 0;

	if (size >= IPV4_HEADER && ip[0] >> 4 == 4) {
		/* Only the first fragment has ports, so none is hashed on them. */
		unsigned ports_at = ipv4_is_fragment(ip) ? size : ipv4_header_size(ip);

		return add(add(flow, raw64(ip + IPV4_SOURCE)),
			   ports_of(ip[IPV4_PROTOCOL], ip, ports_at, size));
	}
	if (size < IPV6_HEADER || ip[0] >> 4 != 6)
		return flow;
	for (unsigned at = 8; at < IPV6_HEADER; at += 8)
		flow = add(flow, raw64(ip + at));
	/* RFC 6438: the flow label too, which tells flows apart behind extension headers. */
	return add(add(flow, get32(ip) & 0xfffff), ports_of(ip[6], ip, IPV6_HEADER, size));
}

/* A pseudowire with no control word may begin with 4 or 6 too (RFC 4928), and hashing its frames
 * as IP would reorder them. So the whole header must add up. */
static bool looks_like_ip(const uint8_t *ip, unsigned size)
{
	if (size >= IPV4_HEADER && ip[0] >> 4 == 4)
		return ipv4_is_well_formed(ip, size) &&
		       ipv4_checksum_holds(ip, ipv4_header_size(ip));
	return size >= IPV6_HEADER && ip[0] >> 4 == 6 && get16(ip + 4) + IPV6_HEADER + 0U == size;
}

uint64_t flow_of_labels(const uint8_t *stack, unsigned size)
{
	uint64_t flow = 0;
	bool has_entropy = false;

	for (unsigned at = LABEL_SIZE; at <= size && at <= LABELS_HASHED_MAX * LABEL_SIZE;
	     at += LABEL_SIZE) {
		uint32_t entry = get32(stack + at - LABEL_SIZE), label = entry >> LABEL_SHIFT;

		/* RFC 6790 section 4.3: reserved labels are no keys, and with an entropy label the
		 * stack is enough. */
		has_entropy |= label == LABEL_ENTROPY_INDICATOR;
		if (label >= LABEL_MIN)
			flow = add(flow, label);
		if (!(entry & LABEL_BOTTOM))
			continue;
		if (!has_entropy && looks_like_ip(stack + at, size - at))
			flow = add(flow, flow_of_ip(stack + at, size - at));
		break;
	}
	return flow;
}

uint64_t flow_of_frame(const uint8_t *frame, unsigned size)
{
	unsigned at = ETHER_HEADER;

	if (size < ETHER_HEADER)
		return 0;

	uint64_t flow = add(add(0, raw64(frame)), raw32(frame + 8));

	for (; type_is_tag(get16(frame + at - 2)) && at + VLAN_TAG <= size && at < ETHER_MIN_FRAME;
	     at += VLAN_TAG)
		flow = add(flow, get16(frame + at) & VLAN_ID_MASK);
	switch (get16(frame + at - 2)) {
	case TYPE_IPV4:
	case TYPE_IPV6:
		return add(flow, flow_of_ip(frame + at, size - at));
	case TYPE_MPLS:
		return add(flow, flow_of_labels(frame + at, size - at));
	default:
		return flow;
	}
}
