#include "dataplane/host/own.h"

#include "net/iface_address.h"

const struct address all_nodes = {FAMILY_IPV6, {0xff, 0x02, [15] = 1}};

struct address solicited_node(const struct address *address)
{
	struct address group = {FAMILY_IPV6, {0xff, 0x02, [11] = 1, 0xff}};

	memcpy(group.bytes + 13, address->bytes + 13, 3);
	return group;
}

bool own_on_link(const struct iface *iface, const struct address *address)
{
	struct address link_local = iface_link_local(iface);

	return iface_address_find(iface, address) || !address_order(address, &link_local) ||
	       (iface->rib == &global_rib && !address_order(address, &router_id));
}

static bool has_route(const struct rib *rib, const struct address *address, enum route_kind kind)
{
	struct prefix host = prefix_of_host(address);
	const struct destination *destination = destination_find(rib, &host);

	for (struct route *route = destination ? destination->routes : NULL; route;
	     route = route->next)
		if (route->kind == kind)
			return true;
	return false;
}

bool own_in_table(const struct rib *rib, const struct address *address)
{
	return has_route(rib, address, ROUTE_LOCAL);
}

bool is_other_host(const struct rib *rib, const struct address *address)
{
	return address_is_unicast(address) && !has_route(rib, address, ROUTE_BROADCAST) &&
	       !own_in_table(rib, address);
}

bool own_destination(const struct arrival *arrival, const struct address *address)
{
	if (address_is_link_local(address))
		return arrival->source_mac && own_on_link(arrival->iface, address);
	return own_in_table(arrival->rib, address);
}

static bool solicits(const struct address *group, const struct address *address)
{
	struct address own = solicited_node(address);

	return address->family == FAMILY_IPV6 && !address_order(group, &own);
}

bool own_group(const struct iface *iface, const struct address *group)
{
	struct address link_local = iface_link_local(iface);

	index_for_each(own, &iface->addresses, struct iface_address)
		if (solicits(group, &own->prefix.address))
			return true;
	return solicits(group, &link_local) || !address_order(group, &all_nodes) ||
	       (iface->rib == &global_rib && solicits(group, &router_id));
}

/* Its address in the subnet of `peer`, or else its first that can be routed; or NULL. */
static const struct address *address_facing(const struct iface *iface, const struct address *peer)
{
	const struct iface_address *subnet = iface_subnet_of(iface, peer);

	if (subnet)
		return &subnet->prefix.address;
	index_for_each(own, &iface->addresses, struct iface_address)
		if (own->prefix.address.family == peer->family &&
		    !address_is_link_local(&own->prefix.address))
			return &own->prefix.address;
	return NULL;
}

static const struct address *router_id_for(const struct rib *rib, enum family family)
{
	return rib == &global_rib && router_id.family == family ? &router_id : NULL;
}

struct address own_source_on_link(const struct iface *iface, const struct address *target)
{
	if (target->family == FAMILY_IPV6 && !iface_subnet_of(iface, target))
		return iface_link_local(iface);

	const struct address *own = address_facing(iface, target);

	own = own ? own : router_id_for(iface->rib, FAMILY_IPV4);
	return own ? *own : (struct address){FAMILY_IPV4};
}

/* Any address of the table, but for choice the one that faces `destination`: that is the hop that
 * a traceroute from across the core expects. */
static const struct address *address_in_table(const struct rib *rib,
					      const struct address *destination)
{
	const struct address *first = NULL;

	index_for_each(iface, &ifaces, struct iface) {
		if (iface->rib != rib || !iface_is_routing(iface))
			continue;

		const struct address *own = address_facing(iface, destination);

		if (!own || address_is_link_local(own))
			continue;
		if (iface_subnet_of(iface, destination))
			return own;
		first = first ? first : own;
	}
	return first;
}

/* RFC 1812 4.3.2.4, RFC 4443 2.2. */
struct address own_source(const struct arrival *arrival, const struct address *sender,
			  const struct address *destination)
{
	const struct address *own = NULL;

	if (own_destination(arrival, destination))
		return *destination;
	if (arrival->source_mac && sender->family == FAMILY_IPV6 && address_is_link_local(sender))
		return iface_link_local(arrival->iface);
	if (arrival->iface && arrival->iface->rib == arrival->rib)
		own = address_facing(arrival->iface, sender);
	own = own ? own : router_id_for(arrival->rib, sender->family);
	own = own ? own : address_in_table(arrival->rib, destination);
	return own ? *own : (struct address){FAMILY_NONE};
}
