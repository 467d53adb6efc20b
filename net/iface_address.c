#include "net/iface_address.h"

#include "net/rib.h"

struct address router_id;

static struct route *own_route(const struct rib *rib, const struct prefix *prefix,
			       enum route_kind kind, uint32_t ifindex)
{
	const struct destination *destination = destination_find(rib, prefix);
	struct route *route = destination ? destination->routes : NULL;

	while (route && (route->kind != kind || route->ifindex != ifindex))
		route = route->next;
	return route;
}

static bool add_route(struct rib *rib, const struct prefix *prefix, enum route_kind kind,
		      uint32_t ifindex)
{
	struct route like = {.kind = kind, .ifindex = ifindex, .metric = METRIC_UNUSED};

	if (own_route(rib, prefix, kind, ifindex))
		return true;
	if (kind == ROUTE_CONNECTED)
		like.nexthop = nexthop_get(rib, &like.via, ifindex);
	else
		like.nexthop =
			nexthop_fixed(kind == ROUTE_LOCAL ? NEXTHOP_LOCAL : NEXTHOP_BROADCAST);
	return like.nexthop && route_add(rib, prefix, &like);
}

static void remove_route(struct rib *rib, const struct prefix *prefix, enum route_kind kind,
			 uint32_t ifindex)
{
	struct route *route = own_route(rib, prefix, kind, ifindex);

	if (route)
		route_remove(route);
}

/* The prefix of the route of this kind that an address brings; false if it brings none. */
static bool prefix_for(const struct prefix *own, enum route_kind kind, struct prefix *prefix)
{
	*prefix = prefix_of_host(&own->address);
	if (kind == ROUTE_LOCAL)
		return !address_is_link_local(&own->address);
	if (address_is_link_local(&own->address) || own->length == prefix->length)
		return false;
	if (kind == ROUTE_CONNECTED) {
		*prefix = prefix_network(&own->address, own->length);
		return true;
	}
	/* RFC 3021: a /31 has no broadcast address. */
	if (own->address.family != FAMILY_IPV4 || own->length == 31)
		return false;
	put32(prefix->address.bytes, get32(own->address.bytes) | UINT32_MAX >> own->length);
	return true;
}

static bool is_on_other_iface(const struct iface_address *own)
{
	struct prefix host = prefix_of_host(&own->prefix.address);
	const struct destination *destination = destination_find(own->iface->rib, &host);

	for (const struct route *route = destination ? destination->routes : NULL; route;
	     route = route->next)
		if (route->kind == ROUTE_LOCAL && route->ifindex &&
		    route->ifindex != own->iface->ifindex)
			return !fail(ERROR_CONFLICT, NULL, "%s is the address of interface \"%s\"",
				     address_text(&host.address).s,
				     iface_find(route->ifindex)->name);
	return false;
}

static bool add_routes(const struct iface_address *own)
{
	struct prefix prefix;

	if (is_on_other_iface(own))
		return fail_at("addresses");
	for (enum route_kind kind = ROUTE_LOCAL; kind <= ROUTE_CONNECTED; kind++)
		if (prefix_for(&own->prefix, kind, &prefix) &&
		    !add_route(own->iface->rib, &prefix, kind, own->iface->ifindex))
			return fail_at("addresses");
	return true;
}

static void remove_routes(const struct iface_address *own, enum route_kind last)
{
	struct prefix prefix;

	for (enum route_kind kind = ROUTE_LOCAL; kind <= last; kind++)
		if (prefix_for(&own->prefix, kind, &prefix))
			remove_route(own->iface->rib, &prefix, kind, own->iface->ifindex);
}

bool iface_routes_add(struct iface *iface)
{
	index_for_each(own, &iface->addresses, struct iface_address)
		if (!add_routes(own))
			return false;
	return true;
}

void iface_routes_remove(struct iface *iface)
{
	index_for_each(own, &iface->addresses, struct iface_address)
		remove_routes(own, ROUTE_CONNECTED);
}

int iface_address_order(const void *item, const void *key)
{
	const struct iface_address *a = item, *b = key;

	return address_order(&a->prefix.address, &b->prefix.address);
}

