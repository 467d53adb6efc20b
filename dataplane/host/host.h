/* The router's own voice: ARP, ND and ICMP, on the management thread. */
#pragma once

#include "dataplane/punt.h"

enum {
	HOST_TICK_MS = 50,
	HOST_HELD_BUFFERS = 1024, /* the most that wait here for neighbours or for reassembly */
};

MUST_CHECK bool host_open(void);
void host_close(void);

/* Takes the punt's packet. */
void host_receive(const struct punt *punt);

/* Call it every HOST_TICK_MS, outside any transaction. */
void host_tick(uint64_t now_ms);
