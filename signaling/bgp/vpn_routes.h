/* From a prefix's imports to its routes in the VRF (RFC 4271 section 9.1.2).
 *
 * Each next hop gets a route, whose metric is its place in the order of preference. The table uses
 * the best that have an LSP, so the next best takes over without BGP. */
#pragma once

#include "signaling/bgp/vpn.h"

/* Fails if the route of `offered`, which may be NULL, meets a limit other than the VRF's own. The
 * rest are still in order then. */
bool vpn_routes_choose(struct vpn *vpn, const struct prefix *prefix,
		       const struct bgp_path *offered);

/* Lets in the routes of one waiting prefix. False if there is none, or no room. */
bool vpn_routes_admit_one(struct vpn *vpn);

/* Why a peer's path carries none of the VRF's traffic, or NULL. */
const char *vpn_routes_fault(const struct vpn *vpn, const struct bgp_path *path);

/* The distinguisher of the peer's path that a route was made from. False if there is none. */
bool vpn_route_distinguisher(const struct route *route, uint64_t *rd);
