/* What peers can make the router hold. Where the operator's objects draw on the same supply, the
 * limit is below the supply's own, so that there is always room for those. */
#pragma once

#include "base/error.h"

enum { BGP_PATHS_MAX = 8000000, BGP_IMPORTS_MAX = 16000000 };

enum bgp_limit {
	BGP_LIMIT_PATHS,
	BGP_LIMIT_ATTRIBUTE_MB, /* of each peer, whose routes may each have 4 KB of their own */
	BGP_LIMIT_IMPORTS,
	BGP_LIMIT_ROUTES,
	BGP_LIMIT_OUT_SEGMENTS, /* each remote PE and label takes one */
	BGP_LIMIT_VPLS_PATHS,   /* a path counts once for each of its targets */
	BGP_LIMIT_COUNT,
};

/* Only tests change them. */
extern uint32_t bgp_limits[BGP_LIMIT_COUNT];

/* Whether there may be one more. If not, the last error names the limit. */
MUST_CHECK bool bgp_has_room(enum bgp_limit limit, size_t used);
