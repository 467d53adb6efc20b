/* What happens to a labelled packet (RFC 3031, 3032), with TTLs as RFC 3443 has them. */
#include "dataplane/forward/mpls.h"

#include "dataplane/forward/bridge.h"
#include "dataplane/forward/depart.h"
#include "dataplane/forward/ip.h"
#include "dataplane/forward/ipv4.h"
#include "dataplane/oam/echo_request.h"
#include "dataplane/oam/intercept.h"

void drop_illegal_label(struct pipeline *pipeline, const struct packet *packet,
			const struct fib *fib)
{
	counter_add(pipeline->bank, fib->illegal_labels, packet->size);
	drop(pipeline, packet, DROP_ILLEGAL_LABEL);
}

/* The packet's `action` is that of the label that matched. */
RARE static void refuse(struct pipeline *pipeline, const struct packet *packet, enum drop reason)
{
	count_fault(pipeline, packet->action->in_segment, reason);
	drop(pipeline, packet, reason);
}

/* For an in-segment that takes off several: all but the last, which must be there. */
RARE static bool pop_extra(struct packet *packet, unsigned count)
{
	for (unsigned i = 0; i < count; i++)
		if (pop_label(packet) || packet->size < LABEL_SIZE)
			return false;
	return true;
}

/* The family of the IP packet at `ip`, if `wanted` allows it. */
static inline enum family family_at(const uint8_t *ip, size_t size, enum family wanted)
{
	enum family family = size >= IPV4_HEADER && ip[0] >> 4 == 4   ? FAMILY_IPV4
			     : size >= IPV6_HEADER && ip[0] >> 4 == 6 ? FAMILY_IPV6
								      : FAMILY_NONE;

	return !wanted || wanted == family ? family : FAMILY_NONE;
}

static inline bool route_payload(struct pipeline *pipeline, struct packet *packet,
				 const struct fib *fib, enum family wanted)
{
	enum family family = family_at(packet->data, packet->size, wanted);

	if (family == FAMILY_IPV4)
		ipv4_enter(pipeline, packet, fib);
	else if (family == FAMILY_IPV6)
		ipv6_enter(pipeline, packet, fib);
	return family != FAMILY_NONE;
}

/* An LSP ends here. Returns whether there is another label to look at. */
static inline bool terminate(struct pipeline *pipeline, struct packet *packet, enum family family)
{
	if (!pop_label(packet))
		return true;
	if (!route_payload(pipeline, packet, &global_rib.fib, family))
		refuse(pipeline, packet, DROP_BAD_MPLS_PAYLOAD);
	return false;
}

static inline void enter_vrf(struct pipeline *pipeline, struct packet *packet,
			     const struct fib *fib)
{
	uint32_t entry = get32(packet->data);

	packet->ttl = FOLLOW(fib->uniform) ? incoming_ttl(packet, entry) : NO_TTL_LIMIT;
	packet->flags |= PACKET_POPPED;
	packet_advance(packet, LABEL_SIZE);
	if (UNLIKELY(!(entry & LABEL_BOTTOM) ||
		     !route_payload(pipeline, packet, fib, FAMILY_NONE))) {
		count_fault(pipeline, packet->action->in_segment, DROP_ILLEGAL_LABEL);
		drop_illegal_label(pipeline, packet, fib);
	}
}

/* After the penultimate hop's pop: says what is exposed, and in the uniform model gives it the
 * label's TTL. Never raising a TTL keeps that right for packets that a pipe began. */
static bool expose(struct frame *frame, enum family wanted, uint8_t ttl)
{
	uint8_t *data = frame->data;

	if (!FOLLOW(global_rib.fib.uniform))
		ttl = NO_TTL_LIMIT;
	if (!frame->bottom) {
		data[3] = RTE_MIN(data[3], ttl);
		return frame->size >= LABEL_SIZE;
	}
	switch (family_at(data, frame->size, wanted)) {
	case FAMILY_IPV4:
		frame->type = TYPE_IPV4;
		ipv4_lower_ttl(data, RTE_MIN(data[IPV4_TTL], ttl));
		return true;
	case FAMILY_IPV6:
		frame->type = TYPE_IPV6;
		data[IPV6_HOP_LIMIT] = RTE_MIN(data[IPV6_HOP_LIMIT], ttl);
		return true;
	default:
		return false;
	}
}

