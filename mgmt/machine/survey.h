/* `pewterd --check --host`: what this machine lacks for the model's ports. It only reads. */
#pragma once

#include "dataplane/port/device.h"

/* Prints its findings, and fails if pewterd would not start. */
MUST_CHECK bool survey_machine(const struct dataplane_config *config);

/* Its parts. */
void survey_devices(const struct devices *devices);
void survey_cpus(const struct dataplane_config *config, const struct devices *devices);

/* The NUMA node of a CPU, or -1 if there is none. */
int node_of_cpu(unsigned cpu);
