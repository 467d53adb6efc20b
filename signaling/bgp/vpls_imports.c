#include "signaling/bgp/vpls_imports.h"

#include "signaling/bgp/interest.h"
#include "signaling/bgp/limits.h"
#include "signaling/bgp/vpls_nlri.h"

/* One target of one path. */
struct filing {
	struct index_node node;
	uint64_t target;
	const struct bgp_path *path;
};

/* One target of one VSI. */
struct import {
	struct index_node node, in_vsi;
	uint64_t target;
	struct vsi *vsi;
	uint64_t round;
};

static int filing_order(const void *item, const void *key)
{
	const struct filing *a = item, *b = key;

	return ORDER(a->target, b->target) ?: ORDER((uintptr_t)a->path, (uintptr_t)b->path);
}

static int import_order(const void *item, const void *key)
{
	const struct import *a = item, *b = key;

	return ORDER(a->target, b->target) ?: ORDER((uintptr_t)a->vsi, (uintptr_t)b->vsi);
}

static struct index filings = INDEX_OF(struct filing, node, filing_order);
static struct index imports = INDEX_OF(struct import, node, import_order);

/* Over the items of either index that have this target. */
#define for_each_with_target(item, index, type, wanted)                                            \
	for (type *item = index_from(index, &(type){.target = (wanted)});                          \
	     item && item->target == (wanted); item = index_next(index, item))

struct index vsi_imports_empty(void)
{
	return (struct index)INDEX_OF(struct import, in_vsi, import_order);
}

bool vsi_import(struct vsi *vsi, uint64_t target)
{
	struct import like = {.target = target, .vsi = vsi};
	struct import *import = index_find(&vsi->imports, &like);

	if (!import) {
		if (!(import = txn_alloc(sizeof *import)) || !bgp_interest_add(BGP_L2VPN, target))
			return false;
		*import = like;
		index_add(&imports, import);
		index_add(&vsi->imports, import);
	}
	import->round = vsi->round;
	return true;
}

void vsi_imports_sweep(struct vsi *vsi)
{
	index_for_each(import, &vsi->imports, struct import) {
		if (import->round == vsi->round)
			continue;
		bgp_interest_drop(BGP_L2VPN, import->target);
		index_remove(&imports, import);
		index_remove(&vsi->imports, import);
		txn_free(import);
	}
}

void vsi_visit_paths(const struct vsi *vsi,
		     void (*visit)(const struct bgp_path *path, void *context), void *context)
{
	index_for_each(import, &vsi->imports, struct import)
		for_each_with_target(filing, &filings, struct filing, import->target)
			visit(filing->path, context);
}

static void tell_importers(uint64_t target)
{
	for_each_with_target(import, &imports, struct import, target)
		vsi_make_due(import->vsi);
}

static bool file_under(uint64_t target, const struct bgp_path *path)
{
	struct filing like = {.target = target, .path = path}, *filing;

	if (index_find(&filings, &like))
		return true;
	if (!bgp_has_room(BGP_LIMIT_VPLS_PATHS, filings.count) ||
	    !(filing = txn_alloc(sizeof *filing)))
		return false;
	*filing = like;
	index_add(&filings, filing);
	tell_importers(target);
	return true;
}

static bool file(const struct bgp_path *path)
{
	communities_for_each(community, path->attributes)
		if (bgp_community_as_target(*community, &(struct rd){0}) &&
		    !file_under(*community, path))
			return false;
	return true;
}

static void unfile(const struct bgp_path *path)
{
	communities_for_each(community, path->attributes) {
		struct filing *filing =
			index_find(&filings, &(struct filing){.target = *community, .path = path});

		if (!filing)
			continue;
		index_remove(&filings, filing);
		txn_free(filing);
		tell_importers(*community);
	}
}

static bool replace(struct bgp_path *old, struct bgp_path *new)
{
	if (old)
		unfile(old);
	return !new || bgp_next_hop_fault(new->attributes) || file(new);
}

static const char *fault(const struct bgp_path *path)
{
	bool is_block = vpls_route_of(&path->nlri).kind == VPLS_ROUTE_BLOCK;
	const char *why = "no VPLS imports it";

	if (bgp_next_hop_fault(path->attributes))
		return bgp_next_hop_fault(path->attributes);
	communities_for_each(community, path->attributes) {
		for_each_with_target(import, &imports, struct import, *community) {
			if (is_block == (import->vsi->signaling == SIGNALING_BGP))
				return NULL;
			why = "its VPLS has another kind of signalling";
		}
	}
	return why;
}

const struct bgp_family l2vpn_family = {
	.afi = AFI_L2VPN,
	.safi = SAFI_VPLS,
	.one_per_update = true, /* ExaBGP resets the session over a second */
	.read = vpls_nlri_read,
	.write = vpls_nlri_write,
	.text = vpls_nlri_text,
	.replace = replace,
	.fault = fault,
};
