#include "signaling/bgp/vpn_import.h"

#include "base/pool.h"
#include "signaling/bgp/vpn_export.h"
#include "signaling/bgp/vpn_routes.h"
#include "signaling/bgp/vpn_targets.h"

enum { IMPORTS_MAX = 16000000 };

static struct pool import_pool = {"imported paths", sizeof(struct vpn_import), IMPORTS_MAX + 1};

__attribute__((constructor)) static void open_pool(void)
{
	pool_open(&import_pool);
}

static int prefix_order(const void *item, const void *key)
{
	const struct prefix *a = &((const struct vpn_import *)item)->prefix, *b = key;

	return ORDER(get64(a), get64(b)) ?: memcmp(a, b, sizeof *a);
}

/* MEDs of different ASes are compared here, as an order needs. The choice of routes knows better.
 */
static int promise_order(const struct bgp_path *a, const struct bgp_path *b)
{
	int order = bgp_merit_order(a->attributes, b->attributes)
			    ?: ORDER(a->attributes->med, b->attributes->med);

	return order ?: bgp_tie_order(a->attributes, b->attributes) ?: bgp_key_order(&a->nlri, &b->nlri) ?: ORDER(a, b);
}

static int import_order(const void *item, const void *key)
{
	const struct vpn_import *a = item, *b = key;

	return prefix_order(a, &b->prefix) ?: promise_order(a->path, b->path);
}

struct index vpn_imports_empty(void)
{
	return (struct index)INDEX_OF(struct vpn_import, node, import_order);
}

const struct vpn_import *vpn_next_import(const struct vpn *vpn, const struct prefix *prefix,
					 const struct vpn_import *previous)
{
	const struct vpn_import *next = previous ? index_next(&vpn->imports, previous)
						 : index_seek(&vpn->imports, prefix_order, prefix);

	return next && prefix_order(next, prefix) == 0 ? next : NULL;
}

static bool create(struct vpn *vpn, struct bgp_path *path)
{
	struct vpn_import *import = pool_alloc(&import_pool);

	if (!import)
		return false;
	*import = (struct vpn_import){
		.prefix = path->nlri.prefix, .path = path, .vpn = vpn, .next = path->use};
	TXN_SET(path->use, import);
	index_add(&vpn->imports, import);
	return true;
}

static void destroy(struct vpn_import *import)
{
	struct vpn_import *before = import->path->use;

	while (before != import && before->next != import)
		before = before->next;
	if (before == import)
		TXN_SET(import->path->use, import->next);
	else
		TXN_SET(before->next, import->next);
	index_remove(&import->vpn->imports, import);
	pool_free(&import_pool, import);
}

void vpn_imports_clear(struct vpn *vpn)
{
	index_for_each(import, &vpn->imports, struct vpn_import)
		destroy(import);
}

/* With a reserved label the far PE would look the packet up in its global table. */
static const char *flaw_of(const struct bgp_path *path)
{
	const struct address *next_hop = &path->attributes->next_hop;

	if (!path->attributes->peer)
		return NULL;
	if (path->nlri.label < LABEL_MIN)
		return "its label is a reserved one";
	if (!address_is_unicast(next_hop) ||
	    (next_hop->family == FAMILY_IPV6 && address_is_link_local(next_hop)))
		return "its next hop cannot be a PE's address";
	return NULL;
}

#define importers_for_each(each, path)                                                             \
	communities_for_each(community, (path)->attributes)                                        \
		for (struct vpn_target *each = NULL;                                               \
		     ((each) = vpn_next_importer(*community, each));)

/* The route that takes its place may not fit, but that is no reason to keep this one. */
static void withdraw(struct vpn_import *import)
{
	destroy(import);
	vpn_routes_choose(import->vpn, &import->prefix);
}

/* The VRFs that want the path are marked with a number, and lose the mark once they have it. */
static bool match(struct bgp_path *path)
{
	static uint64_t visit;

	if (flaw_of(path))
		return true;
	visit++;
	importers_for_each(importer, path)
		importer->vpn->visit = visit;
	if (!path->attributes->peer)
		vpn_exporting(path)->visit = 0;
	for (struct vpn_import *import = path->use; import; import = import->next) {
		if (import->vpn->visit != visit)
			withdraw(import);
		import->vpn->visit = 0;
	}
	importers_for_each(importer, path) {
		if (importer->vpn->visit == visit && !create(importer->vpn, path))
			return false;
		importer->vpn->visit = 0;
	}
	return true;
}

static bool choose_routes(const struct bgp_path *path)
{
	for (const struct vpn_import *import = path->use; import; import = import->next)
		if (!vpn_routes_choose(import->vpn, &import->prefix))
			return false;
	return true;
}

/* The new one is a candidate before the old one goes, so a route that both give is not touched. */
bool vpn_path_replace(struct bgp_path *old, struct bgp_path *new)
{
	if (new && !match(new))
		return false;
	while (old && old->use)
		withdraw(old->use);
	return !new || choose_routes(new);
}

bool vpn_path_review(struct bgp_path *path)
{
	return match(path) && choose_routes(path);
}

const char *vpn_path_fault(const struct bgp_path *path)
{
	const char *fault = flaw_of(path) ?: "no VRF imports its targets";

	for (const struct vpn_import *import = path->use; import && fault; import = import->next)
		fault = vpn_routes_fault(import->vpn, path);
	return fault;
}
