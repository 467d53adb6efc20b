/* The `import` and `export` lists of a VRF or a VPLS. */
#pragma once

#include "base/index.h"
#include "config/file.h"

struct targets_spec {
	struct items import, export;
};

extern const struct field targets_fields[];

/* Both prunes and applies: nothing moves between sets. A target in both lists is one row. */
MUST_CHECK bool targets_apply(const struct targets_spec *spec, struct index *set);

void targets_print(struct printer *out, const struct index *set);
