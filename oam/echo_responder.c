#include "oam/echo_responder.h"

#include "net/iface_address.h"
#include "oam/echo_legs.h"

/* One request on its way through the steps of section 4.4. */
struct inquiry {
	const struct echo_arrival *arrival;
	const struct echo *request;
	const struct echo_map *map; /* the request's, or NULL */
	struct echo *reply;

	struct echo_labels stack; /* Stack-R, less the GAL (RFC 6426 section 3.7) */
	struct echo_label popped[ECHO_LABELS_MAX]; /* those that end here and could have a FEC */
	unsigned pop_count;
	unsigned place;                /* in `stack`, of the label that does not end here */
	const struct in_segment *last; /* of the last label that was looked up */
	uint8_t ttl;                   /* the least of those labels' */
};

enum fate { ENDS_HERE, SWITCHED, NO_ENTRY };

static void conclude(struct inquiry *inquiry, enum echo_code code, unsigned depth)
{
	inquiry->reply->code = code;
	inquiry->reply->subcode = depth;
}

/* The bottom of the stack is at depth 1. */
static unsigned label_depth(const struct inquiry *inquiry)
{
	return inquiry->stack.count - inquiry->place;
}

static const struct in_segment *look_up(const struct iface *iface, uint32_t label)
{
	const struct in_segment *own = in_segment_of_label(iface->ifindex, label);
	const struct in_segment *segment = own && own->action ? own : in_segment_of_label(0, label);

	return segment && segment->action ? segment : NULL;
}

/* A label that is blocked for a misconnection still answers: that is when it is needed. */
static enum fate fate_of(const struct in_segment *segment)
{
	const struct action *action = action_at(segment->action);
	const struct xc *xc = xc_next_with(XC_IN, &segment->index, NULL);

	if (!segment->service && xc && xc->key.out.size)
		return SWITCHED;
	return action->kind != ACTION_DROP || action->drop == DROP_MISCONNECTED ? ENDS_HERE
										: NO_ENTRY;
}

static bool always_pops(uint32_t label)
{
	return label == LABEL_IPV4_NULL || label == LABEL_IPV6_NULL || label == LABEL_ROUTER_ALERT;
}

/* Steps 3 and 4: takes off the labels that end here. */
static enum fate walk_stack(struct inquiry *inquiry)
{
	for (; inquiry->place < inquiry->stack.count; inquiry->place++) {
		uint32_t entry = inquiry->stack.entries[inquiry->place],
			 label = entry >> LABEL_SHIFT;
		const struct in_segment *segment = NULL;

		if (label == LABEL_ENTROPY_INDICATOR) {
			inquiry->place++;
			continue;
		}
		if ((uint8_t)entry < inquiry->ttl)
			inquiry->ttl = entry;
		if (!always_pops(label)) {
			inquiry->last = segment = look_up(inquiry->arrival->iface, label);

			enum fate fate = segment ? fate_of(segment) : NO_ENTRY;

			if (fate != ENDS_HERE)
				return fate;
		}
		inquiry->popped[inquiry->pop_count++] = (struct echo_label){label, segment};
		if (segment && segment->service) /* what lies beneath is at most a flow label */
			break;
		inquiry->place += segment ? segment->config.pops - 1 : 0;
	}
	return ENDS_HERE;
}

static bool map_names(const struct echo_map *map, struct address (*special)(enum family))
{
	struct address router = special(map->router.family);

	return address_order(&map->router, &router) == 0;
}

static bool is_address_of(const struct iface *iface, const struct address *address)
{
	struct address link_local = iface_link_local(iface);

	return iface_address_find(iface, address) || address_order(address, &link_local) == 0 ||
	       address_order(address, &router_id) == 0;
}

static bool leaves_by(const struct echo_legs *legs, uint32_t ifindex)
{
	for (unsigned i = 0; i < legs->count; i++)
		if (legs->at[i].way->iface->ifindex == ifindex)
			return true;
	return false;
}

/* Without IP, the numbers name a MIP on one of this router's interfaces (RFC 6426 2.1.1). */
static bool interface_agrees(const struct inquiry *inquiry, const struct echo_legs *legs)
{
	const struct iface *iface = inquiry->arrival->iface;
	const struct echo_map *map = inquiry->map;

	if (!map->router.family)
		return (!map->ingress || map->ingress == iface->ifindex) &&
		       (!map->egress || leaves_by(legs, map->egress));
	return map_names(map, echo_unknown_router) ||
	       (is_address_of(iface, &map->router) &&
		(!map->interface.family || is_address_of(iface, &map->interface)));
}

