/* Lists of static routes: the global table's and each VRF's. */
#pragma once

#include "config/file.h"

extern const struct schema global_route_schema, vrf_route_schema;

void routes_prune(struct rib *rib, const struct items *routes);
MUST_CHECK bool routes_apply(const struct file *file, struct rib *rib, const struct items *routes);

item_printer destination_print;
