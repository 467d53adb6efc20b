/* show vrfs, show routes */
#include "lsr/static_route.h"
#include "mgmt/cli/show.h"
#include "vrf/limits.h"

#define GLOBAL_NAME "global"

const struct vrf *vrf_from(struct query *query, bool after)
{
	struct vrf like = {0};

	memcpy(like.name, query->vrf, sizeof like.name);

	const struct vrf *vrf = index_from(&vrfs, &like);

	if (vrf && after && strcmp(vrf->name, query->vrf) == 0)
		vrf = index_next(&vrfs, vrf);
	while (vrf && !query_wants(query, vrf->name))
		vrf = index_next(&vrfs, vrf);
	return vrf;
}

static void put_targets(struct row *row, const char *field, const struct vrf *vrf,
			enum target_type type)
{
	put_list(row, field);
	index_for_each(target, &vrf->targets, struct route_target)
		if (!target->config.suspended &&
		    (target->type == type || target->type == TARGET_BOTH))
			append(row, field, text_value(rd_text(&target->config.value).s));
}

bool show_vrfs(struct query *query, struct row *row)
{
	const struct vrf *vrf = vrf_from(query, true);

	if (!vrf)
		return false;
	memcpy(query->vrf, vrf->name, sizeof query->vrf);
	put_text(row, "name", vrf->name);
	put_text(row, "description", vrf->config.description);
	put_state(row, vrf->reason);
	put_text(row, "rd", rd_text(&vrf->config.rd).s);
	put_targets(row, "import", vrf, TARGET_IMPORT);
	put_targets(row, "export", vrf, TARGET_EXPORT);
	put_nonzero(row, "label", vrf->config.label);
	put_list(row, "interfaces");
	index_for_each(member, &vrf->interfaces, struct vrf_interface)
		append(row, "interfaces", text_value(member->iface->name));
	put_text(row, "netns", vrf->config.netns);
	put_number(row, "routes", vrf->rib.route_count);
	put_nonzero(row, "max_routes", vrf->config.max_routes);
	put_count(row, "illegal_labels", vrf_illegal_labels(vrf),
		  &counter_mark(vrf->rib.fib.illegal_labels)->packets);
	return true;
}

/* Tells the routes of one prefix and `via` apart, in their order. */
static uint64_t place_of(const struct route *route)
{
	return (uint64_t)route->kind << 32 | route->ifindex;
}

static bool is_shown_yet(const struct query *query, const struct route *route)
{
	return query->inside &&
	       memcmp(&route->destination->prefix, &query->prefix, sizeof query->prefix) == 0 &&
	       (address_order(&route->via, &query->address)
			?: ORDER(place_of(route), query->inner_number)) <= 0;
}

static const struct route *next_route_in(const struct query *query, const struct rib *rib)
{
	const struct index *all = &rib->destinations;
	const struct destination *destination =
		query->inside ? index_from(all, &(struct destination){.prefix = query->prefix})
			      : index_first(all);

	for (; destination; destination = index_next(all, destination))
		for (const struct route *route = destination->routes; route; route = route->next)
			if (route_counts(route) && !is_shown_yet(query, route))
				return route;
	return NULL;
}

/* The global table comes first. A VRF that is called "global" takes the name from it. */
static const struct route *next_route(struct query *query)
{
	const struct route *route = NULL;

	if (!*query->vrf &&
	    (!query->narrowed || (!vrf_find(GLOBAL_NAME) && query_wants(query, GLOBAL_NAME))))
		route = next_route_in(query, &global_rib);
	for (bool after = false; !route; after = true) {
		const struct vrf *vrf = vrf_from(query, after);

		if (!vrf)
			return NULL;
		query->inside &= strcmp(vrf->name, query->vrf) == 0;
		memcpy(query->vrf, vrf->name, sizeof query->vrf);
		route = next_route_in(query, &vrf->rib);
	}
	return route;
}

static const char *route_type_text(const struct route *route)
{
	static const char *const types[] = {
		[ROUTE_FORWARD] = "forward",
		[ROUTE_REJECT] = "reject",
		[ROUTE_BLACKHOLE] = "blackhole",
	};

	return route->kind == ROUTE_CONNECTED ? "connected" : types[route_config_of(route).type];
}

static void put_source(struct row *row, const struct route *route)
{
	static const char *const sources[] = {
		[ROUTE_CONNECTED] = "interface",
		[ROUTE_STATIC] = "static",
		[ROUTE_LEARNED] = "kernel",
		[ROUTE_VPN] = "vpn",
	};
	static const char *const protocols[] = {
		[PROTOCOL_OTHER] = "other", [PROTOCOL_RIP] = "rip", [PROTOCOL_ISIS] = "isis",
		[PROTOCOL_OSPF] = "ospf",   [PROTOCOL_BGP] = "bgp", [PROTOCOL_EIGRP] = "eigrp",
		[PROTOCOL_DHCP] = "dhcp",
	};

	put_text(row, "source", sources[route->kind]);
	put_text(row, "protocol",
		 route->protocol < ARRAY_SIZE(protocols) ? protocols[route->protocol] : NULL);
}

bool show_routes(struct query *query, struct row *row)
{
	const struct route *route = next_route(query);

	if (!route)
		return false;
	query->inside = true;
	query->prefix = route->destination->prefix;
	query->address = route->via;
	query->inner_number = place_of(route);
	put_text(row, "vrf", query->vrf);
	put_text(row, "prefix", prefix_text(&query->prefix).s);
	put_text(row, "type", route_type_text(route));
	put_source(row, route);
	put_address(row, "via", &route->via);
	put_path(row, route->nexthop->path, route->ifindex);
	put_tunnel(row, route->nexthop);
	put_labels(row, "labels", &route->nexthop->labels);
	put_number(row, "metric", route->metric == METRIC_UNUSED ? 0 : route->metric);
	put_bool(row, "selected", route_is_selected(route));
	put_state(row, route->suspended ? REASON_NOT_IN_SERVICE : route->nexthop->reason);
	return true;
}
