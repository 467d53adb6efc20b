/* The settings of the file that belong to the process rather than to the model. */
#pragma once

#include <limits.h>

#include "dataplane/dataplane.h"

struct snmp_settings {
	bool enabled; /* the file has an `snmp` section */

	/* Absolute paths, or empty. When enabled, exactly one is given. `agentx` may also be one of
	 * net-snmp's transport addresses, such as tcp:localhost:705. */
	char config[PATH_MAX], agentx[PATH_MAX];

	bool notifications; /* the first value of every MIB's enable switch */
	uint32_t illegal_label_threshold;
};

struct settings {
	struct dataplane_config dataplane;
	struct snmp_settings snmp;
};
