#include "mgmt/snmp/ldp/segments.h"

#include "lsr/lsp.h"

/* Up to this many routes of an LSP are looked through for each row. */
enum { FEW_ROUTES = 64 };

struct ldp_fec *ldp_fec_of_label(const struct in_segment *segment)
{
	return segment && segment->fec ? OWNER_OF(segment->fec, struct ldp_fec, prefix) : NULL;
}

static bool is_advertised(const struct in_segment *segment, const struct ldp_peer *peer)
{
	const struct ldp_fec *fec = ldp_fec_of_label(segment);
	const struct ldp_binding *binding = fec ? ldp_binding_find(peer, fec) : NULL;

	return binding && binding->advertised == segment->config.label;
}

struct in_segment *ldp_in_segment_from(const struct ldp_peer *peer, const struct mpls_index *index)
{
	struct in_segment *segment =
		peer->advertised_count
			? index_from(&in_segments, &(struct in_segment){.index = *index})
			: NULL;

	while (segment && !is_advertised(segment, peer))
		segment = index_next(&in_segments, segment);
	return segment;
}

/* A route that leads into the out-segment, or that the label in front of it follows. */
static const struct route *route_into(const struct ldp_fec *fec, const struct out_segment *segment)
{
	const struct destination *destination = destination_find(&global_rib, &fec->prefix);

	for (const struct route *route = destination ? destination->routes : NULL; route;
	     route = route->next)
		if (route->signalled &&
		    out_segment_config_equal(&lsp_own_segment(lsp_of(route->nexthop))->config,
					     &segment->config))
			return route;
	return NULL;
}

static struct ldp_fec *lowest_among(const struct list *routes, uint32_t number,
				    struct ldp_fec *lowest)
{
	list_for_each(route, routes, struct route, on_nexthop) {
		struct ldp_fec *fec =
			route->signalled ? ldp_fec_find(&route->destination->prefix) : NULL;

		if (fec && fec->number >= number && (!lowest || fec->number < lowest->number))
			lowest = fec;
	}
	return lowest;
}

/* All the prefixes that a neighbour ends share the LSP of its null label, and may be thousands. */
static struct ldp_fec *fec_of_lsp(const struct lsp *lsp, uint32_t number)
{
	const struct nexthop *nexthop = &lsp->nexthop;

	if (nexthop->users <= FEW_ROUTES)
		return lowest_among(&nexthop->sole_routes, number,
				    lowest_among(&nexthop->rival_routes, number, NULL));

	struct ldp_fec *fec = index_from(&ldp_fecs_by_number, &(struct ldp_fec){.number = number});

	while (fec && !route_into(fec, lsp_own_segment(lsp)))
		fec = index_next(&ldp_fecs_by_number, fec);
	return fec;
}

struct ldp_fec *ldp_fec_of_out_segment(const struct out_segment *segment, uint32_t number)
{
	const struct xc *xc = xc_next_with(XC_OUT, &segment->index, NULL);

	if (xc->key.in.size == 0)
		return fec_of_lsp(lsp_find(&xc->key.index), number);

	struct ldp_fec *fec = ldp_fec_of_label(in_segment_find(&xc->key.in));

	return fec && fec->number >= number ? fec : NULL;
}

/* NULL for a pseudowire's, and for one that carries an LSP on into a static one. */
static const struct route *any_route_into(const struct out_segment *segment)
{
	const struct lsp *lsp = lsp_find(&segment->index);

	if (lsp)
		return list_item(lsp->nexthop.sole_routes.first ?: lsp->nexthop.rival_routes.first,
				 offsetof(struct route, on_nexthop));

	const struct ldp_fec *fec = ldp_fec_of_out_segment(segment, 0);

	return fec ? route_into(fec, segment) : NULL;
}

static bool sends_label_of(const struct out_segment *segment, const struct ldp_peer *peer)
{
	const struct route *route =
		segment->origin.owner == OWNER_LDP ? any_route_into(segment) : NULL;
	const struct ldp_binding *binding = route ? ldp_binding_of_route(route) : NULL;

	return binding && binding->peer == peer;
}

/* Most targeted peers are no route's next hop, and need no search. */
static bool is_next_hop(const struct ldp_peer *peer)
{
	index_for_each(own, &peer->addresses, struct ldp_address) {
		const struct path *path =
			index_from(&global_rib.paths, &(struct path){.key.via = own->address});

		for (; path && address_order(&path->key.via, &own->address) == 0;
		     path = index_next(&global_rib.paths, path))
			if (!path->key.labelled)
				return true;
	}
	return false;
}

struct out_segment *ldp_out_segment_from(const struct ldp_peer *peer,
					 const struct mpls_index *index)
{
	struct mpls_index end = mpls_index_own(INDEX_OF_LSP, LSP_NUMBERS_OF_BGP);

	if (!peer->received_count || !is_next_hop(peer))
		return NULL;
	for (struct out_segment *segment =
		     index_from(&out_segments, &(struct out_segment){.index = *index});
	     segment && mpls_index_order(&segment->index, &end) < 0;
	     segment = index_next(&out_segments, segment))
		if (sends_label_of(segment, peer))
			return segment;
	return NULL;
}
