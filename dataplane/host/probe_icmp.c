/* Probes that are ICMP echoes (RFC 792, 4443), and the replies and errors that they earn. */
#include <netinet/icmp6.h>
#include <netinet/ip_icmp.h>

#include "dataplane/host/icmp_error.h"
#include "dataplane/host/own.h"
#include "dataplane/host/probe.h"
#include "dataplane/host/send.h"

enum { DEFAULT_DATA = 56, ANY_CODE = -1, LABEL_STACK_OBJECT = 0x0101 };

/* The first that fits counts. */
static const struct meaning {
	enum family family;
	int type, code;
	enum probe_verdict verdict;
	const char *name, *text;
} meanings[] = {
#define BOTH(type4, code4, type6, code6, ...)                                                      \
	{FAMILY_IPV4, type4, code4, __VA_ARGS__},                                                  \
	{                                                                                          \
		FAMILY_IPV6, type6, code6, __VA_ARGS__                                             \
	}
	BOTH(ICMP_ECHOREPLY, 0, ICMP6_ECHO_REPLY, 0, PROBE_ARRIVED, "reply", "echo reply"),
	BOTH(ICMP_TIME_EXCEEDED, ICMP_EXC_TTL, ICMP6_TIME_EXCEEDED, ICMP6_TIME_EXCEED_TRANSIT,
	     PROBE_PASSING, "ttl-expired", "time exceeded"),
	BOTH(ICMP_DEST_UNREACH, ICMP_NET_UNREACH, ICMP6_DST_UNREACH, ICMP6_DST_UNREACH_NOROUTE,
	     PROBE_FAILED, "no-route", "no route to the destination"),
	BOTH(ICMP_DEST_UNREACH, ICMP_PKT_FILTERED, ICMP6_DST_UNREACH, ICMP6_DST_UNREACH_ADMIN,
	     PROBE_FAILED, "prohibited", "administratively prohibited"),
	BOTH(ICMP_DEST_UNREACH, ICMP_FRAG_NEEDED, ICMP6_PACKET_TOO_BIG, ANY_CODE, PROBE_FAILED,
	     "too-big", "too big for the next link"),
	BOTH(ICMP_DEST_UNREACH, ANY_CODE, ICMP6_DST_UNREACH, ANY_CODE, PROBE_FAILED, "unreachable",
	     "the destination is unreachable"),
	BOTH(ICMP_PARAMETERPROB, ANY_CODE, ICMP6_PARAM_PROB, ANY_CODE, PROBE_FAILED,
	     "parameter-problem", "parameter problem"),
#undef BOTH
};

static uint8_t request_type(enum family family)
{
	return family == FAMILY_IPV4 ? ICMP_ECHO : ICMP6_ECHO_REQUEST;
}

/* That of the interface which it leaves by, unless it goes on under labels. */
static struct address source_for(const struct echo_route *route, const struct address *destination)
{
	bool labelled = echo_leg_labels(&route->leg).count;
	struct arrival like = {labelled ? NULL : route->leg.way->iface, route->rib};

	return own_source(&like, destination, destination);
}

static bool check_addresses(const struct rib *rib, const struct message *message)
{
	if (!is_other_host(rib, &message->destination))
		return fail(ERROR_INVALID, NULL, "%s is not another host's address",
			    address_text(&message->destination).s);
	if (address_is_link_local(&message->destination))
		return fail(ERROR_INVALID, NULL, "a link-local address cannot be pinged");
	if (message->source.family && message->source.family != message->destination.family)
		return fail(ERROR_INVALID, NULL, "the source is not of the destination's family");
	return probe_check_source(rib, &message->source);
}

bool probe_send_icmp(struct prober *prober, uint8_t ttl)
{
	const struct probe_plan *plan = &prober->plan;
	const struct address *destination = &plan->target.prefix.address;
	unsigned headers =
		(destination->family == FAMILY_IPV4 ? IPV4_HEADER : IPV6_HEADER) + ICMP_HEADER;
	uint8_t bytes[IFACE_MTU_MAX];
	struct writer to = WRITER_INTO(bytes);
	struct echo_route route;

	if (!echo_target_resolve(&plan->target, 0, &route))
		return false;
	write8(&to, request_type(destination->family));
	write_zeros(&to, 3); /* the code and the checksum */
	write16(&to, probe_id(prober->handle));
	write16(&to, prober->sequence);
	write_zeros(&to, plan->size ? RTE_MAX(plan->size, headers) - headers : DEFAULT_DATA);

	struct message message = {
		.source = plan->source.family ? plan->source : source_for(&route, destination),
		.destination = *destination,
		.protocol = icmp_protocol(destination->family),
		.tos = plan->traffic_class << 5,
		.ttl = ttl,
		.bytes = bytes,
		.size = to.size,
	};

	prober->rib = route.rib->fib.id;
	return check_addresses(route.rib, &message) &&
	       send_back(&(struct arrival){.rib = route.rib}, &message);
}

