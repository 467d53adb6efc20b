#include "dataplane/inject.h"

#include "dataplane/forward/depart.h"
#include "dataplane/forward/ip.h"
#include "dataplane/forward/mpls.h"
#include "dataplane/oam/bfd_wire.h"
#include "dataplane/oam/emit.h"

static struct pipeline own;

/* Where pewter's own packets come from. Its counters are the ones that belong to nothing. */
static const struct ingress nowhere;

bool inject_open(void)
{
	for (unsigned port = 0; port < PORTS_MAX; port++)
		own.outboxes[port].queue = -1;
	own.bank = counter_bank_create();
	return own.bank != NULL;
}

uint64_t inject_drops(enum drop reason)
{
	return own.drops[reason];
}

static void start(struct rte_mbuf *packet, const struct ingress *in)
{
	TRACE(note_answer());
	packet_start(own.packets, packet, in);
}

static void finish(void)
{
	pipeline_finish(&own);
	outboxes_send(&own);
	if (own.punted)
		punt_ring_bell();
	own.punted = false;
	TRACE(note_end_of_answer());
}

void inject_ip(const struct rib *rib, struct rte_mbuf *packet)
{
	start(packet, &nowhere);
	if (own.packets->data[0] >> 4 == 4)
		ipv4_enter(&own, own.packets, &rib->fib);
	else
		ipv6_enter(&own, own.packets, &rib->fib);
	finish();
}

void inject_labelled(const struct iface *iface, struct rte_mbuf *packet)
{
	struct ingress in = {.labels = iface ? iface->labels : NULL};

	start(packet, &in);
	mpls_enter(&own, own.packets, in.labels);
	finish();
}

void inject_by_way(const struct way *way, counter_t segment, uint16_t type, struct rte_mbuf *packet)
{
	struct way bare = *way;

	bare.label_count = 0;
	start(packet, &nowhere);
	depart(&own, own.packets, (struct frame){own.packets->data, own.packets->size, type}, &bare,
	       segment);
	finish();
}

void inject_resolved(const struct iface *iface, mac_t destination, struct rte_mbuf *frame)
{
	uint8_t *data = rte_pktmbuf_mtod(frame, uint8_t *);

	if (!status_is_up(&iface->status))
		return inject_drop(iface, DROP_INTERFACE_DOWN, frame);
	mac_write(data, destination);
	transmit(&own, frame, (struct frame){data, frame->data_len}, iface->port,
		 iface->counters + IFACE_OUT + cast_of(destination));
	outboxes_send(&own);
}

void inject_on_link(const struct iface *iface, mac_t destination, uint16_t type,
		    struct rte_mbuf *packet)
{
	struct way way = way_out_of(iface, destination);
	uint8_t *header = (uint8_t *)rte_pktmbuf_prepend(packet, way.header_size);

	if (!header)
		return inject_drop(iface, DROP_NO_BUFFER, packet);
	memcpy(header, way.header + WAY_HEADER - way.header_size, way.header_size);
	put16(header + way.header_size - 2, type);
	TRACE(note_answer());
	inject_resolved(iface, destination, packet);
	finish();
}

void inject_bfd(const struct bfd_view *view, const struct bfd_packet *packet)
{
	TRACE(note_answer());
	bfd_emit(&own, view, packet);
	finish();
}

void inject_on_channel(const struct channel_exit *exit, enum channel_type type, const void *bytes,
		       unsigned size)
{
	TRACE(note_answer());
	emit_on_channel(&own, exit, type, bytes, size);
	finish();
}

void inject_drop(const struct iface *iface, enum drop reason, struct rte_mbuf *packet)
{
	count_drop(&own, iface ? iface->counters : 0, reason);
	rte_pktmbuf_free(packet);
}

void inject_missed(const struct iface *port, uint64_t count)
{
	own.drops[DROP_RX_FULL] += count;
	own.bank->faults[port->counters + IFACE_IN].discards += count;
}
