/* MPLS-OAM-ID-STD-MIB's mplsOamIdMeTable (RFC 7697), and what PEWTER-MIB adds to it. */
#include "mgmt/snmp/oam/megs.h"
#include "mgmt/snmp/te/tunnels.h"

static void key(const void *item, struct oid *index)
{
	const struct me *me = item;

	oid_add(index, me->key.me);
	oid_add(index, me->key.point);
}

const struct mib_rows me_rows = {
	.within = &meg_rows, .index_at = offsetof(struct meg, mes), .key = key};

struct origin *me_origin(const struct mib_row *row)
{
	return &((struct me *)row->item)->origin;
}

static bool mib_path(struct mib_value *value, const struct me_path *path)
{
	if (path->kind == ON_TUNNEL)
		return mib_tunnel_pointer(value, &path->tunnel);
	return mib_pointer(value, path->kind == ON_LINK ? ifIndex : pwType, &OID(path->number));
}

/* The index of the instance of `column` that it names; 0 if it names none. */
static uint32_t number_in(const struct mib_value *pointer, enum mib_id column)
{
	struct span name = {pointer->arcs, pointer->size}, start = mib_definitions[column].oid;

	return span_starts_with(name, start) && name.size == start.size + 1 ? name.arcs[start.size]
									    : 0;
}

static bool path_of(const struct mib_value *pointer, struct me_path *path)
{
	uint32_t pw = number_in(pointer, pwType), link = number_in(pointer, ifIndex);

	*path = (struct me_path){pw     ? ON_PSEUDOWIRE
				 : link ? ON_LINK
					: ON_TUNNEL,
				 .number = pw ?: link};
	return pw || (link && link <= IFINDEX_MAX) || mib_tunnel_of(pointer, &path->tunnel) ||
	       mib_refuse(mplsOamIdMeServicePointer, MIB_WRONG_VALUE,
			  "it must be an instance of mplsTunnelName, pwType or ifIndex");
}

static bool mib_mep_id(struct mib_value *value, const struct mep_id *id)
{
	return mib_text(value, id && id->size ? mep_id_text(id).s : "");
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct me *me = row->item;
	const struct bfd *session = me_session(me);

	switch (column) {
	case mplsOamIdMeMepDirection:
		return mib_number(value, me->config.type == ME_MIP ? MEP_NO_DIRECTION
								   : me->config.direction);
	case mplsOamIdMeServicePointer:
		return mib_path(value, &me->config.path);
	case pewterMeDownReason:
		return mib_text(value, me->reason == REASON_NONE ? "" : reason_text(me->reason));
	case pewterMeBfdSessIndex:
		return mib_number(value, session ? session->index : 0);
	case pewterMeMepId:
		return mib_mep_id(value, session ? &session->mep.own : NULL);
	case pewterMePeerMepId:
		return mib_mep_id(value, session ? &session->mep.peer : NULL);
	default:
		return false;
	}
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	return column != mplsOamIdMeServicePointer || path_of(value, &(struct me_path){0});
}

static bool admit(const struct mib_edit *edit)
{
	uint32_t meg = edit->index[0].number;

	return meg_find(meg) ||
	       mib_refuse(MIB_NONE, MIB_INCONSISTENT_NAME, "there is no MEG %u", meg);
}

static bool write_row(const struct mib_edit *edit)
{
	const struct mib_value *pointer = mib_given(edit, mplsOamIdMeServicePointer);
	const struct mib_value *direction = mib_given(edit, mplsOamIdMeMepDirection);
	struct me *me = edit->row.item;
	struct me_config config = me ? me->config : (struct me_config){0};
	struct me_key key = {edit->index[0].number, edit->index[1].number, edit->index[2].number};

	mib_take_fields(edit, &config);
	config.suspended = edit->suspended;
	if (direction)
		config.direction = direction->number;
	if (pointer && !path_of(pointer, &config.path))
		return false;
	return me ? me_configure(me, &config) : me_create(&key, &config, edit->origin) != NULL;
}

static bool destroy(const struct mib_row *row)
{
	me_destroy(row->item);
	return true;
}

static bool suspended(const struct mib_row *row)
{
	return ((const struct me *)row->item)->config.suspended;
}

#define FIELD(member) MIB_FIELD(struct me_config, member)

MIB_TABLE(me_table) = {
	.entry = mplsOamIdMeEntry,
	.columns = MIB_COLUMNS({mplsOamIdMeName, MIB_REQUIRED | MIB_FROZEN, FIELD(name)},
			       {mplsOamIdMeMpIfIndex, MIB_FROZEN, "interface", FIELD(ifindex)},
			       {mplsOamIdMeSourceMepIndex, MIB_FROZEN, FIELD(source_mep)},
			       {mplsOamIdMeSinkMepIndex, MIB_FROZEN, FIELD(sink_mep)},
			       {mplsOamIdMeMpType, MIB_FROZEN, FIELD(type)},
			       {mplsOamIdMeMepDirection, MIB_FROZEN, "direction"},
			       {mplsOamIdMeServicePointer, MIB_REQUIRED | MIB_FROZEN, "path"},
			       {mplsOamIdMeStorageType, MIB_FROZEN}),
	.rows = &me_rows,
	.get = get,
	.config_at = offsetof(struct me, config),
	.origin = me_origin,
	.check = check,
	.admit = admit,
	.write = write_row,
	.destroy = destroy,
	.suspended = suspended,
};

static bool write_extension(const struct mib_edit *edit)
{
	struct me *me = edit->row.item;
	struct me_config config = me->config;

	mib_take_fields(edit, &config);
	return me_configure(me, &config);
}

MIB_TABLE(pewter_me_table) = {
	.entry = pewterMeEntry,
	.columns = MIB_COLUMNS({pewterMePeerGlobalId, FIELD(peer.global_id)},
			       {pewterMePeerNodeId, 0, "peer_node_id", FIELD(peer.node_id)},
			       {pewterMePeerNumber, 0, "peer_number", FIELD(peer.number)}),
	.rows = &me_rows,
	.get = get,
	.config_at = offsetof(struct me, config),
	.origin = me_origin,
	.write = write_extension,
};

static bool is_taken(enum mib_id scalar, uint32_t number)
{
	index_for_each(meg, &megs, struct meg)
		index_for_each(me, &meg->mes, struct me)
			if (number == (scalar == mplsOamIdMeIndexNext ? me->key.me : me->key.point))
				return true;
	return false;
}

/* One scalar serves all MEGs, so it offers a number that none of them uses. */
static bool get_next(const struct mib_row *row UNUSED, enum mib_id id, struct mib_value *value)
{
	static uint32_t latest_me, latest_point;
	uint32_t *latest = id == mplsOamIdMeIndexNext ? &latest_me : &latest_point;

	do
		*latest = *latest % UINT32_MAX + 1;
	while (is_taken(id, *latest));
	return mib_number(value, *latest);
}

MIB_TABLE(me_index_next) = {
	.columns = MIB_COLUMNS({mplsOamIdMeIndexNext}, {mplsOamIdMeMpIndexNext}),
	.get = get_next,
};
