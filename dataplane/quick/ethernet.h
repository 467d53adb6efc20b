/* Unicast frames, with no tag or the one of a sub-interface. */
#pragma once

#include "dataplane/forward/ethernet.h"
#include "dataplane/forward/ip.h"
#include "dataplane/forward/mpls.h"
#include "dataplane/quick/depart.h"

ALWAYS_INLINE bool is_for(const uint8_t *frame, uint64_t wire_mac)
{
	return !((raw64(frame) ^ wire_mac) & htobe64(MAC_BROADCAST << 16));
}

ALWAYS_INLINE uint64_t wire_mac_of(const struct ingress *in)
{
	return htobe64(in->mac << 16);
}

/* The packet's data is past its Ethernet header. */
ALWAYS_INLINE bool hand_on(struct pipeline *pipeline, struct packet *packet,
			   const struct ingress *in)
{
	uint16_t type = raw16(packet->data - 2);

	if (type == htobe16(TYPE_MPLS) && LIKELY(in->mpls))
		mpls_enter(pipeline, packet, in->labels);
	else if (type == htobe16(TYPE_IPV4))
		ipv4_enter(pipeline, packet, in->fib);
	else if (LIKELY(type == htobe16(TYPE_IPV6)))
		ipv6_enter(pipeline, packet, in->fib);
	else
		return false;
	return true;
}

/* On a port with no VLANs, the interface is the same for the whole burst, and is counted once.
 * `leg` is the port's if it is bridged. */
ALWAYS_INLINE void receive_alike(struct pipeline *pipeline, const struct ingress *in,
				 const struct leg *leg, struct rte_mbuf **frames, unsigned count)
{
	struct tally *tally = &pipeline->bank->tallies[in->counters + IFACE_IN];
	struct packet *packet = pipeline->packets;
	uint64_t own_mac = wire_mac_of(in), packets = count, octets = 0;

	for (struct rte_mbuf **at = frames, **end = at + count; at < end; at++, packet++) {
		struct rte_mbuf *frame = *at;
		uint8_t *data = rte_pktmbuf_mtod(frame, uint8_t *);
		size_t size = frame->data_len, header = leg ? 0 : ETHER_HEADER;

		packet_start_at(packet, frame, in, data + header, size - header);
		if (LIKELY(frame_is_whole(frame) &&
			   (leg ? !(data[0] & 1)
				: is_for(data, own_mac) && hand_on(pipeline, packet, in)))) {
			if (leg)
				attach(pipeline, packet, leg, 0);
			octets += size;
		} else {
			ethernet_take(pipeline, packet, frame, in);
			packets--;
		}
	}
	tally->packets += packets;
	tally->octets += octets;
}

LOOP void receive_routed(struct pipeline *pipeline, const struct ingress *in,
			 struct rte_mbuf **frames, unsigned count)
{
	receive_alike(pipeline, in, NULL, frames, count);
}

LOOP __attribute__((nonnull)) void receive_bridged(struct pipeline *pipeline,
						   const struct ingress *in, const struct leg *leg,
						   struct rte_mbuf **frames, unsigned count)
{
	receive_alike(pipeline, in, leg, frames, count);
}

/* Starts each packet on the sub-interface of its first tag, if it has one. */
LOOP void find_vlans(struct pipeline *pipeline, const struct ingress *port,
		     struct rte_mbuf **frames, unsigned count)
{
	struct packet *packet = pipeline->packets;

	for (struct rte_mbuf **at = frames, **end = at + count; at < end; at++, packet++) {
		const uint8_t *tag = rte_pktmbuf_mtod_offset(*at, uint8_t *, ETHER_ADDRESSES);
		const struct ingress *in = vlan_of(port, tag) ?: port;

		packet_start(packet, *at, in);
		__builtin_prefetch(in);
	}
}

LOOP void warm_vlans(struct pipeline *pipeline, unsigned count)
{
	for (struct packet *packet = pipeline->packets, *end = packet + count; packet < end;
	     packet++) {
		const struct ingress *in = packet->in;

		prefetch_counter(pipeline->bank, in->counters + IFACE_IN);
		if (in->mode == INGRESS_BRIDGED)
			prefetch_leg(&in->bridge);
		else
			__builtin_prefetch(in->fib);
	}
}

ALWAYS_INLINE bool receive_on_vlan(struct pipeline *pipeline, struct packet *packet)
{
	const struct ingress *in = packet->in;
	const uint8_t *frame = packet->data;
	size_t size = packet->size;
	const struct leg *leg;

	if (UNLIKELY(in->vlans || size < ETHER_HEADER + VLAN_TAG || packet->mbuf->nb_segs != 1))
		return false;
	if (in->mode == INGRESS_ROUTED) {
		packet_advance(packet, ETHER_HEADER + VLAN_TAG);
		if (UNLIKELY(!is_for(frame, wire_mac_of(in)) || !hand_on(pipeline, packet, in)))
			return false;
	} else if (LIKELY(in->mode == INGRESS_BRIDGED && !(frame[0] & 1) && (leg = leg_of(in)))) {
		attach(pipeline, packet, leg, VLAN_TAG);
	} else {
		return false;
	}
	counter_add(pipeline->bank, in->counters + IFACE_IN, size);
	return true;
}

LOOP void receive_on_vlans(struct pipeline *pipeline, const struct ingress *port, unsigned count)
{
	for (struct packet *packet = pipeline->packets, *end = packet + count; packet < end;
	     packet++)
		if (UNLIKELY(!receive_on_vlan(pipeline, packet)))
			ethernet_take(pipeline, packet, packet->mbuf, port);
}

static inline void quick_receive(struct pipeline *pipeline, const struct ingress *in,
				 struct rte_mbuf **frames, unsigned count)
{
	const struct leg *leg = in->mode == INGRESS_BRIDGED ? leg_of(in) : NULL;

	/* Drivers put a frame right after the headroom, so this need not wait for the mbuf. */
#pragma GCC unroll 8
	for (unsigned i = 0; i < count; i++)
		__builtin_prefetch((char *)(frames[i] + 1) + RTE_PKTMBUF_HEADROOM);
	if (in->vlans) {
		find_vlans(pipeline, in, frames, count);
		warm_vlans(pipeline, count);
		receive_on_vlans(pipeline, in, count);
	} else if (in->mode == INGRESS_ROUTED) {
		receive_routed(pipeline, in, frames, count);
	} else if (leg) {
		receive_bridged(pipeline, in, leg, frames, count);
	} else {
		for (unsigned i = 0; i < count; i++)
			ethernet_take(pipeline, &pipeline->packets[i], frames[i], in);
	}
}
