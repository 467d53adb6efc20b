/* The steps that every DPDK device goes through. */
#pragma once

#include "dataplane/port/device.h"

/* A device's port_ops, unless its opener gives it others. */
void ethdev_poll(struct port *port, struct link_state *link);
uint64_t ethdev_missed(const struct port *port);
void ethdev_close(struct port *port);

/* Makes a virtual device from its name and arguments. */
MUST_CHECK bool ethdev_create(struct port *port, const char *device);

/* Takes the device that DPDK knows by `name`, and fills in `device`, `driver` and `mac`. */
MUST_CHECK bool ethdev_find(struct port *port, const char *name);

struct rte_eth_dev_info ethdev_info(const struct port *port);

struct ethdev_settings {
	uint32_t mtu; /* 0: the driver takes frames of any size, whatever it claims */
	uint16_t descriptors;
	struct rte_mempool *pool;
};

/* Sets up the port's `rx_queues` and `tx_queues`, with RSS if it has several and can. */
MUST_CHECK bool ethdev_configure(struct port *port, const struct ethdev_settings *settings);
MUST_CHECK bool ethdev_start(struct port *port);

/* True if `result` is no error; else records what the driver would not do. */
MUST_CHECK bool ethdev_check(const struct port *port, int result, const char *what);

/* How many receive queues to open on a device. */
unsigned ethdev_rx_queues(const struct port *port, const struct device_request *request);
