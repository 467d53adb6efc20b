#include "dataplane/host/echo.h"

#include "base/clock.h"
#include "dataplane/host/own.h"
#include "dataplane/host/probe.h"
#include "dataplane/host/udp.h"
#include "net/iface_address.h"
#include "oam/echo_legs.h"
#include "oam/echo_responder.h"

/* A message, and what it came wrapped in. */
struct delivery {
	struct echo_arrival arrival;
	struct iface *iface;
	const struct channel_message *channel; /* or NULL */
	struct datagram datagram;              /* if the arrival has a family */
	struct udp udp;                        /* without IP, only its data */
};

struct address echo_source(struct iface *iface, enum family family)
{
	struct arrival arrival = {router_id.family == family ? NULL : iface, &global_rib};
	struct address any = {family};

	return own_source(&arrival, &any, &any);
}

enum reason echo_send_on_channel(const struct channel_ends *ends, uint8_t ttl,
				 const struct message *message)
{
	uint8_t bytes[IFACE_MTU_MAX];
	struct writer packet = WRITER_INTO(bytes);

	if (!message->source.family)
		return channel_send(ends, ttl, CHANNEL_ON_DEMAND_CV, message->bytes, message->size);
	message_write(&packet, message);
	return channel_send(ends, ttl,
			    message->source.family == FAMILY_IPV4 ? CHANNEL_IPV4 : CHANNEL_IPV6,
			    bytes, packet.size);
}

static bool send_in_lsp(const struct nexthop *lsp, const struct message *message)
{
	struct action action = action_send(lsp->path, &lsp->labels, lsp->segment);
	struct echo_legs legs = echo_legs_of(&action);

	if (!legs.count || message_header_size(message) + message->size > echo_leg_room(legs.at))
		return false;

	struct echo_labels stack = echo_leg_stack(legs.at, message->tos >> 5, OWN_TTL, OWN_TTL);

	send_by_way(legs.at->way, lsp->segment, stack.entries, stack.count, message);
	return true;
}

/* RFC 6426 sections 3.1 and 3.2 want a tunnel's reverse direction. A route comes first all the
 * same: only a reply that takes another way can tell which direction is broken. */
static bool send_by_ip(const struct message *message, const struct channel_ends *back,
		       bool on_channel)
{
	struct prefix sender = prefix_of_host(&message->destination);

	if (!back->kind || destination_in_use(&global_rib, &sender))
		return send_back(&(struct arrival){.rib = &global_rib}, message);
	if (on_channel)
		return echo_send_on_channel(back, CHANNEL_TTL, message) == REASON_NONE;
	return back->kind == CHANNEL_LSP && send_in_lsp(back->out, message);
}

/* RFC 8029 section 4.5, RFC 6426 section 3.3. A reply is never routed in a VRF, whatever label the
 * request came under. */
static bool send_reply(const struct delivery *request, const struct echo *reply, uint8_t tos,
		       const struct channel_ends *back)
{
	uint8_t bytes[IFACE_MTU_MAX - MESSAGE_HEADERS_MAX];
	struct writer to = WRITER_INTO(bytes);
	enum family family = request->arrival.family;
	struct message message = {.protocol = IPPROTO_UDP, .tos = tos, .bytes = bytes};

	if (family) {
		message.source = echo_source(request->iface, family);
		message.destination = request->datagram.source;
		message.alert = reply->mode == ECHO_BY_IP_ALERT ? ALERT_MPLS_OAM : ALERT_NONE;
		udp_write_header(&to, ECHO_PORT, request->udp.source_port);
	}
	echo_write(&to, reply);
	message.size = to.size;
	if (to.failed || message.source.family != family)
		return false;
	if (reply->mode == ECHO_BY_CHANNEL)
		return echo_send_on_channel(back, CHANNEL_TTL, &message) == REASON_NONE;
	return family && (reply->mode == ECHO_BY_IP || reply->mode == ECHO_BY_IP_ALERT) &&
	       send_by_ip(&message, back, request->arrival.on_channel);
}

