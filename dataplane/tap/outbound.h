/* From Linux to the wire. Taps do no ARP or ND, so Linux addresses each unicast IP packet to the
 * tap itself, and pewter finds the way: by its own neighbours, routes and labels. */
#pragma once

#include "dataplane/tap/device.h"

/* For host_tap_open(), which passes the tap as `context`. */
void tap_read(evutil_socket_t fd, short what, void *context);