/* The error is switched under the same labels, so it needs the one that matched on top again. */
static void tell_along_lsp(struct pipeline *pipeline, struct packet *packet,
			   const struct action *action, enum drop reason, enum punt_kind kind,
			   unsigned value)
{
	packet->data -= action->extra_pops * LABEL_SIZE;
	packet->size += action->extra_pops * LABEL_SIZE;
	drop_and_tell(pipeline, packet, NULL, reason, kind, value);
}

/* RFC 3032 section 3.4: the sender is told how much IP fits beneath the labels that it would have.
 */
RARE static void too_big(struct pipeline *pipeline, struct packet *packet,
			 const struct action *action, unsigned excess)
{
	unsigned stack = LABEL_SIZE;

	while (stack < packet->size && !(get32(packet->data + stack - LABEL_SIZE) & LABEL_BOTTOM))
		stack += LABEL_SIZE;
	count_fault(pipeline, action->out_segment, DROP_TOO_BIG);
	if (stack + excess >= packet->size)
		return drop(pipeline, packet, DROP_TOO_BIG);
	tell_along_lsp(pipeline, packet, action, DROP_TOO_BIG, PUNT_LABEL_TOO_BIG,
		       packet->size - stack - excess);
}

RARE static void expire(struct pipeline *pipeline, struct packet *packet,
			const struct action *action)
{
	if (channel_take_expired(pipeline, packet, action) || take_echo_request(pipeline, packet))
		return;
	count_fault(pipeline, packet->action->in_segment, DROP_TTL_EXPIRED);
	tell_along_lsp(pipeline, packet, action, DROP_TTL_EXPIRED, PUNT_LABEL_EXPIRED, 0);
}

/* Replaces the top label by the action's, which may be none. The traffic class stays. */
static inline void swap(struct pipeline *pipeline, struct packet *packet,
			const struct action *action)
{
	uint32_t entry = get32(packet->data);
	unsigned ttl = incoming_ttl(packet, entry);
	const struct way *way = choose_way(action->ways, packet, flow_of_labels);
	struct frame frame = {
		packet->data + LABEL_SIZE,
		packet->size - LABEL_SIZE,
		TYPE_MPLS,
		.stamp = htobe32((entry & LABEL_CLASS_MASK) | (ttl - pipeline->hop)),
		.bottom = htobe32(entry & LABEL_BOTTOM),
	};
	size_t size = frame.size + (size_t)action->count * LABEL_SIZE;

	if (UNLIKELY(ttl <= pipeline->hop))
		return expire(pipeline, packet, action);
	if (UNLIKELY(!way))
		return refuse(pipeline, packet, DROP_PATH_DOWN);
	if (UNLIKELY(size > way->mtu))
		return too_big(pipeline, packet, action, size - way->mtu);
	if (action->count == 0) {
		struct frame exposed = frame;

		if (!expose(&exposed, action->family, ttl - pipeline->hop))
			return refuse(pipeline, packet,
				      frame.bottom ? DROP_BAD_MPLS_PAYLOAD : DROP_BAD_LABEL_STACK);
		frame.type = exposed.type;
	}
	frame_push(&frame, action->labels, action->count);
	depart(pipeline, packet, frame, way, action->out_segment);
}

/* Returns whether there is another label to look at. */
static inline bool take_branch(struct pipeline *pipeline, struct packet *packet,
			       const struct action *action)
{
	if (UNLIKELY(action->extra_pops) && !pop_extra(packet, action->extra_pops))
		refuse(pipeline, packet, DROP_BAD_LABEL_STACK);
	else if (action->kind == ACTION_POP)
		return terminate(pipeline, packet, action->family);
	else
		swap(pipeline, packet, action);
	return false;
}

/* Point to multipoint. Only the packet itself can go on to a later stage, so it takes the branch
 * that ends here, if there is one: that sorts first. */
