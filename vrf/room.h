/* Room under a VRF's max_routes. Only configured routes are ever refused, and only for each other:
 * signalled ones wait, or give up their place. So no peer can make an operator's change fail. */
#pragma once

#include "vrf/vrf.h"

/* A source of signalled routes asks before it adds one, and keeps those that must wait. It tries
 * them again, for as long as there is room, when the VRF's `room_watchers` are told. A VRF that
 * goes stops those watches itself. The global table always has room. */
bool vrf_has_room(const struct rib *rib);

/* Counts a route that begins to wait, and raises the alarm, at the commit. */
void vrf_turn_away(struct rib *rib);

/* The source of this kind of route hears of each that is about to be removed to make room, and has
 * it wait. It fails only for want of memory. */
void vrf_on_displacing(enum route_kind kind, bool (*keep)(const struct route *route));

MUST_CHECK bool vrf_check_maximum(const struct vrf *vrf, uint32_t max_routes);

/* Displaces the routes that are too many, or tells `room_watchers` if that is due. */
bool vrf_settle_room(struct vrf *vrf);

/* The hooks of a VRF's table. */
bool vrf_admit_route(struct rib *rib);
void vrf_route_counted(const struct route *route, int change);
