/* The `vrfs` section. */
#pragma once

#include "config/file.h"
#include "vrf/vrf.h"

extern const struct schema vrf_schema;

MUST_CHECK bool vrfs_claim(const struct file *file);
MUST_CHECK bool vrfs_prune(const struct file *file);
MUST_CHECK bool vrfs_apply(const struct file *file);

/* Once interfaces have joined their VRFs. */
MUST_CHECK bool vrf_routes_apply(const struct file *file);

/* Once VRFs are applied: the one that an interface's `vrf` names. */
struct vrf *vrf_named_in(const struct file *file, const char *name);

/* Leaves its item open, for its routes. */
item_printer vrf_print_start;
