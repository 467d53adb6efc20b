/* MPLS-L3VPN-STD-MIB's mplsL3VpnVrfRteTable (RFC 4382). */
#include "base/clock.h"
#include "lsr/static_route.h"
#include "mgmt/snmp/l3vpn/vrf_table.h"
#include "mgmt/snmp/lsr/indexes.h"
#include "mgmt/snmp/table.h"

enum { DEST_TYPE = 1, DEST, PREFIX_LENGTH, POLICY, NEXT_HOP_TYPE, NEXT_HOP }; /* in the index */

static void destination_key(const void *item, struct oid *index)
{
	const struct prefix *prefix = &((const struct destination *)item)->prefix;

	oid_add_address(index, &prefix->address);
	oid_add(index, prefix->length);
}

static void *next_route(void *destination, void *after)
{
	struct route *route =
		after ? ((struct route *)after)->next : ((struct destination *)destination)->routes;

	while (route && !route_counts(route))
		route = route->next;
	return route;
}

/* The policy is always zeroDotZero, written after its length. */
static void route_key(const void *item, struct oid *index)
{
	oid_add_span(index, (struct span){(const uint32_t[]){2, 0, 0}, 3});
	oid_add_address(index, &((const struct route *)item)->via);
}

static const struct mib_rows destination_rows = {
	.within = &vrf_rows,
	.index_at = offsetof(struct vrf, rib.destinations),
	.key = destination_key,
};

static const struct mib_rows rows = {
	.within = &destination_rows, .next = next_route, .key = route_key};

static int type_of(const struct address *via, const struct route_config *config)
{
	if (config->type == ROUTE_REJECT)
		return mplsL3VpnVrfRteInetCidrType_reject;
	if (config->type == ROUTE_BLACKHOLE)
		return mplsL3VpnVrfRteInetCidrType_blackhole;
	return via->family != FAMILY_NONE || config->xc.size ? mplsL3VpnVrfRteInetCidrType_remote
							     : mplsL3VpnVrfRteInetCidrType_local;
}

static uint32_t ifindex_of(const struct route *route)
{
	const struct way *way = route->nexthop->path ? path_first_way(route->nexthop->path) : NULL;

	return way ? way->iface->ifindex : route->ifindex;
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct route *route = row->item;
	struct route_config config = route_config_of(route);

	switch (column) {
	case mplsL3VpnVrfRteInetCidrIfIndex:
		return mib_number(value, ifindex_of(route));
	case mplsL3VpnVrfRteInetCidrType:
		return mib_number(value, type_of(&route->via, &config));
	case mplsL3VpnVrfRteInetCidrProto:
		return mib_number(value, route->kind == ROUTE_CONNECTED
						 ? mplsL3VpnVrfRteInetCidrProto_local
						 : mplsL3VpnVrfRteInetCidrProto_netmgmt);
	case mplsL3VpnVrfRteInetCidrAge:
		return mib_number(value, clock_ms() / 1000 - route->changed_s);
	case mplsL3VpnVrfRteInetCidrMetric1:
		return mib_number(value, route->metric);
	case mplsL3VpnVrfRteXCPointer:
		return mib_mpls_index(value, &config.xc);
	default:
		return false;
	}
}

static struct origin *origin(const struct mib_row *row)
{
	return &((struct route *)row->item)->origin;
}

static const struct origin *stored_as(const struct mib_edit *edit)
{
	const struct vrf *vrf = vrf_of_edit(edit);

	return vrf ? &vrf->origin : NULL;
}

static bool read_index(const struct mib_edit *edit, struct prefix *prefix, struct address *via)
{
	const struct mib_value *part = edit->index, *policy = &part[POLICY];

	prefix->length = part[PREFIX_LENGTH].number;
	if (!mib_address_of(part[DEST_TYPE].number, &part[DEST], &prefix->address) ||
	    prefix->address.family == FAMILY_NONE ||
	    prefix->length > prefix_of_host(&prefix->address).length)
		return mib_refuse(MIB_NONE, MIB_NO_CREATION, "not an IPv4 or IPv6 prefix");
	if (policy->size != 2 || policy->arcs[0] || policy->arcs[1])
		return mib_refuse(MIB_NONE, MIB_NO_CREATION, "a route's policy must be 0.0");
	return mib_address_of(part[NEXT_HOP_TYPE].number, &part[NEXT_HOP], via) ||
	       mib_refuse(MIB_NONE, MIB_NO_CREATION, "the next hop is not IPv4, IPv6 or unknown");
}

