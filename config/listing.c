#include "config/listing.h"

#include <stdlib.h>

#include "config/addressing.h"
#include "config/bfd_sessions.h"
#include "config/bgp.h"
#include "config/labels.h"
#include "config/ldp.h"
#include "config/load.h"
#include "config/lsps.h"
#include "config/megs.h"
#include "config/names.h"
#include "config/nodes.h"
#include "config/protection.h"
#include "config/pseudowires.h"
#include "config/routes.h"
#include "config/services.h"
#include "config/tunnels.h"
#include "config/vrfs.h"
#include "lsr/label_stack.h"
#include "lsr/tunnel_resource.h"

enum { ITEMS_A_STEP = 64 };

/* The items of one of the model's indexes. With no name they give only notes. */
struct section {
	const char *name, *keys;
	item_printer *print;
	size_t item_size;
	const struct index *index;
};

#define ROUTES "routes", "prefix via", destination_print, sizeof(struct destination)

static const struct section sections[] = {
	{"interfaces", "name", iface_print, sizeof(struct iface), &ifaces},
	{ROUTES, &global_rib.destinations},
	{"labels", "label", label_print, sizeof(struct in_segment), &in_segments_by_label},
	{"lsps", "index in_segment out_segment label", lsp_print, sizeof(struct xc), &xcs},
	{"nodes", "local_id", node_print, sizeof(struct node), &local_ids},
	{"resources", "index", resource_print, sizeof(struct resource), &tunnel_resources},
	{"tunnels", "name", tunnel_print, sizeof(struct tunnel), &tunnels},
	{"vpls", "name", service_print, sizeof(struct bridge), &vpls_instances},
	{"vpws", "name", service_print, sizeof(struct bridge), &vpws_instances},
	{"vrfs", "name", vrf_print_start, sizeof(struct vrf), &vrfs},
	{"bfd", "interface peer", bfd_session_print, sizeof(struct bfd), &bfds_by_peer},
	{"megs", "name", meg_print, sizeof(struct meg), &megs},
	{"protection", "name", protection_print, sizeof(struct protection), &protections},
	{NULL, NULL, loose_pseudowire_print, sizeof(struct pw), &pws},
	{NULL, NULL, in_segment_print, sizeof(struct in_segment), &in_segments},
	{NULL, NULL, out_segment_print, sizeof(struct out_segment), &out_segments},
	{NULL, NULL, stack_label_print, sizeof(struct stack_label), &stack_labels},
};

static const struct section vrf_routes = {ROUTES};

struct walk {
	bool has_begun;
	void *last; /* a copy of the item that was printed last, for its key; or NULL */
};

struct listing {
	struct printer out;
	const struct section *section;
	struct walk walk;
	bool is_in_vrf; /* the last item is one, whose routes take steps of their own */
	struct walk routes;
};

static void remember(struct printer *out, struct walk *walk, const void *item, size_t size)
{
	walk->last = walk->last ?: malloc(size);
	if (walk->last)
		memcpy(walk->last, item, size);
	else
		out->is_spoilt = true;
}

/* Prints up to `most` items. False if there were none left, and then the list is ended. */
static bool advance(struct printer *out, struct walk *walk, const struct section *section,
		    const struct index *index, unsigned most)
{
	const void *item = !index       ? NULL
			   : walk->last ? index_from(index, walk->last)
					: index_first(index);
	const void *last = NULL;

	if (!walk->has_begun && section->name)
		print_list(out, section->name, section->keys);
	walk->has_begun = true;
	if (item && walk->last && index->order(item, walk->last) == 0)
		item = index_next(index, item);
	for (; item && most > 0; item = index_next(index, item), most--)
		section->print(out, last = item);
	if (last) {
		remember(out, walk, last, section->item_size);
		return true;
	}
	if (section->name)
		print_list_end(out);
	free(walk->last);
	*walk = (struct walk){0};
	return false;
}

static void advance_in_vrf(struct listing *listing)
{
	const struct vrf *vrf = index_find(&vrfs, listing->walk.last);

	listing->is_in_vrf = advance(&listing->out, &listing->routes, &vrf_routes,
				     vrf ? &vrf->rib.destinations : NULL, ITEMS_A_STEP);
	if (!listing->is_in_vrf)
		print_item_end(&listing->out);
}

bool listing_step(struct listing *listing)
{
	const struct section *section = listing->section;

	if (section == sections + ARRAY_SIZE(sections) || listing->out.is_spoilt)
		return false;

	bool has_vrfs = section->index == &vrfs;

	if (listing->is_in_vrf)
		advance_in_vrf(listing);
	else if (advance(&listing->out, &listing->walk, section, section->index,
			 has_vrfs ? 1 : ITEMS_A_STEP))
		listing->is_in_vrf = has_vrfs;
	else
		listing->section++;
	return true;
}

struct listing *listing_start(bool is_flat)
{
	struct listing *listing = calloc(1, sizeof *listing);

	if (!listing || !(listing->out.names = names_gather())) {
		free(listing);
		return fail_null(ERROR_LIMIT, NULL, "out of memory");
	}
	listing->out.is_flat = is_flat;
	listing->section = sections;
	file_print_top(&listing->out, file_in_force());
	ldp_print(&listing->out);
	bgp_print(&listing->out);
	return listing;
}

struct printer *listing_printer(struct listing *listing)
{
	return &listing->out;
}

void listing_free(struct listing *listing)
{
	if (!listing)
		return;
	names_free(listing->out.names);
	printer_free(&listing->out);
	free(listing->walk.last);
	free(listing->routes.last);
	free(listing);
}
