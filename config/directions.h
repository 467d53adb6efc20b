/* A tunnel's `forward` and `reverse`: each is a cross-connect with its one or two segments. */
#pragma once

#include "config/file.h"
#include "lsr/xc.h"

struct direction_spec {
	const config_setting_t *at; /* NULL: the tunnel lacks this direction */
	uint32_t label;
	const char *from, *interface;
	struct out_segment_config out;
};

extern const struct schema direction_schema;

/* All three parts have the same index. */
struct xc_key direction_key(const struct direction_spec *spec, const struct mpls_index *index);

/* Removes the parts under `index` that cannot stay for `spec`. */
void direction_prune(const struct file *file, const struct direction_spec *spec,
		     const struct mpls_index *index);
MUST_CHECK bool direction_apply(const struct file *file, const struct direction_spec *spec,
				const struct mpls_index *index);
