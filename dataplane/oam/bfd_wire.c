#include "dataplane/oam/bfd_wire.h"

#include "base/clock.h"
#include "dataplane/forward/exception.h"
#include "dataplane/host/datagram.h"
#include "dataplane/host/send.h"
#include "dataplane/oam/bfd_engine.h"
#include "dataplane/oam/emit.h"
#include "net/rib.h"

enum { UDP_SIZE = 8, UDP_DESTINATION = 2, UDP_LENGTH = 4, UDP_CHECKSUM = 6 };

/* RFC 5881 section 5: only a neighbour's packets can arrive with it. */
enum { SINGLE_HOP_TTL = 255 };

/* What one session may put in its worker's queue: over twice what the shortest interval needs. */
enum { PACKETS_A_SECOND = 1000, PACKETS_AT_ONCE = 64 };

static unsigned write_ip(uint8_t *ip, const struct bfd_view *view, unsigned payload)
{
	if (view->peer.family == FAMILY_IPV6) {
		put16(ip, 6 << 12 | TOS_CONTROL << 4);
		put16(ip + IPV6_LENGTH, payload);
		ip[IPV6_NEXT_HEADER] = IPPROTO_UDP;
		ip[IPV6_HOP_LIMIT] = SINGLE_HOP_TTL;
		memcpy(ip + IPV6_SOURCE, view->local.bytes, 16);
		memcpy(ip + IPV6_DESTINATION, view->peer.bytes, 16);
		return IPV6_HEADER;
	}
	ip[0] = IPV4_PLAIN;
	ip[IPV4_TOS] = TOS_CONTROL;
	put16(ip + IPV4_LENGTH, IPV4_HEADER + payload);
	put16(ip + IPV4_FRAGMENT, IPV4_DONT_FRAGMENT);
	ip[IPV4_TTL] = SINGLE_HOP_TTL;
	ip[IPV4_PROTOCOL] = IPPROTO_UDP;
	memcpy(ip + IPV4_SOURCE, view->local.bytes, 4);
	memcpy(ip + IPV4_DESTINATION, view->peer.bytes, 4);
	ipv4_set_checksum(ip);
	return IPV4_HEADER;
}

static bool emit_datagram(struct pipeline *pipeline, const struct bfd_view *view,
			  const struct bfd_packet *packet)
{
	uint8_t ip[IPV6_HEADER] = {0}, udp[UDP_SIZE + BFD_PACKET_SIZE] = {0};

	put16(udp, view->source_port);
	put16(udp + UDP_DESTINATION, view->ifindex ? BFD_UDP_PORT : BFD_MULTIHOP_UDP_PORT);
	put16(udp + UDP_LENGTH, sizeof udp);
	bfd_packet_write(packet, udp + UDP_SIZE);
	put_raw16(udp + UDP_CHECKSUM,
		  checksum_of_payload(&view->local, &view->peer, IPPROTO_UDP, udp, sizeof udp)
			  ?: UINT16_MAX);
	return emit(pipeline, &view->exit, view->peer.family == FAMILY_IPV6 ? TYPE_IPV6 : TYPE_IPV4,
		    ip, write_ip(ip, view, sizeof udp), udp, sizeof udp);
}

static bool emit_message(struct pipeline *pipeline, const struct bfd_view *view,
			 const struct bfd_packet *packet)
{
	uint8_t bytes[BFD_PACKET_SIZE + MEP_ID_MAX];

	bfd_packet_write(packet, bytes);
	if (!packet->verifies)
		return emit_on_channel(pipeline, &view->exit,
				       view->carrier == BFD_OVER_VCCV ? CHANNEL_BFD : CHANNEL_CC,
				       bytes, BFD_PACKET_SIZE);
	memcpy(bytes + BFD_PACKET_SIZE, view->own_mep.tlv, view->own_mep.size);
	return emit_on_channel(pipeline, &view->exit, CHANNEL_CV, bytes,
			       BFD_PACKET_SIZE + view->own_mep.size);
}

bool bfd_emit(struct pipeline *pipeline, const struct bfd_view *view,
	      const struct bfd_packet *packet)
{
	if (!view->can_send)
		return false;
	return view->carrier == BFD_OVER_IP ? emit_datagram(pipeline, view, packet)
					    : emit_message(pipeline, view, packet);
}

/* Counts the packet, and tells the session's worker unless it is to be ignored. */
static enum drop pass_on(const struct bfd_view *view, struct bfd_tidings *tidings, enum drop fault)
{
	struct bfd_slot *slot = &bfd_slots[tidings->slot];
	uint64_t now_ns = clock_ns();

	tidings->generation = view->generation;
	tidings->from_stranger = fault == DROP_MISCONNECTED;
	if (fault == NO_DROP || tidings->from_stranger) {
		if (!policer_admit(&slot->policer, now_ns, PACKETS_A_SECOND, PACKETS_AT_ONCE))
			fault = DROP_PUNT_LIMIT;
		else if (!bfd_engine_tell(tidings))
			fault = DROP_HANDOFF_FULL;
	}
	ATOMIC_ADD(slot->figures.received, 1);
	if (fault != NO_DROP) {
		ATOMIC_ADD(slot->figures.dropped, 1);
		STORE(slot->figures.dropped_ms, now_ns / 1000000);
	}
	return fault;
}

