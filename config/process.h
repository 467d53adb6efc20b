/* The `workers` and `snmp` settings. */
#pragma once

#include "config/file.h"

#define WORKERS read_workers, .min = 1, .max = WORKERS_MAX /* struct dataplane_config */

field_reader read_workers;

/* One worker, on the last CPU that the process was started with. */
struct dataplane_config workers_default(void);

extern const struct schema snmp_schema;
