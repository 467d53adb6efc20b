#include "dataplane/observe/capture.h"

#include <rte_ring.h>

#include "base/error.h"
#include "base/pages.h"

/* A frame takes a cell for its head, and as many as its bytes need. */
enum { CELL = offsetof(struct captured, bytes), CELLS = (8 << 20) / CELL };

struct capture {
	struct capture_plan plan;
	uint64_t missed[PORTS_MAX]; /* keeps the busy counts off the plan's cache lines */
	uint64_t written, read;
	bool halted;
	struct rte_ring ring; /* its cells follow */
};

enum { CAPTURE_SIZE = sizeof(struct capture) + (size_t)CELLS * CELL };

struct observers captures;

static unsigned cells_for(unsigned bytes)
{
	return (bytes + CELL - 1) / CELL;
}

static void write_frame(struct capture *capture, struct captured *copy,
			const struct rte_mbuf *frame)
{
	copy->length = frame->pkt_len;
	copy->size = RTE_MIN(frame->data_len, capture->plan.snap_length);

	unsigned cells = 1 + cells_for(copy->size);

	if (rte_ring_free_count(&capture->ring) >= cells) {
		memcpy(copy->bytes, rte_pktmbuf_mtod(frame, void *), copy->size);
		if (rte_ring_enqueue_bulk_elem(&capture->ring, copy, CELL, cells, NULL)) {
			ATOMIC_ADD(capture->written, 1);
			return;
		}
	}
	ATOMIC_ADD(capture->missed[copy->port], 1);
}

void capture_frames(unsigned port, enum direction direction, struct rte_mbuf *const *frames,
		    unsigned count)
{
	struct captured copy;

	copy.time_ns = observed_time();
	copy.port = port;
	copy.direction = direction;
	for (unsigned place = 0; place < OBSERVERS_MAX; place++) {
		struct capture *capture = LOAD(captures.at[place]);

		if (!capture || !(capture->plan.directions & direction))
			continue;
		for (unsigned i = 0; i < count && LOAD(capture->written) < capture->plan.count; i++)
			if (filter_accepts(&capture->plan.filter, port, frames[i]))
				write_frame(capture, &copy, frames[i]);
	}
}

struct capture *capture_start(const struct capture_plan *plan)
{
	struct capture *capture = filter_check(&plan->filter) ? pages_map(CAPTURE_SIZE) : NULL;

	if (!capture)
		return NULL;
	memset(capture, 0, CAPTURE_SIZE); /* so that no worker takes the page faults */
	capture->plan = *plan;
	/* With relaxed tail sync and no limit to its lead, a worker never waits for another. */
	rte_ring_init(&capture->ring, "capture", CELLS, RING_F_MP_RTS_ENQ | RING_F_SC_DEQ);
	rte_ring_set_prod_htd_max(&capture->ring, CELLS);
	if (observers_add(&captures, capture, "captures"))
		return capture;
	capture_destroy(capture);
	return NULL;
}

void capture_halt(struct capture *capture)
{
	observers_remove(&captures, capture);
	capture->halted = true;
}

void capture_destroy(struct capture *capture)
{
	capture_halt(capture);
	pages_unmap(capture, CAPTURE_SIZE);
}

bool capture_read(struct capture *capture, struct captured *frame)
{
	if (capture_is_over(capture) || rte_ring_sc_dequeue_elem(&capture->ring, frame, CELL) != 0)
		return false;
	rte_ring_sc_dequeue_bulk_elem(&capture->ring, frame->bytes, CELL, cells_for(frame->size),
				      NULL);
	capture->read++;
	return true;
}

bool capture_is_over(const struct capture *capture)
{
	return capture->read == capture->plan.count ||
	       (capture->halted && rte_ring_empty(&capture->ring));
}

uint64_t capture_missed(const struct capture *capture, unsigned port)
{
	return LOAD(capture->missed[port]);
}
