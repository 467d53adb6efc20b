/* Captures: workers copy the frames that pass a port into a ring, and the management thread reads
 * them at its client's pace. A frame that finds the ring full is counted, and forwarded as ever. */
#pragma once

#include "dataplane/observe/filter.h"
#include "dataplane/observe/observers.h"

enum direction { DIRECTION_IN = 1, DIRECTION_OUT = 2 };

/* More than any port carries. */
enum { CAPTURE_SNAP_MAX = 16384 };

struct capture_plan {
	struct filter filter;
	unsigned directions;
	unsigned snap_length;
	uint64_t count;
};

struct captured {
	uint64_t time_ns;
	uint32_t length; /* on the wire */
	uint16_t size;   /* of `bytes` */
	uint8_t port, direction;
	uint8_t bytes[CAPTURE_SNAP_MAX];
};

extern struct observers captures;

/* For workers, while there are `captures`. */
RARE void capture_frames(unsigned port, enum direction direction, struct rte_mbuf *const *frames,
			 unsigned count);

struct capture *capture_start(const struct capture_plan *plan);

/* Takes no more frames. Those that it has can still be read. */
void capture_halt(struct capture *capture);
void capture_destroy(struct capture *capture);

/* False if there is none just now, or the plan's count has been read. */
bool capture_read(struct capture *capture, struct captured *frame);
bool capture_is_over(const struct capture *capture);

uint64_t capture_missed(const struct capture *capture, unsigned port);
