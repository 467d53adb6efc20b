#include "signaling/kernel/learned.h"

#include <bsd/sys/queue.h>
#include <stdlib.h>

#include "signaling/kernel/install.h"
#include "signaling/kernel/link.h"
#include "signaling/kernel/next_hops.h"
#include "vrf/room.h"

enum { PREFIXES_AT_ONCE = 1024, ENTRIES_MAX = 255 };

/* One hop of one of the kernel's routes, or a route that names an object. */
struct entry {
	struct next_hop *object;
	struct kernel_hop hop;
	uint32_t metric;
	uint32_t dump; /* the number of the last one in or after which it was heard of */
	uint8_t type, protocol;
};

TAILQ_HEAD(queue, heard);

struct heard {
	struct index_node node;
	struct prefix prefix;
	uint8_t count;
	bool refused; /* the table has had no room for some of it */
	bool had_twins;
	struct entry *entries;
	struct queue *queue; /* that it is on, or NULL */
	TAILQ_ENTRY(heard) queued;
};

struct learned {
	struct netns *netns;
	struct index prefixes;
	struct next_hops objects;
	struct queue due, waiting;
	uint32_t refused_count;
	uint32_t dump, oldest_dump; /* entries last heard of before the oldest have gone */
	bool reviewing;
	struct prefix review_from;
	bool retrying;
	char trouble[TROUBLE_SIZE];
	struct watch on_room;
	struct task room_made;
};

static int prefix_order(const void *item, const void *key)
{
	return memcmp(&((const struct heard *)item)->prefix, key, sizeof(struct prefix));
}

static int heard_order(const void *item, const void *key)
{
	return prefix_order(item, &((const struct heard *)key)->prefix);
}

static struct heard *find(const struct learned *learned, const struct prefix *prefix)
{
	struct heard *heard = index_seek(&learned->prefixes, prefix_order, prefix);

	return heard && !prefix_order(heard, prefix) ? heard : NULL;
}

static struct heard *find_or_create(struct learned *learned, const struct prefix *prefix)
{
	struct heard *heard = find(learned, prefix);

	if (!heard && learned->prefixes.count < RIB_ROUTES_MAX &&
	    (heard = calloc(1, sizeof *heard))) {
		heard->prefix = *prefix;
		index_link(&learned->prefixes, heard);
	}
	return heard;
}

/* `queue` may be NULL. */
static void move_to(struct heard *heard, struct queue *queue)
{
	if (heard->queue == queue)
		return;
	if (heard->queue)
		TAILQ_REMOVE(heard->queue, heard, queued);
	if (queue)
		TAILQ_INSERT_TAIL(queue, heard, queued);
	heard->queue = queue;
}

static void drop_entry(struct heard *heard, unsigned place)
{
	if (heard->entries[place].object)
		next_hop_put(heard->entries[place].object);
	heard->entries[place] = heard->entries[--heard->count];
}

static void forget(struct learned *learned, struct heard *heard)
{
	while (heard->count)
		drop_entry(heard, 0);
	learned->refused_count -= heard->refused;
	move_to(heard, NULL);
	index_unlink(&learned->prefixes, heard);
	free(heard->entries);
	free(heard);
}

/* `hop` is NULL where the route names an object. */
static bool is_entry_of(const struct entry *entry, const struct kernel_route *route,
			const struct kernel_hop *hop)
{
	if (entry->metric != route->metric)
		return false;
	if (entry->object || !hop)
		return entry->object && entry->object->object.id == route->object;
	return entry->type == route->type && entry->hop.ifindex == hop->ifindex &&
	       !address_order(&entry->hop.via, &hop->via);
}

static void remove_entry(struct heard *heard, const struct kernel_route *route,
			 const struct kernel_hop *hop)
{
	for (unsigned i = heard->count; i-- > 0;)
		if (is_entry_of(&heard->entries[i], route, hop))
			drop_entry(heard, i);
}

static bool add_entry(struct learned *learned, const struct kernel_route *route,
		      const struct kernel_hop *hop)
{
	struct heard *heard = find_or_create(learned, &route->prefix);
	struct entry entry = {.metric = route->metric,
			      .dump = learned->dump,
			      .type = route->type,
			      .protocol = route->protocol};

	if (!heard)
		return false;
	move_to(heard, &learned->due);
	remove_entry(heard, route, hop);

	struct entry *entries =
		heard->count < ENTRIES_MAX
			? reallocarray(heard->entries, heard->count + 1, sizeof entry)
			: NULL;

	if (!entries)
		return false;
	heard->entries = entries;
	if (hop)
		entry.hop = *hop;
	else if (!(entry.object = next_hop_get(&learned->objects, route->object, learned->dump)))
		return false;
	entries[heard->count++] = entry;
	return true;
}