static bool labels_agree(const struct echo_labels *expected, const struct echo_labels *stack)
{
	unsigned place = 0;

	for (unsigned i = 0; i < expected->count; i++)
		if (echo_label(expected, i) != LABEL_IMPLICIT_NULL &&
		    (place == stack->count ||
		     echo_label(expected, i) != echo_label(stack, place++)))
			return false;
	return !expected->count || place == stack->count;
}

static bool map_agrees(const struct inquiry *inquiry, const struct echo_legs *legs)
{
	return !inquiry->map || map_names(inquiry->map, echo_any_router) ||
	       (interface_agrees(inquiry, legs) &&
		labels_agree(&inquiry->map->labels, &inquiry->stack));
}

/* Section 3.7. */
static void describe_arrival(const struct inquiry *inquiry)
{
	const struct iface *iface = inquiry->arrival->iface;
	const struct iface_address *own = index_first(&iface->addresses);
	struct echo_map *map = &inquiry->reply->arrival;

	*map = (struct echo_map){.ingress = iface->ifindex, .labels = inquiry->arrival->stack};
	if (own)
		map->router = map->interface = own->prefix.address;
	else
		map->router = router_id.family ? router_id : echo_unknown_router(FAMILY_IPV4);
}

/* Counts from the bottom of the mapping's labels, where an implicit null has a FEC too. */
static unsigned fec_depth(const struct inquiry *inquiry)
{
	const struct echo_labels *labels = &inquiry->map->labels;
	unsigned depth = 0;

	for (unsigned left = label_depth(inquiry); left > 0; depth++)
		if (depth >= labels->count ||
		    echo_label(labels, labels->count - 1 - depth) != LABEL_IMPLICIT_NULL)
			left--;
	return depth;
}

/* Section 4.4.1: a Nil FEC on top hides the rest. */
static bool fecs_are_hidden(const struct fec_stack *fecs)
{
	return fecs->at[0].kind == FEC_NIL;
}

static void check_transit_fec(struct inquiry *inquiry)
{
	const struct fec_stack *fecs = &inquiry->request->target;
	unsigned depth = fec_depth(inquiry);

	if (depth > fecs->count || fecs_are_hidden(fecs))
		return;

	enum echo_code fault = echo_check_transit(&fecs->at[fecs->count - depth], inquiry->last,
						  inquiry->request->flags & ECHO_VALIDATE);

	if (fault)
		conclude(inquiry, fault, depth);
}

static bool forwards_labels(const struct echo_legs *legs)
{
	for (unsigned i = 0; i < legs->count; i++)
		if (!legs->at[i].way->iface->config.mpls)
			return false;
	return legs->count > 0;
}

static void describe_legs(const struct inquiry *inquiry, const struct echo_legs *legs)
{
	const struct echo_labels *stack = &inquiry->stack;
	unsigned next = inquiry->place + inquiry->last->config.pops;
	enum family family = inquiry->map->router.family;
	struct echo *reply = inquiry->reply;

	next = next < stack->count ? next : stack->count;
	reply->old_maps = inquiry->request->old_maps;
	for (unsigned i = 0; i < legs->count; i++)
		reply->maps[reply->map_count++] =
			echo_leg_map(&legs->at[i], inquiry->last->fec ? MAP_LDP : MAP_STATIC,
				     family, stack->entries + next, stack->count - next);
}

static void refute_map(struct inquiry *inquiry, unsigned depth)
{
	conclude(inquiry, CODE_MISMATCH, depth);
	describe_arrival(inquiry);
}

/* Step 4, for a label that is swapped, or popped at the penultimate hop. */
static void answer_in_transit(struct inquiry *inquiry)
{
	struct echo_legs legs = echo_legs_of(action_at(inquiry->last->action));
	unsigned depth = label_depth(inquiry);

	if (!map_agrees(inquiry, &legs))
		return refute_map(inquiry, depth);
	if (!forwards_labels(&legs))
		return conclude(inquiry, CODE_NO_FORWARDING, depth);
	conclude(inquiry, CODE_SWITCHED, depth);
	if (!inquiry->map)
		return;
	if (map_names(inquiry->map, echo_unknown_router)) {
		conclude(inquiry, CODE_UPSTREAM_UNKNOWN, depth);
		describe_arrival(inquiry);
	}
	describe_legs(inquiry, &legs);
	if (!map_names(inquiry->map, echo_any_router))
		check_transit_fec(inquiry);
}

