/* NICs named by PCI address, with or without DPDK's arguments after a comma. */
#pragma once

#include "dataplane/port/device.h"
#include "dataplane/port/eal.h"

MUST_CHECK bool pci_plan(struct eal_plan *plan, const struct device_request *request);

/* That DPDK will be able to take the NIC; if not, the error says what to do. */
MUST_CHECK bool pci_check(const struct device_request *request);

MUST_CHECK bool pci_open(struct port *port, const struct device_request *request);
