/* Static routes, in the global table or a VRF's, plain or into an LSP. */
#pragma once

#include "lsr/tunnel.h"
#include "net/rib.h"

enum route_type { ROUTE_FORWARD, ROUTE_REJECT, ROUTE_BLACKHOLE };

struct route_config {
	bool suspended;
	enum route_type type;
	uint32_t ifindex; /* needed for a link-local `via`, or where there is no `via` */
	int32_t metric;

	/* With either of these, `via` is in the global table, whichever table has the route. */
	struct labels push;
	struct mpls_index xc;

	struct tunnel_choice
		tunnel; /* then `via` only tells routes apart, and `push` goes beneath */
};

struct route *static_route_create(struct rib *rib, const struct prefix *prefix,
				  const struct address *via, const struct route_config *config,
				  struct origin origin);
MUST_CHECK bool static_route_configure(struct route *route, const struct route_config *config);

/* Reads any route that counts. For one made with `push`, `xc` is the cross-connect made for it;
 * when both are given back, `xc` decides. */
struct route_config route_config_of(const struct route *route);
