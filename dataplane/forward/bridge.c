/* What happens to a customer's frame in a VPLS (RFC 4762) or a VPWS, from top to bottom: it comes
 * off a pseudowire, its source is learned, its destination is looked up or it is flooded, and it
 * leaves by an attachment or a pseudowire. The payload is never read, except to tell flows apart.
 */
#include "dataplane/forward/bridge.h"

#include "base/clock.h"
#include "dataplane/oam/intercept.h"
#include "fdb/mac_search.h"
#include "fdb/pw.h"

#define MAC_LINK_CONTROL 0x0180c2000000ULL

enum { CONTROL_WORD_LENGTH_MASK = 0x3f, CONTROL_WORD_NOT_DATA = 0xf0c0, FLOW_LABEL_TTL = 1 };

void bridge_drop(struct pipeline *pipeline, const struct packet *packet, const struct leg *leg,
		 enum drop reason)
{
	count_drop(pipeline, leg->counters, reason);
	if (drop_infos[reason].class == DROP_IS_DISCARD)
		counter_add(pipeline->bank, leg->counters + IFACE_FILTERED, packet->size);
	if (reason == DROP_TOO_BIG)
		counter_add(pipeline->bank, leg->counters + IFACE_TOO_BIG, packet->size);
	if (reason == DROP_TOO_BIG || reason == DROP_RUNT)
		counter_add(pipeline->bank, leg->counters + IFACE_BAD_LENGTH, packet->size);
	rte_pktmbuf_free(packet->mbuf);
}

/* RFC 6391 section 3: a flow label is discarded unread, unless it is a reserved one. */
static enum drop remove_flow_label(struct packet *packet, const struct leg *leg, uint32_t entry)
{
	if (entry & LABEL_BOTTOM)
		return leg->pw.expects_flow_label ? DROP_BAD_LABEL_STACK : NO_DROP;
	if (!leg->pw.expects_flow_label || packet->size < LABEL_SIZE ||
	    !(get32(packet->data) & LABEL_BOTTOM))
		return DROP_BAD_LABEL_STACK;
	if (get32(packet->data) >> LABEL_SHIFT < LABEL_MIN)
		return DROP_RESERVED_LABEL;
	packet_advance(packet, LABEL_SIZE);
	return NO_DROP;
}

/* RFC 4385 section 3: a length, which includes the word itself, marks where padding starts. */
static bool remove_control_word(struct pipeline *pipeline, struct packet *packet,
				const struct leg *leg)
{
	unsigned length = packet->data[1] & CONTROL_WORD_LENGTH_MASK;

	if (packet->size < CONTROL_WORD || (get16(packet->data) & CONTROL_WORD_NOT_DATA))
		return false;
	if (length && (length < CONTROL_WORD + ETHER_HEADER || length > packet->size)) {
		counter_add(pipeline->bank, leg->counters + IFACE_BAD_LENGTH, packet->size);
		return false;
	}
	packet->size = length ?: packet->size;
	packet_advance(packet, CONTROL_WORD);
	return true;
}

/* RFC 4448 section 4.4.1: every frame on a tagged pseudowire has a service tag. */
static bool remove_service_tag(struct pipeline *pipeline, struct packet *packet,
			       const struct leg *leg, uint16_t *tci)
{
	if (packet->size < ETHER_HEADER + VLAN_TAG ||
	    !type_is_tag(get16(packet->data + ETHER_ADDRESSES))) {
		counter_add(pipeline->bank, leg->counters + IFACE_BAD_TAG, packet->size);
		return false;
	}
	*tci = get16(packet->data + ETHER_HEADER);
	remove_tags(packet, VLAN_TAG);
	return true;
}

/* Removes the flow label, control word and service tag, as the pseudowire has them, and holds the
 * frame to its MTU. False if it dropped the packet, or took it for VCCV. */
static bool unwrap(struct pipeline *pipeline, struct packet *packet, const struct leg *leg,
		   uint32_t entry, uint16_t *tci)
{
	const uint8_t *label = packet->data - LABEL_SIZE;
	enum drop fault = remove_flow_label(packet, leg, entry);

	if (fault == NO_DROP && leg->pw.control_word && !remove_control_word(pipeline, packet, leg))
		fault = DROP_BAD_CONTROL_WORD;
	if (fault == NO_DROP && packet->size < ETHER_HEADER)
		fault = DROP_RUNT;
	if (fault == NO_DROP && leg->pw.tagged && !remove_service_tag(pipeline, packet, leg, tci))
		fault = DROP_MISSING_TAG;
	if (fault == NO_DROP && packet->size > leg->max_frame)
		fault = DROP_TOO_BIG;
	if (fault == NO_DROP)
		return true;
	if (channel_take_vccv(pipeline, packet, label, leg))
		return false;
	count_fault(pipeline, packet->action->in_segment, fault);
	bridge_drop(pipeline, packet, leg, fault);
	return false;
}

