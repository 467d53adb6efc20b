/* PEWTER-MIB's pewterRouteTable: the static and learned routes of the global table. */
#include "mgmt/snmp/lsr/indexes.h"
#include "mgmt/snmp/lsr/routes.h"
#include "mgmt/snmp/te/tunnels.h"

enum { NEXT_HOP_AT = 3 }; /* in the index */

static void route_key(const void *item, struct oid *index)
{
	oid_add_address(index, &((const struct route *)item)->via);
}

/* The index has no room for a second route with one next hop. */
static void *next_route(void *destination, void *route)
{
	do
		route = destination_next_route(destination, route);
	while (route && route_twins_before(route));
	return route;
}

static const struct mib_rows destination_rows = {.index = &global_rib.destinations,
						 .key = destination_key};
static const struct mib_rows rows = {
	.within = &destination_rows, .next = next_route, .key = route_key};

static bool shows(const struct mib_row *row)
{
	return ((const struct route *)row->item)->kind != ROUTE_CONNECTED;
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct route *route = row->item;
	struct route_config config = route_config_of(route);
	enum reason reason = route->nexthop->reason;

	switch (column) {
	case pewterRouteType:
		return mib_number(value, pewterRouteType_forward + config.type);
	case pewterRouteIfIndex:
		return mib_number(value, config.ifindex);
	case pewterRouteXcIndex:
		return mib_mpls_index(value, &config.xc);
	case pewterRouteTunnelPointer:
		return mib_tunnel_pointer(value, config.tunnel.how ? &config.tunnel.key : NULL);
	case pewterRouteMetric:
		return mib_number(value, config.metric);
	case pewterRouteProtocol:
		return mib_route_protocol(value, route);
	case pewterRouteLdpXcIndex:
		return mib_mpls_index(value, route->signalled ? &lsp_of(route->nexthop)->index
							      : &(struct mpls_index){0});
	default:
		return mib_text(value, reason == REASON_NONE ? "" : reason_text(reason));
	}
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	return column != pewterRouteTunnelPointer ||
	       mib_check_pointer(column, value, mplsTunnelName);
}

static bool admit(const struct mib_edit *edit)
{
	struct prefix prefix;
	struct address via;

	return route_index_read(edit->index, edit->index + NEXT_HOP_AT, &prefix, &via);
}

static struct route_config config_of(const struct mib_edit *edit)
{
	struct mib_value xc = mib_final(edit, pewterRouteXcIndex);
	struct mib_value tunnel = mib_final(edit, pewterRouteTunnelPointer);
	struct route_config config = {
		.type = mib_final(edit, pewterRouteType).number - pewterRouteType_forward,
		.ifindex = mib_final(edit, pewterRouteIfIndex).number,
		.metric = mib_final(edit, pewterRouteMetric).number,
		.xc = mib_mpls_index_of(&xc),
	};

	config.tunnel.how = mib_tunnel_of(&tunnel, &config.tunnel.key) ? THIS_TUNNEL : NO_TUNNEL;
	return config;
}

static bool complete(const struct mib_edit *edit)
{
	struct route_config config = config_of(edit);

	return config.type != ROUTE_FORWARD || config.ifindex || config.xc.size ||
	       config.tunnel.how || edit->index[NEXT_HOP_AT + 1].size;
}

/* Every column is frozen, so there is nothing to change in a row that is there. */
static bool write_row(const struct mib_edit *edit)
{
	struct route_config config = config_of(edit);
	struct prefix prefix;
	struct address via;

	if (!edit->creating)
		return true;
	if (config.tunnel.how && (config.ifindex || config.xc.size))
		return mib_refuse(
			pewterRouteTunnelPointer, MIB_INCONSISTENT_VALUE,
			"a route that names a tunnel names no interface or cross-connect");
	return route_index_read(edit->index, edit->index + NEXT_HOP_AT, &prefix, &via) &&
	       route_check_ifindex(&config, pewterRouteIfIndex) &&
	       mpls_pointer_check(edit, pewterRouteXcIndex) &&
	       static_route_create(&global_rib, &prefix, &via, &config, edit->origin);
}

MIB_TABLE(global_route_table) = {
	.entry = pewterRouteEntry,
	.columns = MIB_COLUMNS({pewterRouteType, MIB_FROZEN, "type"},
			       {pewterRouteIfIndex, MIB_FROZEN, "interface"},
			       {pewterRouteXcIndex, MIB_FROZEN},
			       {pewterRouteTunnelPointer, MIB_FROZEN},
			       {pewterRouteMetric, MIB_FROZEN, "metric"}),
	.rows = &rows,
	.shows = shows,
	.get = get,
	.origin = route_origin,
	.displaces_signalled = true,
	.check = check,
	.admit = admit,
	.complete = complete,
	.write = write_row,
	.destroy = route_destroy,
};
