/* The settings of the process: `workers`, `eal_arguments`, `snmp`, `metrics` and `control`. */
#pragma once

#include "config/file.h"

#define WORKERS                                                                                    \
	read_workers, write_workers, .min = 1, .max = WORKERS_MAX /* struct dataplane_config */
#define EAL_ARGUMENTS                                                                              \
	read_eal_arguments, write_eal_arguments, .max = EAL_ARGUMENTS_MAX /* struct eal_arguments  \
									   */

field_reader read_workers, read_eal_arguments;
field_writer write_workers, write_eal_arguments;

/* One worker, on the last CPU that the process was started with. */
struct dataplane_config workers_default(void);

struct control_settings control_default(void);

extern const struct schema snmp_schema, metrics_schema, control_schema;
