/* show bgp routes, show bgp advertised, show bgp vrfs
 *
 * The place of the first two is a family in `number`, and a key in `bgp_key`. */
#include "mgmt/cli/bgp/neighbors.h"
#include "signaling/bgp/own.h"
#include "signaling/bgp/table.h"
#include "signaling/bgp/vpn.h"

static void put_route(struct row *row, enum bgp_family_id family, const struct bgp_nlri *nlri,
		      const struct bgp_attributes *attributes)
{
	struct rd target;

	put_text(row, "family", bgp_family_name(family));
	put_text(row, "rd", family == BGP_CONSTRAINT ? NULL : bgp_rd_text(nlri->rd).s);
	put_text(row, "prefix", bgp_families[family]->text(nlri).s);
	put_nonzero(row, "label", nlri->label);
	put_number(row, "local_pref", attributes->local_pref);
	put_number(row, "med", attributes->med);
	put_list(row, "targets");
	communities_for_each(community, attributes)
		if (bgp_community_as_target(*community, &target))
			append(row, "targets", text_value(rd_text(&target).s));
}

static void put_path_details(struct row *row, enum bgp_family_id family,
			     const struct bgp_path *path)
{
	static const char *const origins[] = {"igp", "egp", "incomplete"};
	const struct bgp_attributes *attributes = path->attributes;
	const char *fault = bgp_families[family]->fault ? bgp_families[family]->fault(path) : NULL;
	struct address originator = {FAMILY_IPV4};

	put32(originator.bytes, attributes->originator);
	put_address(row, "neighbor", &attributes->peer->address);
	put_address(row, "next_hop", &attributes->next_hop);
	put_address(row, "originator", &originator);
	put_text(row, "origin", origins[attributes->origin]);
	put_list(row, "as_path");
	for (unsigned i = 0; i < attributes->as_count; i++)
		append(row, "as_path", json_integer(attributes->ases[i]));
	put_bool(row, "stale", bgp_path_is_stale(path));
	put_bool(row, "up", !fault);
	put_text(row, "reason", fault);
}

static void go_to_next_family(struct query *query)
{
	query->number++;
	query->bgp_key = (struct bgp_nlri){0};
	query->inner_number = query->inside = 0;
}

static const struct bgp_path *next_path(const struct query *query, const struct bgp_peer *only)
{
	const struct bgp_path *path =
		only && !only->exchanges[query->number].received
			? NULL
			: bgp_path_from(query->number, &query->bgp_key, query->inner_number);

	while (path && only && path->attributes->peer != only)
		path = index_next(&bgp_tables[query->number], path);
	return path;
}

bool show_bgp_routes(struct query *query, struct row *row)
{
	const struct bgp_peer *only = query->narrowed ? bgp_peer_named_in(query) : NULL;

	for (; query->number < BGP_FAMILY_COUNT && (only || !query->narrowed);
	     go_to_next_family(query)) {
		const struct bgp_path *path = next_path(query, only);

		if (!path)
			continue;
		query->bgp_key = path->nlri;
		query->inner_number = path->attributes->peer->number + 1;
		put_route(row, query->number, &path->nlri, path->attributes);
		put_path_details(row, query->number, path);
		return true;
	}
	return false;
}

static const struct bgp_own *next_own(const struct query *query, const struct bgp_peer *only)
{
	const struct index *all = &bgp_own_by_key[query->number];
	const struct bgp_own *own = index_from(all, &(struct bgp_own){.nlri = query->bgp_key});

	if (own && query->inside && bgp_key_order(&own->nlri, &query->bgp_key) == 0)
		own = index_next(all, own);
	while (own && (!own->attributes || (only && !bgp_own_is_held(own, only))))
		own = index_next(all, own);
	return own;
}

bool show_bgp_advertised(struct query *query, struct row *row)
{
	const struct bgp_peer *only = query->narrowed ? bgp_peer_named_in(query) : NULL;

	for (; query->number < BGP_FAMILY_COUNT && (only || !query->narrowed);
	     go_to_next_family(query)) {
		const struct bgp_own *own = next_own(query, only);
		unsigned holders = 0;

		if (!own)
			continue;
		query->bgp_key = own->nlri;
		query->inside = true;
		for (unsigned i = 0; i < ARRAY_SIZE(own->holders); i++)
			holders += __builtin_popcountll(own->holders[i]);
		put_route(row, query->number, &own->nlri, own->attributes);
		put_number(row, "neighbors", holders);
		return true;
	}
	return false;
}

bool show_bgp_vrfs(struct query *query, struct row *row)
{
	const struct vrf *vrf = vrf_from(query, true);
	const struct vpn *vpn = vrf ? vpn_of(&vrf->rib) : NULL;

	if (!vpn)
		return false;
	memcpy(query->vrf, vrf->name, sizeof query->vrf);
	put_text(row, "name", vrf->name);
	put_text(row, "rd", rd_text(&vrf->config.rd).s);
	put_nonzero(row, "label", vpn->label);
	put_number(row, "imported", vpn->imports.count);
	put_number(row, "waiting", vpn->waiting.count);
	put_number(row, "exported", vpn->exports.count);
	put_bool(row, "up", !vpn_fault(vpn));
	put_text(row, "reason", vpn_fault(vpn));
	return true;
}
