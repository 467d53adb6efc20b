/* LSPs that start here, as next hops for routes and pseudowires. Each follows those cross-connects
 * of one index that have no in-segment. With several, packets are copied to all. */
#pragma once

#include "lsr/xc.h"
#include "net/nexthop.h"

struct lsp {
	struct index_node node;
	struct mpls_index index;
	struct nexthop nexthop;
	struct task refresh;
};

/* In the range INDEX_OF_LSP, LDP's numbers are below this and BGP's are not. So a walk over LDP's
 * need not pass a million of BGP's. */
#define LSP_NUMBERS_OF_BGP 0x80000000U

struct lsp *lsp_find(const struct mpls_index *index);

/* The next hop through a cross-connect, which need not exist yet. The caller holds it. */
struct nexthop *lsp_get(const struct mpls_index *xc);

/* The same for a cross-connect and out-segment made to order. They are shared by all who ask for
 * the same, and go with the last of them. */
struct nexthop *lsp_get_own(const struct out_segment_config *out);

/* The same for labels that a protocol was given. Its rows say so, and no other owner shares them.
 */
struct nexthop *lsp_get_signalled(const struct out_segment_config *out, enum owner owner);

/* NULL if the next hop is not an LSP's. */
const struct lsp *lsp_of(const struct nexthop *nexthop);

void lsp_notify(const struct mpls_index *xc);

/* The out-segment that was made to order for it, or NULL. */
const struct out_segment *lsp_own_segment(const struct lsp *lsp);