/* Steps over the IP header that an error quotes. Returns where that packet was going. */
static struct address read_quoted_ip(struct reader *quote, enum family family)
{
	uint8_t ip[IPV6_HEADER];

	read_bytes(quote, ip, family == FAMILY_IPV4 ? IPV4_HEADER : IPV6_HEADER);
	if (family == FAMILY_IPV4) {
		read_part(quote, (size_t)ipv4_header_size(ip) - IPV4_HEADER);
		quote->failed |= ip[IPV4_PROTOCOL] != IPPROTO_ICMP;
		return address_from(family, ip + IPV4_DESTINATION);
	}
	if (ip[IPV6_NEXT_HEADER] == IPPROTO_FRAGMENT)
		ip[IPV6_NEXT_HEADER] = read64(quote) >> 56;
	quote->failed |= ip[IPV6_NEXT_HEADER] != IPPROTO_ICMPV6;
	return address_from(family, ip + IPV6_DESTINATION);
}

/* RFC 4950, and RFC 4884 section 5.5 for routers that leave the quote's length out. */
static void read_label_stack(const struct datagram *error, struct echo_labels *labels)
{
	struct reader from = {error->payload, error->payload_size};
	unsigned quoted =
		error->family == FAMILY_IPV4 ? 4 * error->payload[5] : 8 * error->payload[4];

	read_part(&from, ICMP_HEADER + (quoted ?: EXTENDED_QUOTE));
	if (checksum_of(from.at, from.left) || read32(&from) >> 28 != 2)
		return;
	while (from.left) {
		size_t size = read16(&from);
		unsigned kind = read16(&from);
		struct reader object = read_part(&from, size - 4);

		if (kind == LABEL_STACK_OBJECT)
			echo_labels_read(object, labels);
	}
}

static const struct meaning *meaning_of(enum family family, int type, int code)
{
	for (const struct meaning *each = meanings; each < meanings + ARRAY_SIZE(meanings); each++)
		if (each->family == family && each->type == type &&
		    (each->code == code || each->code == ANY_CODE))
			return each;
	return NULL;
}

/* The prober whose probe a reply or an error is about, or NULL. */
static struct prober *prober_of(const struct rib *rib, const struct datagram *datagram,
				bool is_error)
{
	struct reader echo = {datagram->payload, datagram->payload_size};
	struct address probed = datagram->source;

	if (is_error) {
		read_part(&echo, ICMP_HEADER);
		probed = read_quoted_ip(&echo, datagram->family);
	}

	uint8_t type = read32(&echo) >> 24;
	uint16_t id = read16(&echo);
	struct prober *prober = prober_waiting(id, read16(&echo));

	if (!prober || echo.failed || (is_error && type != request_type(datagram->family)))
		return NULL;

	const struct echo_target *target = &prober->plan.target;

	return target->kind == TARGET_ADDRESS && prober->rib == rib->fib.id &&
			       address_order(&probed, &target->prefix.address) == 0
		       ? prober
		       : NULL;
}

bool probe_hear_icmp(const struct rib *rib, const struct datagram *datagram)
{
	uint8_t type = datagram->payload[0], code = datagram->payload[1];
	const struct meaning *meaning = meaning_of(datagram->family, type, code);
	bool is_error = meaning && meaning->verdict != PROBE_ARRIVED;
	struct prober *prober = meaning ? prober_of(rib, datagram, is_error) : NULL;

	if (!prober)
		return false;
	prober->result.from = address_text(&datagram->source);
	prober->result.code = type;
	prober->result.subcode = code;
	if (is_error)
		read_label_stack(datagram, &prober->result.labels);
	prober_conclude(prober, meaning->verdict, meaning->name, meaning->text);
	return true;
}
