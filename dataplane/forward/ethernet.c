/* The first stage: which interface a frame belongs to, and what that does with it. */
#include "dataplane/forward/ethernet.h"

#include "dataplane/forward/ip.h"
#include "dataplane/forward/mpls.h"

/* Follows tags for as long as sub-interfaces match, and returns the size of those tags. */
static inline unsigned find_vlan(struct packet *packet)
{
	unsigned tags = 0;

	while (packet->in->vlans && packet->size >= ETHER_HEADER + tags + VLAN_TAG) {
		const struct ingress *vlan =
			vlan_of(packet->in, packet->data + ETHER_ADDRESSES + tags);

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
static inline void route(struct pipeline *pipeline, struct packet *packet, const struct ingress *in,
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

/* IS-IS comes in LLC frames, which have a length in place of the type unless they are jumbo. */
static bool is_osi(const struct packet *packet, uint16_t type)
{
	enum { LENGTH_MAX = 1500, TYPE_JUMBO_LLC = 0x8870, OSI_SAPS = 0xfefe };

	return (type <= LENGTH_MAX || type == TYPE_JUMBO_LLC) && packet->size >= 2 &&
	       get16(packet->data) == OSI_SAPS;
}

static void route_other(struct pipeline *pipeline, struct packet *packet, uint16_t type)
{
	if (packet->in->host_tap && is_osi(packet, type)) {
		packet_start(packet, packet->mbuf, packet->in);
		return punt(pipeline, packet, packet->in->fib, PUNT_OSI);
	}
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

void ethernet_take(struct pipeline *pipeline, struct packet *packet, struct rte_mbuf *frame,
		   const struct ingress *port)
{
	packet_start(packet, frame, port);
	if (UNLIKELY(!frame_is_whole(packet->mbuf)))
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

void pipeline_finish(struct pipeline *pipeline)
{
	/* A round for each level of the stack. Packets that go round again keep their order. */
	for (unsigned depth = 0; depth < POPS_MAX && pipeline->mpls.count > 0; depth++)
		stage_drain(packet, &pipeline->mpls)
			mpls_take(pipeline, packet);
	mpls_give_up(pipeline);
	stage_drain(packet, &pipeline->ipv4)
		ip_take(pipeline, packet, FAMILY_IPV4);
	stage_drain(packet, &pipeline->ipv6)
		ip_take(pipeline, packet, FAMILY_IPV6);
	stage_drain(packet, &pipeline->bridge)
		bridge_take(pipeline, packet);
}

void pipeline_run(struct pipeline *pipeline, unsigned port, struct rte_mbuf **frames,
		  unsigned count)
{
	const struct ingress *in = LOAD(port_ingresses[port]);

	for (unsigned i = 0; i < count; i++)
		ethernet_take(pipeline, &pipeline->packets[i], frames[i], in);
	pipeline_finish(pipeline);
}
