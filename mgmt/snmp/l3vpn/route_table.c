/* MPLS-L3VPN-STD-MIB's mplsL3VpnVrfRteTable (RFC 4382). */
#include "base/clock.h"
#include "mgmt/snmp/l3vpn/vrf_table.h"
#include "mgmt/snmp/lsr/indexes.h"
#include "mgmt/snmp/lsr/routes.h"

enum { DEST_TYPE = 1, DEST, PREFIX_LENGTH, POLICY, NEXT_HOP_TYPE, NEXT_HOP }; /* in the index */

/* The policy, written after its length, is zeroDotZero but for routes that share a next hop. */
static void route_key(const void *item, struct oid *index)
{
	oid_add_span(index, (struct span){(const uint32_t[]){2, 0, route_twins_before(item)}, 3});
	oid_add_address(index, &((const struct route *)item)->via);
}

static const struct mib_rows destination_rows = {
	.within = &vrf_rows,
	.index_at = offsetof(struct vrf, rib.destinations),
	.key = destination_key,
};

static const struct mib_rows rows = {
	.within = &destination_rows, .next = destination_next_route, .key = route_key};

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
	const struct tunnel *tunnel = tunnel_ridden_by(route->nexthop);
	const struct iface *named = tunnel ? tunnel->iface : iface_find(route->ifindex);

	if (named && named->conduit)
		return named->ifindex;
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
		return mib_route_protocol(value, route);
	case mplsL3VpnVrfRteInetCidrNextHopAS:
		return mib_number(value, route->next_hop_as);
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

static const struct origin *stored_as(const struct mib_edit *edit)
{
	const struct vrf *vrf = vrf_of_edit(edit);

	return vrf ? &vrf->origin : NULL;
}

static bool read_index(const struct mib_edit *edit, struct prefix *prefix, struct address *via)
{
	const struct mib_value *part = edit->index, *policy = &part[POLICY];

	if (policy->size != 2 || policy->arcs[0] || policy->arcs[1])
		return mib_refuse(MIB_NONE, MIB_NO_CREATION, "a route's policy must be 0.0");
	return route_index_read(&part[DEST_TYPE], &part[NEXT_HOP_TYPE], prefix, via);
}

static bool admit(const struct mib_edit *edit)
{
	struct prefix prefix;
	struct address via;

	return read_index(edit, &prefix, &via) && vrf_admit_child(edit);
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

	if (type != mplsL3VpnVrfRteInetCidrType_other && type != type_of(via, config))
		return mib_refuse(
			mplsL3VpnVrfRteInetCidrType, MIB_INCONSISTENT_VALUE,
			"a remote route has a next hop or a cross-connect, and a local one has neither");
	return route_check_ifindex(config, mplsL3VpnVrfRteInetCidrIfIndex) &&
	       mpls_pointer_check(edit, mplsL3VpnVrfRteXCPointer);
}

/* Every column is frozen, so there is nothing to change in a row that is there. */
static bool write_row(const struct mib_edit *edit)
{
	struct route_config config = config_of(edit);
	struct prefix prefix;
	struct address via = {0};

	return !edit->creating ||
	       (read_index(edit, &prefix, &via) && check_columns(edit, &via, &config) &&
		static_route_create(&vrf_of_edit(edit)->rib, &prefix, &via, &config, edit->origin));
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
	.origin = route_origin,
	.displaces_signalled = true,
	.stored_as = stored_as,
	.admit = admit,
	.complete = complete,
	.write = write_row,
	.destroy = route_destroy,
};
