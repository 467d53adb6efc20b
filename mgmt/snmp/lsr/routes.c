#include "mgmt/snmp/lsr/routes.h"

void destination_key(const void *item, struct oid *index)
{
	const struct prefix *prefix = &((const struct destination *)item)->prefix;

	oid_add_address(index, &prefix->address);
	oid_add(index, prefix->length);
}

void *destination_next_route(void *destination, void *after)
{
	struct route *route =
		after ? ((struct route *)after)->next : ((struct destination *)destination)->routes;

	while (route && !route_counts(route))
		route = route->next;
	return route;
}

unsigned route_twins_before(const struct route *route)
{
	unsigned count = 0;

	for (const struct route *other = route->destination->routes; other != route;
	     other = other->next)
		count += route_counts(other) && address_order(&other->via, &route->via) == 0;
	return count;
}

bool mib_route_protocol(struct mib_value *value, const struct route *route)
{
	if (route->kind == ROUTE_CONNECTED)
		return mib_number(value, pewterRouteProtocol_local);
	if (route->kind == ROUTE_STATIC)
		return mib_number(value, pewterRouteProtocol_netmgmt);
	return mib_number(value, route->protocol ?: PROTOCOL_OTHER);
}

bool route_index_read(const struct mib_value *destination, const struct mib_value *next_hop,
		      struct prefix *prefix, struct address *via)
{
	if (!mib_address_of(destination[0].number, &destination[1], &prefix->address) ||
	    prefix->address.family == FAMILY_NONE ||
	    destination[2].number > prefix_of_host(&prefix->address).length)
		return mib_refuse(MIB_NONE, MIB_NO_CREATION, "not an IPv4 or IPv6 prefix");
	if (!mib_address_of(next_hop[0].number, &next_hop[1], via))
		return mib_refuse(MIB_NONE, MIB_NO_CREATION,
				  "the next hop is not IPv4, IPv6 or unknown");
	prefix->length = destination[2].number;

	struct prefix network = prefix_network(&prefix->address, prefix->length);
	struct address unmapped = address_unmapped(via);

	/* Not noCreation: the description of mplsL3VpnVrfRteInetCidrDest names this error. */
	if (address_order(&network.address, &prefix->address) != 0)
		return mib_refuse(MIB_NONE, MIB_INCONSISTENT_NAME, "%s has host bits set",
				  prefix_text(prefix).s);
	return via->family == FAMILY_NONE || address_is_unicast(&unmapped) ||
	       mib_refuse(MIB_NONE, MIB_NO_CREATION, "%s cannot be a next hop",
			  address_text(via).s);
}

bool route_check_ifindex(const struct route_config *config, enum mib_id column)
{
	const struct iface *iface = iface_find(config->ifindex);

	if (config->ifindex && !iface)
		return mib_refuse(column, MIB_INCONSISTENT_VALUE, "no interface has ifIndex %u",
				  config->ifindex);
	return !config->xc.size || !iface || iface->config.mpls || iface->conduit ||
	       mib_refuse(
		       column, MIB_INCONSISTENT_VALUE,
		       "a route through a cross-connect leaves by an MPLS interface or a tunnel");
}

struct origin *route_origin(const struct mib_row *row)
{
	return &((struct route *)row->item)->origin;
}

bool route_destroy(const struct mib_row *row)
{
	route_remove(row->item);
	return true;
}
