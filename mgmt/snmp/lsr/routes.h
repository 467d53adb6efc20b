/* What the tables of routes share: the global one and the VRFs'. */
#pragma once

#include "lsr/static_route.h"
#include "mgmt/snmp/table.h"

/* For the levels of `rows`: a destination's type, address and length, and its routes. */
void destination_key(const void *item, struct oid *index);
void *destination_next_route(void *destination, void *after);

/* How many of its prefix's routes have its next hop and come before it. A static one is first. */
unsigned route_twins_before(const struct route *route);

/* As an IANAipRouteProtocol. */
bool mib_route_protocol(struct mib_value *value, const struct route *route);

/* `destination` is the three parts of a new row's index that name it, and `next_hop` the two. */
bool route_index_read(const struct mib_value *destination, const struct mib_value *next_hop,
		      struct prefix *prefix, struct address *via);

/* Refuses an ifIndex that does not exist, or that cannot lead into the route's cross-connect. */
bool route_check_ifindex(const struct route_config *config, enum mib_id column);

struct origin *route_origin(const struct mib_row *row);
bool route_destroy(const struct mib_row *row);
