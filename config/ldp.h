/* The `ldp` section. */
#pragma once

#include "config/file.h"

extern const struct schema ldp_schema;

/* Once the router id and the interfaces are applied. */
MUST_CHECK bool ldp_apply(const struct file *file);

void ldp_print(struct printer *out);
