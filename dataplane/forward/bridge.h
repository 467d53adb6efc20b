/* The bridge stage, and the ways in and out of it. */
#pragma once

#include "dataplane/forward/depart.h"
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

ALWAYS_INLINE void move_addresses(uint8_t *to, const uint8_t *from)
{
	uint64_t first = raw64(from);
	uint32_t rest = raw32(from + sizeof first);

	put_raw64(to, first);
	put_raw32(to + sizeof first, rest);
}

ALWAYS_INLINE void remove_tags(struct packet *packet, unsigned size)
{
	move_addresses(packet->data + size, packet->data);
	packet_advance(packet, size);
}

/* Returns where the tags go. */
ALWAYS_INLINE uint8_t *make_room_for_tags(struct frame *frame, unsigned size)
{
	move_addresses(frame->data - size, frame->data);
	return frame_grow(frame, size) + ETHER_ADDRESSES;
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
	packet->bridge.from = from;
	packet->tci = tci;
	stage_add(&pipeline->bridge, packet);
}

/* Takes a packet off a leg. The reason is counted on the leg's interface. */
RARE void bridge_drop(struct pipeline *pipeline, const struct packet *packet, const struct leg *leg,
		      enum drop reason);

/* The packet's data is the pseudowire's label (RFC 4448). */
void pseudowire_receive(struct pipeline *pipeline, struct packet *packet,
			const struct action *action);

void bridge_take(struct pipeline *pipeline, struct packet *packet);

/* With no tag to say otherwise, the label's class is the frame's priority. */
ALWAYS_INLINE uint16_t priority_of_label(uint32_t entry)
{
	return (entry & LABEL_CLASS_MASK) << 4;
}

ALWAYS_INLINE uint32_t class_on_pseudowire(const struct packet *packet, const struct leg *to)
{
	return (packet->tci >> 4 & to->pw.class_mask) | to->pw.class_bits;
}

/* RFC 4762 section 4.4: split horizon. */
ALWAYS_INLINE bool may_pass(const struct leg *from, const struct leg *to)
{
	return to->horizon != from->horizon;
}

/* Puts the attachment's tags on. */
ALWAYS_INLINE struct frame frame_for_attachment(const struct packet *packet, const struct leg *to)
{
	const struct tags *tags = &to->attachment.tags;
	struct frame frame = {packet->data, packet->size};

	if (tags->size) {
		uint8_t *tag = make_room_for_tags(&frame, tags->size);
		uint32_t priority = htobe32(packet->tci & VLAN_PRIORITY_MASK);

		for (unsigned at = 0; at < tags->size; at += VLAN_TAG)
			put_raw32(tag + at, raw32(tags->bytes + at) | priority);
	}
	return frame;
}