static bool discards(uint8_t type)
{
	return type == RTN_BLACKHOLE || type == RTN_UNREACHABLE || type == RTN_PROHIBIT;
}

/* The subnets of the taps are in the table already, and pewter's own routes came from it. */
static bool is_for_learning(const struct kernel_route *route)
{
	return route->protocol != RTPROT_KERNEL && !kernel_route_is_given(route) &&
	       route->protocol != RTPROT_REDIRECT &&
	       (route->type == RTN_UNICAST || discards(route->type));
}

bool learned_add(struct learned *learned, const struct kernel_route *route, bool replaces)
{
	struct heard *heard = replaces ? find(learned, &route->prefix) : NULL;
	bool ok = true;

	for (unsigned i = heard ? heard->count : 0; i-- > 0;) {
		if (heard->entries[i].metric == route->metric) {
			drop_entry(heard, i);
			move_to(heard, &learned->due);
		}
	}
	if (!is_for_learning(route))
		return true;
	if (route->object)
		return add_entry(learned, route, NULL);
	for (const struct kernel_hop *hop = route->hops; hop < route->hops + route->hop_count;
	     hop++)
		if (discards(route->type) || link_find_by_host(learned->netns, hop->ifindex))
			ok &= add_entry(learned, route, hop);
	return ok;
}

void learned_remove(struct learned *learned, const struct kernel_route *route)
{
	struct heard *heard = is_for_learning(route) ? find(learned, &route->prefix) : NULL;

	if (!heard)
		return;
	if (route->object)
		remove_entry(heard, route, NULL);
	for (unsigned i = 0; i < route->hop_count; i++)
		remove_entry(heard, route, &route->hops[i]);
	move_to(heard, &learned->due);
}

void learned_note_twins(struct learned *learned, const struct prefix *prefix)
{
	struct heard *heard = find(learned, prefix);

	if (heard)
		heard->had_twins = true;
}

bool learned_has_twins(const struct learned *learned, const struct prefix *prefix)
{
	const struct heard *heard = find(learned, prefix);

	return heard && heard->had_twins;
}

bool learned_add_object(struct learned *learned, const struct kernel_object *object)
{
	return next_hops_add(&learned->objects, object, learned->dump);
}

void learned_remove_object(struct learned *learned, uint32_t id)
{
	next_hops_remove(&learned->objects, id);
}

void learned_begin_dump(struct learned *learned)
{
	learned->dump++;
}

void learned_end_dump(struct learned *learned, bool disturbed)
{
	learned->oldest_dump = learned->dump - disturbed;
	next_hops_sweep(&learned->objects, learned->oldest_dump);
}

static bool is_stale(const struct learned *learned, const struct entry *entry)
{
	return entry->dump < learned->oldest_dump || (entry->object && entry->object->gone);
}

/* Goes through all prefixes for what has changed with no message of its own. */
static void review(struct learned *learned)
{
	if (!learned->reviewing && learned->objects.routes_changed) {
		learned->objects.routes_changed = false;
		learned->reviewing = true;
		learned->review_from = (struct prefix){0};
	}
	if (!learned->reviewing)
		return;

	struct heard *heard = index_seek(&learned->prefixes, prefix_order, &learned->review_from);

	for (unsigned n = 0; heard && n < PREFIXES_AT_ONCE; n++) {
		for (unsigned i = heard->count; i-- > 0;) {
			bool stale = is_stale(learned, &heard->entries[i]);

			if (stale || heard->entries[i].object)
				move_to(heard, &learned->due);
			if (stale)
				drop_entry(heard, i);
		}
		heard = index_next(&learned->prefixes, heard);
	}
	learned->reviewing = heard != NULL;
	if (heard)
		learned->review_from = heard->prefix;
}

static void want_hop(const struct learned *learned, const struct entry *entry, uint8_t type,
		     const struct kernel_hop *hop, struct wishes *wishes)
{
	struct wish wish = {.type = type, .protocol = entry->protocol, .metric = entry->metric};

	if (!discards(type)) {
		const struct tap_link *link = link_find_by_host(learned->netns, hop->ifindex);

		/* A gateway behind the spare tap is wherever the table's other routes lead. */
		if (!link || (link->tap.ifindex == SPARE_TAP && !hop->via.family))
			return;
		wish.via = hop->via;
		wish.ifindex = link->tap.ifindex;
	}
	wishes_add(wishes, &wish);
}

static void want(const struct learned *learned, const struct entry *entry, struct wishes *wishes)
{
	const struct kernel_object *plain[KERNEL_HOPS_MAX];

	if (!entry->object)
		return want_hop(learned, entry, entry->type, &entry->hop, wishes);

	unsigned count = next_hop_expand(&learned->objects, entry->object, plain);

	for (unsigned i = 0; i < count; i++)
		want_hop(learned, entry, plain[i]->discards ? RTN_BLACKHOLE : RTN_UNICAST,
			 &plain[i]->hop, wishes);
}

