/* The names of host taps and of VRFs' network namespaces, and the rules between them. */
#pragma once

#include "config/file.h"

#define HOST_TAP read_host_tap, write_text, .min = 1
#define NETNS read_netns, write_text, .min = 1

field_reader read_host_tap, read_netns;

/* After interfaces, services and VRFs have been applied. */
MUST_CHECK bool host_taps_check(const struct file *file);