static enum drop receive_request(const struct delivery *delivery, const struct echo *request,
				 enum echo_reading reading)
{
	const struct datagram *datagram = &delivery->datagram;
	struct echo_way_back back;
	struct echo reply;

	if (delivery->arrival.family && (delivery->udp.destination_port != ECHO_PORT ||
					 !echo_is_destination(&datagram->destination)))
		return DROP_NO_LISTENER;
	if (delivery->arrival.family && !is_other_host(&global_rib, &datagram->source))
		return DROP_MARTIAN;
	if (request->mode == ECHO_NO_REPLY)
		return ACCEPTED;
	if (!policer_admit(&delivery->iface->policers[POLICE_OWN_ECHO], clock_ns(),
			   ECHOES_PER_SECOND, ECHOES_BURST))
		return DROP_PUNT_LIMIT;
	if (!echo_respond(&delivery->arrival, request, reading, &reply, &back))
		return DROP_NO_LISTENER;
	return send_reply(delivery, &reply, request->has_tos ? request->tos : TOS_CONTROL,
			  &back.ends)
		       ? ACCEPTED
		       : DROP_NO_WAY_BACK;
}

static enum drop receive(const struct delivery *delivery)
{
	struct echo echo;
	enum echo_reading reading = echo_read(delivery->udp.data, &echo);

	if (echo.type == ECHO_REQUEST)
		return receive_request(delivery, &echo, reading);
	if (echo.type != ECHO_REPLY || reading == ECHO_MALFORMED)
		return DROP_BAD_LOCAL_PACKET;
	return delivery->channel &&
			       probe_hear_echo(&echo, &delivery->datagram.source, delivery->channel)
		       ? ACCEPTED
		       : DROP_NO_LISTENER;
}

static enum drop receive_ip(struct delivery *delivery, struct reader packet)
{
	struct datagram *datagram = &delivery->datagram;

	if (!datagram_read(datagram, packet.at, packet.left))
		return DROP_BAD_IP_HEADER;
	if (datagram->protocol != IPPROTO_UDP || datagram_is_fragment(datagram))
		return DROP_NO_LISTENER;
	delivery->arrival.family = datagram->family;
	return udp_read(datagram, &delivery->udp) ? receive(delivery) : DROP_BAD_LOCAL_PACKET;
}

enum drop echo_receive(const struct punt *punt, const struct arrival *arrival)
{
	struct reader packet = {packet_bytes(punt->packet), punt->packet->data_len};
	struct delivery delivery = {{arrival->iface}, arrival->iface};

	if (!arrival->iface || !arrival->iface->config.mpls)
		return DROP_MPLS_DISABLED;
	if (!echo_labels_read(read_part(&packet, punt->value), &delivery.arrival.stack))
		return DROP_BAD_LABEL_STACK;
	return receive_ip(&delivery, packet);
}

static enum drop hear(const struct channel_message *message)
{
	struct reader bytes = {message->bytes, message->size};
	struct delivery delivery = {
		{message->iface, .on_channel = true}, message->iface, message, .udp.data = bytes};

	if (!message->iface)
		return DROP_INTERFACE_DOWN;
	if (!echo_labels_read((struct reader){message->stack, message->stack_size},
			      &delivery.arrival.stack))
		return DROP_BAD_LABEL_STACK;
	return message->type == CHANNEL_ON_DEMAND_CV ? receive(&delivery)
						     : receive_ip(&delivery, bytes);
}

__attribute__((constructor)) static void listen_on_channels(void)
{
	static struct channel_listener listeners[] = {
		{CHANNEL_ON_DEMAND_CV, hear}, {CHANNEL_IPV4, hear}, {CHANNEL_IPV6, hear}};

	for (unsigned i = 0; i < ARRAY_SIZE(listeners); i++)
		channel_listen(&listeners[i]);
}
