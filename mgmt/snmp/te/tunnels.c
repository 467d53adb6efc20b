#include "mgmt/snmp/te/tunnels.h"

#include "mgmt/snmp/engine/catalog.h"
#include "mgmt/snmp/engine/seek.h"
#include "mgmt/snmp/engine/syntax.h"
#include "mgmt/snmp/lsr/indexes.h"

static struct oid index_of(const struct tunnel_key *key)
{
	return OID(key->index, key->instance, key->ingress, key->egress);
}

static void add_key(const void *item, struct oid *index)
{
	struct oid own = index_of(&((const struct tunnel *)item)->key);

	oid_add_span(index, span_of(&own));
}

const struct mib_rows tunnel_rows = {.index = &tunnels, .key = add_key};

struct origin *tunnel_origin(const struct mib_row *row)
{
	return &((struct tunnel *)row->item)->origin;
}

bool mib_tunnel_pointer(struct mib_value *value, const struct tunnel_key *key)
{
	struct oid index = key ? index_of(key) : (struct oid){0};

	return mib_pointer(value, key ? mplsTunnelName : MIB_NONE, &index);
}

bool mib_xc_pointer(struct mib_value *value, const struct xc_key *key)
{
	struct oid index = {0};

	if (!key || key->index.size == 0)
		return mib_pointer(value, MIB_NONE, NULL);
	oid_add_mpls_index(&index, &key->index);
	oid_add_mpls_index(&index, &key->in);
	oid_add_mpls_index(&index, &key->out);
	return mib_pointer(value, mplsXCLspId, &index);
}

static bool split(const struct mib_value *pointer, enum mib_id target,
		  struct mib_value parts[MIB_INDEX_PARTS])
{
	const struct mib_definition *column = &mib_definitions[target];
	struct span arcs = {pointer->arcs, pointer->size};

	return span_starts_with(arcs, column->oid) &&
	       syntax_split_index(column->entry, span_after(arcs, column->oid.size), parts);
}

bool mib_tunnel_of(const struct mib_value *pointer, struct tunnel_key *key)
{
	struct mib_value parts[MIB_INDEX_PARTS];
	bool names_one = split(pointer, mplsTunnelName, parts);

	*key = names_one ? (struct tunnel_key){parts[0].number, parts[1].number, parts[2].number,
					       parts[3].number}
			 : (struct tunnel_key){0};
	return names_one;
}

bool mib_xc_of(const struct mib_value *pointer, struct xc_key *key)
{
	struct mib_value parts[MIB_INDEX_PARTS];

	*key = (struct xc_key){0};
	if (!split(pointer, mplsXCLspId, parts))
		return false;

	struct xc_key named = {mib_mpls_index_of(&parts[0]), mib_mpls_index_of(&parts[1]),
			       mib_mpls_index_of(&parts[2])};

	if (named.index.size && (named.in.size || named.out.size))
		*key = named;
	return key->index.size > 0;
}

bool mib_check_pointer(enum mib_id column, const struct mib_value *pointer, enum mib_id target)
{
	struct mib_value parts[MIB_INDEX_PARTS];
	struct xc_key xc;
	bool is_null = !span_order((struct span){pointer->arcs, pointer->size},
				   mib_definitions[MIB_NONE].oid);

	return is_null ||
	       (target == mplsXCLspId ? mib_xc_of(pointer, &xc) : split(pointer, target, parts)) ||
	       mib_refuse(column, MIB_WRONG_VALUE, "it must be 0.0, or %s and a row's whole index",
			  mib_name(target));
}

static bool is_taken(enum mib_id entry, uint32_t number)
{
	struct oid start = OID(number), found;
	struct mib_row row;

	return mib_is_reserved(entry, &start) ||
	       (row_seek(subject_of(entry)->table, span_of(&start), &row, &found) &&
		found.arcs[0] == number);
}

uint32_t mib_first_free(uint32_t *passed, uint32_t highest, enum mib_id entry)
{
	for (uint32_t tried = 0; tried < highest; tried++, *passed = (*passed + 1) % highest)
		if (!is_taken(entry, *passed + 1))
			return *passed + 1;
	return 0;
}
