#include "dataplane/host/local.h"

#include <netinet/icmp6.h>
#include <netinet/ip_icmp.h>
#include <netinet/tcp.h>

#include "dataplane/host/icmp_error.h"
#include "dataplane/host/mld.h"
#include "dataplane/host/nd.h"
#include "dataplane/host/own.h"
#include "dataplane/host/probe.h"
#include "dataplane/host/reassembly.h"
#include "dataplane/host/send.h"
#include "dataplane/tap/inbound.h"

enum { TCP_HEADER = 20 };

static bool answer(const struct arrival *arrival, const struct datagram *request, uint8_t *bytes,
		   unsigned size)
{
	struct message message = {
		.source = own_source(arrival, &request->source, &request->destination),
		.destination = request->source,
		.protocol = request->protocol,
		.tos = request->tos & ~IPTOS_ECN_MASK,
		.bytes = bytes,
		.size = size,
	};

	return message.source.family && is_other_host(arrival->rib, &request->source) &&
	       send_back(arrival, &message);
}

static enum drop receive_echo(const struct arrival *arrival, const struct datagram *request)
{
	static uint8_t reply[DATAGRAM_MAX];

	memcpy(reply, request->payload, request->payload_size);
	put32(reply, 0);
	reply[0] = request->family == FAMILY_IPV4 ? ICMP_ECHOREPLY : ICMP6_ECHO_REPLY;
	return answer(arrival, request, reply, request->payload_size) ? ACCEPTED : DROP_MARTIAN;
}

static enum drop leave_to_linux(const struct arrival *arrival, const struct datagram *datagram)
{
	return tap_deliver(arrival, datagram) ? ACCEPTED : DROP_NO_LISTENER;
}

/* Linux reports the groups that its daemons have joined, and pewter the solicited nodes. */
static enum drop receive_group_query(const struct arrival *arrival, const struct datagram *query)
{
	enum drop verdict = mld_receive_query(arrival, query);

	return verdict != DROP_BAD_LOCAL_PACKET && tap_deliver(arrival, query) ? ACCEPTED : verdict;
}

static enum drop receive_icmp(const struct arrival *arrival, const struct datagram *datagram)
{
	if (datagram->payload_size < ICMP_HEADER || !datagram_checksum_is_right(datagram))
		return DROP_BAD_LOCAL_PACKET;

	uint8_t type = datagram->payload[0];

	if (probe_hear_icmp(arrival->rib, datagram))
		return ACCEPTED;
	if (datagram->family == FAMILY_IPV4)
		return type == ICMP_ECHO ? receive_echo(arrival, datagram)
					 : leave_to_linux(arrival, datagram);
	switch (type) {
	case ICMP6_ECHO_REQUEST:
		return receive_echo(arrival, datagram);
	case ND_NEIGHBOR_SOLICIT:
	case ND_NEIGHBOR_ADVERT:
		return nd_receive(arrival, datagram);
	case MLD_LISTENER_QUERY:
		return receive_group_query(arrival, datagram);
	default:
		return leave_to_linux(arrival, datagram);
	}
}

static enum drop receive_udp(const struct arrival *arrival, const struct datagram *datagram)
{
	struct udp udp;

	if (!udp_read(datagram, &udp))
		return DROP_BAD_LOCAL_PACKET;
	if ((arrival->rib == &global_rib && probe_hear_udp(&datagram->source, &udp)) ||
	    tap_deliver(arrival, datagram))
		return ACCEPTED;
	icmp_error_send(arrival, datagram, ICMP_ERROR_NO_PORT, 0);
	return DROP_NO_LISTENER;
}

/* RFC 9293 3.10.7.1: the reset takes the numbers that will make its receiver accept it. */
static void send_reset(const struct arrival *arrival, const struct datagram *segment,
		       unsigned data_size)
{
	const uint8_t *tcp = segment->payload;
	uint8_t flags = tcp[13], reset[TCP_HEADER] = {[12] = TCP_HEADER / 4 << 4, TH_RST};

	put16(reset, get16(tcp + 2));
	put16(reset + 2, get16(tcp));
	if (flags & TH_ACK) {
		put32(reset + 4, get32(tcp + 8));
	} else {
		put32(reset + 8,
		      get32(tcp + 4) + data_size + !!(flags & TH_SYN) + !!(flags & TH_FIN));
		reset[13] |= TH_ACK;
	}
	answer(arrival, segment, reset, sizeof reset);
}

