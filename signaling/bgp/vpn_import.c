#include "signaling/bgp/vpn_import.h"

#include "base/pool.h"
#include "signaling/bgp/limits.h"
#include "signaling/bgp/vpn_export.h"
#include "signaling/bgp/vpn_nlri.h"
#include "signaling/bgp/vpn_routes.h"
#include "signaling/bgp/vpn_targets.h"

static struct pool import_pool = {"imported paths", sizeof(struct vpn_import), BGP_IMPORTS_MAX + 1};

__attribute__((constructor)) static void open_pool(void)
{
	pool_open(&import_pool);
}

static int prefix_order(const void *item, const void *key)
{
	const struct prefix *a = &((const struct vpn_import *)item)->prefix, *b = key;

	return ORDER(get64(a), get64(b)) ?: memcmp(a, b, sizeof *a);
}

/* An order must compare the MEDs of different ASes too. The choice of routes knows better. */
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

uint32_t vpn_import_count(void)
{
	return import_pool.used;
}

static bool create(struct vpn *vpn, struct bgp_path *path)
{
	bool fits = !path->attributes->peer || bgp_has_room(BGP_LIMIT_IMPORTS, vpn_import_count());
	struct vpn_import *import = fits ? pool_alloc(&import_pool) : NULL;

	if (!import)
		return false;
	*import = (struct vpn_import){.prefix = path->nlri.prefix, .path = path, .vpn = vpn};
	list_add(&path->imports, &import->on_path);
	index_add(&vpn->imports, import);
	return true;
}

static void destroy(struct vpn_import *import)
{
	list_remove(&import->on_path);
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
	if (!path->attributes->peer)
		return NULL;
	if (path->nlri.label < LABEL_MIN)
		return "its label is a reserved one";
	if (!vpn_carries(&path->nlri.prefix))
		return "its prefix is multicast, loopback or link-local";
	return bgp_next_hop_fault(path->attributes);
}

#define importers_for_each(each, path)                                                             \
	communities_for_each(community, (path)->attributes)                                        \
		for (struct vpn_target *each = NULL;                                               \
		     ((each) = vpn_next_importer(*community, each));)

/* The route that takes its place may not fit, but that is no reason to keep this one. */
static void withdraw(struct vpn_import *import)
{
	destroy(import);
	vpn_routes_choose(import->vpn, &import->prefix, NULL);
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
	list_for_each(import, &path->imports, struct vpn_import, on_path) {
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
	list_for_each(import, &path->imports, const struct vpn_import, on_path)
		if (!vpn_routes_choose(import->vpn, &import->prefix, path))
			return false;
	return true;
}

/* The new one is a candidate before the old one goes, so a route that both give is not touched. */
bool vpn_path_replace(struct bgp_path *old, struct bgp_path *new)
{
	if (new && !match(new))
		return false;
	while (old && old->imports.first)
		withdraw(OWNER_OF(old->imports.first, struct vpn_import, on_path));
	return !new || choose_routes(new);
}

bool vpn_path_review(struct bgp_path *path)
{
	return match(path) && choose_routes(path);
}

const char *vpn_path_fault(const struct bgp_path *path)
{
	const char *fault = flaw_of(path) ?: "no VRF imports its targets";

	list_for_each(import, &path->imports, const struct vpn_import, on_path)
		if (!(fault = vpn_routes_fault(import->vpn, path)))
			break;
	return fault;
}
