/* Linux as the router's host. Each routing table that has host taps is paired with a network
 * namespace: the global table with pewterd's own, a VRF with the one that it names.
 *
 *   link.c, addresses.c   make the taps, and keep them like their interfaces
 *   follow.c              hears the kernel's routes     --> next_hops.c, learned.c --> the table
 *   given.c               gives it the table's other routes
 *
 * All of it follows the model from the loop, after the transaction and in slices. What fails is
 * logged, shown, and tried again each second. */
#pragma once

#include "net/iface.h"

enum { HOST_TAPS_MAX = 1024 };

#define SPARE_TAP_NAME "pewter-spare"

/* Returns when the taps are there and Linux has its routes. Fails if a tap cannot be made in
 * pewterd's own namespace. */
MUST_CHECK bool kernel_start(void);
void kernel_stop(void);

struct tap_report {
	const char *trouble; /* NULL if the tap is as it should be, or none is wanted */
	uint64_t to_linux, from_linux;
};

struct tap_report kernel_tap_report(const struct iface *iface);
