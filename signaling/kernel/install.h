/* Makes a prefix's ROUTE_LEARNED routes those that the kernel has. */
#pragma once

#include "net/rib.h"

struct wish {
	struct address via;
	uint8_t type, protocol; /* RTN_ and RTPROT_ */
	uint32_t metric;
	uint32_t ifindex; /* pewter's; may be 0 */
};

struct wishes {
	unsigned count;
	struct wish at[GROUP_MAX]; /* best first */
};

/* Keeps the best that fit, and the better of two with the same next hop. */
void wishes_add(struct wishes *wishes, const struct wish *wish);

/* Needs a transaction. Routes that are right are left alone. Returns how many were left out:
 * because the VRF is full, or else for the last error. */
unsigned wishes_install(struct rib *rib, const struct prefix *prefix, const struct wishes *wishes);
