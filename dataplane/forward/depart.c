#include "dataplane/forward/depart.h"

#include "base/clock.h"
#include "dataplane/forward/ip.h"
#include "dataplane/handoff.h"
#include "dataplane/observe/capture.h"
#include "dataplane/port/port.h"
#include "dataplane/port/shortage.h"
#include "net/neighbor.h"

/* Nothing checks for room as a frame grows. The most is on a pseudowire: a tag, the control word,
 * a flow label and its own, then the transport's labels and the way's. */
_Static_assert(VLAN_TAG + CONTROL_WORD + (2 + 2 * LABELS_MAX) * LABEL_SIZE + WAY_HEADER <=
		       RTE_PKTMBUF_HEADROOM,
	       "this DPDK leaves too little room before a frame");

void frames_send(struct pipeline *pipeline, unsigned port, struct rte_mbuf **frames, unsigned count)
{
	int queue = pipeline->outboxes[port].queue;

	if (observers_exist(&captures) && queue >= 0)
		capture_frames(port, DIRECTION_OUT, frames, count);

	unsigned sent = queue >= 0 ? port_transmit(&ports[port], queue, frames, count)
				   : handoff_put(port_handoffs[port], frames, count);
	unsigned unsent = count - sent;

	if (UNLIKELY(unsent)) {
		enum drop reason = queue >= 0 ? DROP_TX_FULL : DROP_HANDOFF_FULL;

		TRACE(note_unsent(port, unsent, reason));
		if (queue >= 0)
			shortage_note_unsent(port);
		pipeline->drops[reason] += unsent;
		pipeline->bank->faults[ports[port].iface->counters + IFACE_OUT].discards += unsent;
		rte_pktmbuf_free_bulk(frames + sent, unsent);
	}
}

void transmit_padded(struct pipeline *pipeline, struct rte_mbuf *mbuf, uint8_t *data, size_t size,
		     unsigned port, size_t counter)
{
	memset(data + size, 0, ETHER_MIN_FRAME - size);
	transmit(pipeline, mbuf, (struct frame){data, ETHER_MIN_FRAME}, port, counter);
}

/* If it was full, it first sends what it had. */
void outbox_open_for(struct pipeline *pipeline, struct outbox *outbox, struct rte_mbuf *mbuf)
{
	unsigned port = outbox - pipeline->outboxes;

	if (outbox->next)
		frames_send(pipeline, port, outbox->frames, BURST);
	outbox->frames[0] = mbuf;
	outbox->next = outbox->frames + 1;
	outbox->end = outbox->frames + BURST;
	pipeline->open_outboxes |= 1ULL << port;
}

void outboxes_send(struct pipeline *pipeline)
{
	for (; pipeline->open_outboxes; pipeline->open_outboxes &= pipeline->open_outboxes - 1) {
		unsigned port = __builtin_ctzll(pipeline->open_outboxes);
		struct outbox *outbox = &pipeline->outboxes[port];

		frames_send(pipeline, port, outbox->frames, outbox->next - outbox->frames);
		outbox->next = outbox->end = NULL;
	}
}

static struct address destination_of(const uint8_t *ip)
{
	return ip[0] >> 4 == 4 ? address_from(FAMILY_IPV4, ip + IPV4_DESTINATION)
			       : address_from(FAMILY_IPV6, ip + IPV6_DESTINATION);
}

static bool find_neighbor(struct pipeline *pipeline, struct packet *packet, const struct way *way,
			  uint8_t *data, unsigned size)
{
	struct address address =
		way->neighbor.family ? way->neighbor : destination_of(data + way->header_size);
	struct neighbor *neighbor = neighbor_lookup(way->iface, &address);
	mac_t mac = neighbor ? LOAD(neighbor->mac) : 0;

	if (UNLIKELY(!mac)) {
		packet->data = data;
		packet->size = size;
		punt_unresolved(pipeline, packet, way, &address);
		return false;
	}
	if (!LOAD(neighbor->used))
		STORE(neighbor->used, true);
	mac_write(data, mac);
	return true;
}

static bool pay_toll(struct pipeline *pipeline, const struct packet *packet,
		     const struct toll *toll, unsigned size)
{
	if (!toll->meter || meter_admit(toll->meter, clock_ns(), size)) {
		counter_add(pipeline->bank, toll->segment, size);
		return true;
	}
	count_reason(pipeline, DROP_TUNNEL_RATE);
	count_fault(pipeline, toll->segment, DROP_TUNNEL_RATE);
	rte_pktmbuf_free(packet->mbuf);
	return false;
}

bool clear_way(struct pipeline *pipeline, struct packet *packet, const struct way *way,
	       uint8_t *data, unsigned size)
{
	for (unsigned i = 0; i < TOLLS_MAX && way->tolls[i].segment; i++)
		if (!pay_toll(pipeline, packet, &way->tolls[i], size - way->header_size))
			return false;
	return way->resolved || find_neighbor(pipeline, packet, way, data, size);
}
