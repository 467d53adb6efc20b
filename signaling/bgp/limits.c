#include "signaling/bgp/limits.h"

uint32_t bgp_limits[BGP_LIMIT_COUNT] = {
	[BGP_LIMIT_PATHS] = BGP_PATHS_MAX,
	[BGP_LIMIT_ATTRIBUTE_MB] = 256,
	[BGP_LIMIT_IMPORTS] = BGP_IMPORTS_MAX - 1000000,
	[BGP_LIMIT_ROUTES] = 7000000,
	[BGP_LIMIT_OUT_SEGMENTS] = 1000000,
	[BGP_LIMIT_VPLS_PATHS] = 250000,
};

bool bgp_has_room(enum bgp_limit limit, size_t used)
{
	static const char *const units[BGP_LIMIT_COUNT] = {
		[BGP_LIMIT_PATHS] = "BGP paths",
		[BGP_LIMIT_ATTRIBUTE_MB] = "MB of path attributes",
		[BGP_LIMIT_IMPORTS] = "imported paths",
		[BGP_LIMIT_ROUTES] = "routes in all tables",
		[BGP_LIMIT_OUT_SEGMENTS] = "out-segments",
		[BGP_LIMIT_VPLS_PATHS] = "VPLS routes",
	};

	return used < bgp_limits[limit] || fail(ERROR_LIMIT, NULL, "the limit of %u %s is reached",
						bgp_limits[limit], units[limit]);
}
