/* What DPDK's memif driver leaves to its user: outliving the peer, and coming before it. */
#pragma once

#include "dataplane/port/device.h"

/* As ethdev_create(). It checks the arguments, and removes the socket file that a killed server
 * left behind. */
MUST_CHECK bool memif_create(struct port *port, const char *device);

/* A client keeps trying to connect for as long as it has no server. */
MUST_CHECK bool memif_start(struct port *port, const char *device);
