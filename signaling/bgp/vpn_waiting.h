/* The prefixes of a VRF that have an imported route for which there is no room (vrf/room.h). */
#pragma once

#include "signaling/bgp/vpn.h"

struct index vpn_waiting_empty(void);
void vpn_waiting_clear(struct vpn *vpn);

/* Fails only for want of memory. */
bool vpn_set_waiting(struct vpn *vpn, const struct prefix *prefix, bool waits);
bool vpn_is_waiting(const struct vpn *vpn, const struct prefix *prefix);

/* NULL if none waits. */
const struct prefix *vpn_first_waiting(const struct vpn *vpn);

/* For vrf_on_displacing(). */
bool vpn_keep_displaced(const struct route *route);
