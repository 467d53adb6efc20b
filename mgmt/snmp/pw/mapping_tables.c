/* The tables that find a pwIndex: by id, peer and attachment identifiers (RFC 5601), and by
 * transport (RFC 5602). */
#include "mgmt/snmp/lsr/indexes.h"
#include "mgmt/snmp/pw/pseudowires.h"

static bool get(const struct mib_row *row, enum mib_id column UNUSED, struct mib_value *value)
{
	return mib_number(value, ((const struct pw *)row->item)->index);
}

static void id_key(const void *item, struct oid *index)
{
	const struct pw *pw = item;

	oid_add(index, pw_type(pw));
	oid_add(index, pw->config.id);
	oid_add_address(index, &pw->config.peer);
}

MIB_TABLE(id_mapping) = {
	.entry = pwIndexMappingEntry,
	.rows = &(const struct mib_rows){.index = &pws_by_id, .key = id_key},
	.get = get,
};

/* Those with no id may share a key. A seek finds the first of them, and passes over the rest. */
static void peer_key(const void *item, struct oid *index)
{
	const struct pw *pw = item;

	oid_add_address(index, &pw->config.peer);
	oid_add(index, pw_type(pw));
	oid_add(index, pw->config.id);
}

MIB_TABLE(peer_mapping) = {
	.entry = pwPeerMappingEntry,
	.rows = &(const struct mib_rows){.index = &pws_by_peer, .key = peer_key},
	.get = get,
};

/* The same goes for those that have the same identifiers and different peers. */
static void ends_key(const void *item, struct oid *index)
{
	const struct pw_ends *ends = &((const struct pw *)item)->config.ends;
	const struct attachment_id *ids[] = {&ends->group, &ends->local, &ends->remote};

	for (size_t i = 0; i < ARRAY_SIZE(ids); i++) {
		oid_add(index, ids[i]->type);
		oid_add_string(index, ids[i]->bytes, ids[i]->size);
	}
}

MIB_TABLE(ends_mapping) = {
	.entry = pwGenFecIndexMappingEntry,
	.rows = &(const struct mib_rows){.index = &pws_by_ends, .key = ends_key},
	.get = get,
};

static void transport_key(const void *item, struct oid *index)
{
	const struct pw *pw = item;
	struct pw_transport transport = pw_transport(pw);

	oid_add(index, pwMplsNonTeMappingDirection_psnBound);
	oid_add_mpls_index(index, &transport.xc);
	oid_add(index, transport.ifindex);
	oid_add(index, pw->index);
}

MIB_TABLE(transport_mapping) = {
	.entry = pwMplsNonTeMappingEntry,
	.rows = &(const struct mib_rows){.index = &pws_by_transport, .key = transport_key},
	.get = get,
};

static void tunnel_key(const void *item, struct oid *index)
{
	const struct pw *pw = item;
	const struct tunnel_key *key = &pw->config.tunnel.key;
	uint32_t ends[] = {htobe32(key->egress), htobe32(key->ingress)};

	oid_add(index, key->index);
	oid_add(index, pw->tunnel_instance);
	oid_add_fixed(index, ends, sizeof ends);
	oid_add(index, pw->index);
}

MIB_TABLE(tunnel_mapping) = {
	.entry = pwMplsTeMappingEntry,
	.rows = &(const struct mib_rows){.index = &pws_by_tunnel, .key = tunnel_key},
	.get = get,
};
