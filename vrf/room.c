#include "vrf/room.h"

#include "vrf/limits.h"

static bool (*keepers[ROUTE_VPN + 1])(const struct route *route);

static uint32_t maximum(const struct vrf *vrf)
{
	return vrf->config.max_routes ?: RIB_ROUTES_MAX;
}

static uint32_t configured_routes(const struct vrf *vrf)
{
	return vrf->routes_by_kind[ROUTE_CONNECTED] + vrf->routes_by_kind[ROUTE_STATIC];
}

bool vrf_has_room(const struct rib *rib)
{
	const struct vrf *vrf = vrf_of_rib(rib);

	return !vrf || rib->route_count < maximum(vrf);
}

static void count_dropped(void *subject, uintptr_t is_refused)
{
	struct vrf *vrf = subject;

	vrf->routes_dropped++;
	vrf->route_refused |= is_refused;
}

void vrf_turn_away(struct rib *rib)
{
	struct vrf *vrf = vrf_of_rib(rib);

	txn_at(TXN_PUBLISH, count_dropped, vrf, true);
	/* Even if the same transaction goes on to make room. */
	TXN_SET(vrf->was_full, true);
}

void vrf_on_displacing(enum route_kind kind, bool (*keep)(const struct route *route))
{
	keepers[kind] = keep;
}

bool vrf_check_maximum(const struct vrf *vrf, uint32_t max_routes)
{
	if (max_routes > RIB_ROUTES_MAX)
		return fail(ERROR_INVALID, "max_routes", "a VRF holds at most %d routes",
			    RIB_ROUTES_MAX);
	return !max_routes || max_routes == vrf->config.max_routes ||
	       max_routes >= configured_routes(vrf) ||
	       fail(ERROR_CONFLICT, "max_routes",
		    "VRF \"%s\" has %u routes, connected prefixes included; max_routes cannot be less",
		    vrf->name, configured_routes(vrf));
}

static struct route *worst_route(const struct destination *destination, enum route_kind kind)
{
	struct route *worst = NULL;

	for (struct route *route = destination->routes; route; route = route->next)
		if (route->kind == kind && (!worst || route_rank(route) >= route_rank(worst)))
			worst = route;
	return worst;
}

static bool must_shed(const struct vrf *vrf, enum route_kind kind)
{
	return vrf->rib.route_count > maximum(vrf) && vrf->routes_by_kind[kind] > 0;
}

static bool displace(struct vrf *vrf, enum route_kind kind, unsigned shortest_prefix)
{
	struct destination *destination = index_first(&vrf->rib.destinations);

	while (destination && must_shed(vrf, kind)) {
		struct route *route = worst_route(destination, kind);

		if (!route || destination->prefix.length < shortest_prefix)
			destination = index_next(&vrf->rib.destinations, destination);
		else if (keepers[kind](route))
			route_remove(route);
		else
			return false;
	}
	return true;
}

/* Imported routes go before the customer's own, and default routes last. */
static bool shed(struct vrf *vrf)
{
	return displace(vrf, ROUTE_VPN, 1) && displace(vrf, ROUTE_LEARNED, 1) &&
	       displace(vrf, ROUTE_VPN, 0) && displace(vrf, ROUTE_LEARNED, 0);
}

bool vrf_settle_room(struct vrf *vrf)
{
	bool full = !vrf_has_room(&vrf->rib);

	if (vrf->was_full && !full)
		watchers_notify(&vrf->room_watchers);
	TXN_SET(vrf->was_full, full);
	return !full || shed(vrf);
}

bool vrf_admit_route(struct rib *rib)
{
	struct vrf *vrf = vrf_of_rib(rib);
	uint32_t level = vrf_high_level(&vrf->config);

	if (configured_routes(vrf) >= maximum(vrf)) {
		/* Not journalled: the attempt counts although its transaction fails. But only
		 * once, since a transaction may try a step again. */
		vrf->routes_dropped += vrf->refused_in != txn_number();
		vrf->refused_in = txn_number();
		vrf->route_refused = true;
		return fail(ERROR_LIMIT, "prefix",
			    "VRF \"%s\" is at its max_routes of %u, connected prefixes included",
			    vrf->name, maximum(vrf));
	}
	/* Erratum 3334: every route past the high threshold counts as dropped. In a full VRF, the
	 * one that it displaces does. */
	if (level && rib->route_count >= level && vrf_has_room(rib))
		txn_at(TXN_PUBLISH, count_dropped, vrf, false);
	return true;
}

void vrf_route_counted(const struct route *route, int change)
{
	struct vrf *vrf = vrf_of_rib(route->destination->rib);
	uint64_t *total = change > 0 ? &vrf->routes_added : &vrf->routes_deleted;

	TXN_SET(*total, *total + 1);
	TXN_SET(vrf->routes_by_kind[route->kind], vrf->routes_by_kind[route->kind] + change);
	task_schedule(&vrf->refresh);
}
