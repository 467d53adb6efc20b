#include "config/routes.h"

#include "config/interfaces.h"
#include "config/lsps.h"
#include "config/names.h"
#include "config/obstacles.h"
#include "config/tunnels.h"
#include "lsr/static_route.h"

struct route_spec {
	const config_setting_t *at;
	struct prefix prefix;
	struct address via;
	struct route_config config;
	const char *interface, *tunnel;
	uint32_t vpn_label;
	struct route *live;
};

static const struct choice types[] = {
	{"forward", ROUTE_FORWARD}, {"reject", ROUTE_REJECT}, {"blackhole", ROUTE_BLACKHOLE}, {0}};

static const struct field route_fields[] = {
	{"prefix", IN(struct route_spec, prefix), PREFIX, REQUIRED},
	{"via", IN(struct route_spec, via), NEXT_HOP},
	{"interface", IN(struct route_spec, interface), IFACE_NAME},
	{"tunnel", IN(struct route_spec, tunnel), TUNNEL_NAME},
	{"lsp", IN(struct route_spec, config.xc), MPLS_INDEX},
	{"metric", IN(struct route_spec, config.metric), NUMBER(0, INT32_MAX)},
	{"type", IN(struct route_spec, config.type), CHOICE(types)},
	{0},
};

static const struct field global_fields[] = {
	{"", PART(route_fields)},
	{"push", IN(struct route_spec, config.push), OUTGOING_LABELS},
	{0},
};

static const struct field vrf_fields[] = {
	{"", PART(route_fields)},
	{"vpn_label", IN(struct route_spec, vpn_label), NUMBER(LABEL_MIN, LABEL_MAX)},
	{0},
};

static bool check(void *subject)
{
	struct route_spec *spec = subject;

	if (spec->vpn_label)
		spec->config.push = (struct labels){1, {spec->vpn_label}};
	if (spec->config.xc.size &&
	    !FORBID(spec->at, "with lsp, which has the labels", "tunnel", "push", "vpn_label"))
		return false;
	if (spec->tunnel && !FORBID(spec->at, "with tunnel: use one or the other", "interface"))
		return false;
	return spec->config.type == ROUTE_FORWARD ||
	       FORBID(spec->at, "on a route that does not forward", "via", "interface", "tunnel",
		      "lsp", "push", "vpn_label");
}

static int order(const void *first, const void *second)
{
	const struct route_spec *a = first, *b = second;

	return memcmp(&a->prefix, &b->prefix, sizeof a->prefix) ?: address_order(&a->via, &b->via);
}

const struct schema global_route_schema = {
	global_fields, sizeof(struct route_spec), NULL, check, order, "prefix", "prefix and via",
};

const struct schema vrf_route_schema = {
	vrf_fields, sizeof(struct route_spec), NULL, check, order, "prefix", "prefix and via",
};

static void prune(struct route *route, const struct items *routes)
{
	struct route_spec *spec =
		items_find(routes, &(struct route_spec){.prefix = route->destination->prefix,
							.via = route->via});

	if (spec)
		spec->live = route;
	else
		route_remove(route);
}

void routes_prune(struct rib *rib, const struct items *routes)
{
	index_for_each(destination, &rib->destinations, struct destination)
		for (struct route *route = destination->routes, *next; route; route = next) {
			next = route->next;
			if (route->kind == ROUTE_STATIC && IS_FILES(route))
				prune(route, routes);
		}
}

static bool is_unchanged(const struct route *route, const struct route_config *wanted)
{
	struct route_config config = route_config_of(route);
	const struct iface *iface = iface_find(config.ifindex);

	if (mpls_index_is_own(&config.xc))
		config.xc = (struct mpls_index){0};
	/* Its interface has left the table, which the model must judge as it would at start-up. */
	if (iface && !config.push.count && iface->rib != route->destination->rib)
		return false;
	return config.type == wanted->type && config.ifindex == wanted->ifindex &&
	       config.metric == wanted->metric && labels_equal(&config.push, &wanted->push) &&
	       !mpls_index_order(&config.xc, &wanted->xc) &&
	       !memcmp(&config.tunnel, &wanted->tunnel, sizeof config.tunnel);
}

static bool apply(const struct file *file, struct rib *rib, struct route_spec *spec)
{
	if (!ifindex_named_in(file, spec->interface, &spec->config.ifindex) ||
	    !tunnel_chosen_in(file, spec->tunnel, &spec->config.tunnel) ||
	    !lsp_check_chosen(&spec->config.xc))
		return false;
	if (!spec->live)
		return static_route_create(rib, &spec->prefix, &spec->via, &spec->config, BY_FILE);
	return is_unchanged(spec->live, &spec->config) ||
	       static_route_configure(spec->live, &spec->config);
}

bool routes_apply(const struct file *file, struct rib *rib, const struct items *routes)
{
	items_for_each(spec, routes, struct route_spec)
		if (!apply(file, rib, spec))
			return fail_in(spec->at);
	return true;
}

static const char *obstacle_of(const struct route *route, const struct route_spec *spec)
{
	const struct destination *destination = route->destination;
	const struct iface *iface = iface_find(route->ifindex);

	if (route->suspended)
		return "it is not in service";
	if (address_order(&spec->via, &route->via) != 0 &&
	    route_find(destination->rib, &destination->prefix, &spec->via))
		return "another route has its next hop, written as IPv4";
	if (spec->tunnel || spec->config.xc.size)
		return NULL;
	if (iface && iface->rib != (spec->config.push.count ? &global_rib : destination->rib))
		return "its interface is in another table";
	return iface_obstacle(route->ifindex);
}

static void print_route(struct printer *out, const struct route *route)
{
	const struct destination *destination = route->destination;
	struct route_spec spec = {.prefix = destination->prefix,
				  .via = address_unmapped(&route->via),
				  .config = route_config_of(route)};
	struct ride ride = ride_of(&spec.config.tunnel, &spec.config.xc);
	struct name tunnel;

	if (ride.tunnel) {
		tunnel = name_of_tunnel(out->names, ride.tunnel);
		spec.tunnel = tunnel.s;
	} else if (!iface_obstacle(route->ifindex)) {
		spec.interface = iface_name_of(route->ifindex);
	}
	spec.config.xc = ride.lsp;
	spec.config.metric = route->metric == METRIC_UNUSED ? 0 : route->metric;
	spec.vpn_label = spec.config.push.count ? spec.config.push.values[0] : 0;
	print_leaf(out, destination->rib == &global_rib ? &global_route_schema : &vrf_route_schema,
		   &spec, ride.obstacle ?: obstacle_of(route, &spec));
}

void destination_print(struct printer *out, const void *item)
{
	const struct destination *destination = item;

	for (const struct route *route = destination->routes; route; route = route->next)
		if (route->kind == ROUTE_STATIC)
			print_route(out, route);
}
