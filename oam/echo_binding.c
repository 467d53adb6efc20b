#include "oam/echo_binding.h"

#include "net/iface_address.h"
#include "oam/echo_legs.h"
#include "vrf/vrf.h"

struct echo_node echo_own_node(void)
{
	return (struct echo_node){own_node_id.global_id,
				  own_node_id.node_id ?: echo_node_id_of(&router_id)};
}

const struct destination *destination_in_use(const struct rib *rib, const struct prefix *prefix)
{
	const struct destination *found;
	int length = prefix->length;

	while ((found = destination_covering(rib, &prefix->address, length)) && !found->installed)
		length = found->prefix.length - 1;
	return found;
}

static const struct route *route_in_use(const struct destination *destination)
{
	const struct route *route = destination->routes;

	while (!route_is_selected(route))
		route = route->next;
	return route;
}

static bool pushes_labels(const struct destination *destination)
{
	const struct nexthop *nexthop = route_in_use(destination)->nexthop;

	return nexthop->path ? nexthop->path->key.labelled : lsp_of(nexthop) != NULL;
}

bool destination_is_lsp(const struct destination *destination)
{
	return pushes_labels(destination) || route_is_lsp(route_in_use(destination));
}

enum map_protocol destination_protocol(const struct destination *destination)
{
	const struct route *route = route_in_use(destination);

	return route->signalled ? MAP_LDP : route->kind == ROUTE_VPN ? MAP_BGP : MAP_STATIC;
}

bool echo_is_own_address(const struct address *address)
{
	struct prefix host = prefix_of_host(address);
	const struct destination *destination = destination_in_use(&global_rib, &host);

	return destination && route_in_use(destination)->kind == ROUTE_LOCAL;
}

/* Whether packets for it leave MPLS here (RFC 5036 section 2.6.1.2). */
static bool is_egress_for(const struct rib *rib, const struct prefix *prefix)
{
	const struct destination *destination = destination_in_use(rib, prefix);

	if (!destination || pushes_labels(destination))
		return false;
	if (destination->prefix.length == prefix->length &&
	    route_in_use(destination)->kind <= ROUTE_CONNECTED)
		return true;

	struct echo_legs legs = echo_legs_of(action_at(destination->installed));

	/* A default route out of the core would make this the egress for every FEC. */
	return legs.count && !legs.at[0].way->iface->config.mpls &&
	       (destination->prefix.length || !prefix->length || rib != &global_rib);
}

/* The LSP that goes on from here for exactly this prefix, or NULL. */
static const struct destination *lsp_for(const struct prefix *prefix)
{
	const struct destination *destination = destination_find(&global_rib, prefix);

	return destination && destination->installed && destination_is_lsp(destination)
		       ? destination
		       : NULL;
}

/* A label from LDP stands for one prefix, which the generic FEC may name as well. */
static enum echo_code check_ldp_label(const struct fec *fec, const struct in_segment *segment)
{
	if (fec->kind == FEC_BGP)
		return CODE_NO_MAPPING;
	if (memcmp(segment->fec, &fec->prefix, sizeof fec->prefix) == 0)
		return CODE_NONE;
	return fault_if_known(lsp_for(&fec->prefix) || is_egress_for(&global_rib, &fec->prefix));
}

/* LDP also pops a label whose next hop has given none. The LSP is then broken here. */
static enum echo_code check_ldp_egress(const struct prefix *prefix)
{
	return is_egress_for(&global_rib, prefix) ? CODE_NONE : CODE_NO_FORWARDING;
}

/* Any static label that is popped into the global table will do, if it has the prefix's family. */
static enum echo_code check_prefix(const struct fec *fec, const struct in_segment *segment)
{
	const struct prefix *prefix = &fec->prefix;

	if (segment && segment->fec)
		return check_ldp_label(fec, segment) ?: check_ldp_egress(prefix);
	if (!is_egress_for(&global_rib, prefix))
		return fault_if_known(lsp_for(prefix));
	if (segment && (segment->service || (segment->config.family &&
					     segment->config.family != prefix->address.family)))
		return CODE_WRONG_LABEL;
	return CODE_NONE;
}

