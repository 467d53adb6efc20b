/* Kernel interfaces by name, and the choice between the two drivers that can run one. */
#pragma once

#include "dataplane/port/device.h"

MUST_CHECK bool kernel_open(struct port *port, const struct device_request *request);
