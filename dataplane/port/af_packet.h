/* An AF_PACKET driver for a claimed kernel interface. DPDK's own loses the type of a stripped tag,
 * passes on unfinished checksums and super-frames, and can block.
 *
 * Frames arrive in a ring shared with the kernel, so an idle poll reads one word. The kernel puts
 * a frame that is too large for a slot in the socket's queue as well, and marks the slot. */
#pragma once

#include "dataplane/port/netdev.h"

MUST_CHECK bool af_packet_open(struct port *port, const struct device_request *request);