static bool is_known_rd(uint64_t rd)
{
	index_for_each(vrf, &vrfs, struct vrf)
		if (rd_to_wire(&vrf->config.rd) == rd)
			return true;
	return false;
}

/* Only the routes of the label's own VRF are looked at, so no VPN's label tells of another's. */
static enum echo_code check_vpn(const struct fec *fec, const struct in_segment *segment)
{
	const struct vrf *vrf = segment && segment->service && segment->service->kind == ACTION_VRF
					? vrf_find(segment->service_name)
					: NULL;

	if (!vrf || rd_to_wire(&vrf->config.rd) != fec->rd)
		return fault_if_known(is_known_rd(fec->rd));
	return is_egress_for(&vrf->rib, &fec->prefix) ? CODE_NONE : CODE_NO_MAPPING;
}

enum echo_code echo_check_egress(const struct fec *fec, const struct echo_label *label)
{
	const struct in_segment *segment = label->segment;

	switch (fec->kind) {
	case FEC_FOREIGN:
		return CODE_NO_MAPPING;
	case FEC_NIL:
		return segment ? CODE_WRONG_LABEL : CODE_NONE;
	case FEC_VPN:
		return check_vpn(fec, segment);
	case FEC_128:
	case FEC_129:
	case FEC_ENDPOINT:
	case FEC_STATIC_PW:
		return echo_check_pw(fec, pw_of_label(segment));
	case FEC_STATIC_LSP:
		return echo_check_static_lsp(fec, segment);
	default:
		return check_prefix(fec, segment);
	}
}

static bool legs_are_alike(const struct echo_leg *a, const struct echo_leg *b)
{
	struct echo_labels ours = echo_leg_labels(a), theirs = echo_leg_labels(b);

	return a->way->iface == b->way->iface && memcmp(&ours, &theirs, sizeof ours) == 0;
}

static bool share_a_leg(action_t a, action_t b)
{
	struct echo_legs ours = echo_legs_of(action_at(a)), theirs = echo_legs_of(action_at(b));

	for (unsigned i = 0; i < ours.count * theirs.count; i++)
		if (legs_are_alike(&ours.at[i / theirs.count], &theirs.at[i % theirs.count]))
			return true;
	return false;
}

enum echo_code echo_check_transit(const struct fec *fec, const struct in_segment *segment,
				  bool asked)
{
	if (fec->kind == FEC_STATIC_LSP)
		return asked || echo_tunnel_of(segment) ? echo_check_static_lsp(fec, segment)
							: CODE_NONE;

	bool is_prefix = fec->kind == FEC_LDP || fec->kind == FEC_BGP || fec->kind == FEC_GENERIC;

	if (is_prefix && segment->fec)
		return check_ldp_label(fec, segment);
	if (!asked)
		return CODE_NONE;

	const struct destination *lsp = is_prefix ? lsp_for(&fec->prefix) : NULL;

	if (lsp && share_a_leg(lsp->installed, segment->action))
		return CODE_NONE;
	return echo_check_egress(fec, &(struct echo_label){.segment = segment}) ?: CODE_WRONG_LABEL;
}

void echo_find_way_back(const struct in_segment *segment, const struct fec *fec,
			struct echo_way_back *back)
{
	const struct pw *pw = pw_of_label(segment);

	if (!pw)
		return echo_find_opposite_lsp(segment, back);
	back->ends = (struct channel_ends){CHANNEL_PSEUDOWIRE, .pw = pw->index};
	back->fecs.count = echo_reverse_pw_fec(pw, fec, back->fecs.at);
}

bool echo_came_back_by(const struct mpls_index *in, const struct echo *reply,
		       const struct channel_message *message)
{
	const struct in_segment *segment = message && !message->expired ? message->in : NULL;
	const struct fec_stack *fecs = &reply->reverse;

	return segment && mpls_index_order(&segment->index, in) == 0 &&
	       (!fecs->count || !echo_check_egress(&fecs->at[fecs->count - 1],
						   &(struct echo_label){.segment = segment}));
}
