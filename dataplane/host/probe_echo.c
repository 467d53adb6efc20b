/* Probes that are MPLS echo requests (RFC 8029 sections 4.3 and 4.6, RFC 6426 sections 3 and 4). */
#include <rte_random.h>

#include "dataplane/host/echo.h"
#include "dataplane/host/probe.h"

#define CODE_WORDS(id, number, name, meaning) [number] = {name, meaning},
static const struct {
	const char *name, *meaning;
} codes[] = {ECHO_CODES(CODE_WORDS)};

/* Routers share flows out by this address. A ping takes many paths, and a trace keeps to one. */
static struct address destination_for(const struct prober *prober, enum family family)
{
	struct address mapped = {FAMILY_IPV6, {[10] = 0xff, 0xff}};
	uint32_t host = prober->plan.trace ? prober->handle : rte_rand();

	put32(mapped.bytes + 12, 127 << 24 | (host & 0xffffff));
	return family == FAMILY_IPV6 ? mapped : address_unmapped(&mapped);
}

static struct address source_for(const struct probe_plan *plan, const struct echo_route *route)
{
	struct iface *iface = route->leg.way->iface;
	struct address best =
		plan->source.family ? plan->source : echo_source(iface, route->family);

	return best.family ? best
			   : echo_source(iface,
					 route->family == FAMILY_IPV4 ? FAMILY_IPV6 : FAMILY_IPV4);
}

/* The far end of a pseudowire knows this one by its address. */
static bool name_sender(struct fec *fec, const struct address *source)
{
	if (fec->kind == FEC_STATIC_PW && !fec->source.node.node)
		fec->source.node =
			source->family == FAMILY_IPV4
				? (struct echo_node){own_node_id.global_id, get32(source->bytes)}
				: echo_own_node();
	if (!fec_is_ldp_pw(fec))
		return true;
	fec->pw.sender = *source;
	return source->family == fec->pw.remote.family ||
	       fail(ERROR_CONFLICT, NULL, "FEC %d needs a source of the same family as the peer",
		    fec->kind == FEC_128 ? 128 : 129);
}

static bool address_message(const struct prober *prober, struct echo_route *route,
			    struct message *message)
{
	struct address source = source_for(&prober->plan, route);

	if (route->wrapping != WRAP_CHANNEL) {
		message->source = source;
		message->destination = destination_for(prober, source.family);
		message->protocol = IPPROTO_UDP;
		message->tos = prober->plan.traffic_class << 5;
		message->ttl = 1;
		message->alert = ALERT_MPLS_OAM;
		if (!probe_check_source(&global_rib, &source))
			return false;
	}
	return name_sender(&route->fec, &source);
}

static enum echo_mode mode_for(const struct probe_plan *plan, const struct echo_route *route)
{
	bool can_return = route->wrapping != WRAP_IP && route->back.size;

	return plan->mode
		       ?: can_return || route->wrapping == WRAP_CHANNEL ? ECHO_BY_CHANNEL
									: ECHO_BY_IP;
}

static bool check_mode(enum echo_mode mode, const struct echo_route *route)
{
	if (mode == ECHO_BY_CHANNEL && !route->back.size)
		return fail(ERROR_CONFLICT, NULL,
			    "no LSP leads back here, so the reply cannot come by the channel");
	return mode == ECHO_BY_CHANNEL || route->wrapping != WRAP_CHANNEL ||
	       fail(ERROR_CONFLICT, NULL, "a request without IP cannot be answered by IP");
}

/* Section 4.8: where the hop before has not said what to expect, nothing can be checked. */
static struct echo_map first_or_any_map(const struct prober *prober, const struct echo_route *route,
					enum family family)
{
	/* Routers that know a static LSP also know the mapping for links without IP. */
	if (route->fec.kind == FEC_STATIC_LSP && !route->leg.way->neighbor.family)
		family = FAMILY_NONE;
	if (prober->sequence == 1 && route->foreseeable)
		return echo_leg_map(&route->leg, route->protocol, family, NULL, 0);
	return (struct echo_map){.router = family ? echo_any_router(family) : (struct address){0}};
}

static void add_map(struct echo *request, struct echo_map map)
{
	map.code = map.subcode = map.flags = 0;
	request->maps[request->map_count++] = map;
	if (!map.labels.count)
		request->flags &= ~ECHO_VALIDATE;
}

static struct echo request_for(const struct prober *prober, const struct echo_route *route)
{
	const struct probe_plan *plan = &prober->plan;
	enum echo_mode mode = mode_for(plan, route);

	return (struct echo){
		.flags = (plan->validate ? ECHO_VALIDATE : 0) |
			 (mode == ECHO_BY_CHANNEL ? ECHO_REVERSE : 0),
		.type = ECHO_REQUEST,
		.mode = mode,
		.handle = prober->handle,
		.sequence = prober->sequence,
		.sent = echo_now(),
		.target = {1, {route->fec}},
		.source = route->wrapping == WRAP_CHANNEL ? echo_own_node() : (struct echo_node){0},
		.destination = plan->node,
	};
}

