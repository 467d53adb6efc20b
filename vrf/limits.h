/* A VRF's route thresholds, and its count of illegal labels (RFC 4382). */
#pragma once

#include "vrf/vrf.h"

/* An event is raised when a VRF's illegal labels first exceed this. */
extern uint32_t vrf_illegal_label_threshold;
void vrf_set_illegal_label_threshold(uint32_t threshold);

uint64_t vrf_illegal_labels(const struct vrf *vrf);

/* Call it a few times a second, outside any transaction. */
void vrf_tick(void);

/* The route count above which the high alarm is raised. 0 if there is none. */
uint32_t vrf_high_level(const struct vrf_config *config);

/* Raises the threshold events that are due. */
void vrf_check_thresholds(struct vrf *vrf);
