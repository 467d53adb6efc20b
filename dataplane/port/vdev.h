/* DPDK's virtual devices, and the habits of each driver. */
#pragma once

#include "dataplane/port/device.h"
#include "dataplane/port/eal.h"

void vdev_plan(struct eal_plan *plan, const struct device_request *request);
MUST_CHECK bool vdev_open(struct port *port, const struct device_request *request);
