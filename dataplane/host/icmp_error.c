#include "dataplane/host/icmp_error.h"

#include <netinet/icmp6.h>
#include <netinet/ip_icmp.h>

#include "base/clock.h"
#include "dataplane/host/own.h"
#include "dataplane/host/send.h"

enum {
	IPV4_ERROR_MAX = 576,  /* RFC 1812 4.3.2.3 */
	EXTENSION_HEADERS = 8, /* the structure's, and the label stack object's */
	STACK_MAX = 64 * LABEL_SIZE,
};

/* A type of 0: the family has no such error. */
static const struct {
	uint8_t type4, code4, type6, code6;
} codes[] = {
	[ICMP_ERROR_NO_ROUTE] = {ICMP_DEST_UNREACH, ICMP_NET_UNREACH, ICMP6_DST_UNREACH,
				 ICMP6_DST_UNREACH_NOROUTE},
	[ICMP_ERROR_NO_HOST] = {ICMP_DEST_UNREACH, ICMP_HOST_UNREACH, ICMP6_DST_UNREACH,
				ICMP6_DST_UNREACH_ADDR},
	[ICMP_ERROR_NO_PROTOCOL] = {ICMP_DEST_UNREACH, ICMP_PROT_UNREACH, ICMP6_PARAM_PROB,
				    ICMP6_PARAMPROB_NEXTHEADER},
	[ICMP_ERROR_NO_PORT] = {ICMP_DEST_UNREACH, ICMP_PORT_UNREACH, ICMP6_DST_UNREACH,
				ICMP6_DST_UNREACH_NOPORT},
	[ICMP_ERROR_PROHIBITED] = {ICMP_DEST_UNREACH, ICMP_PKT_FILTERED, ICMP6_DST_UNREACH,
				   ICMP6_DST_UNREACH_ADMIN},
	[ICMP_ERROR_SOURCE_ROUTE] = {ICMP_DEST_UNREACH, ICMP_SR_FAILED},
	[ICMP_ERROR_BEYOND_SCOPE] = {0, 0, ICMP6_DST_UNREACH, ICMP6_DST_UNREACH_BEYONDSCOPE},
	[ICMP_ERROR_TOO_BIG] = {ICMP_DEST_UNREACH, ICMP_FRAG_NEEDED, ICMP6_PACKET_TOO_BIG, 0},
	[ICMP_ERROR_TTL] = {ICMP_TIME_EXCEEDED, ICMP_EXC_TTL, ICMP6_TIME_EXCEEDED,
			    ICMP6_TIME_EXCEED_TRANSIT},
	[ICMP_ERROR_REASSEMBLY] = {ICMP_TIME_EXCEEDED, ICMP_EXC_FRAGTIME, ICMP6_TIME_EXCEEDED,
				   ICMP6_TIME_EXCEED_REASSEMBLY},
	[ICMP_ERROR_BAD_FIELD] = {ICMP_PARAMETERPROB, 0, ICMP6_PARAM_PROB, ICMP6_PARAMPROB_HEADER},
	[ICMP_ERROR_BAD_OPTION] = {ICMP_PARAMETERPROB, 0, ICMP6_PARAM_PROB, ICMP6_PARAMPROB_OPTION},
};

/* An ICMP message of a type that is not known to be a query may be an error. A later fragment
 * holds no type, and is of a message too long to be one. */
static bool may_be_error(const struct datagram *offender)
{
	if (offender->protocol != icmp_protocol(offender->family) || offender->fragment.offset)
		return false;
	if (!offender->payload_size)
		return true;

	uint8_t type = offender->payload[0];

	if (offender->family == FAMILY_IPV6)
		return !(type & ICMP6_INFOMSG_MASK) || type == ND_REDIRECT;
	return !ICMP_INFOTYPE(type) && type != ICMP_EXT_ECHO && type != ICMP_EXT_ECHOREPLY;
}

/* RFC 1812 4.3.2.7, RFC 4443 2.4 (e). */
static bool deserves(const struct datagram *offender, bool to_group, enum icmp_error error)
{
	bool ipv4 = offender->family == FAMILY_IPV4;

	if (!(ipv4 ? codes[error].type4 : codes[error].type6) || may_be_error(offender) ||
	    !address_is_unicast(&offender->source))
		return false;
	if (ipv4)
		return !to_group && !offender->fragment.offset &&
		       (error != ICMP_ERROR_TOO_BIG || offender->dont_fragment);

	/* Any IPv6 fragment may be the one that is too big, or of a wrong size (RFC 8200 4.5). */
	if (offender->fragment.offset && error != ICMP_ERROR_TOO_BIG &&
	    error != ICMP_ERROR_BAD_FIELD)
		return false;
	return !to_group || error == ICMP_ERROR_TOO_BIG ||
	       (error == ICMP_ERROR_BAD_OPTION && offender->objection.how == OBJECT_ALWAYS);
}

bool icmp_error_admit(const struct arrival *arrival)
{
	bool own_link = arrival->iface && arrival->iface->rib == arrival->rib;
	struct policer *policers = own_link ? arrival->iface->policers : arrival->rib->fib.policers;

	return policer_admit(&policers[POLICE_OWN_ERROR], clock_ns(), ERRORS_PER_SECOND,
			     ERRORS_BURST);
}

/* Writes the header and as much of the offender as fits, into zeroed `bytes`. */
static struct message compose(uint8_t bytes[IPV6_MIN_MTU], const struct datagram *offender,
			      enum icmp_error error, uint32_t value)
{
	bool ipv4 = offender->family == FAMILY_IPV4;
	unsigned room = ipv4 ? IPV4_ERROR_MAX - IPV4_HEADER : IPV6_MIN_MTU - IPV6_HEADER;
	unsigned quoted = RTE_MIN(offender->size, room - ICMP_HEADER);

