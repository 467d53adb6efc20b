/* The end of every stage: labels and the Ethernet header go on, and the frame joins its port's
 * outbox. */
#pragma once

#include "dataplane/forward/exception.h"
#include "dataplane/forward/flow.h"
#include "net/path.h"

/* Sends the frames at once. Those that the port refuses are dropped. */
void frames_send(struct pipeline *pipeline, unsigned port, struct rte_mbuf **frames,
		 unsigned count);

void outboxes_send(struct pipeline *pipeline);

/* A frame as it grows towards the front. */
struct frame {
	uint8_t *data;
	size_t size;
	uint16_t type;   /* the EtherType of what is in front now */
	uint32_t stamp;  /* class and TTL for the labels to come, in wire order */
	uint32_t bottom; /* the bottom-of-stack bit in wire order, until a label has it */
};

ALWAYS_INLINE uint8_t *frame_grow(struct frame *frame, size_t bytes)
{
	frame->size += bytes;
	return frame->data -= bytes;
}

/* `entry` is in wire order, and lacks only the bottom-of-stack bit. */
ALWAYS_INLINE void frame_push_entry(struct frame *frame, uint32_t entry)
{
	TRACE(note_push(entry));
	put_raw32(frame_grow(frame, LABEL_SIZE), entry | frame->bottom);
	frame->bottom = 0;
	frame->type = TYPE_MPLS;
}

ALWAYS_INLINE void frame_push(struct frame *frame, const uint32_t *labels, unsigned count)
{
	/* One label is by far the most common, and is worth keeping out of the loop. */
	if (count == 1)
		frame_push_entry(frame, labels[0] | frame->stamp);
	else if (UNLIKELY(count > 1))
		for (unsigned i = 0; i < count; i++)
			frame_push_entry(frame, labels[i] | frame->stamp);
}

/* The rare ends of transmit_with(). As calls from which nothing follows, they cost the others no
 * register. */
void transmit_padded(struct pipeline *pipeline, struct rte_mbuf *mbuf, uint8_t *data, size_t size,
		     unsigned port, size_t counter);
void outbox_open_for(struct pipeline *pipeline, struct outbox *outbox, struct rte_mbuf *mbuf);

/* For a loop that has the pipeline's bank at hand. */
ALWAYS_INLINE void transmit_with(struct pipeline *pipeline, struct counter_bank *bank,
				 struct rte_mbuf *mbuf, struct frame frame, unsigned port,
				 size_t counter)
{
	if (UNLIKELY(frame.size < ETHER_MIN_FRAME))
		return transmit_padded(pipeline, mbuf, frame.data, frame.size, port, counter);
	TRACE(note_sent(port, frame.data, frame.size));
	counter_add(bank, counter, frame.size);
	mbuf_frame(mbuf, frame.data, frame.size);

	struct outbox *outbox = SETTLED(&pipeline->outboxes[port]);

	if (UNLIKELY(outbox->next == outbox->end))
		return outbox_open_for(pipeline, outbox, mbuf);
	*outbox->next++ = mbuf;
}

ALWAYS_INLINE void transmit(struct pipeline *pipeline, struct rte_mbuf *mbuf, struct frame frame,
			    unsigned port, size_t counter)
{
	transmit_with(pipeline, pipeline->bank, mbuf, frame, port, counter);
}

typedef uint64_t flow_function(const uint8_t *data, unsigned size);

ALWAYS_INLINE uint64_t packet_flow(const struct packet *packet, flow_function *flow_of)
{
	return packet->entropy ?: flow_of(packet->data, packet->size);
}

ALWAYS_INLINE const struct action *
choose_member(const struct action *share, const struct packet *packet, flow_function *flow_of)
{
	unsigned place = flow_pick(packet_flow(packet, flow_of), FLOW_NEXTHOP, share->count);

	TRACE(note_member(place, share));
	return action_at(share->members[place]);
}

/* Of a point-to-multipoint LSP. */
ALWAYS_INLINE const struct action *branch_of(const struct action *group, unsigned place)
{
	TRACE(note_branch(place, group));
	return action_at(group->members[place]);
}

ALWAYS_INLINE const struct way *way_at(const struct ways *ways, unsigned place)
{
	TRACE(note_way(ways, &ways->at[place]));
	return &ways->at[place];
}

ALWAYS_INLINE const struct way *choose_among(const struct ways *ways, const struct packet *packet,
					     flow_function *flow_of)
{
	if (LIKELY(ways->count == 1))
		return way_at(ways, 0);
	if (ways->count == 0)
		return NULL;
	return way_at(ways, flow_pick(packet_flow(packet, flow_of), FLOW_WAY, ways->count));
}

/* NULL if the path is down. */
ALWAYS_INLINE const struct way *choose_way(const struct ways *const *path,
					   const struct packet *packet, flow_function *flow_of)
{
	return choose_among(FOLLOW(*path), packet, flow_of);
}

/* Pays the way's tolls, and fills in the destination of a host on the link. False if it dropped
 * the frame, or punted it to wait for the host. */
bool clear_way(struct pipeline *pipeline, struct packet *packet, const struct way *way,
	       uint8_t *data, unsigned size);

/* `segment` counts the packet, and may be 0. */
ALWAYS_INLINE void depart(struct pipeline *pipeline, struct packet *packet, struct frame frame,
			  const struct way *way, counter_t segment)
{
	frame_push(&frame, way->labels, way->label_count);
	if (segment)
		counter_add(pipeline->bank, segment, frame.size);
	if (way->segment)
		counter_add(pipeline->bank, way->segment, frame.size);
	/* A fixed size makes this two wide stores; what lands in the headroom is harmless. */
	memcpy(frame.data - WAY_HEADER, way->header, WAY_HEADER);
	put16(frame.data - 2, frame.type);
	frame_grow(&frame, way->header_size);
	if (LIKELY(way->clear) || clear_way(pipeline, packet, way, frame.data, frame.size))
		transmit(pipeline, packet->mbuf, frame, way->port,
			 (size_t)way->iface_counters + IFACE_OUT);
}
