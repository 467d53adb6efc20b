/* One direction of an LSP: a cross-connect with its one or two segments. A tunnel's `forward` and
 * `reverse` are such, and so is each entry of `lsps`. */
#pragma once

#include "config/file.h"
#include "config/names.h"
#include "lsr/xc.h"

struct direction_spec {
	const config_setting_t *at; /* NULL: the tunnel lacks this direction */
	bool enabled;
	struct in_segment_config in;
	struct out_segment_config out;
	const char *from, *interface, *tunnel;
};

#define DIRECTION_DEFAULTS ((struct direction_spec){.enabled = true, .in.pops = 1})

extern const struct field direction_fields[];
extern const struct schema direction_schema;

/* Where all three parts have the same index. */
struct xc_key direction_key(const struct direction_spec *spec, const struct mpls_index *index);

bool direction_leaves(const struct direction_spec *spec);
void direction_claim(const struct direction_spec *spec);
bool direction_keeps(const struct file *file, const struct direction_spec *spec,
		     const struct in_segment *in);

/* Removes the parts under `index` that cannot stay for `spec`. */
void direction_prune(const struct file *file, const struct direction_spec *spec,
		     const struct mpls_index *index);
MUST_CHECK bool direction_apply(const struct file *file, const struct direction_spec *spec,
				const struct xc_key *key);

/* Whether the segments are as this one has them, though another has been applied since. */
MUST_CHECK bool direction_check_applied(const struct file *file, const struct direction_spec *spec,
					const struct xc_key *key);

/* Whether nothing of it is switched off. */
bool xc_is_enabled(const struct xc *xc);

/* For printing. `tunnel` is where the spec keeps that name. */
struct direction_spec direction_of(const struct xc *xc, const struct names *names,
				   struct name *tunnel);