void pseudowire_receive(struct pipeline *pipeline, struct packet *packet,
			const struct action *action)
{
	const struct leg *leg = open_leg(FOLLOW(*action->bridge.view), action->bridge.port);
	uint32_t entry = get32(packet->data);
	uint16_t tci = priority_of_label(entry);

	if (!leg)
		return drop(pipeline, packet, DROP_PSEUDOWIRE_DOWN);
	packet->flags |= PACKET_POPPED;
	packet_advance(packet, LABEL_SIZE);
	if (!unwrap(pipeline, packet, leg, entry, &tci))
		return;
	counter_add(pipeline->bank,
		    leg->counters + IFACE_IN + cast_of(frame_destination(packet->data)),
		    packet->size);
	bridge_enter(pipeline, packet, leg, tci);
}

/* For a source that is new, has moved or is due to be refreshed. False if it dropped the frame. */
static bool learn(struct pipeline *pipeline, const struct packet *packet, const struct leg *from)
{
	const struct bridge_view *view = from->view;
	mac_t source = frame_source(packet->data);
	enum mac_outcome outcome = MAC_LEARNED;

	if (!source || mac_is_group(source)) {
		bridge_drop(pipeline, packet, from, DROP_BAD_SOURCE_MAC);
		return false;
	}
	if (view->learning) {
		outcome = mac_table_learn(view->macs, source, from->number, from->mac_limit);
		TRACE(note_learning(outcome));
	}
	if (outcome == MAC_LEARNED || (outcome == MAC_NO_ROOM && !view->drop_over_limit))
		return true;
	bridge_drop(pipeline, packet, from,
		    outcome == MAC_NO_ROOM ? DROP_MAC_LIMIT : DROP_STATIC_MAC_MOVED);
	return false;
}

RARE static void refuse_on(struct pipeline *pipeline, const struct packet *packet,
			   const struct leg *to, enum drop reason)
{
	count_reason(pipeline, reason);
	count_fault(pipeline, to->counters + IFACE_OUT, reason);
	if (to->kind == LEG_PSEUDOWIRE)
		count_fault(pipeline, to->pw.segment, reason);
	if (reason == DROP_TOO_BIG)
		counter_add(pipeline->bank, to->counters + IFACE_TOO_BIG, packet->size);
	rte_pktmbuf_free(packet->mbuf);
}

/* An MTU is of the payload, so the customer's tags come on top, as far as the port has room. */
static bool fits_with_tags(const struct packet *packet, const struct leg *to)
{
	unsigned tags = 0;

	while (to->attachment.tags.size + tags < VLAN_DEPTH_MAX * VLAN_TAG &&
	       type_is_tag(get16(packet->data + ETHER_ADDRESSES + tags)))
		tags += VLAN_TAG;
	return packet->size <= to->max_frame + tags;
}

/* On the wire, such a frame would be one of that sub-interface's, and so of another service. */
static bool has_foreign_tag(const struct packet *packet, const struct leg *to)
{
	const uint8_t *tag = packet->data + ETHER_ADDRESSES;
	/* A frame that ends inside its tag is padded with zeros. */
	uint16_t tci = (packet->size > ETHER_HEADER ? tag[2] << 8 : 0) |
		       (packet->size > ETHER_HEADER + 1 ? tag[3] : 0);

	return to->attachment.vlans && type_is_tag(get16(tag)) &&
	       FOLLOW(to->attachment.vlans[vlan_slot(get16(tag), tci)]);
}

/* False if it dropped the frame. */
RARE static bool check_for_attachment(struct pipeline *pipeline, const struct packet *packet,
				      const struct leg *to)
{
	enum drop fault = !fits_with_tags(packet, to)   ? DROP_TOO_BIG
			  : has_foreign_tag(packet, to) ? DROP_FOREIGN_TAG
							: NO_DROP;

	if (fault != NO_DROP)
		refuse_on(pipeline, packet, to, fault);
	return fault == NO_DROP;
}

static inline void send_to_attachment(struct pipeline *pipeline, struct packet *packet,
				      const struct leg *to, unsigned cast)
{
	if (UNLIKELY(packet->size > to->attachment.max_unchecked) &&
	    !check_for_attachment(pipeline, packet, to))
		return;
	transmit(pipeline, packet->mbuf, frame_for_attachment(packet, to), to->attachment.port,
		 (size_t)to->counters + IFACE_OUT + cast);
}

/* The service tag, the control word (length 0, as RFC 4448 section 4.6 asks) and the flow label. */
static inline void wrap(struct frame *frame, const struct packet *packet, const struct leg *to)
{
	uint64_t flow = to->pw.sends_flow_label ? flow_of_frame(frame->data, frame->size) : 0;
	uint16_t tci = packet->tci;

	if (to->pw.tagged) {
		if (to->pw.vlan != PW_KEEP_VLAN)
			tci = (tci & VLAN_PRIORITY_MASK) | to->pw.vlan;
		put32(make_room_for_tags(frame, VLAN_TAG), (uint32_t)TYPE_DOT1Q << 16 | tci);
	}
	if (to->pw.control_word)
		put_raw32(frame_grow(frame, CONTROL_WORD), 0);
	if (to->pw.sends_flow_label) {
		uint32_t label = LABEL_MIN + flow_pick(flow, FLOW_LABEL, LABEL_MAX + 1 - LABEL_MIN);

		frame_push_entry(frame, htobe32(label << LABEL_SHIFT | FLOW_LABEL_TTL));
	}
}

