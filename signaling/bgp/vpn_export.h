/* A VRF's own routes, as other VRFs and peers get them: one path for each prefix. */
#pragma once

#include "signaling/bgp/vpn.h"

struct index vpn_exports_empty(void);
void vpn_exports_clear(struct vpn *vpn);

/* Brings the export of one of its destinations up to date, which may have no routes left. */
MUST_CHECK bool vpn_export(struct vpn *vpn, const struct destination *destination);

/* Whether it is one that its destination is exported for. */
bool route_is_exported(const struct route *route);

/* The VRF of a path that has no peer. */
struct vpn *vpn_exporting(const struct bgp_path *path);
