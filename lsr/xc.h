/* Cross-connects (RFC 3813) join in-segments to out-segments. With no in-segment an LSP starts
 * here, with no out-segment it ends here. They name segments that need not exist yet, and come up
 * when those do. */
#pragma once

#include "lsr/in_segment.h"
#include "lsr/out_segment.h"

struct xc_key {
	struct mpls_index index, in, out;
};

struct xc_config {
	bool suspended;
	bool admin_up;
	struct mpls_index stack;
	uint8_t lsp_id_size, lsp_id[6];
};

struct xc {
	struct index_node by_key, by_in, by_out, by_stack;
	struct xc_key key;
	struct origin origin;
	struct xc_config config;
	struct status status;
	struct task refresh;
};

extern struct index xcs; /* by key */

struct xc *xc_find(const struct xc_key *key);

/* A segment belongs to one cross-connect index, and an LSP has up to GROUP_MAX branches here. */
struct xc *xc_create(const struct xc_key *key, const struct xc_config *config,
		     struct origin origin);
MUST_CHECK bool xc_configure(struct xc *xc, const struct xc_config *config);
void xc_destroy(struct xc *xc);

/* The cross-connects that share a part, one by one: `after` is NULL for the first. */
enum xc_part { XC_INDEX, XC_IN, XC_OUT, XC_STACK };
struct xc *xc_next_with(enum xc_part part, const struct mpls_index *index, const struct xc *after);

/* The same for those of one index that have no in-segment. */
struct xc *xc_next_head(const struct mpls_index *index, const struct xc *after);

/* Tells them that this part has changed. */
void xcs_notify(enum xc_part part, const struct mpls_index *index);

/* The same for the one with this key, if it exists. */
void xc_notify(const struct xc_key *key);

/* Why it could not carry traffic even if its path were up, or REASON_NONE. */
enum reason xc_fault(const struct xc *xc);

/* What it pushes: the out-segment's labels, then the stack's. False if they are too many. */
bool xc_labels(const struct xc *xc, const struct out_segment *out, struct labels *labels);