static void install(struct learned *learned, struct rib *rib, struct heard *heard)
{
	struct wishes wishes;

	wishes.count = 0;
	for (unsigned i = 0; i < heard->count; i++)
		want(learned, &heard->entries[i], &wishes);

	unsigned left_out = wishes_install(rib, &heard->prefix, &wishes);

	if (left_out && vrf_has_room(rib))
		trouble_note(learned->trouble);
	else if (!heard->refused)
		for (unsigned i = 0; i < left_out; i++)
			vrf_turn_away(rib);
	learned->refused_count += (left_out > 0) - heard->refused;
	heard->refused = left_out > 0;
}

static struct heard *next_due(struct learned *learned, const struct rib *rib)
{
	learned->retrying &= vrf_has_room(rib) && !TAILQ_EMPTY(&learned->waiting);
	return TAILQ_FIRST(&learned->due)
		       ?: learned->retrying ? TAILQ_FIRST(&learned->waiting)
					    : NULL;
}

static void install_due(struct learned *learned, struct rib *rib)
{
	struct heard *batch[PREFIXES_AT_ONCE], *heard;
	unsigned count = 0;

	txn_begin();
	while (count < PREFIXES_AT_ONCE && (heard = next_due(learned, rib))) {
		move_to(heard, NULL);
		install(learned, rib, heard);
		batch[count++] = heard;
	}

	bool committed = txn_end(true);

	if (!committed)
		trouble_note(learned->trouble);
	for (unsigned i = 0; i < count; i++) {
		heard = batch[i];
		if (heard->refused || !committed) {
			move_to(heard, &learned->waiting);
			/* What failed although there was room waits for the next tick. */
			learned->retrying &= !vrf_has_room(rib);
		} else if (!heard->count) {
			forget(learned, heard);
		}
	}
}

bool learned_work(struct learned *learned)
{
	struct rib *rib = rib_find(learned->netns->rib);

	if (!rib)
		return false;
	if (TAILQ_EMPTY(&learned->due))
		review(learned);
	if (next_due(learned, rib))
		install_due(learned, rib);
	return next_due(learned, rib) || learned->reviewing || learned->objects.routes_changed;
}

void learned_retry(struct learned *learned)
{
	learned->retrying = !TAILQ_EMPTY(&learned->waiting);
	if (learned->retrying)
		netns_wake(learned->netns);
}

struct learned_figures learned_figures(const struct learned *learned)
{
	return (struct learned_figures){learned->prefixes.count, learned->refused_count};
}

static bool room_made(struct task *task)
{
	struct learned *learned = OWNER_OF(task, struct learned, room_made);

	learned_retry(learned);
	return true;
}

static void note_displaced(void *subject, uintptr_t detail UNUSED)
{
	const struct destination *destination = subject;
	struct netns *netns = netns_find(destination->rib->fib.id);
	struct heard *heard =
		netns && netns->learned ? find(netns->learned, &destination->prefix) : NULL;

	if (!heard)
		return;
	move_to(heard, &netns->learned->due);
	netns_wake(netns);
}

/* The copy is no part of the model, so it hears only at the commit. */
static bool keep_displaced(const struct route *route)
{
	txn_at(TXN_ANNOUNCE, note_displaced, route->destination, 0);
	return true;
}

struct learned *learned_create(struct netns *netns)
{
	struct learned *learned = malloc(sizeof *learned);
	struct vrf *vrf = vrf_of_rib(rib_find(netns->rib));

	if (!learned)
		return fail_null(ERROR_LIMIT, NULL, "out of memory");
	*learned = (struct learned){.netns = netns,
				    .prefixes = INDEX_OF(struct heard, node, heard_order),
				    .room_made = {room_made}};
	next_hops_init(&learned->objects);
	TAILQ_INIT(&learned->due);
	TAILQ_INIT(&learned->waiting);
	if (vrf) {
		vrf_on_displacing(ROUTE_LEARNED, keep_displaced);
		txn_begin();
		watch_start(&learned->on_room, &vrf->room_watchers, &learned->room_made);
		txn_end(true);
	}
	return learned;
}

void learned_destroy(struct learned *learned)
{
	struct rib *rib = rib_find(learned->netns->rib);

	txn_begin();
	watch_stop(&learned->on_room);
	txn_end(true);
	txn_begin();
	index_for_each(heard, &learned->prefixes, struct heard) {
		if (rib)
			wishes_install(rib, &heard->prefix, &(struct wishes){0});
		forget(learned, heard);
	}
	txn_end(true);
	next_hops_sweep(&learned->objects, UINT32_MAX);
	free(learned);
}
