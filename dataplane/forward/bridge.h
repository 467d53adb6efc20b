/* The ways into the bridge stage: from an attachment, and from a pseudowire (RFC 4448). */
#pragma once

#include "dataplane/forward/exception.h"
#include "fdb/bridge_view.h"

enum { VLAN_PRIORITY_MASK = 0xf000 /* with the drop-eligible bit */ };

ALWAYS_INLINE mac_t frame_destination(const uint8_t *frame)
{
	return get64(frame) >> 16;
}

ALWAYS_INLINE mac_t frame_source(const uint8_t *frame)
{
	return get64(frame + 4) & MAC_BROADCAST;
}

ALWAYS_INLINE void remove_tags(struct packet *packet, unsigned size)
{
	memmove(packet->data + size, packet->data, ETHER_ADDRESSES);
	packet_advance(packet, size);
}

/* NULL if that port does not forward. */
ALWAYS_INLINE const struct leg *open_leg(const struct bridge_view *view, size_t port)
{
	const struct leg *leg = SETTLED(&view->legs[port]);

	return port < view->leg_count && leg->kind != LEG_CLOSED ? leg : NULL;
}

/* The packet's data is a customer's frame, with no service tag. */
ALWAYS_INLINE void bridge_enter(struct pipeline *pipeline, struct packet *packet,
				const struct leg *from, uint16_t tci)
{
	static const struct mac_bucket no_macs;
	const struct mac_table *macs = from->view->macs;
	const uint8_t *frame = packet->data;
	const struct mac_bucket *source = &no_macs, *destination = &no_macs;

	if (LIKELY(macs)) {
		source = mac_bucket_of(macs, frame_source(frame));
		destination = mac_bucket_of(macs, frame_destination(frame));
	}
	__builtin_prefetch(packet->bridge.source = source);
	__builtin_prefetch(packet->bridge.destination = destination);
	packet->bridge.from = from;
	packet->tci = tci;
	stage_add(&pipeline->bridge, packet);
}

/* Takes a packet off a leg. The reason is counted on the leg's interface. */
RARE void bridge_drop(struct pipeline *pipeline, const struct packet *packet, const struct leg *leg,
		      enum drop reason);

/* Removes the flow label, control word and service tag, as the pseudowire has them, and holds the
 * frame to its MTU. False if it dropped the packet, or took it for VCCV. */
bool pseudowire_unwrap(struct pipeline *pipeline, struct packet *packet, const struct leg *leg,
		       uint32_t entry, uint16_t *tci);

/* The packet's data is the pseudowire's label. */
ALWAYS_INLINE void pseudowire_receive(struct pipeline *pipeline, struct packet *packet,
				      const struct action *action)
{
	const struct bridge_view *view = FOLLOW(*action->bridge.view);
	const struct leg *leg = open_leg(view, action->bridge.port);
	uint32_t entry = get32(packet->data);
	/* With no tag to say otherwise, the label's class is the frame's priority. */
	uint16_t tci = (entry & LABEL_CLASS_MASK) << 4;

	if (UNLIKELY(!leg))
		return drop(pipeline, packet, DROP_PSEUDOWIRE_DOWN);
	packet->flags |= PACKET_POPPED;
	if (LIKELY((entry & LABEL_BOTTOM) && leg->pw.plain &&
		   packet->size >= (size_t)leg->pw.wrapping + ETHER_HEADER &&
		   !(leg->pw.control_word && raw16(packet->data + LABEL_SIZE)))) {
		packet_advance(packet, leg->pw.wrapping);
	} else {
		uint16_t unwrapped = tci;

		packet_advance(packet, LABEL_SIZE);
		if (!pseudowire_unwrap(pipeline, packet, leg, entry, &unwrapped))
			return;
		tci = unwrapped;
	}
	counter_add(pipeline->bank,
		    leg->counters + IFACE_IN + cast_of(frame_destination(packet->data)),
		    packet->size);
	bridge_enter(pipeline, packet, leg, tci);
}

void bridge_run(struct pipeline *pipeline);
