/* The Ethernet stage. */
#pragma once

#include "dataplane/forward/bridge.h"

/* The sub-interface for what may be a tag, or NULL. `parent` must have some. */
ALWAYS_INLINE const struct ingress *vlan_of(const struct ingress *parent, const uint8_t *tag)
{
	return type_is_tag(get16(tag))
		       ? FOLLOW(parent->vlans[vlan_slot(get16(tag), get16(tag + 2))])
		       : NULL;
}

/* Inside a bridge a frame has no service tags; what they said goes along beside it. */
ALWAYS_INLINE void attach(struct pipeline *pipeline, struct packet *packet, const struct leg *leg,
			  unsigned tags)
{
	const uint8_t *tag = packet->data + ETHER_ADDRESSES;
	uint16_t tci = type_is_tag(get16(tag)) ? get16(tag + 2) : 0;

	if (tags)
		remove_tags(packet, tags);
	bridge_enter(pipeline, packet, leg, tags ? tci : tci & VLAN_PRIORITY_MASK);
}

ALWAYS_INLINE const struct leg *leg_of(const struct ingress *in)
{
	return open_leg(FOLLOW(*in->bridge.view), in->bridge.port);
}

ALWAYS_INLINE bool frame_is_whole(const struct rte_mbuf *frame)
{
	return frame->data_len >= ETHER_HEADER && frame->nb_segs == 1;
}

/* Makes `packet` of a frame that arrived on a port, and hands it on. */
void ethernet_take(struct pipeline *pipeline, struct packet *packet, struct rte_mbuf *frame,
		   const struct ingress *port);