/* Steps 5 and 6. FECs and labels are paired from the bottom; a FEC that is left over had its label
 * popped by the hop before. */
static void answer_at_egress(struct inquiry *inquiry)
{
	static const struct echo_label implicit = {LABEL_IMPLICIT_NULL};
	const struct fec_stack *fecs = &inquiry->request->target;

	if (!map_agrees(inquiry, &(struct echo_legs){0}))
		return refute_map(inquiry, inquiry->stack.count > 0);
	conclude(inquiry, CODE_EGRESS, 1);
	for (unsigned depth = 1; depth <= fecs->count && !fecs_are_hidden(fecs); depth++) {
		bool has_label = depth <= inquiry->pop_count;
		enum echo_code fault = echo_check_egress(
			&fecs->at[fecs->count - depth],
			has_label ? &inquiry->popped[inquiry->pop_count - depth] : &implicit);

		conclude(inquiry, fault ?: CODE_EGRESS, depth);
		if (fault)
			return;
	}
}

static void answer(struct inquiry *inquiry, enum fate fate)
{
	if (fate == NO_ENTRY)
		conclude(inquiry, CODE_NO_LABEL, label_depth(inquiry));
	else if (fate == SWITCHED)
		answer_in_transit(inquiry);
	else
		answer_at_egress(inquiry);
	if (inquiry->map && inquiry->map->flags & MAP_WANTS_ARRIVAL)
		describe_arrival(inquiry);
}

static void find_way_back(const struct inquiry *inquiry, struct echo_way_back *back)
{
	const struct fec_stack *fecs = &inquiry->request->target;

	*back = (struct echo_way_back){0};
	if (inquiry->last)
		echo_find_way_back(inquiry->last, &fecs->at[fecs->count ? fecs->count - 1 : 0],
				   back);
	else if (inquiry->arrival->on_channel && !inquiry->stack.count)
		back->ends = (struct channel_ends){CHANNEL_SECTION,
						   .ifindex = inquiry->arrival->iface->ifindex};
}

static bool is_for_us(const struct inquiry *inquiry, enum echo_reading reading)
{
	const struct echo *request = inquiry->request;
	const struct pw *pw = pw_of_label(inquiry->last);
	struct echo_node own = echo_own_node();

	/* What looks like IP beneath a pseudowire's label is a customer's frame. On its channel, a
	 * check that the two ends have not agreed on is discarded (RFC 5085 section 5.3). */
	if (pw && !(inquiry->arrival->on_channel && pw->terms.vccv & VCCV_LSP_PING))
		return false;
	if (request->flags & ECHO_IF_EXPIRED && inquiry->stack.count && inquiry->ttl > 1)
		return false;
	/* RFC 6426 section 2.2.3: one with two destinations is told so, whichever comes first. */
	return reading == ECHO_MALFORMED || !request->destination.node ||
	       echo_nodes_agree(&request->destination, &own);
}

static struct echo_labels without_gal(struct echo_labels stack)
{
	stack.count -= stack.count && echo_label(&stack, stack.count - 1) == LABEL_GAL;
	return stack;
}

bool echo_respond(const struct echo_arrival *arrival, const struct echo *request,
		  enum echo_reading reading, struct echo *reply, struct echo_way_back *back)
{
	struct inquiry inquiry = {arrival,
				  request,
				  request->map_count ? request->maps : NULL,
				  reply,
				  without_gal(arrival->stack),
				  .ttl = UINT8_MAX};
	enum fate fate = walk_stack(&inquiry);

	if (!is_for_us(&inquiry, reading))
		return false;
	find_way_back(&inquiry, back);
	*reply = (struct echo){.type = ECHO_REPLY,
			       .mode = request->mode,
			       .handle = request->handle,
			       .sequence = request->sequence,
			       .sent = request->sent,
			       .received = echo_now()};
	if (!arrival->family)
		reply->source = echo_own_node();
	if (request->flags & ECHO_REVERSE)
		reply->reverse = back->fecs;
	if (reading != ECHO_MALFORMED)
		reply->pad = request->pad;
	if (reading == ECHO_UNDERSTOOD) {
		answer(&inquiry, fate);
	} else if (reading == ECHO_NOT_UNDERSTOOD) {
		reply->code = CODE_NOT_UNDERSTOOD;
		reply->error_count = request->error_count;
		memcpy(reply->errors, request->errors, sizeof reply->errors);
	} else {
		reply->code = CODE_MALFORMED;
	}
	return true;
}