static inline void send_to_pseudowire(struct pipeline *pipeline, struct packet *packet,
				      const struct leg *to, unsigned cast)
{
	const struct way *way = choose_way(to->pw.ways, packet, flow_of_frame);
	uint32_t class = class_on_pseudowire(packet, to);
	struct frame frame = {packet->data, packet->size, .stamp = htobe32(class | UINT8_MAX),
			      .bottom = htobe32(LABEL_BOTTOM)};

	if (UNLIKELY(!way))
		return refuse_on(pipeline, packet, to, DROP_PATH_DOWN);
	wrap(&frame, packet, to);
	frame_push_entry(&frame, htobe32(to->pw.entry | class));
	if (to->pw.transport)
		frame_push(&frame, to->pw.transport->labels, to->pw.transport->count);
	if (UNLIKELY(frame.size > way->mtu || packet->size > to->max_frame))
		return refuse_on(pipeline, packet, to, DROP_TOO_BIG);
	counter_add(pipeline->bank, (size_t)to->counters + IFACE_OUT + cast, packet->size);
	depart(pipeline, packet, frame, way, to->pw.segment);
}

static inline void send_on(struct pipeline *pipeline, struct packet *packet, const struct leg *to,
			   unsigned cast)
{
	TRACE(note_leg(to));
	if (to->kind == LEG_ATTACHMENT)
		send_to_attachment(pipeline, packet, to, cast);
	else
		send_to_pseudowire(pipeline, packet, to, cast);
}

static enum drop flood_fault(const struct leg *from, mac_t destination)
{
	const struct bridge_view *view = from->view;

	if ((destination & ~0xfULL) == MAC_LINK_CONTROL &&
	    view->l2_control_dropped >> (destination & 0xf) & 1)
		return DROP_L2_CONTROL;
	if (!view->macs)
		return NO_DROP;
	if (view->discard_unknown && !mac_is_group(destination))
		return DROP_UNKNOWN_UNICAST;
	/* It may save up a tenth of a second's worth. */
	if (from->flood_limit && !policer_admit(&from->iface->flood_policer, clock_ns(),
						from->flood_limit, from->flood_limit / 10 + 1))
		return DROP_FLOOD_LIMIT;
	return NO_DROP;
}

/* Each port but the last gets a copy, so a VPWS, which floods all its frames, copies nothing. */
static void flood(struct pipeline *pipeline, struct packet *packet)
{
	const struct leg *from = packet->bridge.from;
	mac_t destination = frame_destination(packet->data);
	const struct bridge_view *view = from->view;
	enum drop fault = flood_fault(from, destination);
	const struct leg *last = NULL;
	struct packet copy;

	if (fault != NO_DROP)
		return bridge_drop(pipeline, packet, from, fault);
	TRACE(note_flood(view));
	for (unsigned i = 0; i < view->open_count; i++) {
		const struct leg *to = &view->legs[view->open[i]];

		if (!may_pass(from, to)) {
			TRACE(note_split_horizon(from, to));
			continue;
		}
		if (last && packet_copy(pipeline, packet, &copy))
			send_on(pipeline, &copy, last, cast_of(destination));
		last = to;
	}
	if (last)
		send_on(pipeline, packet, last, cast_of(destination));
	else
		bridge_drop(pipeline, packet, from, DROP_NO_OTHER_PORT);
}

/* Learns, and sends the frame to the one port that has its destination, or floods it. */
void bridge_take(struct pipeline *pipeline, struct packet *packet)
{
	const struct leg *from = packet->bridge.from;
	const struct bridge_view *view = from->view;
	const struct mac_table *macs = view->macs;

	TRACE(note_bridge(from));
	if (UNLIKELY(packet->size > view->mtu))
		return bridge_drop(pipeline, packet, from, DROP_TOO_BIG);
	if (UNLIKELY(!macs))
		return flood(pipeline, packet);

	mac_t source = frame_source(packet->data);
	uint64_t fresh = mac_entry_fresh(macs, source, from->number);

	TRACE(note_source(from, source));
	if (!mac_bucket_holds(mac_bucket_of(macs, source), fresh, VECTORS_128) &&
	    !learn(pipeline, packet, from))
		return;

	mac_t destination = frame_destination(packet->data);
	const struct leg *to = open_leg(view, mac_entry_port(mac_table_find(macs, destination)));

	TRACE(note_destination(destination, to));
	if (UNLIKELY(!to))
		flood(pipeline, packet);
	else if (UNLIKELY(!may_pass(from, to)))
		bridge_drop(pipeline, packet, from,
			    to == from ? DROP_SAME_PORT : DROP_SPLIT_HORIZON);
	else
		send_on(pipeline, packet, to, 0);
}