	bytes[0] = ipv4 ? codes[error].type4 : codes[error].type6;
	bytes[1] = ipv4 ? codes[error].code4 : codes[error].code6;
	if (ipv4 && bytes[0] == ICMP_PARAMETERPROB)
		bytes[4] = value;
	else if (!ipv4 || error == ICMP_ERROR_TOO_BIG)
		put32(bytes + 4, value);
	memcpy(bytes + ICMP_HEADER, offender->bytes, quoted);
	return (struct message){.destination = offender->source,
				.protocol = icmp_protocol(offender->family),
				.tos = TOS_CONTROL,
				.bytes = bytes,
				.size = ICMP_HEADER + quoted};
}

void icmp_error_send(const struct arrival *arrival, const struct datagram *offender,
		     enum icmp_error error, uint32_t value)
{
	if (!arrival->iface || !arrival->rib || !is_other_host(arrival->rib, &offender->source))
		return;

	bool to_one = is_other_host(arrival->rib, &offender->destination) ||
		      own_in_table(arrival->rib, &offender->destination);

	if (!deserves(offender, arrival->link_group || !to_one, error) ||
	    !icmp_error_admit(arrival))
		return;

	uint8_t bytes[IPV6_MIN_MTU] = {0};
	struct message message = compose(bytes, offender, error, value);

	message.source = own_source(arrival, &offender->source, &offender->destination);
	if (message.source.family)
		send_back(arrival, &message);
}

unsigned label_stack_size(const uint8_t *bytes, unsigned size)
{
	for (unsigned at = 0; at + LABEL_SIZE <= size; at += LABEL_SIZE)
		if (get32(bytes + at) & LABEL_BOTTOM)
			return at + LABEL_SIZE;
	return 0;
}

/* RFC 4884 4 and 7, RFC 4950 7: the quote is cut or padded to one length, and the stack follows. */
static void append_stack(struct message *message, const uint8_t *stack, unsigned size)
{
	uint8_t *extension = message->bytes + ICMP_HEADER + EXTENDED_QUOTE;

	if (message->protocol == IPPROTO_ICMP)
		message->bytes[5] = EXTENDED_QUOTE / 4;
	else
		message->bytes[4] = EXTENDED_QUOTE / 8;
	put32(extension, 2 << 28); /* the version */
	put16(extension + 4, 4 + size);
	extension[6] = extension[7] = 1; /* the class and the type: an incoming label stack */
	memcpy(extension + EXTENSION_HEADERS, stack, size);
	put_raw16(extension + 2, checksum_of(extension, EXTENSION_HEADERS + size));
	message->size = ICMP_HEADER + EXTENDED_QUOTE + EXTENSION_HEADERS + size;
}

/* Nothing but its looks says that a label's payload is IP, and an Ethernet frame may start like
 * it. IPv4 has a checksum to go by. IPv6 must have the right length, unless it was padded. */
static bool read_payload(struct datagram *payload, const uint8_t *bytes, unsigned size)
{
	return datagram_read(payload, bytes, size) &&
	       (payload->family == FAMILY_IPV4 || payload->size == size || size < ETHER_MIN_FRAME);
}

/* A core with no IPv6 address speaks from an IPv4 one, mapped, which traceroute shows legibly. */
static struct address source_in_core(const struct arrival *arrival, const struct datagram *offender)
{
	struct address any = {FAMILY_IPV4}, mapped = {FAMILY_IPV6, {[10] = 0xff, 0xff}};
	struct address source = own_source(arrival, &offender->source, &offender->destination);

	if (source.family || offender->family == FAMILY_IPV4)
		return source;
	source = own_source(arrival, &any, &any);
	memcpy(mapped.bytes + 12, source.bytes, 4);
	return source.family ? mapped : source;
}

/* An entropy label keeps its TTL of zero (RFC 6790 4.2). */
static void renew_stack(uint8_t *renewed, const uint8_t *stack, unsigned size)
{
	memcpy(renewed, stack, size);
	for (unsigned at = 0; at < size; at += LABEL_SIZE)
		if (!at || get32(stack + at - LABEL_SIZE) >> LABEL_SHIFT != LABEL_ENTROPY_INDICATOR)
			renewed[at + LABEL_SIZE - 1] = OWN_TTL;
}

void icmp_error_send_labelled(const struct arrival *arrival, const uint8_t *stack, unsigned size,
			      enum icmp_error error, uint32_t value)
{
	unsigned stack_size = label_stack_size(stack, RTE_MIN(size, (unsigned)STACK_MAX));
	struct datagram offender;

	if (!arrival->iface || !stack_size ||
	    !read_payload(&offender, stack + stack_size, size - stack_size) ||
	    !deserves(&offender, !address_is_unicast(&offender.destination), error) ||
	    !icmp_error_admit(arrival))
		return;

	uint8_t bytes[IPV6_MIN_MTU] = {0}, renewed[STACK_MAX];
	struct message message = compose(bytes, &offender, error, value);

	if (error == ICMP_ERROR_TTL)
		append_stack(&message, stack, stack_size);
	else /* RFC 4798 3: it must get through where the offender did not */
		message.size = RTE_MIN(message.size, (unsigned)ICMP_HEADER + EXTENDED_QUOTE);
	message.source = source_in_core(arrival, &offender);
	renew_stack(renewed, stack, stack_size);
	if (message.source.family)
		send_labelled(arrival->iface, renewed, stack_size, &message);
}
