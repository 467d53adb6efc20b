/* Node identifiers (RFC 7453): this router's in MPLS-ID-STD-MIB, and the local ids and their maps
 * in MPLS-TE-EXT-STD-MIB. */
#include <stdio.h>

#include "mgmt/snmp/te/tunnels.h"

#define FIELD(member) MIB_FIELD(struct node_id, member)

static bool mib_global_id(struct mib_value *value, uint32_t id)
{
	uint32_t wire = htobe32(id);

	return mib_octets(value, &wire, sizeof wire);
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	bool is_cc = column == mplsIdCc || column == mplsTunnelExtNodeConfigCcId;
	bool is_icc = column == mplsIdIcc || column == mplsTunnelExtNodeConfigIccId;

	if ((is_cc || is_icc) && strlen(value->text) != value->size)
		return mib_refuse(column, MIB_WRONG_VALUE, "a code cannot hold a NUL");
	return is_cc ? cc_check(value->text) : !is_icc || icc_check(value->text);
}

static bool get_own(const struct mib_row *row UNUSED, enum mib_id id, struct mib_value *value)
{
	switch (id) {
	case mplsIdGlobalId:
		return mib_global_id(value, own_node_id.global_id);
	case mplsIdNodeId:
		return mib_number(value, own_node_id.node_id);
	default:
		return mib_text(value, id == mplsIdCc ? own_node_id.cc : own_node_id.icc);
	}
}

/* Identifiers are compared whole, so the rest is zeroed. */
static void set_code(char *code, size_t room, const struct mib_value *given)
{
	memset(code, 0, room);
	snprintf(code, room, "%s", given->text);
}

static bool write_own(const struct mib_edit *edit)
{
	struct node_id id = own_node_id;
	const struct mib_value *given;

	if ((given = mib_given(edit, mplsIdGlobalId)))
		id.global_id = get32(given->bytes);
	if ((given = mib_given(edit, mplsIdNodeId)))
		id.node_id = given->number;
	if ((given = mib_given(edit, mplsIdCc)))
		set_code(id.cc, sizeof id.cc, given);
	if ((given = mib_given(edit, mplsIdIcc)))
		set_code(id.icc, sizeof id.icc, given);
	return own_node_id_set(&id);
}

MIB_TABLE(own_id) = {
	.columns = MIB_COLUMNS({mplsIdGlobalId}, {mplsIdNodeId}, {mplsIdCc}, {mplsIdIcc}),
	.get = get_own,
	.check = check,
	.write = write_own,
};

static void local_key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct node *)item)->local_id);
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct node *node = row->item;

	return column == mplsTunnelExtNodeConfigGlobalId ? mib_global_id(value, node->id.global_id)
							 : mib_number(value, node->local_id);
}

static struct origin *origin(const struct mib_row *row)
{
	return &((struct node *)row->item)->origin;
}

static bool admit(const struct mib_edit *edit)
{
	return edit->index[0].number <= LOCAL_ID_MAX ||
	       mib_refuse(MIB_NONE, MIB_NO_CREATION, "a local id is at most %d", LOCAL_ID_MAX);
}

static bool complete(const struct mib_edit *edit)
{
	return mib_final(edit, mplsTunnelExtNodeConfigIccValid).number != MIB_TRUE ||
	       (mib_final(edit, mplsTunnelExtNodeConfigCcId).size &&
		mib_final(edit, mplsTunnelExtNodeConfigIccId).size);
}

static bool write_row(const struct mib_edit *edit)
{
	struct node *node = edit->row.item;
	struct node_id id = node ? node->id : (struct node_id){0};
	const struct mib_value *global_id = mib_given(edit, mplsTunnelExtNodeConfigGlobalId);

	mib_take_fields(edit, &id);
	if (global_id)
		id.global_id = get32(global_id->bytes);
	if (node)
		return node_change(node, &id);
	return node_create(edit->index[0].number, &id, edit->origin);
}

static bool destroy(const struct mib_row *row)
{
	return node_destroy(row->item);
}

MIB_TABLE(node_table) = {
	.entry = mplsTunnelExtNodeConfigEntry,
	.columns = MIB_COLUMNS({mplsTunnelExtNodeConfigCcId, FIELD(cc)},
			       {mplsTunnelExtNodeConfigIccId, FIELD(icc)},
			       {mplsTunnelExtNodeConfigNodeId, MIB_REQUIRED, FIELD(node_id)},
			       {mplsTunnelExtNodeConfigIccValid, FIELD(icc_based)}),
	.rows = &(const struct mib_rows){.index = &local_ids, .key = local_key},
	.get = get,
	.config_at = offsetof(struct node, id),
	.origin = origin,
	.check = check,
	.admit = admit,
	.complete = complete,
	.write = write_row,
	.destroy = destroy,
};

static void map_key(const void *item, struct oid *index)
{
	const struct node_id *id = &((const struct node *)item)->id;
	uint32_t wire = htobe32(id->global_id);

	if (id->icc_based) {
		oid_add_string(index, id->cc, strlen(id->cc));
		oid_add_string(index, id->icc, strlen(id->icc));
	} else {
		oid_add_fixed(index, &wire, sizeof wire);
	}
	oid_add(index, id->node_id);
}

MIB_TABLE(ip_map) = {
	.entry = mplsTunnelExtNodeIpMapEntry,
	.rows = &(const struct mib_rows){.index = &ip_nodes, .key = map_key},
	.get = get,
};

MIB_TABLE(icc_map) = {
	.entry = mplsTunnelExtNodeIccMapEntry,
	.rows = &(const struct mib_rows){.index = &icc_nodes, .key = map_key},
	.get = get,
};

static bool get_next(const struct mib_row *row UNUSED, enum mib_id id UNUSED,
		     struct mib_value *value)
{
	static uint32_t passed;

	return mib_number(value,
			  mib_first_free(&passed, LOCAL_ID_MAX, mplsTunnelExtNodeConfigEntry));
}

MIB_TABLE(next_id) = {.columns = MIB_COLUMNS({mplsTunnelExtNodeConfigLocalIdNext}),
		      .get = get_next};
