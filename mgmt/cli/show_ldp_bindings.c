/* show ldp bindings */
#include "mgmt/cli/show.h"
#include "signaling/ldp/fec.h"

/* Of the peers that have given a label, the first after `id`. */
static const struct ldp_binding *binding_after(const struct ldp_fec *fec, const struct address *id)
{
	const struct ldp_binding *next = NULL;

	list_for_each(each, &fec->bindings, struct ldp_binding, on_fec)
		if (each->received != LDP_NO_LABEL && address_order(&each->peer->id, id) > 0 &&
		    (!next || address_order(&each->peer->id, &next->peer->id) < 0))
			next = each;
	return next;
}

static bool is_in_use(const struct ldp_binding *binding)
{
	const struct destination *destination =
		destination_find(&global_rib, &binding->fec->prefix);

	for (const struct route *route = destination ? destination->routes : NULL; route;
	     route = route->next)
		if (route_is_selected(route) && ldp_binding_of_route(route) == binding)
			return true;
	return false;
}

static void put_label(struct row *row, const char *field, uint32_t label)
{
	put(row, field, label == LDP_NO_LABEL ? json_null() : json_integer(label));
}

static void put_binding(struct row *row, const struct ldp_fec *fec,
			const struct ldp_binding *binding)
{
	put_text(row, "prefix", prefix_text(&fec->prefix).s);
	put_label(row, "local_label", fec->label);
	put_address(row, "peer", binding ? &binding->peer->id : &(struct address){0});
	put_label(row, "remote_label", binding ? binding->received : LDP_NO_LABEL);
	put_bool(row, "in_use", binding && is_in_use(binding));
	put_state(row, ldp_fec_reason(fec));
}

/* One prefix is sought, since there may be a million to pass over. */
static const struct ldp_fec *first_fec(struct query *query)
{
	struct prefix named;

	if (!query->narrowed)
		return index_from(&ldp_fecs, &(struct ldp_fec){.prefix = query->prefix});

	const struct ldp_fec *fec = prefix_parse(query->name, &named) ? ldp_fec_find(&named) : NULL;

	query->found |= fec != NULL;
	return fec;
}

/* A row for each label from a peer, and one for a prefix that has none. */
bool show_ldp_bindings(struct query *query, struct row *row)
{
	for (const struct ldp_fec *fec = first_fec(query); fec;
	     fec = query->narrowed ? NULL : index_next(&ldp_fecs, fec)) {
		bool has_begun = !memcmp(&fec->prefix, &query->prefix, sizeof fec->prefix);
		const struct ldp_binding *binding =
			binding_after(fec, has_begun ? &query->address : &(struct address){0});

		if (has_begun && !binding)
			continue;
		query->prefix = fec->prefix;
		query->address = binding ? binding->peer->id : (struct address){FAMILY_IPV6};
		put_binding(row, fec, binding);
		return true;
	}
	return false;
}