static bool is_addressed_to(const struct bfd_view *view, const struct bfd_packet *packet)
{
	return !packet->your_discriminator ||
	       packet->your_discriminator == view->orders.discriminator;
}

/* RFC 6428 section 3.7.2. A session that only checks continuity knows no misconnection. */
static enum drop check_message(const struct bfd_view *view, enum channel_type type,
			       const uint8_t *bytes, unsigned size, struct bfd_packet *packet)
{
	enum drop stray = view->orders.verifies ? DROP_MISCONNECTED : DROP_BAD_BFD;
	unsigned length = bfd_packet_read(packet, bytes, size);
	struct mep_id source;

	if (!length || (packet->verifies && !mep_id_read(&source, bytes + length, size - length)))
		return DROP_BAD_BFD;
	if ((type == CHANNEL_BFD) != (view->carrier == BFD_OVER_VCCV) ||
	    !is_addressed_to(view, packet))
		return stray;
	if (packet->verifies && view->peer_mep.size && !mep_id_accepts(&view->peer_mep, &source))
		return DROP_MISCONNECTED;
	return NO_DROP;
}

enum drop bfd_read_message(uint32_t slot, enum channel_type type, const uint8_t *bytes,
			   unsigned size)
{
	const struct bfd_view *view = LOAD(bfd_slots[slot].view);
	struct bfd_tidings tidings = {slot, .packet.verifies = type == CHANNEL_CV};

	if (!view)
		return DROP_NO_LISTENER;
	return pass_on(view, &tidings, check_message(view, type, bytes, size, &tidings.packet));
}

/* 0 unless it is a whole UDP datagram. */
static unsigned port_of(const struct datagram *datagram)
{
	bool is_udp = datagram->protocol == IPPROTO_UDP && !datagram_is_fragment(datagram) &&
		      datagram->objection.how == OBJECT_NOT && datagram->payload_size >= UDP_SIZE;

	return is_udp ? get16(datagram->payload + UDP_DESTINATION) : 0;
}

/* Only IPv4 may leave the checksum out. */
static bool read_datagram(const struct datagram *datagram, struct bfd_packet *packet)
{
	const uint8_t *udp = datagram->payload;

	return get16(udp + UDP_LENGTH) == datagram->payload_size &&
	       (raw16(udp + UDP_CHECKSUM) ? datagram_checksum_is_right(datagram)
					  : datagram->family == FAMILY_IPV4) &&
	       bfd_packet_read(packet, udp + UDP_SIZE, datagram->payload_size - UDP_SIZE);
}

/* No packet reaches a session on another interface, and so none crosses from one VRF to another. */
static const struct bfd_view *view_at(uint32_t slot, uint32_t ifindex,
				      const struct datagram *datagram)
{
	const struct bfd_view *view = LOAD(bfd_slots[slot].view);

	return view && view->carrier == BFD_OVER_IP && view->ifindex == ifindex &&
			       address_order(&view->local, &datagram->destination) == 0
		       ? view
		       : NULL;
}

/* RFC 5881 section 3: by Your Discriminator, and by the source only for want of one. */
bool bfd_take_datagram(struct pipeline *pipeline, const struct packet *packet,
		       const struct fib *fib)
{
	struct bfd_tidings tidings = {0};
	struct datagram datagram;

	if (!FOLLOW(bfd_slots_used) || !pipeline->hop ||
	    !datagram_read(&datagram, packet->data, packet->size))
		return false;

	/* RFC 5883 section 4: a distant peer's packets may come by any way of the global table. */
	bool multihop = port_of(&datagram) == BFD_MULTIHOP_UDP_PORT && fib == &global_rib.fib;

	if (!multihop && (port_of(&datagram) != BFD_UDP_PORT || (packet->flags & PACKET_POPPED)))
		return false;

	uint32_t ifindex = multihop ? 0 : packet->in->iface->ifindex;
	bool valid = read_datagram(&datagram, &tidings.packet) &&
		     (multihop || datagram.ttl == SINGLE_HOP_TTL);
	const struct bfd_view *view = NULL;

	tidings.slot = bfd_slot_by_discriminator(tidings.packet.your_discriminator);
	if (!(view = view_at(tidings.slot, ifindex, &datagram))) {
		tidings.slot = bfd_slot_by_peer(ifindex, &datagram.source);
		if (!(view = view_at(tidings.slot, ifindex, &datagram)))
			return false;
	}
	valid = valid && is_addressed_to(view, &tidings.packet);
	consume(pipeline, packet, pass_on(view, &tidings, valid ? NO_DROP : DROP_BAD_BFD));
	return true;
}
