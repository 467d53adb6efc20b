/* The first stage: which interface a frame belongs to, and what that does with it. */
#include "dataplane/forward/bridge.h"
#include "dataplane/forward/ip.h"
#include "dataplane/forward/mpls.h"

enum { PREFETCH_AHEAD = 4 };

/* Follows tags for as long as sub-interfaces match, and returns the size of those tags. */
ALWAYS_INLINE unsigned find_vlan(struct packet *packet)
{
	unsigned tags = 0;

	while (packet->in->vlans && packet->size >= ETHER_HEADER + tags + VLAN_TAG) {
		const uint8_t *tag = packet->data + ETHER_ADDRESSES + tags;
		const struct ingress *vlan =
			type_is_tag(get16(tag))
				? LOAD(packet->in->vlans[vlan_slot(get16(tag), get16(tag + 2))])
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
ALWAYS_INLINE void route(struct pipeline *pipeline, struct packet *packet, uint16_t type)
{
	const struct ingress *in = packet->in;

	if (type == TYPE_MPLS && LIKELY(in->mpls))
		mpls_enter(pipeline, packet);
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
	route(pipeline, packet, inner);
}

RARE static void route_unaddressed(struct pipeline *pipeline, struct packet *packet,
				   mac_t destination, uint16_t type)
{
	if (packet->in->mode == INGRESS_DOWN)
		return drop(pipeline, packet, DROP_INTERFACE_DOWN);
	if (!mac_is_group(destination))
		return drop(pipeline, packet, DROP_WRONG_MAC);
	if (type == TYPE_MPLS && destination != MAC_MPLS_PEER)
		return refuse_labels(pipeline, packet, type);
	if (type != TYPE_MPLS)
		packet->flags |= PACKET_LINK_GROUP;
	route(pipeline, packet, type);
}

/* Inside a bridge a frame has no service tags; what they said goes along beside it. */
ALWAYS_INLINE void attach(struct pipeline *pipeline, struct packet *packet, unsigned tags)
{
	const uint8_t *tag = packet->data + ETHER_ADDRESSES;
	uint16_t tci = type_is_tag(get16(tag)) ? get16(tag + 2) : 0;

	if (tags)
		remove_tags(packet, tags);
	else
		tci &= VLAN_PRIORITY_MASK;
	bridge_enter(pipeline, packet, LOAD(*packet->in->bridge.view), packet->in->bridge.port,
		     tci);
}

ALWAYS_INLINE void receive(struct pipeline *pipeline, struct packet *packet)
{
	if (UNLIKELY(packet->size < ETHER_HEADER || packet->mbuf->nb_segs > 1))
		return drop(pipeline, packet,
			    packet->mbuf->nb_segs > 1 ? DROP_OVERSIZE : DROP_RUNT);

	unsigned tags = find_vlan(packet);
	const struct ingress *in = packet->in;
	mac_t destination = frame_destination(packet->data);
	uint16_t type = get16(packet->data + ETHER_ADDRESSES + tags);

	counter_add(pipeline->bank, in->counters + IFACE_IN + cast_of(destination), packet->size);
	if (in->mode == INGRESS_BRIDGED)
		return attach(pipeline, packet, tags);
	packet_advance(packet, ETHER_HEADER + tags);
	if (LIKELY(destination == in->mac && in->mode == INGRESS_ROUTED))
		route(pipeline, packet, type);
	else
		route_unaddressed(pipeline, packet, destination, type);
}

void pipeline_finish(struct pipeline *pipeline)
{
	mpls_run(pipeline);
	ipv4_run(pipeline);
	ipv6_run(pipeline);
	bridge_run(pipeline);
}

void pipeline_run(struct pipeline *pipeline, unsigned port, struct rte_mbuf **frames,
		  unsigned count)
{
	const struct ingress *in = LOAD(port_ingresses[port]);

	for (unsigned i = 0; i < count; i++) {
		struct packet *packet = &pipeline->packets[i];

		if (i + PREFETCH_AHEAD < count)
			rte_prefetch0(rte_pktmbuf_mtod(frames[i + PREFETCH_AHEAD], void *));
		packet_start(packet, frames[i], in);
		receive(pipeline, packet);
	}
	pipeline_finish(pipeline);
}
