/* The packet path. A burst passes through stages, each a short loop over the packets that are
 * its business:
 *
 *   ethernet.c  finds the interface       --> mpls.c, ip.c or bridge.c
 *   mpls.c      swaps and pops labels     --> out, ip.c or bridge.c
 *   ip.c        routes, pushes labels     --> out
 *   bridge.c    learns, floods            --> out
 *
 * These stages take any packet, one at a time, and are the place to read what pewter does. Workers
 * try the shortcuts of quick/ first, except for a packet that is traced. */
#pragma once

#include <rte_mbuf.h>

#include "dataplane/observe/notes.h"
#include "net/ingress.h"

enum { BURST = 64, NO_TTL_LIMIT = UINT8_MAX };

enum packet_flag {
	PACKET_LINK_GROUP = 1 << 0, /* it came to a multicast or broadcast MAC */
	PACKET_POPPED = 1 << 1,     /* it came labelled */
	PACKET_COPY = 1 << 2,       /* its buffer holds nothing of what came before `data` */
};

/* The mbuf's own offset and length stay as received until the packet leaves. */
struct packet {
	_Alignas(CACHE_LINE) struct rte_mbuf *mbuf;
	uint8_t *data; /* the header that the current stage reads */
	const struct ingress *in;
	size_t size; /* from `data` on */
	union {
		struct {
			uint8_t flags;
			uint8_t ttl;      /* what popped labels pass down in the uniform model */
			uint16_t tci;     /* in a bridge: of its service tag, or just a priority */
			uint32_t entropy; /* a popped entropy label, or 0 */
		};
		uint64_t marks; /* those four, to set at once */
	};
	union {
		struct {
			const struct action *action; /* of the top label */
			const struct action *branch; /* that, or the member of it that was chosen */
		};
		struct {
			const struct fib *fib;
			const uint8_t *rest; /* of the address, as far as the lookup has come */
			union {
				const uint32_t *slot;
				uint32_t entry; /* that was in the slot */
			};
		} ip;
		struct {
			const struct leg *from;
			const struct mac_bucket *source;
			union {
				const struct mac_bucket *destination;
				const uint64_t *guess; /* a place in that bucket */
			};
		} bridge;
	};
};

struct stage {
	size_t count;
	struct packet *packets[BURST];
};

/* Frames for one port, sent together. An empty one has no room until it is opened, so that one
 * comparison finds both the first frame and one too many. */
struct outbox {
	struct rte_mbuf **next, **end;
	int queue; /* this thread's transmit queue; negative if another worker sends for it */
	struct rte_mbuf *frames[BURST];
};

/* One thread's. */
struct pipeline {
	struct counter_bank *bank;
	unsigned hop; /* what it takes off a TTL: 1, or 0 for packets that pewter makes */
	bool punted;
	uint64_t open_outboxes; /* a bit for each port */
	struct stage mpls, ipv4, ipv6, bridge;
	struct packet packets[BURST];
	struct outbox outboxes[PORTS_MAX];
	uint64_t drops[DROP_COUNT];
};

/* Forwards up to BURST frames that arrived on one port. Some may stay in the outboxes. */
void pipeline_run(struct pipeline *pipeline, unsigned port, struct rte_mbuf **frames,
		  unsigned count);

/* Runs the stages on what has been handed to them. */
void pipeline_finish(struct pipeline *pipeline);

static inline void stage_add(struct stage *stage, struct packet *packet)
{
	stage->packets[stage->count++] = packet;
}

#define stage_walk(item, stage, count)                                                             \
	for (struct packet *const *at_ = (stage)->packets, *const *end_ = at_ + (count), *item;    \
	     at_ < end_ && (item = *at_, true); at_++)

#define stage_for_each(item, stage) stage_walk(item, stage, (stage)->count)

/* Empties the stage first, so the loop may put its packet back for another round. */
#define stage_drain(item, stage) stage_walk(item, stage, stage_empty(stage))

static inline size_t stage_empty(struct stage *stage)
{
	size_t count = stage->count;

	stage->count = 0;
	return count;
}

static inline void packet_start_at(struct packet *packet, struct rte_mbuf *mbuf,
				   const struct ingress *in, uint8_t *data, size_t size)
{
	packet->mbuf = mbuf;
	packet->data = data;
	packet->in = in;
	packet->size = size;
	packet->marks = (struct packet){.ttl = NO_TTL_LIMIT}.marks;
}

static inline void packet_start(struct packet *packet, struct rte_mbuf *mbuf,
				const struct ingress *in)
{
	packet_start_at(packet, mbuf, in, rte_pktmbuf_mtod(mbuf, uint8_t *), mbuf->data_len);
}

static inline void packet_advance(struct packet *packet, size_t bytes)
{
	packet->data += bytes;
	packet->size -= bytes;
}

/* Makes the mbuf hold just these bytes. */
static inline void mbuf_frame(struct rte_mbuf *mbuf, const uint8_t *data, size_t size)
{
	mbuf->data_off = data - (uint8_t *)mbuf->buf_addr;
	mbuf->data_len = size;
	mbuf->pkt_len = size;
}

/* What to add to IFACE_IN or IFACE_OUT for a frame to this MAC. */
static inline unsigned cast_of(mac_t destination)
{
	return LIKELY(!mac_is_group(destination)) ? 0 : destination == MAC_BROADCAST ? 2 : 1;
}
