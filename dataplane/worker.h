/* Workers: one thread for each configured CPU, which polls its queues and runs the pipeline. */
#pragma once

#include "dataplane/dataplane.h"

/* How many buffers the workers' rings and outboxes can hold. */
unsigned workers_held_buffers(unsigned worker_count, unsigned port_count);

/* Shares the queues of the open ports out, and starts the threads. */
MUST_CHECK bool workers_start(const struct dataplane_config *config);
void workers_stop(void);

uint64_t workers_drops(enum drop reason);
