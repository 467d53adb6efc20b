#include "signaling/ldp/forwarding.h"

#include "base/clock.h"
#include "lsr/label.h"
#include "lsr/lsp.h"
#include "net/iface_address.h"

/* What the best routes of a prefix come to. */
struct outlook {
	bool is_routed, is_own;
	unsigned path_count;
	struct out_segment_config paths[GROUP_MAX];
};

static struct list starved; /* the FECs for which no label was free */

/* The interface that its next hop is on, or 0 if that is further away. */
static uint32_t link_of(const struct route *route)
{
	if (route->ifindex)
		return route->ifindex;

	const struct destination *subnet = destination_covering(
		&global_rib, &route->via, prefix_of_host(&route->via).length - 1);

	for (const struct route *own = subnet ? subnet->routes : NULL; own; own = own->next)
		if (own->kind == ROUTE_CONNECTED)
			return own->ifindex;
	return 0;
}

static bool is_on_link(const struct ldp_peer *peer, uint32_t ifindex)
{
	index_for_each(adjacency, &peer->adjacencies, struct ldp_adjacency)
		if (ifindex && adjacency->source->ifindex == ifindex)
			return true;
	return false;
}

/* Of several that claim a next hop's address, it is the one on its link. Of several there it is the
 * latest: the router has a new id, and its old session has yet to time out. */
static const struct ldp_peer *peer_at_next_hop(const struct address *via, uint32_t ifindex)
{
	const struct ldp_peer *best = NULL;

	for (const struct ldp_address *claim = NULL; (claim = ldp_address_next(via, claim));)
		if (!best || (is_on_link(claim->peer, ifindex) - is_on_link(best, ifindex)
				      ?: ORDER(claim->peer->session.created_ms,
					       best->session.created_ms)) > 0)
			best = claim->peer;
	return best;
}

static const struct ldp_binding *binding_of(const struct ldp_fec *fec, const struct route *route)
{
	if (!fec || !fec->bindings.first || !ldp_config.enabled || !route_takes_label(route))
		return NULL;

	uint32_t ifindex = link_of(route);
	const struct iface *iface = iface_find(ifindex);
	const struct ldp_peer *peer = peer_at_next_hop(&route->via, ifindex);

	if (!peer || (iface && !iface->config.mpls))
		return NULL;

	const struct ldp_binding *binding = ldp_binding_find(peer, fec);

	return binding && binding->received != LDP_NO_LABEL ? binding : NULL;
}

const struct ldp_binding *ldp_binding_of_route(const struct route *route)
{
	return binding_of(ldp_fec_find(&route->destination->prefix), route);
}

/* An interface's address is reached through its subnet, unless it has none. */
static bool is_own(const struct route *route)
{
	const struct iface *iface = iface_find(route->ifindex);
	const struct iface_address *own =
		iface ? iface_address_find(iface, &route->destination->prefix.address) : NULL;

	return route->kind == ROUTE_CONNECTED ||
	       (route->kind == ROUTE_LOCAL && (!own || prefix_is_host(&own->prefix)));
}

/* A route into a static LSP carries the signalled one on. What BGP has is reached by its next hop's
 * label, and needs none of its own. */
static void consider(struct outlook *outlook, const struct route *route)
{
	const struct lsp *lsp = lsp_of(route->nexthop);
	const struct out_segment *out = lsp ? lsp_own_segment(lsp) : NULL;

	if (!route_is_best(route))
		return;
	outlook->is_own |= is_own(route);
	outlook->is_routed |= route_own_nexthop(route)->path &&
			      (route->kind != ROUTE_LEARNED || route->protocol != PROTOCOL_BGP);
	if (out && outlook->path_count < GROUP_MAX)
		outlook->paths[outlook->path_count++] = out->config;
}

static bool label_route(struct route *route, const struct ldp_fec *fec)
{
	const struct ldp_binding *binding = binding_of(fec, route);
	struct nexthop *lsp = NULL;

	if (binding) {
		struct out_segment_config out = {.via = route->via,
						 .ifindex = route->ifindex,
						 .push = {1, {binding->received}}};

		if (!(lsp = lsp_get_signalled(&out, OWNER_LDP)))
			return false;
	}
	route_label(route, lsp);
	return true;
}

