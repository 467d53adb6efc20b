/* Ports of several members, aggregated with LACP by DPDK's bonding driver.
 *
 * That driver takes only DPDK devices, sets them up in its own way, and hashes all labelled traffic
 * to one member. So the members are opened as any port is, and it is given a pair of rings to stand
 * for each. It runs LACP and collects; frames to send go straight to the members that it has
 * chosen to distribute on. */
#pragma once

#include "dataplane/port/device.h"

enum { BOND_RING = 128 };

MUST_CHECK bool bond_open(struct port *port, unsigned workers);
