/* What the tables that are indexed by a VRF's name share. */
#pragma once

#include "mgmt/snmp/edit.h"
#include "vrf/vrf.h"

/* The items are struct vrf. */
extern const struct mib_rows vrf_rows;

/* The VRF that the first part of the index names, or NULL. */
struct vrf *vrf_of_edit(const struct mib_edit *edit);

/* For `admit`: that VRF exists. */
bool vrf_admit_child(const struct mib_edit *edit);
