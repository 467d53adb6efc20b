/* The first stage: which interface a frame belongs to, and what that does with it. */
#include "dataplane/forward/bridge.h"
#include "dataplane/forward/ip.h"
#include "dataplane/forward/mpls.h"

/* Follows tags for as long as sub-interfaces match, and returns the size of those tags. */
ALWAYS_INLINE unsigned find_vlan(struct packet *packet)
{
	unsigned tags = 0;

	while (packet->in->vlans && packet->size >= ETHER_HEADER + tags + VLAN_TAG) {
		const uint8_t *tag = packet->data + ETHER_ADDRESSES + tags;
		const struct ingress *vlan =
			type_is_tag(get16(tag))
				? FOLLOW(packet->in->vlans[vlan_slot(get16(tag), get16(tag + 2))])
				: NULL;

		if (!vlan)
			break;
		packet->in = vlan;
		tags += VLAN_TAG;
	}
	return tags;
}

RARE static void refuse_labels(struct pipeline *pipeline, const struct packet *packet,
			       uint16_t type)
{
	const struct fib *fib = packet->in->fib;

	if (fib->id != RIB_GLOBAL_ID)
		return drop_illegal_label(pipeline, packet, fib);
	if (!packet->in->mpls)
		return drop(pipeline, packet, DROP_MPLS_DISABLED);
	drop(pipeline, packet, type == TYPE_MPLS ? DROP_WRONG_MAC : DROP_UNKNOWN_ETHERTYPE);
}

RARE static void route_other(struct pipeline *pipeline, struct packet *packet, uint16_t type);

/* The packet's data is past its Ethernet header. */
ALWAYS_INLINE void route(struct pipeline *pipeline, struct packet *packet, const struct ingress *in,
			 uint16_t type)
{
	if (type == TYPE_MPLS && LIKELY(in->mpls))
		mpls_enter(pipeline, packet, in->labels);
	else if (type == TYPE_IPV4)
		ipv4_enter(pipeline, packet, in->fib);
	else if (type == TYPE_IPV6)
		ipv6_enter(pipeline, packet, in->fib);
	else
		route_other(pipeline, packet, type);
}

static void route_other(struct pipeline *pipeline, struct packet *packet, uint16_t type)
{
	if (type == TYPE_ARP)
		return punt(pipeline, packet, packet->in->fib, PUNT_ARP);
	if (type == TYPE_MPLS || type == TYPE_MPLS_MULTICAST)
		return refuse_labels(pipeline, packet, type);
	if (!type_is_tag(type))
		return drop(pipeline, packet, DROP_UNKNOWN_ETHERTYPE);
	if (packet->size < VLAN_TAG)
		return drop(pipeline, packet, DROP_RUNT);

	/* A tag with no VLAN id only carries a priority. */
	uint16_t inner = get16(packet->data + 2);

	if ((get16(packet->data) & VLAN_ID_MASK) || type_is_tag(inner))
		return drop(pipeline, packet, DROP_UNKNOWN_VLAN);
	packet_advance(packet, VLAN_TAG);
	route(pipeline, packet, packet->in, inner);
}

/* On a misconnected section. */
static void route_only_oam(struct pipeline *pipeline, struct packet *packet, uint16_t type)
{
	if (type == TYPE_MPLS && packet->size >= LABEL_SIZE &&
	    get32(packet->data) >> LABEL_SHIFT == LABEL_GAL)
		route(pipeline, packet, packet->in, type);
	else
		drop(pipeline, packet, DROP_MISCONNECTED);
}

