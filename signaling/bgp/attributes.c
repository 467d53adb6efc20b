#include "signaling/bgp/attributes.h"

#include "signaling/bgp/limits.h"
#include "signaling/bgp/peer.h"

/* RFC 4360 section 4. */
enum { ROUTE_TARGET_SUBTYPE = 2 };

#define VALUE_MASK (UINT64_MAX >> 16)

static size_t communities_size(const struct bgp_attributes *attributes)
{
	return attributes->community_count * sizeof *attributes->communities;
}

static size_t ases_size(const struct bgp_attributes *attributes)
{
	return attributes->as_count * sizeof *attributes->ases;
}

static size_t size_of(const struct bgp_attributes *attributes)
{
	return sizeof *attributes + communities_size(attributes) + ases_size(attributes);
}

static int bytes_order(const void *a, const void *b, size_t size)
{
	return size ? memcmp(a, b, size) : 0;
}

#define BY(field)                                                                                  \
	if (a->field != b->field)                                                                  \
	return ORDER(a->field, b->field)

static int order(const void *item, const void *key)
{
	const struct bgp_attributes *a = item, *b = key;

	BY(peer);
	BY(session);
	BY(originator);
	BY(med);
	BY(local_pref);
	BY(origin);
	BY(neighbor_as);
	BY(path_length);
	BY(cluster_length);
	BY(community_count);
	BY(as_count);
	return address_order(&a->next_hop, &b->next_hop)
		       ?: bytes_order(a->communities, b->communities, communities_size(a))
				  ?: bytes_order(a->ases, b->ases, ases_size(a));
}

static struct index shared = INDEX_OF(struct bgp_attributes, node, order);

static struct bgp_attributes *copy_of(const struct bgp_attributes *like)
{
	struct bgp_peer *peer = like->peer;

	if (peer && !bgp_has_room(BGP_LIMIT_ATTRIBUTE_MB, peer->attribute_bytes >> 20))
		return NULL;

	struct bgp_attributes *copy = txn_alloc(size_of(like));

	if (!copy)
		return NULL;

	uint64_t *communities = (uint64_t *)(copy + 1);
	uint32_t *ases = (uint32_t *)(communities + like->community_count);

	*copy = *like;
	copy->users = 0;
	copy->communities = communities;
	copy->ases = ases;
	if (like->community_count)
		memcpy(communities, like->communities, communities_size(like));
	if (like->as_count)
		memcpy(ases, like->ases, ases_size(like));
	if (peer)
		TXN_SET(peer->attribute_bytes, peer->attribute_bytes + size_of(like));
	index_add(&shared, copy);
	return copy;
}

const struct bgp_attributes *bgp_attributes_get(const struct bgp_attributes *like)
{
	const struct bgp_attributes *attributes = index_find(&shared, like) ?: copy_of(like);

	if (attributes)
		bgp_attributes_hold(attributes);
	return attributes;
}

void bgp_attributes_hold(const struct bgp_attributes *attributes)
{
	struct bgp_attributes *held = (struct bgp_attributes *)attributes;

	TXN_SET(held->users, held->users + 1);
}

void bgp_attributes_put(const struct bgp_attributes *attributes)
{
	struct bgp_attributes *held = (struct bgp_attributes *)attributes;

	if (!held || TXN_SET(held->users, held->users - 1) > 0)
		return;
	if (held->peer)
		TXN_SET(held->peer->attribute_bytes, held->peer->attribute_bytes - size_of(held));
	index_remove(&shared, held);
	txn_free(held);
}

uint64_t bgp_community_of_type(const struct bgp_attributes *attributes, uint16_t type)
{
	communities_for_each(community, attributes)
		if (*community >> 48 == type)
			return *community;
	return 0;
}

uint64_t bgp_target_of(const struct rd *target)
{
	return (uint64_t)(target->type - RD_AS2) << 56 | (uint64_t)ROUTE_TARGET_SUBTYPE << 48 |
	       (rd_to_wire(target) & VALUE_MASK);
}

bool bgp_community_as_target(uint64_t community, struct rd *target)
{
	uint64_t wire = htobe64(community);
	const uint8_t *bytes = (const uint8_t *)&wire;

	return bytes[0] <= RD_AS4 - RD_AS2 && bytes[1] == ROUTE_TARGET_SUBTYPE &&
	       rd_from_wire(bytes, true, target);
}

unsigned bgp_targets_exported(const struct index *set,
			      uint64_t targets[BGP_OWN_COMMUNITIES_MAX + 1])
{
	unsigned count = 0;

	index_for_each(target, set, struct route_target) {
		if (!target_serves(target, TARGET_EXPORT) || count > BGP_OWN_COMMUNITIES_MAX)
			continue;

		unsigned first = 0;

		targets[count] = bgp_target_of(&target->config.value);
		while (targets[first] != targets[count])
			first++;
		count += first == count;
	}
	return count;
}

const char *bgp_next_hop_fault(const struct bgp_attributes *attributes)
{
	const struct address *next_hop = &attributes->next_hop;

	if (!address_is_unicast(next_hop) ||
	    (next_hop->family == FAMILY_IPV6 && address_is_link_local(next_hop)))
		return "its next hop cannot be a PE's address";
	return NULL;
}

int bgp_merit_order(const struct bgp_attributes *a, const struct bgp_attributes *b)
{
	if (!a->peer != !b->peer)
		return a->peer ? 1 : -1;
	return ORDER(b->local_pref, a->local_pref)
		       ?: ORDER(a->path_length, b->path_length) ?: ORDER(a->origin, b->origin);
}

int bgp_tie_order(const struct bgp_attributes *a, const struct bgp_attributes *b)
{
	BY(originator);
	BY(cluster_length);
	return a->peer && b->peer ? address_order(&a->peer->address, &b->peer->address) : 0;
}
