/* The settings of the file that belong to the process rather than to the model. */
#pragma once

#include <limits.h>
#include <sys/socket.h>

#include "dataplane/dataplane.h"

struct snmp_settings {
	bool enabled; /* the file has an `snmp` section */

	/* Absolute paths, or empty. When enabled, exactly one is given. `agentx` may also be one of
	 * net-snmp's transport addresses, such as tcp:localhost:705. */
	char config[PATH_MAX], agentx[PATH_MAX];

	bool notifications; /* the first value of every MIB's enable switch */
	uint32_t illegal_label_threshold;
};

struct metrics_settings {
	char listen[64]; /* as the file has it; empty if there is no `metrics` section */
	struct sockaddr_storage address;
	socklen_t address_size;
};

/* Who may use the control socket, besides root. */
struct control_settings {
	char group[LOGIN_NAME_MAX]; /* empty unless the file names one */
	gid_t gid;                  /* of that, else of the group "pewter", else pewterd's own */
};

struct settings {
	struct dataplane_config dataplane;
	struct snmp_settings snmp;
	struct metrics_settings metrics;
	struct control_settings control;
};
