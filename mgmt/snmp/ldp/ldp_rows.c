#include "mgmt/snmp/ldp/ldp_rows.h"

#include "net/iface_address.h"

enum { ENTITY_INDEX = 1, LABEL_SPACE_SIZE = 2 };

/* An LSR id, and the platform's label space. */
static void add_identifier(struct oid *index, const struct address *id)
{
	oid_add_fixed(index, id->bytes, family_size(FAMILY_IPV4));
	oid_add_fixed(index, (const uint8_t[LABEL_SPACE_SIZE]){0}, LABEL_SPACE_SIZE);
}

void oid_add_ldp_entity(struct oid *index)
{
	add_identifier(index, &router_id);
	oid_add(index, ENTITY_INDEX);
}

void oid_add_ldp_peer(struct oid *index, const struct ldp_peer *peer)
{
	oid_add_ldp_entity(index);
	add_identifier(index, &peer->id);
}

static void *next_entity(void *parent UNUSED, void *after)
{
	return !after && ldp_is_in_use() ? &ldp_config : NULL;
}

static void entity_key(const void *item UNUSED, struct oid *index)
{
	oid_add_ldp_entity(index);
}

static void peer_key(const void *item, struct oid *index)
{
	add_identifier(index, &((const struct ldp_peer *)item)->id);
}

const struct mib_rows ldp_entity_rows = {.next = next_entity, .key = entity_key};
const struct mib_rows ldp_peer_rows = {
	.within = &ldp_entity_rows, .index = &ldp_peers, .key = peer_key};

struct origin *ldp_origin(const struct mib_row *row UNUSED)
{
	static struct origin origin = {OWNER_LDP};

	return &origin;
}
