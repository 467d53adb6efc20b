#include "dataplane/oam/intercept.h"

#include "dataplane/forward/mpls.h"
#include "dataplane/oam/bfd_wire.h"

/* A message in a frame. */
struct sighting {
	const struct action *action; /* of the last label that was looked up; NULL if none was */
	const uint8_t *label;        /* that label */
	const uint8_t *ach;          /* NULL if it is no message after all */
	bool expired;
};

static const uint8_t *start_of(const struct packet *packet)
{
	return rte_pktmbuf_mtod(packet->mbuf, uint8_t *);
}

static const uint8_t *end_of(const struct packet *packet)
{
	return start_of(packet) + packet->mbuf->data_len;
}

/* Only then is the whole frame in the buffer. */
static bool came_from_wire(const struct pipeline *pipeline, const struct packet *packet)
{
	return pipeline->hop && !(packet->flags & PACKET_COPY);
}

static const uint8_t *top_of_stack(const struct packet *packet)
{
	const uint8_t *type = start_of(packet) + ETHER_ADDRESSES;

	while (type_is_tag(get16(type)))
		type += VLAN_TAG;
	return type + sizeof(uint16_t);
}

static const struct channel_view *view_of(const struct tap *tap)
{
	return tap ? &OWNER_OF(tap, struct channel, tap)->view : NULL;
}

static const struct channel_view *channel_of(const struct packet *packet,
					     const struct sighting *seen)
{
	if (seen->action)
		return seen->expired ? NULL : view_of(seen->action->tap);
	return packet->flags & PACKET_POPPED ? NULL : view_of(packet->in->tap);
}

static void hand_up(struct pipeline *pipeline, struct packet *packet, const struct sighting *seen,
		    enum police_class class)
{
	const uint8_t *frame = start_of(packet);
	struct punt punt = {
		.kind = PUNT_CHANNEL,
		.channel = {top_of_stack(packet) - frame, seen->action ? seen->label - frame : 0,
			    seen->ach - frame, seen->expired},
	};

	packet->data = (uint8_t *)frame;
	packet->size = packet->mbuf->data_len;
	punt_as(pipeline, packet, class, &punt);
}

static bool take(struct pipeline *pipeline, struct packet *packet, const struct sighting *seen)
{
	if (!seen->ach || !came_from_wire(pipeline, packet))
		return false;
	/* RFC 5586 section 2.1: the reserved octet is ignored. */
	if (end_of(packet) - seen->ach < ACH_SIZE || seen->ach[0] != ACH_FIRST_OCTET) {
		drop(pipeline, packet, DROP_BAD_CHANNEL_HEADER);
		return true;
	}

	const struct channel_view *channel = channel_of(packet, seen);
	enum channel_type type = get16(seen->ach + 2);
	const uint8_t *body = seen->ach + ACH_SIZE;

	if (type == CHANNEL_CC || type == CHANNEL_CV || type == CHANNEL_BFD)
		consume(pipeline, packet,
			bfd_read_message(channel ? LOAD(channel->bfd) : 0, type, body,
					 end_of(packet) - body));
	else
		hand_up(pipeline, packet, seen,
			channel && type == CHANNEL_PSC ? POLICE_PROTECTION : POLICE_CHANNEL);
	return true;
}

/* RFC 5586 section 4: in MPLS-TP the GAL is the last label. */
static bool is_gal(uint32_t entry)
{
	return entry >> LABEL_SHIFT == LABEL_GAL && (entry & LABEL_BOTTOM);
}

static const uint8_t *ach_beneath(const struct packet *packet, const uint8_t *label,
				  bool control_word, bool flow_label)
{
	const uint8_t *next = label + LABEL_SIZE;

	if (!(get32(label) & LABEL_BOTTOM)) {
		if (end_of(packet) - next < LABEL_SIZE)
			return NULL;
		if (is_gal(get32(next)))
			return next + LABEL_SIZE;
		if (!flow_label || !(get32(next) & LABEL_BOTTOM))
			return NULL;
		next += LABEL_SIZE;
	}
	return control_word && next < end_of(packet) && *next >> 4 == ACH_FIRST_OCTET >> 4 ? next
											   : NULL;
}

/* Goes down the stack again, since the fast path keeps no note of what it has popped. */
static void find_label_above(const struct packet *packet, struct sighting *seen)
{
	for (const uint8_t *at = top_of_stack(packet); at < packet->data; at += LABEL_SIZE) {
		uint32_t label = get32(at) >> LABEL_SHIFT;
		const struct action *action = label_action(packet->in->labels, label);

		if (label == LABEL_ENTROPY_INDICATOR) {
			at += LABEL_SIZE;
			continue;
		}
		seen->action = action->in_segment ? action : NULL;
		seen->label = at;
		if (action_is_group(action))
			action = action_at(action->members[0]);
		at += action->extra_pops * LABEL_SIZE;
	}
}

/* RFC 5085 section 5.1.2: VCCV type 2. Without a control word it has no ACH, and is a ping. */
static void find_label_beneath(const struct packet *packet, struct sighting *seen)
{
	seen->label = packet->data + LABEL_SIZE;
	seen->action = label_action(packet->in->labels, get32(seen->label) >> LABEL_SHIFT);
	if (seen->action->kind == ACTION_PSEUDOWIRE || seen->action->tap)
		seen->ach = ach_beneath(packet, seen->label, true, true);
}

bool channel_take_reserved(struct pipeline *pipeline, struct packet *packet)
{
	uint32_t entry = get32(packet->data);
	struct sighting seen = {0};

	if (!came_from_wire(pipeline, packet))
		return false;
	if (is_gal(entry)) {
		seen.ach = packet->data + LABEL_SIZE;
		find_label_above(packet, &seen);
	} else if (entry >> LABEL_SHIFT == LABEL_ROUTER_ALERT && !(entry & LABEL_BOTTOM) &&
		   packet->size >= 2 * LABEL_SIZE) {
		find_label_beneath(packet, &seen);
	}
	return take(pipeline, packet, &seen);
}

bool channel_take_closed(struct pipeline *pipeline, struct packet *packet)
{
	const struct action *action = packet->action;
	const struct channel_view *channel = view_of(action->tap);
	unsigned extra = action->extra_pops * LABEL_SIZE;

	if (!channel || packet->size < extra + LABEL_SIZE)
		return false;
	return take(pipeline, packet,
		    &(struct sighting){action, packet->data,
				       ach_beneath(packet, packet->data + extra,
						   LOAD(channel->control_word),
						   LOAD(channel->flow_label))});
}

/* A label that is switched here may be a pseudowire's, so an ACH may follow it directly. */
bool channel_take_expired(struct pipeline *pipeline, struct packet *packet,
			  const struct action *action)
{
	return came_from_wire(pipeline, packet) &&
	       take(pipeline, packet,
		    &(struct sighting){action, packet->data - action->extra_pops * LABEL_SIZE,
				       ach_beneath(packet, packet->data, true, false), true});
}

bool channel_take_vccv(struct pipeline *pipeline, struct packet *packet, const uint8_t *label,
		       const struct leg *leg)
{
	return take(pipeline, packet,
		    &(struct sighting){packet->action, label,
				       ach_beneath(packet, label, leg->pw.control_word,
						   leg->pw.expects_flow_label)});
}
