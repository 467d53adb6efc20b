#include "signaling/bgp/vpn_routes.h"

#include "lsr/lsp.h"
#include "signaling/bgp/limits.h"
#include "signaling/bgp/speaker.h"
#include "signaling/bgp/vpn_choice.h"
#include "signaling/bgp/vpn_export.h"
#include "signaling/bgp/vpn_waiting.h"
#include "vrf/room.h"

/* A route that the prefix is to have. */
struct choice {
	struct rib *rib;
	const struct bgp_path *path;
	const struct route *source; /* of a path from a local VRF */
	struct address via;
	int32_t metric;
	struct route *route; /* the one that it has with this `via`, if any */
};

struct choices {
	unsigned count;
	struct choice at[GROUP_MAX];
};

static struct choice *choice_via(struct choices *choices, const struct address *via)
{
	for (unsigned i = 0; i < choices->count; i++)
		if (address_order(&choices->at[i].via, via) == 0)
			return &choices->at[i];
	return NULL;
}

/* Two reflectors give the same path twice. */
static void add_choice(struct choices *choices, const struct choice *choice)
{
	if (choices->count < GROUP_MAX && !choice_via(choices, &choice->via))
		choices->at[choices->count++] = *choice;
}

/* Packets go where they would from the other VRF, without passing through its table. */
static void add_local_choices(struct choices *choices, struct choice choice)
{
	const struct destination *destination =
		destination_find(&vpn_exporting(choice.path)->vrf->rib, &choice.path->nlri.prefix);

	for (choice.source = destination ? destination->routes : NULL; choice.source;
	     choice.source = choice.source->next) {
		choice.via = choice.source->via;
		if (route_is_exported(choice.source))
			add_choice(choices, &choice);
	}
}

static void gather(const struct vpn *vpn, const struct prefix *prefix, struct choices *choices)
{
	struct vpn_ranking ranking;
	int32_t metric = -1;

	choices->count = 0;
	vpn_rank(vpn, prefix, &ranking);
	for (unsigned i = 0; i < ranking.count; i++) {
		const struct bgp_path *path = ranking.at[i].path;

		if (i == 0 || ranking.at[i].rank != ranking.at[i - 1].rank)
			metric = choices->count ? choices->at[choices->count - 1].metric + 1 : 0;

		struct choice choice = {&vpn->vrf->rib, path, NULL, path->attributes->next_hop,
					metric};

		if (path->attributes->peer)
			add_choice(choices, &choice);
		else
			add_local_choices(choices, choice);
	}
}

static bool has_label_of(const struct route *route, const struct bgp_path *path)
{
	const struct lsp *lsp = lsp_of(route->nexthop);
	const struct out_segment *segment = lsp ? lsp_own_segment(lsp) : NULL;

	return segment && segment->config.push.values[0] == path->nlri.label;
}

static struct nexthop *nexthop_for(const struct choice *choice)
{
	if (choice->source) {
		nexthop_hold(choice->source->nexthop);
		return choice->source->nexthop;
	}

	if (!choice->route && !bgp_has_room(BGP_LIMIT_ROUTES, routes_in_all()))
		return NULL;

	uint32_t segments = out_segments.count;
	struct nexthop *nexthop = lsp_get_signalled(
		&(struct out_segment_config){
			.via = choice->via,
			.push = {.count = 1, .values = {choice->path->nlri.label}}},
		OWNER_BGP);

	return out_segments.count == segments || bgp_has_room(BGP_LIMIT_OUT_SEGMENTS, segments)
		       ? nexthop
		       : NULL;
}

static struct route route_like(const struct choice *choice)
{
	return (struct route){
		.via = choice->via,
		.origin = ORIGIN(OWNER_BGP),
		.kind = ROUTE_VPN,
		.protocol = PROTOCOL_BGP,
		.metric = choice->metric,
		.ifindex = choice->source ? choice->source->ifindex : 0,
		.next_hop_as = choice->path->attributes->neighbor_as ?: bgp_config.as,
	};
}

static bool is_as_chosen(const struct choice *choice)
{
	const struct route *route = choice->route, like = route_like(choice);

	return route && route->metric == like.metric && route->ifindex == like.ifindex &&
	       route->next_hop_as == like.next_hop_as &&
	       (choice->source ? route->nexthop == choice->source->nexthop
			       : has_label_of(route, choice->path));
}

static bool install(void *subject)
{
	const struct choice *choice = subject;
	struct route like = route_like(choice);

	if (!(like.nexthop = nexthop_for(choice)))
		return false;
	if (choice->route)
		route_change(choice->route, &like);
	return choice->route || route_add(choice->rib, &choice->path->nlri.prefix, &like);
}

static void remove_unchosen(const struct destination *destination, struct choices *choices)
{
	struct route *next;

	for (struct route *route = destination ? destination->routes : NULL; route; route = next) {
		struct choice *choice = choice_via(choices, &route->via);

		next = route->next;
		if (route->kind == ROUTE_VPN && choice)
			choice->route = route;
		else if (route->kind == ROUTE_VPN)
			route_remove(route);
	}
}

bool vpn_routes_choose(struct vpn *vpn, const struct prefix *prefix, const struct bgp_path *offered)
{
	struct choices choices;
	bool ok = true, waits = false;

	gather(vpn, prefix, &choices);
	remove_unchosen(destination_find(&vpn->vrf->rib, prefix), &choices);
	for (struct choice *choice = choices.at; choice < choices.at + choices.count; choice++) {
		if (!choice->route && !vrf_has_room(choice->rib)) {
			waits = true;
		} else if (!is_as_chosen(choice) && !txn_try(install, choice)) {
			ok &= choice->path != offered;
			if (choice->route)
				route_remove(choice->route);
		}
	}
	return vpn_set_waiting(vpn, prefix, waits) && ok;
}

bool vpn_routes_admit_one(struct vpn *vpn)
{
	const struct prefix *prefix = vpn_first_waiting(vpn);

	if (!prefix || !vrf_has_room(&vpn->vrf->rib))
		return false;
	vpn_routes_choose(vpn, prefix, NULL);
	return true;
}

const char *vpn_routes_fault(const struct vpn *vpn, const struct bgp_path *path)
{
	const struct destination *destination =
		destination_find(&vpn->vrf->rib, &path->nlri.prefix);
	const struct route *route = destination ? destination->routes : NULL;

	while (route && (route->kind != ROUTE_VPN || !has_label_of(route, path) ||
			 address_order(&route->via, &path->attributes->next_hop) != 0))
		route = route->next;
	if (!route && vpn_is_waiting(vpn, &path->nlri.prefix))
		return "its VRF is at its max_routes";
	if (route && route->nexthop->reason != REASON_NONE)
		return reason_text(route->nexthop->reason);
	return route && route_is_selected(route) ? NULL : "another route is better";
}

bool vpn_route_distinguisher(const struct route *route, uint64_t *rd)
{
	struct vpn_ranking ranking;

	vpn_rank(vpn_of(route->destination->rib), &route->destination->prefix, &ranking);
	for (unsigned i = 0; i < ranking.count; i++) {
		const struct bgp_path *path = ranking.at[i].path;

		if (address_order(&route->via, &path->attributes->next_hop) == 0 &&
		    has_label_of(route, path)) {
			*rd = get64(path->nlri.rd);
			return true;
		}
	}
	return false;
}
