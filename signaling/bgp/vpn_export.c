#include "signaling/bgp/vpn_export.h"

#include "lsr/lsp.h"
#include "signaling/bgp/own.h"
#include "signaling/bgp/vpn_import.h"
#include "signaling/bgp/vpn_nlri.h"

struct outbound {
	struct bgp_path path; /* its node is in the VRF's `exports` */
	struct vpn *vpn;
	bool is_offered;
};

static int prefix_order(const void *item, const void *key)
{
	return memcmp(&((const struct outbound *)item)->path.nlri.prefix, key,
		      sizeof(struct prefix));
}

static int order(const void *item, const void *key)
{
	return prefix_order(item, &((const struct outbound *)key)->path.nlri.prefix);
}

struct index vpn_exports_empty(void)
{
	return (struct index)INDEX_OF(struct outbound, path.node, order);
}

static struct outbound *find(const struct vpn *vpn, const struct prefix *prefix)
{
	struct outbound *outbound = index_seek(&vpn->exports, prefix_order, prefix);

	return outbound && prefix_order(outbound, prefix) == 0 ? outbound : NULL;
}

struct vpn *vpn_exporting(const struct bgp_path *path)
{
	return OWNER_OF(path, struct outbound, path)->vpn;
}

/* A route across the core is another PE's to offer, whether it was imported or configured. */
bool route_is_exported(const struct route *route)
{
	const struct path *path = route->nexthop->path;

	return route_counts(route) && route->kind != ROUTE_VPN && !lsp_of(route->nexthop) &&
	       (!path || path->rib == route->destination->rib) && route_is_best(route);
}

static const struct route *exported_route(const struct destination *destination)
{
	const struct route *route = destination->routes;

	while (route && !route_is_exported(route))
		route = route->next;
	return route && vpn_carries(&destination->prefix) ? route : NULL;
}

static void take_back(struct outbound *outbound)
{
	const struct bgp_nlri *nlri = &outbound->path.nlri;

	if (!outbound->is_offered)
		return;
	bgp_withdraw(vpn_family_of(&nlri->prefix), nlri, outbound->vpn);
	TXN_SET(outbound->is_offered, false);
}

static bool offer(struct outbound *outbound)
{
	const struct bgp_path *path = &outbound->path;

	if (vpn_fault(outbound->vpn)) {
		take_back(outbound);
		return true;
	}
	TXN_SET(outbound->is_offered, true);
	return bgp_originate(vpn_family_of(&path->nlri.prefix), &path->nlri, path->attributes,
			     outbound->vpn);
}

static void release(struct outbound *outbound)
{
	bgp_attributes_put(outbound->path.attributes);
	txn_free(outbound);
}

static void destroy(struct outbound *outbound)
{
	take_back(outbound);
	index_remove(&outbound->vpn->exports, outbound);
	vpn_path_replace(&outbound->path, NULL);
	release(outbound);
}

void vpn_exports_clear(struct vpn *vpn)
{
	index_for_each(outbound, &vpn->exports, struct outbound)
		destroy(outbound);
}

/* Takes over the hold on the attributes. Where the key stays, peers get no withdrawal between. */
static bool replace(struct vpn *vpn, struct outbound *old, const struct bgp_path *like)
{
	struct outbound *outbound = txn_alloc(sizeof *outbound);

	if (!outbound)
		return false;
	if (old && bgp_key_order(&old->path.nlri, &like->nlri) != 0)
		take_back(old);
	*outbound = (struct outbound){*like, vpn, old && old->is_offered};
	if (old) {
		index_remove(&vpn->exports, old);
		release(old);
	}
	index_add(&vpn->exports, outbound);
	return vpn_path_replace(old ? &old->path : NULL, &outbound->path) && offer(outbound);
}

/* A static route's metric is its MED, so that one PE of a site can be the other's backup. */
static bool describe(const struct vpn *vpn, const struct route *route, struct bgp_path *path)
{
	struct bgp_attributes like = *vpn->attributes;
	uint64_t rd = htobe64(vpn->rd);

	like.med = route->kind == ROUTE_STATIC && route->metric > 0 ? route->metric : 0;
	*path = (struct bgp_path){
		.nlri = {.prefix = route->destination->prefix, .label = vpn->label},
		.attributes = bgp_attributes_get(&like)};
	memcpy(path->nlri.rd, &rd, sizeof rd);
	return path->attributes;
}

bool vpn_export(struct vpn *vpn, const struct destination *destination)
{
	const struct route *route =
		vpn->is_enabled && vpn->attributes ? exported_route(destination) : NULL;
	struct outbound *old = find(vpn, &destination->prefix);
	struct bgp_path path;

	if (!route) {
		if (old)
			destroy(old);
		return true;
	}
	if (!describe(vpn, route, &path))
		return false;
	if (!old || old->path.attributes != path.attributes ||
	    memcmp(&old->path.nlri, &path.nlri, sizeof path.nlri) != 0)
		return replace(vpn, old, &path);
	bgp_attributes_put(path.attributes);
	/* Its next hops may be others, and so may the VRFs that import it. */
	return vpn_path_review(&old->path) && offer(old);
}
