/* NICs named by PCI address, with or without DPDK's arguments after a comma. */
#pragma once

#include "dataplane/port/device.h"
#include "dataplane/port/eal.h"

bool pci_is_address(const char *device);

/* Also checks that DPDK will be able to take the NIC, and says what to do if not. */
MUST_CHECK bool pci_plan(struct eal_plan *plan, const struct device_request *request);
MUST_CHECK bool pci_open(struct port *port, const struct device_request *request);
