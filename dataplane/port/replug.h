/* A kernel interface may vanish, as when its driver is reloaded or a veth's peer is deleted. Its
 * port then stays, down, and takes the next interface that has the name. */
#pragma once

#include "dataplane/port/device.h"

/* For a port that kernel_open() has opened. Sets port->replug, which is for free(). */
MUST_CHECK bool replug_start(struct port *port, const struct device_request *request);

void replug_poll(struct port *port);
