/* A VRF's route maximum and thresholds, and its count of illegal labels (RFC 4382). */
#pragma once

#include "vrf/vrf.h"

/* An event is raised when a VRF's illegal labels first exceed this. */
extern uint32_t vrf_illegal_label_threshold;
void vrf_set_illegal_label_threshold(uint32_t threshold);

uint64_t vrf_illegal_labels(const struct vrf *vrf);

/* Call it a few times a second, outside any transaction. */
void vrf_tick(void);

/* A source of signalled routes asks before it adds one, and keeps those that must wait. It tries
 * them again, for as long as there is room, when the VRF's `room_watchers` are told. A VRF that
 * goes stops those watches itself. The global table always has room. */
bool vrf_has_room(const struct rib *rib);

/* Counts a route that begins to wait, and raises the alarm. */
void vrf_turn_away(struct rib *rib);

/* Tells `room_watchers` if that is due. */
void vrf_check_room(struct vrf *vrf);

/* The hooks of a VRF's table. */
bool vrf_admit_route(struct rib *rib);
void vrf_route_counted(struct rib *rib, int change);

/* Raises the threshold events that are due. */
void vrf_check_thresholds(struct vrf *vrf);
