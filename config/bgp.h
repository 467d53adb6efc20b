/* The `bgp` section. */
#pragma once

#include "config/file.h"

extern const struct schema bgp_schema;

void bgp_prune(const struct file *file);
MUST_CHECK bool bgp_apply(const struct file *file);

/* The whole section, without its passwords. */
void bgp_print(struct printer *out);
