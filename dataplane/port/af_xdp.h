/* DPDK's AF_XDP driver on a claimed kernel interface. */
#pragma once

#include "dataplane/port/netdev.h"

/* Whether XDP gets every frame whole on this kind of interface, as it is used now. */
bool af_xdp_suits(const struct netdev *netdev);

/* Taking its program off again will need CAP_SYS_ADMIN. */
extern bool af_xdp_has_run;

/* If it fails, the port can still be opened with another driver. */
MUST_CHECK bool af_xdp_open(struct port *port, const struct device_request *request);

/* Removes the driver's XDP program, which outlives a process that is killed. */
void af_xdp_detach(const struct netdev *netdev);