static bool is_listed(const struct ldp_prefixes *list, const struct prefix *prefix)
{
	for (unsigned i = 0; i < list->count; i++)
		if (list->at[i].length <= prefix->length &&
		    prefix_contains(&list->at[i], &prefix->address))
			return true;
	return false;
}

static bool passes_filter(const struct prefix *prefix)
{
	const struct ldp_policy *policy = &ldp_config.policy;

	return ldp_config.enabled &&
	       (policy->scope == LDP_ALL ||
		(policy->scope == LDP_HOSTS && prefix_is_host(prefix))) &&
	       (!policy->within.count || is_listed(&policy->within, prefix)) &&
	       !is_listed(&policy->except, prefix);
}

/* With a null label, or with none. */
static void end_here(struct ldp_fec *fec, uint32_t label)
{
	if (fec->segment) {
		TXN_SET(fec->former, ((struct former_label){fec->label, clock_ms()}));
		label_destroy(fec->segment);
		TXN_SET(fec->segment, NULL);
	}
	list_remove(&fec->in_starved);
	ldp_fec_set_label(fec, label);
}

/* With no path that has a label it is popped, and the packet is routed. */
static bool switch_along(struct ldp_fec *fec, const struct outlook *outlook)
{
	if (fec->segment)
		return label_change(fec->segment, outlook->paths, outlook->path_count);

	uint32_t label = label_find_again(&fec->former);

	list_remove(&fec->in_starved);
	ldp_fec_set_label(fec, label ?: LDP_NO_LABEL);
	if (!label) {
		list_add(&starved, &fec->in_starved);
		return true;
	}
	if (!TXN_SET(fec->segment,
		     label_create(label, outlook->paths, outlook->path_count, ORIGIN(OWNER_LDP))))
		return false;
	fec->segment->fec = &fec->prefix;
	return true;
}

static bool relabel(struct destination *destination)
{
	if (destination->prefix.address.family != FAMILY_IPV4)
		return true;

	struct ldp_fec *fec = ldp_fec_find(&destination->prefix);
	bool passes = passes_filter(&destination->prefix);
	struct outlook outlook = {0};

	for (struct route *route = destination->routes; route; route = route->next) {
		if (!label_route(route, fec))
			return false;
		if (passes)
			consider(&outlook, route);
	}
	if ((outlook.is_own || outlook.is_routed) && !fec &&
	    !(fec = ldp_fec_get(&destination->prefix)))
		return false;
	if (outlook.is_routed && !outlook.is_own)
		return switch_along(fec, &outlook);
	if (fec) {
		end_here(fec, outlook.is_own ? ldp_config.policy.null_label : LDP_NO_LABEL);
		ldp_fec_tidy(fec);
	}
	return true;
}

void ldp_forwarding_review(bool every_route)
{
	TXN_SET(global_rib.relabel, relabel);
	if (!every_route) {
		index_for_each(fec, &ldp_fecs, struct ldp_fec)
			ldp_fec_notify(fec);
		return;
	}
	index_for_each(destination, &global_rib.destinations, struct destination)
		if (destination->prefix.address.family == FAMILY_IPV4)
			task_schedule(&destination->refresh);
}

void ldp_forwarding_feed_starved(void)
{
	if (starved.first && label_find_free())
		list_for_each(fec, &starved, struct ldp_fec, in_starved)
			ldp_fec_notify(fec);
}

static enum reason route_reason(const struct route *route)
{
	const struct iface *iface = iface_find(route->via.family ? link_of(route) : 0);

	if (route->signalled || lsp_of(route->nexthop))
		return route->nexthop->reason;
	/* RFC 5036 section 2.6.1.2: where the next hop is outside the MPLS network, this is the
	 * egress. */
	return !route_takes_label(route) || (iface && !iface->config.mpls) ? REASON_NONE
									   : REASON_LDP_NO_MAPPING;
}

enum reason ldp_fec_reason(const struct ldp_fec *fec)
{
	const struct destination *destination = destination_find(&global_rib, &fec->prefix);
	enum reason reason = REASON_LDP_UNROUTED;

	if (ldp_fec_lacks_label(fec))
		return REASON_LDP_NO_LABEL;
	for (const struct route *route = destination ? destination->routes : NULL;
	     route && reason != REASON_NONE; route = route->next)
		if (route_is_best(route))
			reason = route_reason(route);
	return reason;
}
