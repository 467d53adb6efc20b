#include "oam/echo_binding.h"

#include "net/iface_address.h"
#include "oam/echo_legs.h"
#include "vrf/vrf.h"

static uint32_t node_of(const struct address *address)
{
	return address->family == FAMILY_IPV4 ? get32(address->bytes) : 0;
}

struct echo_node echo_own_node(void)
{
	return (struct echo_node){own_node_id.global_id,
				  own_node_id.node_id ?: node_of(&router_id)};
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

static bool is_own_address(const struct address *address)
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

static enum echo_code fault_if_known(bool known)
{
	return known ? CODE_WRONG_LABEL : CODE_NO_MAPPING;
}

/* A label from LDP stands for one prefix. The generic FEC is for one whose protocol is not known.
 */
static enum echo_code check_ldp_label(const struct fec *fec, const struct in_segment *segment)
{
	if (fec->kind == FEC_BGP)
		return CODE_NO_MAPPING;
	if (memcmp(segment->fec, &fec->prefix, sizeof fec->prefix) == 0)
		return CODE_NONE;
	return fault_if_known(lsp_for(&fec->prefix) || is_egress_for(&global_rib, &fec->prefix));
}

/* Any other label that is popped into the global table will do, if it is for the prefix's family.
 */
static enum echo_code check_prefix(const struct fec *fec, const struct in_segment *segment)
{
	const struct prefix *prefix = &fec->prefix;

	if (segment && segment->fec)
		return check_ldp_label(fec, segment);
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

struct fec echo_pw_fec(const struct pw *pw, enum fec_kind kind)
{
	const struct pw_config *config = &pw->config;

	if (kind == FEC_128)
		return (struct fec){kind, .pw = {.remote = config->peer,
						 config->id,
						 config->tagged ? PW_TYPE_TAGGED : PW_TYPE_RAW}};

	struct fec fec = {FEC_STATIC_PW, .source.number = config->id,
			  .destination = {{0, node_of(&config->peer)}, config->id}},
		   lsp;
	const struct tunnel *tunnel = echo_tunnel_beneath(pw);

	if (tunnel && echo_tunnel_fec(tunnel, tunnel->config.role == TUNNEL_HEAD, &lsp)) {
		fec.source.node = lsp.source.node;
		fec.destination.node = lsp.destination.node;
	}
	return fec;
}

static enum echo_code check_128(const struct fec *fec, const struct pw *of_label)
{
	bool ethernet = fec->pw.type == PW_TYPE_RAW || fec->pw.type == PW_TYPE_TAGGED;
	const struct pw *pw =
		pw_find_by_id(&fec->pw.sender, fec->pw.id, fec->pw.type == PW_TYPE_TAGGED);

	if (!pw || !ethernet || !is_own_address(&fec->pw.remote))
		return CODE_NO_MAPPING;
	return pw == of_label ? CODE_NONE : CODE_WRONG_LABEL;
}

static bool is_own_node(const struct echo_node *node)
{
	struct address address = echo_node_address(node);
	struct echo_node own = echo_own_node();

	return !node->node || echo_nodes_agree(node, &own) || is_own_address(&address);
}

/* Its id is the AC-ID of both its ends. Each may go by its address, or as the tunnel's end. */
static bool names_pw(const struct fec *fec, const struct pw *pw)
{
	if (!pw || fec->source.number != pw->config.id || fec->destination.number != pw->config.id)
		return false;

	struct fec ours = echo_pw_fec(pw, FEC_STATIC_PW);

	return (!ours.destination.node.node || fec->source.node.node == node_of(&pw->config.peer) ||
		echo_nodes_agree(&fec->source.node, &ours.destination.node)) &&
	       (is_own_node(&fec->destination.node) ||
		echo_nodes_agree(&fec->destination.node, &ours.source.node));
}

static enum echo_code check_static_pw(const struct fec *fec, const struct pw *of_label)
{
	struct address sender = echo_node_address(&fec->source.node);

	if (names_pw(fec, of_label))
		return CODE_NONE;
	return fault_if_known(names_pw(fec, pw_find_by_id(&sender, fec->source.number, false)) ||
			      names_pw(fec, pw_find_by_id(&sender, fec->source.number, true)));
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
		return check_128(fec, pw_of_label(segment));
	case FEC_STATIC_PW:
		return check_static_pw(fec, pw_of_label(segment));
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
	struct fec *reverse = back->fecs.at;

	if (!pw)
		return echo_find_opposite_lsp(segment, back);
	back->ends = (struct channel_ends){CHANNEL_PSEUDOWIRE, .pw = pw->index};
	back->fecs.count = fec->kind == FEC_128 || fec->kind == FEC_STATIC_PW;
	*reverse = echo_pw_fec(pw, fec->kind);
	/* This end goes by whichever of its names the request has used. */
	if (fec->kind == FEC_STATIC_PW)
		reverse->source.node = fec->destination.node;
	else if (fec->kind == FEC_128 && fec->pw.remote.family == pw->config.peer.family)
		reverse->pw.sender = fec->pw.remote;
	else
		back->fecs.count = 0;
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
