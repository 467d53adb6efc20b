#include "lsr/static_route.h"

#include "lsr/label_space.h"

static struct nexthop *discard(const struct address *via, const struct route_config *config)
{
	if (via->family != FAMILY_NONE || config->ifindex || config->push.count ||
	    config->xc.size || config->tunnel.how)
		return fail_null(
			ERROR_CONFLICT, "type",
			"a reject or blackhole route has no next hop, interface or labels");
	return nexthop_fixed(config->type == ROUTE_REJECT ? NEXTHOP_REJECT : NEXTHOP_BLACKHOLE);
}

static struct nexthop *plain(struct rib *rib, const struct prefix *prefix,
			     const struct address *via, uint32_t ifindex)
{
	const struct iface *iface = iface_find(ifindex);
	struct address address = address_unmapped(via);

	if (via->family == FAMILY_NONE && !ifindex)
		return fail_null(ERROR_CONFLICT, "via",
				 "the route to %s needs `via` or `interface`",
				 prefix_text(prefix).s);
	if (via->family != FAMILY_NONE && !path_check_via(via, ifindex))
		return NULL;
	if (iface && iface->conduit)
		return tunnel_ride(
			&(struct tunnel_choice){THIS_TUNNEL, tunnel_of_iface(iface)->key},
			&(struct labels){0});
	if (iface && iface->rib != rib)
		return fail_null(ERROR_CONFLICT, "interface",
				 "interface \"%s\" is not in the same table as this route",
				 iface->name);
	return nexthop_get(rib, &address, ifindex);
}

static struct nexthop *nexthop_for(struct rib *rib, const struct prefix *prefix,
				   const struct address *via, const struct route_config *config)
{
	if (config->type != ROUTE_FORWARD)
		return discard(via, config);
	if (config->tunnel.how)
		return labels_check_outgoing(&config->push, "push")
			       ? tunnel_ride(&config->tunnel, &config->push)
			       : NULL;
	if (config->xc.size)
		return lsp_get(&config->xc);
	if (config->push.count == 0)
		return plain(rib, prefix, via, config->ifindex);
	if (!path_check_via(via, config->ifindex) ||
	    !labels_check_outgoing(&config->push, rib == &global_rib ? "push" : "vpn_label"))
		return NULL;
	return lsp_get_own(&(struct out_segment_config){
		.via = address_unmapped(via), .ifindex = config->ifindex, .push = config->push});
}

static bool fill(struct route *like, struct rib *rib, const struct prefix *prefix,
		 const struct route_config *config)
{
	if (config->metric < METRIC_UNUSED)
		return fail(ERROR_INVALID, "metric", "a metric must be from 0 to %d", INT32_MAX);
	like->kind = ROUTE_STATIC;
	like->suspended = config->suspended;
	like->metric = config->metric;
	like->ifindex = config->ifindex;
	like->nexthop = nexthop_for(rib, prefix, &like->via, config);
	return like->nexthop != NULL;
}

static bool check_prefix(const struct prefix *prefix)
{
	unsigned longest = prefix_of_host(&prefix->address).length;

	if (longest == 0 || prefix->length > longest)
		return fail(ERROR_INVALID, "prefix", "not an IPv4 or IPv6 prefix");

	struct prefix network = prefix_network(&prefix->address, prefix->length);

	return address_order(&network.address, &prefix->address) == 0 ||
	       fail(ERROR_INVALID, "prefix", "%s has host bits set; its network is %s",
		    prefix_text(prefix).s, prefix_text(&network).s);
}

struct route *static_route_create(struct rib *rib, const struct prefix *prefix,
				  const struct address *via, const struct route_config *config,
				  struct origin origin)
{
	struct route like = {.via = *via, .origin = origin};

	if (!check_prefix(prefix) || !fill(&like, rib, prefix, config))
		return NULL;
	return route_add(rib, prefix, &like);
}

bool static_route_configure(struct route *route, const struct route_config *config)
{
	const struct destination *destination = route->destination;
	struct route like = {.via = route->via};

	if (route->kind != ROUTE_STATIC)
		return fail(ERROR_CONFLICT, "prefix",
			    "%s is an interface's subnet, not a static route",
			    prefix_text(&destination->prefix).s);
	if (!fill(&like, destination->rib, &destination->prefix, config))
		return false;
	route_change(route, &like);
	return true;
}

struct route_config route_config_of(const struct route *route)
{
	struct route_config config = {route->suspended, ROUTE_FORWARD, route->ifindex,
				      route->metric};
	const struct nexthop *nexthop = route_own_nexthop(route);
	const struct lsp *lsp = lsp_of(nexthop);
	const struct out_segment *own = lsp ? lsp_own_segment(lsp) : NULL;
	const struct tunnel *tunnel = tunnel_ridden_by(nexthop);

	if (nexthop->action == action_drop(DROP_REJECT_ROUTE))
		config.type = ROUTE_REJECT;
	if (nexthop->action == action_drop(DROP_BLACKHOLE_ROUTE))
		config.type = ROUTE_BLACKHOLE;
	if (lsp)
		config.xc = lsp->index;
	if (own)
		config.push = own->config.push;
	if (tunnel)
		config.tunnel = (struct tunnel_choice){THIS_TUNNEL, tunnel->key};
	return config;
}
