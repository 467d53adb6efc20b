#include "dataplane/forward/exception.h"

#include "base/clock.h"
#include "dataplane/oam/bfd_wire.h"
#include "dataplane/port/port.h"
#include "dataplane/tap/precedence.h"
#include "net/rib.h"

/* Packets a second, and at once, from one interface or under one VRF's label. */
static const struct {
	uint32_t rate, burst;
} allowances[POLICE_CLASSES] = {
	[POLICE_NEIGHBOR] = {1000, 200},
	[POLICE_LOCAL] = {2000, 200},
	[POLICE_ERROR] = {200, 100},
	[POLICE_UNRESOLVED] = {500, 100},
	[POLICE_CHANNEL] = {1000, 100},
	[POLICE_PROTECTION] = {20000, PUNT_RING},
	[POLICE_ROUTING] = {2000, 500},
	[POLICE_SESSION] = {100000, PUNT_RING},
	[POLICE_CONNECTION] = {20000, PUNT_RING / 2},
	[POLICE_NEW_PEER] = {1000, 200},
};

void count_fault(struct pipeline *pipeline, counter_t counter, enum drop reason)
{
	struct faults *faults = &pipeline->bank->faults[counter];

	if (drop_infos[reason].class == DROP_IS_ERROR)
		faults->errors++;
	else
		faults->discards++;
}

void count_drop(struct pipeline *pipeline, counter_t iface_counters, enum drop reason)
{
	count_reason(pipeline, reason);
	if (drop_infos[reason].class == DROP_IS_UNKNOWN_PROTOCOL)
		counter_add(pipeline->bank, iface_counters + IFACE_UNKNOWN_PROTOCOL, 0);
	else
		count_fault(pipeline, iface_counters + IFACE_IN, reason);
}

void drop(struct pipeline *pipeline, const struct packet *packet, enum drop reason)
{
	count_drop(pipeline, packet->in->counters, reason);
	rte_pktmbuf_free(packet->mbuf);
}

void consume(struct pipeline *pipeline, const struct packet *packet, enum drop verdict)
{
	TRACE(note_bfd());
	if (verdict != NO_DROP)
		count_drop(pipeline, packet->in->counters, verdict);
	rte_pktmbuf_free(packet->mbuf);
}

/* What comes under a VRF's label is that customer's, whichever core interface brings it. */
static bool admit(const struct packet *packet, const struct fib *fib, enum police_class class)
{
	struct iface *iface = packet->in->iface;
	bool by_vrf = fib && fib->id != RIB_GLOBAL_ID && (packet->flags & PACKET_POPPED);

	if (!iface)
		return true;
	return policer_admit(by_vrf ? (struct policer *)&fib->policers[class]
				    : &iface->policers[class],
			     clock_ns(), allowances[class].rate, allowances[class].burst);
}

static bool hand_over(struct pipeline *pipeline, const struct packet *packet, const struct fib *fib,
		      enum police_class class, struct punt *punt)
{
	const uint8_t *frame = rte_pktmbuf_mtod(packet->mbuf, uint8_t *);
	bool has_frame =
		pipeline->hop && !(packet->flags & PACKET_POPPED) && class != POLICE_UNRESOLVED;

	if (!admit(packet, fib, class))
		return false;
	punt->packet = packet->mbuf;
	punt->source_mac = has_frame ? mac_read(frame + ETHER_ADDRESSES / 2) : 0;
	punt->ifindex = packet->in->iface ? packet->in->iface->ifindex : 0;
	punt->rib = fib ? fib->id : RIB_GLOBAL_ID;
	punt->link_group = packet->flags & PACKET_LINK_GROUP;
	punt->mark = notebook_mark();
	mbuf_frame(packet->mbuf, packet->data, packet->size);
	pipeline->punted = true;
	if (!punt_send(punt, class))
		return false;
	TRACE(note_punt(punt));
	return true;
}

/* Solicitations and advertisements (RFC 4861 section 4.3 and 4.4) from the link itself. */
static bool is_neighbor_discovery(const struct packet *packet)
{
	const uint8_t *ip = packet->data;

	return !(packet->flags & PACKET_POPPED) && packet->size > IPV6_HEADER && ip[0] >> 4 == 6 &&
	       ip[6] == IPPROTO_ICMPV6 && (ip[IPV6_HEADER] == 135 || ip[IPV6_HEADER] == 136);
}

static enum police_class class_of(const struct packet *packet, const struct fib *fib,
				  enum punt_kind kind)
{
	if (kind == PUNT_OSI)
		return POLICE_ROUTING;
	if (kind == PUNT_ARP || is_neighbor_discovery(packet))
		return POLICE_NEIGHBOR;
	return LOAD(fib->has_host_taps) ? precedence_of(fib->id, packet->data, packet->size)
					: POLICE_LOCAL;
}

void punt(struct pipeline *pipeline, const struct packet *packet, const struct fib *fib,
	  enum punt_kind kind)
{
	if (kind == PUNT_LOCAL && bfd_take_datagram(pipeline, packet, fib))
		return;
	/* The router does not talk to itself, though a forged source may ask it to. */
	if (!pipeline->hop)
		drop(pipeline, packet, DROP_NO_LISTENER);
	else if (!hand_over(pipeline, packet, fib, class_of(packet, fib, kind),
			    &(struct punt){.kind = kind, .value = packet->ttl}))
		drop(pipeline, packet, DROP_PUNT_LIMIT);
}

void punt_as(struct pipeline *pipeline, const struct packet *packet, enum police_class class,
	     struct punt *punt)
{
	if (!hand_over(pipeline, packet, NULL, class, punt))
		drop(pipeline, packet, DROP_PUNT_LIMIT);
}

void drop_and_tell(struct pipeline *pipeline, const struct packet *packet, const struct fib *fib,
		   enum drop reason, enum punt_kind kind, unsigned value)
{
	count_drop(pipeline, packet->in->counters, reason);
	if (!pipeline->hop || !hand_over(pipeline, packet, fib, POLICE_ERROR,
					 &(struct punt){.kind = kind, .value = value}))
		rte_pktmbuf_free(packet->mbuf);
}

void punt_unresolved(struct pipeline *pipeline, const struct packet *packet, const struct way *way,
		     const struct address *neighbor)
{
	struct punt punt = {
		.kind = PUNT_UNRESOLVED, .out_ifindex = way->iface->ifindex, .neighbor = *neighbor};

	if (!hand_over(pipeline, packet, way->fib, POLICE_UNRESOLVED, &punt))
		drop(pipeline, packet, DROP_NO_NEIGHBOR);
}

bool packet_copy(struct pipeline *pipeline, const struct packet *packet, struct packet *copy)
{
	struct rte_mbuf *mbuf = rte_pktmbuf_alloc(packet_pool);

	if (!mbuf || packet->size > rte_pktmbuf_tailroom(mbuf)) {
		count_drop(pipeline, packet->in->counters, mbuf ? DROP_OVERSIZE : DROP_NO_BUFFER);
		rte_pktmbuf_free(mbuf);
		return false;
	}
	*copy = *packet;
	copy->mbuf = mbuf;
	copy->flags |= PACKET_COPY;
	copy->data = memcpy(rte_pktmbuf_mtod(mbuf, void *), packet->data, packet->size);
	return true;
}
