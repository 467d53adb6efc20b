/* Ports: DPDK devices and kernel interfaces, opened for the model's IFACE_PORT interfaces. */
#pragma once

#include <rte_ethdev.h>

#include "dataplane/dataplane.h"
#include "net/iface.h"

/* Workers read it. While they run, only replug.c changes what they use, and safely. */
struct port {
	struct iface *iface; /* NULL: this place is not in use */
	uint16_t device;     /* DPDK's port id */
	uint16_t rx_queues, tx_queues;
	bool spreads_ip;    /* its queues share IP flows out */
	bool spreads_all;   /* and all other traffic too */
	bool needs_idle_tx; /* LACP sends from port_transmit(): call it often, even with nothing */
	bool promiscuous;
	uint32_t mtu_limit;
	const char *driver;

	/* In place of DPDK's burst functions, where set. */
	unsigned (*receive)(const struct port *port, unsigned queue, struct rte_mbuf **frames,
			    unsigned room);
	unsigned (*transmit)(const struct port *port, unsigned queue, struct rte_mbuf **frames,
			     unsigned count);
	void *state;

	/* For the management thread. */
	const struct port_ops *ops; /* NULL until there is something to close */
	struct netdev *netdev;      /* the kernel interface beneath it, or NULL */
	struct replug *replug;      /* for a port on a kernel interface, even one that is gone */
	unsigned descriptors;       /* in each receive queue; 0 if its driver has none */
	mac_t mac;
	uint64_t missed;
	uint64_t missed_before; /* by the interfaces that it has lost */
};

extern struct port ports[PORTS_MAX]; /* by the interface's `port` */

/* Buffers for packets that pewter makes or copies. Each holds any frame that a port receives. */
extern struct rte_mempool *packet_pool;

/* Frames are as they were on the wire, tags in place and checksums finished, with at least
 * RTE_PKTMBUF_HEADROOM before them and room for 64 bytes from their start. A frame in more than one
 * segment is larger than the port's MTU allows. */
static inline unsigned port_receive(const struct port *port, unsigned queue,
				    struct rte_mbuf **frames, unsigned room)
{
	__auto_type own = LOAD(port->receive);

	if (own)
		return own(port, queue, frames, room);
	return rte_eth_rx_burst(port->device, queue, frames, room);
}

/* Takes frames of one segment, from any pool, and returns how many. It never blocks. Those that it
 * did not take are left at the end of `frames`, which it may reorder for that. */
static inline unsigned port_transmit(const struct port *port, unsigned queue,
				     struct rte_mbuf **frames, unsigned count)
{
	__auto_type own = LOAD(port->transmit);

	if (own)
		return own(port, queue, frames, count);
	return rte_eth_tx_burst(port->device, queue, frames, count);
}

/* How many megabytes of huge pages ports_open() will insist on. */
MUST_CHECK bool ports_huge_need(const struct dataplane_config *config, unsigned held_buffers,
				size_t *megabytes);

/* Starts DPDK with one lcore for each worker, then opens the ports and sets their links. Worker n
 * is lcore n + 1. `held_buffers` is how many may sit in pewter's own rings and queues. */
MUST_CHECK bool ports_open(const struct dataplane_config *config, unsigned held_buffers);

/* Brings the model up to date with the links. Call it often, outside any transaction. */
void ports_poll_links(void);

/* The frames lost to full receive queues since the last call. */
uint64_t port_newly_missed(struct port *port);

/* Gives kernel interfaces their settings back, and closes the devices. Safe at any stage of
 * opening. */
void ports_close(void);