struct iface_address *iface_address_find(const struct iface *iface, const struct address *address)
{
	return index_find(&iface->addresses, &(struct iface_address){.prefix.address = *address});
}

static bool check(const struct iface *iface, const struct prefix *own)
{
	unsigned longest = prefix_of_host(&own->address).length;
	struct prefix broadcast;

	if (!address_check_unicast(&own->address, "addresses"))
		return false;
	if (own->length == 0 || own->length > longest)
		return fail(ERROR_INVALID, "addresses", "the length of %s must be from 1 to %u",
			    prefix_text(own).s, longest);
	if (prefix_for(own, ROUTE_BROADCAST, &broadcast) &&
	    address_order(&broadcast.address, &own->address) == 0)
		return fail(ERROR_INVALID, "addresses", "%s is its subnet's broadcast address",
			    prefix_text(own).s);
	if (!iface_is_ethernet(iface) || iface->bridge.view)
		return fail(ERROR_CONFLICT, "addresses",
			    "\"%s\" is bridged, so it cannot have addresses", iface->name);
	if (iface_address_find(iface, &own->address))
		return fail(ERROR_CONFLICT, "addresses", "duplicate address %s",
			    address_text(&own->address).s);
	return true;
}

static void publish_first_ipv4(struct iface *iface)
{
	const struct iface_address *first = index_first(&iface->addresses);
	bool has_one = first && first->prefix.address.family == FAMILY_IPV4;

	txn_publish32(&iface->first_ipv4, has_one ? raw32(first->prefix.address.bytes) : 0);
}

struct iface_address *iface_address_add(struct iface *iface, const struct prefix *prefix,
					struct origin origin)
{
	struct iface_address *own = check(iface, prefix) ? txn_alloc(sizeof *own) : NULL;

	if (!own)
		return NULL;
	*own = (struct iface_address){.iface = iface, .prefix = *prefix, .origin = origin};
	index_add(&iface->addresses, own);
	watchers_notify(&iface->watchers);
	watchers_notify(&all_iface_watchers);
	publish_first_ipv4(iface);
	return add_routes(own) ? own : NULL;
}

void iface_address_remove(struct iface_address *address)
{
	bool subnet_stays = false;

	index_remove(&address->iface->addresses, address);
	watchers_notify(&address->iface->watchers);
	watchers_notify(&all_iface_watchers);
	publish_first_ipv4(address->iface);
	index_for_each(other, &address->iface->addresses, struct iface_address)
		subnet_stays |= other->prefix.length == address->prefix.length &&
				prefix_contains(&other->prefix, &address->prefix.address);
	remove_routes(address, subnet_stays ? ROUTE_LOCAL : ROUTE_CONNECTED);
	txn_free(address);
}

const struct iface_address *iface_subnet_of(const struct iface *iface,
					    const struct address *address)
{
	index_for_each(own, &iface->addresses, struct iface_address)
		if (prefix_contains(&own->prefix, address))
			return own;
	return NULL;
}

struct address iface_link_local(const struct iface *iface)
{
	mac_t mac = iface_mac(iface);
	struct address address = {FAMILY_IPV6, {0xfe, 0x80}};

	/* RFC 4291 appendix A: ff:fe goes in the middle, and the universal bit is inverted. */
	put64(address.bytes + 8,
	      ((mac >> 24) ^ 0x020000) << 40 | 0xfffeULL << 24 | (mac & 0xffffff));
	return address;
}

bool router_id_set(const struct address *address)
{
	struct prefix old = prefix_of_host(&router_id), new = prefix_of_host(address);

	if (address_order(address, &router_id) == 0)
		return true;
	if (address->family == FAMILY_IPV6)
		return fail(ERROR_INVALID, "router_id", "the router id must be an IPv4 address");
	if (address->family != FAMILY_NONE && !address_check_unicast(address, "router_id"))
		return false;
	if (router_id.family != FAMILY_NONE)
		remove_route(&global_rib, &old, ROUTE_LOCAL, 0);
	TXN_SET(router_id, *address);
	watchers_notify(&all_iface_watchers);
	return address->family == FAMILY_NONE || add_route(&global_rib, &new, ROUTE_LOCAL, 0);
}
