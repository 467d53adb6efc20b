#include "signaling/bgp/table.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/pool.h"
#include "signaling/bgp/interest.h"
#include "signaling/bgp/peer.h"
#include "signaling/bgp/speaker.h"

enum { RETRY_MS = 5000 };

struct place {
	struct bgp_nlri key;
	uint64_t peer_number;
};

/* A walk over a table. Whatever is asked for meanwhile gets another when it is over. */
static struct walk {
	bool is_due, review_is_due;
	bool is_running, is_review;
	bool has_failed;
	struct place next;
	uint64_t not_before_ms; /* for the next */
} walks[BGP_FAMILY_COUNT];

static struct pool path_pool = {"BGP paths", sizeof(struct bgp_path), BGP_PATHS_MAX + 1};

__attribute__((constructor)) static void open_pool(void)
{
	pool_open(&path_pool);
}

static struct place place_of(const struct bgp_path *path)
{
	return (struct place){path->nlri, path->attributes->peer->number};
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
	struct place place = place_of(key);

	return place_order(item, &place);
}

struct index bgp_tables[BGP_FAMILY_COUNT] = {
	[0 ... BGP_FAMILY_COUNT - 1] = INDEX_OF(struct bgp_path, node, path_order_of)};

struct bgp_path *bgp_path_from(enum bgp_family_id family, const struct bgp_nlri *key,
			       uint64_t peer_number)
{
	return index_seek(&bgp_tables[family], place_order, &(struct place){*key, peer_number});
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

	struct bgp_path *path = pool_alloc(&path_pool);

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

static void forget(enum bgp_family_id family, struct bgp_path *path)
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
		forget(family, path);
}

void bgp_table_sweep(enum bgp_family_id family)
{
	walks[family].is_due = true;
	bgp_wake();
}

static void order_review(void *subject UNUSED, uintptr_t family)
{
	walks[family].review_is_due = true;
	bgp_table_sweep(family);
}

void bgp_table_review(enum bgp_family_id family)
{
	txn_at(TXN_ANNOUNCE, order_review, NULL, family);
}

struct visit {
	enum bgp_family_id family;
	struct bgp_path *path;
};

static bool review(void *subject)
{
	const struct visit *visit = subject;

	return bgp_families[visit->family]->review(visit->path);
}

static void visit(enum bgp_family_id family, struct bgp_path *path)
{
	struct bgp_peer *peer = path->attributes->peer;

	if (path->attributes->session < peer->exchanges[family].kept_from ||
	    bgp_passes_over(family, path->attributes)) {
		forget(family, path);
	} else if (walks[family].is_review && bgp_families[family]->review &&
		   !txn_try(review, &(struct visit){family, path})) {
		bgp_peer_note_refusal(peer, family);
		forget(family, path);
	}
}

static void walk_on(enum bgp_family_id family, uint64_t end_ns)
{
	struct walk *walk = &walks[family];
	const struct index *table = &bgp_tables[family];
	struct bgp_path *path = index_seek(table, place_order, &walk->next);

	txn_begin();
	while (path) {
		struct bgp_path *next = index_next(table, path);

		visit(family, path);
		path = next;
		if (clock_ns() > end_ns)
			break;
	}
	if (path)
		walk->next = place_of(path);
	walk->is_running = path != NULL;
	if (txn_end(true))
		return;
	/* The rest of the walk may make the room that this slice lacked. */
	if (!walk->has_failed)
		log_warning("BGP cannot bring its %s routes up to date: %s",
			    bgp_family_name(family), error_last()->text);
	walk->has_failed = walk->is_due = true;
	walk->review_is_due |= walk->is_review;
	walk->not_before_ms = clock_ms() + RETRY_MS;
}

uint64_t bgp_tables_work(void)
{
	uint64_t end_ns = bgp_slice_end(), due_ms = BGP_NEVER;

	families_for_each(family) {
		struct walk *walk = &walks[family];

		if (!walk->is_running && walk->is_due && clock_ms() >= walk->not_before_ms)
			*walk = (struct walk){.is_running = true, .is_review = walk->review_is_due};
		if (walk->is_running)
			walk_on(family, end_ns);
		if (walk->is_running || walk->is_due)
			due_ms = bgp_sooner(due_ms, walk->is_running ? 0 : walk->not_before_ms);
	}
	return due_ms;
}
