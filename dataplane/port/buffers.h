/* Packet buffers. Each holds a whole frame of the largest MTU, so nothing is ever chained. */
#pragma once

#include "dataplane/port/port.h"

struct buffer_plan {
	uint32_t mtu;   /* the largest */
	unsigned count; /* that rings and queues can hold */
	unsigned workers;
	bool shared; /* a NIC or another process reaches into them, so DPDK must own their memory */
};

size_t buffers_size(const struct buffer_plan *plan);

/* Makes packet_pool. */
MUST_CHECK bool buffers_open(const struct buffer_plan *plan);

/* The pool for a device on a NUMA node, which may be SOCKET_ID_ANY. */
struct rte_mempool *buffers_near(int node);

/* A pool in one run of memory, each buffer a page of its own. */
struct rte_mempool *buffers_paged(unsigned count);

uint32_t buffers_mtu_limit(void);

/* Whether a pool has too few left for a burst. */
bool buffers_are_short(void);

/* Once the ports are closed: logs an error unless every buffer is back, and only once. */
void buffers_audit(void);

/* Puts `size` bytes after what a new buffer has. If they do not fit, the frame is cut and gets a
 * second segment, which marks it as too large. If that fails too, it is freed. */
MUST_CHECK bool buffer_fill(struct rte_mbuf *buffer, const void *bytes, size_t size);
