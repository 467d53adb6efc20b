/* DPDK's environment. It leaves nothing on disk and shares nothing, so instances run side by side
 * and there is nothing to undo at exit. */
#pragma once

#include "dataplane/port/buffers.h"

/* For drivers and rings. DPDK takes some on each NIC's node and on the management thread's, and
 * fails if that node has none, however much the others have. */
enum { EAL_HEAP_MB = 48 };

struct eal_plan {
	struct buffer_plan buffers;
	const char *pci[RTE_MAX_ETHPORTS]; /* the only PCI devices that are probed */
	unsigned pci_count;
};

/* The megabytes of huge pages without which it will not start. */
size_t eal_huge_need(const struct dataplane_config *config, const struct eal_plan *plan);

/* The NUMA node that the management thread will be confined to, or -1. */
int eal_management_node(const struct dataplane_config *config);

MUST_CHECK bool eal_start(const struct dataplane_config *config, const struct eal_plan *plan);