static bool transmit(const struct probe_plan *plan, const struct echo_route *route, uint8_t ttl,
		     const struct message *message)
{
	unsigned size = message_header_size(message) + message->size;

	if (size > route->room)
		return fail(ERROR_LIMIT, NULL,
			    "%u bytes do not fit: the first link takes %u beneath the labels", size,
			    route->room);
	if (route->wrapping != WRAP_IP) {
		enum reason reason = echo_send_on_channel(&route->ends, ttl, message);

		return reason == REASON_NONE ||
		       fail(ERROR_CONFLICT, NULL, "%s", reason_text(reason));
	}

	/* A VPN's label has a TTL of 1, so that the request stops at the PE (section 4.3). */
	struct echo_labels stack = echo_leg_stack(&route->leg, plan->traffic_class, ttl,
						  plan->target.kind == TARGET_VPN ? 1 : ttl);

	send_by_way(route->leg.way, route->leg.action->out_segment, stack.entries, stack.count,
		    message);
	return true;
}

bool probe_send_echo(struct prober *prober, uint8_t ttl, const struct echo_map *expected)
{
	const struct probe_plan *plan = &prober->plan;
	uint8_t bytes[IFACE_MTU_MAX];
	struct writer to = WRITER_INTO(bytes);
	struct message message = {.bytes = bytes};
	struct echo_route route;

	if (!echo_target_resolve(&plan->target, plan->trace ? 0 : prober->sequence - 1, &route) ||
	    !address_message(prober, &route, &message) ||
	    !check_mode(mode_for(plan, &route), &route))
		return false;

	struct echo request = request_for(prober, &route);
	unsigned headers = message_header_size(&message);

	/* Nothing is known of the labels that a pseudowire's far end will see. */
	if (plan->trace && plan->target.kind != TARGET_PSEUDOWIRE)
		add_map(&request,
			expected ? *expected
				 : first_or_any_map(prober, &route, message.source.family));
	if (message.source.family)
		udp_write_header(&to, probe_id(prober->handle), ECHO_PORT);
	echo_write(&to, &request);
	echo_pad(&to, RTE_MAX(plan->size, headers) - headers);
	message.size = to.size;
	prober->timestamp = request.sent;
	prober->back = request.mode == ECHO_BY_CHANNEL ? route.back : (struct mpls_index){0};
	return transmit(plan, &route, ttl, &message);
}

static enum probe_verdict verdict_on(int code)
{
	if (code == CODE_SWITCHED || code == CODE_UPSTREAM_UNKNOWN || code == CODE_FEC_CHANGED)
		return PROBE_PASSING;
	return code == CODE_EGRESS ? PROBE_ARRIVED : PROBE_FAILED;
}

static void record(struct probe_result *result, const struct echo *reply,
		   const struct address *source)
{
	bool in_maps = reply->code == CODE_SEE_MAPS && reply->map_count;

	if (source->family)
		result->from = address_text(source);
	else if (reply->source.node)
		result->from = echo_node_text(&reply->source);
	result->code = in_maps ? reply->maps[0].code : reply->code;
	result->subcode = in_maps ? reply->maps[0].subcode : reply->subcode;
	result->next_hop_count = reply->map_count;
	memcpy(result->next_hops, reply->maps, sizeof result->next_hops);
}

bool probe_hear_echo(const struct echo *reply, const struct address *source,
		     const struct channel_message *channel)
{
	struct prober *prober = prober_waiting(probe_id(reply->handle), reply->sequence);

	if (!prober || prober->plan.target.kind == TARGET_ADDRESS ||
	    reply->handle != prober->handle || reply->sequence != prober->sequence ||
	    reply->sent != prober->timestamp)
		return false;
	record(&prober->result, reply, source);

	unsigned code = prober->result.code;

	if (verdict_on(code) != PROBE_FAILED && prober->back.size &&
	    !echo_came_back_by(&prober->back, reply, channel))
		prober_conclude(prober, PROBE_FAILED, "wrong-reverse-path",
				"the reply did not come by the reverse path");
	else if (code < ARRAY_SIZE(codes) && codes[code].name)
		prober_conclude(prober, verdict_on(code), codes[code].name, codes[code].meaning);
	else
		prober_conclude(prober, PROBE_FAILED, "unknown-code", "an unknown return code");
	return true;
}

bool probe_hear_udp(const struct address *source, const struct udp *udp)
{
	struct echo reply;

	return udp->source_port == ECHO_PORT && echo_read(udp->data, &reply) != ECHO_MALFORMED &&
	       reply.type == ECHO_REPLY && udp->destination_port == probe_id(reply.handle) &&
	       probe_hear_echo(&reply, source, NULL);
}