static bool replicate(struct pipeline *pipeline, struct packet *packet, const struct action *group)
{
	struct packet copy;

	for (unsigned i = 1; i < group->count; i++)
		if (packet_copy(pipeline, packet, &copy))
			take_branch(pipeline, &copy, branch_of(group, i));
	return take_branch(pipeline, packet, branch_of(group, 0));
}

/* RFC 6790 section 4.1: the indicator and the entropy label go together, whatever their TTLs. */
static bool pop_entropy(struct pipeline *pipeline, struct packet *packet)
{
	if (pop_label(packet) || packet->size < LABEL_SIZE) {
		drop(pipeline, packet, DROP_BAD_LABEL_STACK);
		return false;
	}
	packet->entropy = get32(packet->data) >> LABEL_SHIFT;
	packet->data[3] = NO_TTL_LIMIT;
	return terminate(pipeline, packet, FAMILY_NONE);
}

static bool is_expiring(const struct packet *packet)
{
	return incoming_ttl(packet, get32(packet->data)) <= 1;
}

/* A label that is down or blocked. A traceroute that gets this far is told so. */
RARE static void take_closed(struct pipeline *pipeline, struct packet *packet,
			     const struct action *action)
{
	bool is_plain_lsp = action->drop == DROP_LSP_DOWN && !action->extra_pops;

	if (channel_take_closed(pipeline, packet))
		return;
	if (is_expiring(packet) &&
	    ((is_plain_lsp && channel_take_expired(pipeline, packet, action)) ||
	     take_echo_request(pipeline, packet)))
		return;
	refuse(pipeline, packet, action->drop);
}

/* A label with no entry. Explicit nulls may stand anywhere in the stack (RFC 4182). */
static bool take_reserved(struct pipeline *pipeline, struct packet *packet)
{
	uint32_t label = get32(packet->data) >> LABEL_SHIFT;

	if (label == LABEL_IPV4_NULL || label == LABEL_IPV6_NULL)
		return terminate(pipeline, packet,
				 label == LABEL_IPV4_NULL ? FAMILY_IPV4 : FAMILY_IPV6);
	if (label == LABEL_ENTROPY_INDICATOR)
		return pop_entropy(pipeline, packet);
	if (label < LABEL_MIN && channel_take_reserved(pipeline, packet))
		return false;
	if ((label == LABEL_ROUTER_ALERT || is_expiring(packet)) &&
	    take_echo_request(pipeline, packet))
		return false;
	counter_add(pipeline->bank, packet->in->counters + IFACE_UNKNOWN_LABEL, packet->size);
	drop(pipeline, packet, label < LABEL_MIN ? DROP_RESERVED_LABEL : DROP_UNKNOWN_LABEL);
	return false;
}

/* Returns whether there is another label to look at. */
static bool take_unusual(struct pipeline *pipeline, struct packet *packet,
			 const struct action *action)
{
	if (!action->in_segment)
		return take_reserved(pipeline, packet);
	if (action->kind == ACTION_REPLICATE)
		return replicate(pipeline, packet, action);
	take_closed(pipeline, packet, action);
	return false;
}

/* Acts on the top label, and returns whether there is another to look at. */
static inline bool take_label(struct pipeline *pipeline, struct packet *packet)
{
	const struct action *action = packet->action;
	enum action_kind kind = action->kind;

	if (UNLIKELY(packet->size < LABEL_SIZE)) {
		drop(pipeline, packet, DROP_BAD_LABEL_STACK);
		return false;
	}
	TRACE(note_label(packet->in, packet->data, action));
	counter_add(pipeline->bank, action->in_segment, packet->size);
	if (kind == ACTION_PSEUDOWIRE)
		pseudowire_receive(pipeline, packet, action);
	else if (kind == ACTION_VRF)
		enter_vrf(pipeline, packet, action->fib);
	else if (kind == ACTION_SEND || kind == ACTION_POP)
		return take_branch(pipeline, packet, action);
	else if (kind == ACTION_SHARE)
		return take_branch(pipeline, packet, choose_member(action, packet, flow_of_labels));
	else
		return take_unusual(pipeline, packet, action);
	return false;
}

void mpls_take(struct pipeline *pipeline, struct packet *packet)
{
	if (take_label(pipeline, packet))
		mpls_enter(pipeline, packet, packet->in->labels);
}