RARE static void route_unaddressed(struct pipeline *pipeline, struct packet *packet,
				   mac_t destination, uint16_t type)
{
	if (packet->in->mode == INGRESS_DOWN)
		return drop(pipeline, packet, DROP_INTERFACE_DOWN);
	if (!mac_is_group(destination) && destination != packet->in->mac)
		return drop(pipeline, packet, DROP_WRONG_MAC);
	if (packet->in->mode == INGRESS_BLOCKED)
		return route_only_oam(pipeline, packet, type);
	if (type == TYPE_MPLS && destination != MAC_MPLS_PEER)
		return refuse_labels(pipeline, packet, type);
	if (type != TYPE_MPLS)
		packet->flags |= PACKET_LINK_GROUP;
	route(pipeline, packet, packet->in, type);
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

ALWAYS_INLINE bool is_whole(const struct rte_mbuf *frame)
{
	return frame->data_len >= ETHER_HEADER && frame->nb_segs == 1;
}

ALWAYS_INLINE void receive(struct pipeline *pipeline, struct packet *packet)
{
	if (UNLIKELY(!is_whole(packet->mbuf)))
		return drop(pipeline, packet,
			    packet->mbuf->nb_segs > 1 ? DROP_OVERSIZE : DROP_RUNT);

	unsigned tags = find_vlan(packet);
	const struct ingress *in = packet->in;
	mac_t destination = frame_destination(packet->data);
	uint16_t type = get16(packet->data + ETHER_ADDRESSES + tags);

	TRACE(note_arrival(in));
	counter_add(pipeline->bank, in->counters + IFACE_IN + cast_of(destination), packet->size);
	if (in->mode == INGRESS_BRIDGED) {
		const struct leg *leg = leg_of(in);

		if (UNLIKELY(!leg))
			return drop(pipeline, packet, DROP_INTERFACE_DOWN);
		return attach(pipeline, packet, leg, tags);
	}
	packet_advance(packet, ETHER_HEADER + tags);
	if (LIKELY(destination == in->mac && in->mode == INGRESS_ROUTED))
		route(pipeline, packet, in, type);
	else
		route_unaddressed(pipeline, packet, destination, type);
}

__attribute__((noinline)) static void receive_one(struct pipeline *pipeline, struct rte_mbuf *frame,
						  struct packet *packet, const struct ingress *in)
{
	packet_start(packet, frame, in);
	receive(pipeline, packet);
}

/* On a port with no VLANs, all that receive() finds out is the same for every unicast frame of a
 * burst. `leg` is the port's if it is bridged. */
ALWAYS_INLINE void receive_alike(struct pipeline *pipeline, const struct ingress *in,
				 const struct leg *leg, struct rte_mbuf **frames, unsigned count)
{
	const struct ingress same = *in;
	struct packet *packet = pipeline->packets;
	struct tally tally = {count};
	uint64_t own_mac = htobe64(same.mac << 16);

	for (struct rte_mbuf **at = frames; at < frames + count; at++, packet++) {
		struct rte_mbuf *frame = *at;
		uint8_t *data = rte_pktmbuf_mtod(frame, uint8_t *);
		size_t size = frame->data_len;

		if (UNLIKELY(!is_whole(frame) ||
			     (leg ? data[0] & 1
				  : (raw64(data) ^ own_mac) & htobe64(MAC_BROADCAST << 16)))) {
			receive_one(pipeline, frame, packet, in);
			tally.packets--;
		} else if (leg) {
			TRACE(note_arrival(in));
			tally.octets += size;
			packet_start_at(packet, frame, in, data, size);
			attach(pipeline, packet, leg, 0);
		} else {
			uint16_t type = get16(data + ETHER_ADDRESSES);

			TRACE(note_arrival(in));
			tally.octets += size;
			packet_start_at(packet, frame, in, data + ETHER_HEADER,
					size - ETHER_HEADER);
			route(pipeline, packet, &same, type);
		}
	}
	pipeline->bank->tallies[same.counters + IFACE_IN].packets += tally.packets;
	pipeline->bank->tallies[same.counters + IFACE_IN].octets += tally.octets;
}

void pipeline_finish(struct pipeline *pipeline)
{
	mpls_run(pipeline);
	ipv4_run(pipeline);
	ipv6_run(pipeline);
	bridge_run(pipeline);
}

HOT void pipeline_run(struct pipeline *pipeline, unsigned port, struct rte_mbuf **frames,
		      unsigned count)
{
	const struct ingress *in = LOAD(port_ingresses[port]);
	const struct leg *leg = in->mode == INGRESS_BRIDGED ? leg_of(in) : NULL;

	/* Drivers put a frame right after the headroom, so this need not wait for the mbuf. */
#pragma GCC unroll 8
	for (unsigned i = 0; i < count; i++)
		__builtin_prefetch((char *)(frames[i] + 1) + RTE_PKTMBUF_HEADROOM);
	if (!in->vlans && in->mode == INGRESS_ROUTED) {
		receive_alike(pipeline, in, NULL, frames, count);
	} else if (!in->vlans && leg) {
		receive_alike(pipeline, in, leg, frames, count);
	} else {
		for (unsigned i = 0; i < count; i++) {
			packet_start(&pipeline->packets[i], frames[i], in);
			receive(pipeline, &pipeline->packets[i]);
		}
	}
	pipeline_finish(pipeline);
}