static bool admit(const struct mib_edit *edit)
{
	struct prefix prefix;
	struct address via;

	if (!read_index(edit, &prefix, &via))
		return false;

	struct prefix network = prefix_network(&prefix.address, prefix.length);
	struct address next_hop = address_unmapped(&via);

	/* Not noCreation: the description of mplsL3VpnVrfRteInetCidrDest names this error. */
	if (address_order(&network.address, &prefix.address) != 0)
		return mib_refuse(MIB_NONE, MIB_INCONSISTENT_NAME, "%s has host bits set",
				  prefix_text(&prefix).s);
	if (via.family != FAMILY_NONE && !address_is_unicast(&next_hop))
		return mib_refuse(MIB_NONE, MIB_NO_CREATION, "%s cannot be a next hop",
				  address_text(&via).s);
	return vrf_admit_child(edit);
}

static struct route_config config_of(const struct mib_edit *edit)
{
	const struct mib_value *xc = mib_given(edit, mplsL3VpnVrfRteXCPointer);
	int type = mib_final(edit, mplsL3VpnVrfRteInetCidrType).number;

	return (struct route_config){
		.type = type == mplsL3VpnVrfRteInetCidrType_reject      ? ROUTE_REJECT
			: type == mplsL3VpnVrfRteInetCidrType_blackhole ? ROUTE_BLACKHOLE
									: ROUTE_FORWARD,
		.ifindex = mib_final(edit, mplsL3VpnVrfRteInetCidrIfIndex).number,
		.metric = mib_final(edit, mplsL3VpnVrfRteInetCidrMetric1).number,
		.xc = xc ? mib_mpls_index_of(xc) : (struct mpls_index){0},
	};
}

static bool complete(const struct mib_edit *edit)
{
	struct route_config config = config_of(edit);

	return config.type != ROUTE_FORWARD || config.ifindex || config.xc.size ||
	       edit->index[NEXT_HOP].size;
}

/* The type `other`, which is the default, leaves it to the rest of the row. */
static bool check_columns(const struct mib_edit *edit, const struct address *via,
			  const struct route_config *config)
{
	int type = mib_final(edit, mplsL3VpnVrfRteInetCidrType).number;
	const struct iface *iface = iface_find(config->ifindex);

	if (type != mplsL3VpnVrfRteInetCidrType_other && type != type_of(via, config))
		return mib_refuse(
			mplsL3VpnVrfRteInetCidrType, MIB_INCONSISTENT_VALUE,
			"a remote route has a next hop or a cross-connect, and a local one has neither");
	if (config->ifindex && !iface)
		return mib_refuse(mplsL3VpnVrfRteInetCidrIfIndex, MIB_INCONSISTENT_VALUE,
				  "no interface has ifIndex %u", config->ifindex);
	if (config->xc.size && iface && !iface->config.mpls)
		return mib_refuse(mplsL3VpnVrfRteInetCidrIfIndex, MIB_INCONSISTENT_VALUE,
				  "a route through a cross-connect leaves by an MPLS interface");
	return mpls_pointer_check(edit, mplsL3VpnVrfRteXCPointer);
}

/* Every column is frozen, so there is nothing to change in a row that is there. */
static bool write_row(const struct mib_edit *edit)
{
	struct route_config config = config_of(edit);
	struct prefix prefix;
	struct address via;

	return !edit->creating ||
	       (read_index(edit, &prefix, &via) && check_columns(edit, &via, &config) &&
		static_route_create(&vrf_of_edit(edit)->rib, &prefix, &via, &config, edit->origin));
}

static bool destroy(const struct mib_row *row)
{
	route_remove(row->item);
	return true;
}

MIB_TABLE(route_table) = {
	.entry = mplsL3VpnVrfRteEntry,
	.columns = MIB_COLUMNS({mplsL3VpnVrfRteInetCidrIfIndex, MIB_FROZEN, "interface"},
			       {mplsL3VpnVrfRteInetCidrType, MIB_FROZEN, "type"},
			       {mplsL3VpnVrfRteInetCidrNextHopAS, MIB_CONSTANT},
			       {mplsL3VpnVrfRteInetCidrMetric1, MIB_FROZEN, "metric"},
			       {mplsL3VpnVrfRteInetCidrMetric2, MIB_CONSTANT},
			       {mplsL3VpnVrfRteInetCidrMetric3, MIB_CONSTANT},
			       {mplsL3VpnVrfRteInetCidrMetric4, MIB_CONSTANT},
			       {mplsL3VpnVrfRteInetCidrMetric5, MIB_CONSTANT},
			       {mplsL3VpnVrfRteXCPointer, MIB_FROZEN}),
	.rows = &rows,
	.get = get,
	.origin = origin,
	.stored_as = stored_as,
	.admit = admit,
	.complete = complete,
	.write = write_row,
	.destroy = destroy,
};
