/* What happens to an IP packet, in the global table or a VRF's. One body serves both families. */
#include "dataplane/forward/ip.h"

#include "dataplane/forward/fragment.h"
#include "dataplane/forward/ip_checks.h"
#include "dataplane/forward/ip_options.h"

static inline void send_by(struct pipeline *pipeline, struct packet *packet, enum family family,
			   const struct action *action, const struct way *way, unsigned ttl)
{
	struct frame frame = frame_of_ip(packet, family);

	ip_lower_ttl(frame.data, family, ttl);
	frame.stamp = stamp_of_ip(frame.data, family, packet->ip.fib, ttl);
	frame_push(&frame, action->labels, action->count);
	depart(pipeline, packet, frame, way, action->out_segment);
}

/* Fragments come before the push, so that each fits once labelled. Routers never fragment IPv6
 * (RFC 8200 section 5), but the router as a source does. */
RARE static void send_too_big(struct pipeline *pipeline, struct packet *packet, enum family family,
			      const struct action *action, const struct way *way, uint8_t ttl)
{
	int room = way->mtu - action->count * LABEL_SIZE;
	bool may_fragment = family == FAMILY_IPV4
				    ? !(get16(packet->data + IPV4_FRAGMENT) & IPV4_DONT_FRAGMENT)
				    : !pipeline->hop;
	struct rte_mbuf *fragments[FRAGMENTS_MAX];

	if (!may_fragment) {
		count_fault(pipeline, action->out_segment, DROP_TOO_BIG);
		return drop_and_tell(pipeline, packet, packet->ip.fib, DROP_TOO_BIG, PUNT_TOO_BIG,
				     room);
	}
	mbuf_frame(packet->mbuf, packet->data, packet->size);

	int count = fragment(packet->mbuf, family, room, fragments);

	if (count <= 0)
		return drop(pipeline, packet, count == -ENOMEM ? DROP_NO_BUFFER : DROP_TOO_BIG);
	TRACE(note_fragments(count, room));
	if (action->count | way->label_count)
		counter_add(pipeline->bank, way->iface_counters + IFACE_FRAGMENTED, packet->size);
	for (int i = 0; i < count; i++) {
		struct packet piece = *packet;

		piece.mbuf = fragments[i];
		piece.data = rte_pktmbuf_mtod(piece.mbuf, uint8_t *);
		piece.size = piece.mbuf->data_len;
		send_by(pipeline, &piece, family, action, way, ttl);
	}
	rte_pktmbuf_free(packet->mbuf);
}

RARE static void keep_back(struct pipeline *pipeline, const struct packet *packet,
			   const struct action *action)
{
	const struct fib *fib = packet->ip.fib;

	if (!LOAD(fib->enabled))
		drop(pipeline, packet, DROP_INTERFACE_DOWN);
	else if (action->kind == ACTION_LOCAL)
		punt(pipeline, packet, fib, PUNT_LOCAL);
	else if (action->kind == ACTION_SEND)
		drop_and_tell(pipeline, packet, fib, DROP_TTL_EXPIRED, PUNT_TTL_EXPIRED, 0);
	else if (action->drop == DROP_NO_ROUTE)
		drop_and_tell(pipeline, packet, fib, DROP_NO_ROUTE, PUNT_NO_ROUTE, 0);
	else if (action->drop == DROP_REJECT_ROUTE)
		drop_and_tell(pipeline, packet, fib, DROP_REJECT_ROUTE, PUNT_REJECTED, 0);
	else
		drop(pipeline, packet, action->drop);
}

RARE static const struct action *replicate(struct pipeline *pipeline, struct packet *packet,
					   enum family family, const struct action *group,
					   bool has_options, uint8_t ttl);

/* The header is right, and the padding is gone. */
static inline void forward(struct pipeline *pipeline, struct packet *packet, enum family family,
			   const struct action *action, bool has_options)
{
	unsigned ttl = RTE_MIN(ip_ttl(packet->data, family), (unsigned)packet->ttl);

	if (UNLIKELY(action->kind != ACTION_SEND) && action_is_group(action))
		action = action->kind == ACTION_SHARE
				 ? choose_member(action, packet, flow_of_ip)
				 : replicate(pipeline, packet, family, action, has_options, ttl);
	if (UNLIKELY(action->kind != ACTION_SEND || ttl <= pipeline->hop ||
		     !packet->ip.fib->enabled))
		return keep_back(pipeline, packet, action);

	const struct way *way = choose_way(action->ways, packet, flow_of_ip);

	if (UNLIKELY(!way))
		return drop(pipeline, packet, DROP_PATH_DOWN);
	/* Beneath labels the packet is still in the network that it came from. */
	if (has_options)
		ipv4_options_record(packet->data, action->count | way->label_count
							  ? packet->in->iface
							  : way->iface);
	if (UNLIKELY(packet->size + (size_t)action->count * LABEL_SIZE > way->mtu))
		return send_too_big(pipeline, packet, family, action, way, ttl - pipeline->hop);
	send_by(pipeline, packet, family, action, way, ttl - pipeline->hop);
}

/* The head of a point-to-multipoint LSP. Returns the branch that is left for the packet itself. One
 * that can take no branch is not copied, so that it is dropped once. */
static const struct action *replicate(struct pipeline *pipeline, struct packet *packet,
				      enum family family, const struct action *group,
				      bool has_options, uint8_t ttl)
{
	bool goes_on = ttl > pipeline->hop && packet->ip.fib->enabled;
	struct packet copy;

	for (unsigned i = 1; goes_on && i < group->count; i++)
		if (packet_copy(pipeline, packet, &copy))
			forward(pipeline, &copy, family, branch_of(group, i), has_options);
	return branch_of(group, 0);
}

void ip_take(struct pipeline *pipeline, struct packet *packet, enum family family)
{
	const uint8_t *ip = packet->data;
	uint32_t root = FOLLOW(fib_lpm(packet->ip.fib, family)->root);
	uint32_t leaf = lpm_leaf(root, ip_destination(ip, family));
	const struct action *action = action_at(lpm_action(leaf));

	if (LIKELY(ip_is_ordinary(packet, family)))
		packet->size = ip_size(ip, family);
	else if (!ip_may_go_on(pipeline, packet, family, action->kind == ACTION_LOCAL))
		return;
	TRACE(note_route(packet->ip.fib, family, ip, leaf));
	forward(pipeline, packet, family, action, family == FAMILY_IPV4 && ip[0] != IPV4_PLAIN);
}