static enum drop receive_tcp(const struct arrival *arrival, const struct datagram *segment)
{
	const uint8_t *tcp = segment->payload;
	unsigned header = segment->payload_size < TCP_HEADER ? 0 : (tcp[12] >> 4) * 4;

	if (header < TCP_HEADER || header > segment->payload_size ||
	    !datagram_checksum_is_right(segment))
		return DROP_BAD_LOCAL_PACKET;
	if (!(tcp[13] & TH_RST) && !arrival->link_group &&
	    address_is_unicast(&segment->destination) && icmp_error_admit(arrival))
		send_reset(arrival, segment, segment->payload_size - header);
	return DROP_NO_LISTENER;
}

static enum drop refuse_headers(const struct arrival *arrival, const struct datagram *datagram)
{
	const struct objection *objection = &datagram->objection;

	if (objection->how != OBJECT_SILENTLY)
		icmp_error_send(arrival, datagram,
				objection->code == ICMP6_PARAMPROB_OPTION ? ICMP_ERROR_BAD_OPTION
									  : ICMP_ERROR_BAD_FIELD,
				objection->at);
	return DROP_BAD_IP_HEADER;
}

static enum drop receive_whole(const struct arrival *arrival, const struct datagram *datagram)
{
	if (datagram->objection.how != OBJECT_NOT)
		return refuse_headers(arrival, datagram);
	if (datagram->protocol == icmp_protocol(datagram->family))
		return receive_icmp(arrival, datagram);
	if (datagram->protocol == IPPROTO_UDP)
		return receive_udp(arrival, datagram);
	if (tap_deliver(arrival, datagram))
		return ACCEPTED;
	if (datagram->protocol == IPPROTO_TCP)
		return receive_tcp(arrival, datagram);
	if (datagram->family == FAMILY_IPV4 || datagram->protocol != IPPROTO_NONE)
		icmp_error_send(arrival, datagram, ICMP_ERROR_NO_PROTOCOL, datagram->protocol_at);
	return DROP_NO_LISTENER;
}

static enum drop receive_fragment(const struct punt *punt, const struct arrival *arrival,
				  const struct datagram *fragment)
{
	struct datagram whole = {0};
	enum drop verdict = reassembly_add(punt, fragment, &whole);

	return whole.bytes ? receive_whole(arrival, &whole) : verdict;
}

/* IPv4 broadcasts and groups get no answer, not even to a ping (RFC 1812 4.3.3.6). */
static bool is_for_us(const struct arrival *arrival, const struct address *destination)
{
	return own_destination(arrival, destination) ||
	       (arrival->source_mac && own_group(arrival->iface, destination));
}

/* RFC 5082 5.2: hops under a label count too, or a stranger could pass for a neighbour. */
static void take_label_ttl(const struct punt *punt)
{
	uint8_t *ip = rte_pktmbuf_mtod(punt->packet, uint8_t *);

	if (!punt->value)
		return;
	if (ip[0] >> 4 == 4)
		ipv4_lower_ttl(ip, RTE_MIN(ip[IPV4_TTL], punt->value));
	else
		ip[IPV6_HOP_LIMIT] = RTE_MIN(ip[IPV6_HOP_LIMIT], punt->value);
}

enum drop local_receive(const struct punt *punt, const struct arrival *arrival)
{
	struct datagram datagram;

	if (arrival->rib && arrival->rib->fib.has_host_taps)
		take_label_ttl(punt);
	if (!datagram_read(&datagram, packet_bytes(punt->packet), punt->packet->data_len))
		return DROP_BAD_IP_HEADER;
	if (!arrival->rib || !is_for_us(arrival, &datagram.destination))
		return tap_deliver_to_group(arrival, &datagram) ? ACCEPTED : DROP_NO_LISTENER;
	if (datagram_is_fragment(&datagram) && datagram.objection.how == OBJECT_NOT)
		return receive_fragment(punt, arrival, &datagram);
	return receive_whole(arrival, &datagram);
}
