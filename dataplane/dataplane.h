/* The dataplane as the rest of pewterd sees it. All of this is for the management thread. */
#pragma once

#include "base/origin.h"
#include "base/rcu.h"
#include "net/drop.h"

struct event_base;

/* DPDK has 128 lcores, and the management thread is one. */
enum { WORKERS_MAX = RCU_READERS_MAX - 1, EAL_ARGUMENTS_MAX = 32 };

/* Passed to DPDK after pewter's own. */
struct eal_arguments {
	char words[EAL_ARGUMENTS_MAX][TEXT_SIZE];
	unsigned count;
};

struct dataplane_config {
	unsigned cpus[WORKERS_MAX];
	unsigned worker_count;
	bool busy_poll; /* idle workers never sleep */
	struct eal_arguments eal;
};

/* The huge pages without which the model's ports cannot be opened. It touches nothing. */
MUST_CHECK bool dataplane_huge_need(const struct dataplane_config *config, size_t *megabytes);

/* Starts DPDK and opens every port of the model. Call it inside the first transaction: the ports
 * get their MAC addresses and link states in it. */
MUST_CHECK bool dataplane_open(const struct dataplane_config *config);

/* After that transaction: starts the workers, and serves punts and link changes from `loop`. */
MUST_CHECK bool dataplane_start(struct event_base *loop);

/* Undoes as much of both as was done. */
void dataplane_stop(void);

/* The largest MTU that an open port can be given without a restart. */
uint32_t dataplane_mtu_limit(unsigned port);

/* The name of the driver that runs a port, such as "net_af_xdp". */
const char *dataplane_port_driver(unsigned port);

uint64_t dataplane_drops(enum drop reason);

struct worker_load {
	unsigned cpu;
	uint64_t packets;           /* that it has forwarded or dropped */
	uint64_t busy_ns, awake_ns; /* spent on packets; spent on packets or polling */
};

unsigned dataplane_worker_count(void);
struct worker_load dataplane_worker_load(unsigned id);
