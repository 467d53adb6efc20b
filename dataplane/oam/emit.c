#include "dataplane/oam/emit.h"

#include "dataplane/forward/depart.h"
#include "dataplane/port/port.h"

/* Its counters are the ones that belong to nothing. */
static const struct ingress nowhere;

static bool discard(struct pipeline *pipeline, struct rte_mbuf *mbuf, enum drop reason)
{
	count_drop(pipeline, nowhere.counters, reason);
	rte_pktmbuf_free(mbuf);
	return false;
}

bool emit(struct pipeline *pipeline, const struct channel_exit *exit, uint16_t type,
	  const void *header, unsigned header_size, const void *bytes, unsigned size)
{
	struct rte_mbuf *mbuf = rte_pktmbuf_alloc(packet_pool);
	struct packet packet;

	if (!mbuf)
		return discard(pipeline, mbuf, DROP_NO_BUFFER);
	if (header_size + size > rte_pktmbuf_tailroom(mbuf))
		return discard(pipeline, mbuf, DROP_TOO_BIG);
	packet_start(&packet, mbuf, &nowhere);
	memcpy(mempcpy(packet.data, header, header_size), bytes, size);

	struct frame frame = {packet.data, header_size + size, type,
			      .stamp = htobe32(CHANNEL_CLASS | CHANNEL_TTL),
			      .bottom = exit->label_count ? 0 : htobe32(LABEL_BOTTOM)};

	for (unsigned i = 0; i < exit->label_count; i++)
		frame_push_entry(&frame, exit->labels[i]);
	packet.data = frame.data;
	packet.size = frame.size;

	const struct way *way =
		exit->ways ? choose_way(exit->ways, &packet, flow_of_labels) : &exit->link;

	if (!way)
		return discard(pipeline, mbuf, DROP_PATH_DOWN);
	if (frame.size > way->mtu)
		return discard(pipeline, mbuf, DROP_TOO_BIG);
	depart(pipeline, &packet, frame, way, exit->segment);
	return true;
}

bool emit_on_channel(struct pipeline *pipeline, const struct channel_exit *exit,
		     enum channel_type type, const void *bytes, unsigned size)
{
	uint8_t ach[ACH_SIZE] = {ACH_FIRST_OCTET};

	put16(ach + 2, type);
	return emit(pipeline, exit, TYPE_MPLS, ach, sizeof ach, bytes, size);
}
