#include "signaling/bgp/table.h"

#include "base/pool.h"
#include "signaling/bgp/limits.h"
#include "signaling/bgp/peer.h"

struct place {
	struct bgp_nlri key;
	uint64_t peer_number;
};

static struct pool path_pool = {"BGP paths", sizeof(struct bgp_path), BGP_PATHS_MAX + 1};

__attribute__((constructor)) static void open_pool(void)
{
	pool_open(&path_pool);
}

static int place_order(const void *item, const void *key)
{
	const struct bgp_path *path = item;
	const struct place *place = key;

	return bgp_key_order(&path->nlri, &place->key)
		       ?: ORDER(path->attributes->peer->number, place->peer_number);
}

static int path_order_of(const void *item, const void *key)
{
	const struct bgp_path *path = key;

	return place_order(item, &(struct place){path->nlri, path->attributes->peer->number});
}

struct index bgp_tables[BGP_FAMILY_COUNT] = {
	[0 ... BGP_FAMILY_COUNT - 1] = INDEX_OF(struct bgp_path, node, path_order_of)};

struct bgp_path *bgp_path_from(enum bgp_family_id family, const struct bgp_nlri *key,
			       uint64_t peer_number)
{
	return index_seek(&bgp_tables[family], place_order, &(struct place){*key, peer_number});
}

uint32_t bgp_path_count(void)
{
	return path_pool.used;
}

bool bgp_path_is_stale(const struct bgp_path *path)
{
	const struct bgp_peer *peer = path->attributes->peer;

	return peer->state != BGP_ESTABLISHED || path->attributes->session != peer->ups;
}

static void count(enum bgp_family_id family, const struct bgp_path *path, int change)
{
	struct bgp_exchange *exchange = &path->attributes->peer->exchanges[family];

	TXN_SET(exchange->received, exchange->received + change);
}

static void release(struct bgp_path *path)
{
	bgp_attributes_put(path->attributes);
	pool_free(&path_pool, path);
}

bool bgp_path_learn(enum bgp_family_id family, const struct bgp_nlri *nlri,
		    const struct bgp_attributes *attributes)
{
	const struct bgp_peer *peer = attributes->peer;
	struct index *table = &bgp_tables[family];
	struct place place = {*nlri, peer->number};
	struct bgp_path *next = index_seek(table, place_order, &place);
	struct bgp_path *old = next && place_order(next, &place) == 0 ? next : NULL;

	if (old && old->attributes == attributes && memcmp(&old->nlri, nlri, sizeof *nlri) == 0)
		return true;
	if (!old && bgp_peer_received(peer) >= peer->config.max_routes)
		return fail(ERROR_LIMIT, NULL, "its max_routes of %u is reached",
			    peer->config.max_routes);

	struct bgp_path *path =
		bgp_has_room(BGP_LIMIT_PATHS, bgp_path_count()) ? pool_alloc(&path_pool) : NULL;

	if (!path)
		return false;
	*path = (struct bgp_path){.nlri = *nlri, .attributes = attributes};
	bgp_attributes_hold(attributes);
	index_add_before(table, path, next);
	if (old) {
		index_remove(table, old);
		release(old);
	} else {
		count(family, path, 1);
	}
	return bgp_families[family]->replace(old, path);
}

void bgp_path_remove(enum bgp_family_id family, struct bgp_path *path)
{
	index_remove(&bgp_tables[family], path);
	count(family, path, -1);
	bgp_families[family]->replace(path, NULL);
	release(path);
}

void bgp_path_forget(enum bgp_family_id family, const struct bgp_nlri *nlri,
		     const struct bgp_peer *peer)
{
	struct place place = {*nlri, peer->number};
	struct bgp_path *path = index_seek(&bgp_tables[family], place_order, &place);

	if (path && place_order(path, &place) == 0)
		bgp_path_remove(family, path);
}
