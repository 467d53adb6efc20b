#include "signaling/bgp/own.h"

#include "signaling/bgp/speaker.h"

static int key_order(const void *item, const void *key)
{
	return bgp_key_order(&((const struct bgp_own *)item)->nlri,
			     &((const struct bgp_own *)key)->nlri);
}

static int serial_order(const void *item, const void *key)
{
	return ORDER(((const struct bgp_own *)item)->serial, ((const struct bgp_own *)key)->serial);
}

struct index bgp_own_by_key[BGP_FAMILY_COUNT] = {
	[0 ... BGP_FAMILY_COUNT - 1] = INDEX_OF(struct bgp_own, by_key, key_order)};
struct index bgp_own_by_serial[BGP_FAMILY_COUNT] = {
	[0 ... BGP_FAMILY_COUNT - 1] = INDEX_OF(struct bgp_own, by_serial, serial_order)};

static struct bgp_own *find(enum bgp_family_id family, const struct bgp_nlri *nlri)
{
	return index_find(&bgp_own_by_key[family], &(struct bgp_own){.nlri = *nlri});
}

struct bgp_own *bgp_own_after(enum bgp_family_id family, uint64_t serial)
{
	return index_from(&bgp_own_by_serial[family], &(struct bgp_own){.serial = serial + 1});
}

/* Puts it last, where every peer's walk has yet to come. */
static void change(enum bgp_family_id family, struct bgp_own *own,
		   const struct bgp_attributes *attributes)
{
	static uint64_t last_serial;

	if (own->serial)
		index_remove(&bgp_own_by_serial[family], own);
	bgp_attributes_put(own->attributes);
	TXN_SET(own->attributes, attributes);
	TXN_SET(own->serial, ++last_serial);
	index_add_before(&bgp_own_by_serial[family], own, NULL);
	bgp_wake_at_commit();
}

static struct bgp_own *create(enum bgp_family_id family, const struct bgp_nlri *nlri)
{
	struct bgp_own *own = txn_alloc(sizeof *own);

	if (own) {
		own->nlri = *nlri;
		index_add(&bgp_own_by_key[family], own);
	}
	return own;
}

bool bgp_originate(enum bgp_family_id family, const struct bgp_nlri *nlri,
		   const struct bgp_attributes *like, const void *owner)
{
	if (like->community_count > BGP_OWN_COMMUNITIES_MAX)
		return fail(ERROR_LIMIT, "export", "a route carries at most %d targets",
			    BGP_OWN_COMMUNITIES_MAX);

	const struct bgp_attributes *attributes = bgp_attributes_get(
		&(struct bgp_attributes){.origin = like->origin,
					 .local_pref = like->local_pref,
					 .med = like->med,
					 .community_count = like->community_count,
					 .communities = like->communities});
	struct bgp_own *own = attributes ? find(family, nlri) ?: create(family, nlri) : NULL;

	if (!own)
		return false;
	TXN_SET(own->owner, owner);
	if (own->attributes == attributes && memcmp(&own->nlri, nlri, sizeof *nlri) == 0) {
		bgp_attributes_put(attributes);
	} else {
		TXN_SET(own->nlri, *nlri);
		change(family, own, attributes);
	}
	return true;
}

static void destroy_if_unknown(enum bgp_family_id family, struct bgp_own *own)
{
	static const uint64_t nobody[ARRAY_SIZE(own->holders)];

	if (own->attributes || memcmp(own->holders, nobody, sizeof nobody) != 0)
		return;
	index_remove(&bgp_own_by_key[family], own);
	index_remove(&bgp_own_by_serial[family], own);
	txn_free(own);
}

void bgp_withdraw(enum bgp_family_id family, const struct bgp_nlri *nlri, const void *owner)
{
	struct bgp_own *own = find(family, nlri);

	if (!own || !own->attributes || own->owner != owner)
		return;
	change(family, own, NULL);
	destroy_if_unknown(family, own);
}

bool bgp_own_is_held(const struct bgp_own *own, const struct bgp_peer *peer)
{
	return own->holders[peer->slot / 64] >> peer->slot % 64 & 1;
}

void bgp_own_set_held(enum bgp_family_id family, struct bgp_own *own, struct bgp_peer *peer,
		      bool held)
{
	if (held == bgp_own_is_held(own, peer))
		return;
	/* Not journalled: what has been sent cannot be undone. */
	own->holders[peer->slot / 64] ^= 1ULL << peer->slot % 64;
	peer->exchanges[family].sent += held ? 1 : -1;
	destroy_if_unknown(family, own);
}
