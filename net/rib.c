#include "net/rib.h"

#include "base/clock.h"
#include "net/fib.h"

enum { ROUTES_MAX = 8000000 }; /* in all tables together */

static struct pool destination_pool = {"prefixes", sizeof(struct destination), ROUTES_MAX + 1};
static struct pool route_pool = {"routes", sizeof(struct route), ROUTES_MAX + 1};

__attribute__((constructor)) static void open_pools(void)
{
	pool_open(&destination_pool);
	pool_open(&route_pool);
}

uint32_t routes_in_all(void)
{
	return route_pool.used;
}

static int rib_order(const void *item, const void *key)
{
	const struct rib *a = item, *b = key;

	return ORDER(a->fib.id, b->fib.id);
}

static int prefix_order(const void *item, const void *key)
{
	const struct prefix *a = &((const struct destination *)item)->prefix, *b = key;

	/* The order of memcmp(). The first word nearly always decides. */
	return ORDER(get64(a), get64(b)) ?: memcmp(a, b, sizeof *a);
}

static int destination_order(const void *item, const void *key)
{
	return prefix_order(item, &((const struct destination *)key)->prefix);
}

static bool resolve(struct task *task)
{
	return paths_refresh(OWNER_OF(task, struct rib, resolve));
}

#define EMPTY_RIB                                                                                  \
	.destinations = INDEX_OF(struct destination, node, destination_order),                     \
	.paths = INDEX_OF(struct path, node, path_order), .resolve = {resolve}

struct rib global_rib = {
	EMPTY_RIB,
	.config = {true, TTL_UNIFORM, CLASS_FROM_PACKET},
	.fib = {.enabled = true, .uniform = true, .class_mask = LABEL_CLASS_MASK},
};

static struct index vrf_ribs = INDEX_OF(struct rib, node, rib_order);

bool rib_init(struct rib *rib)
{
	static uint32_t last_id;

	*rib = (struct rib){EMPTY_RIB,
			    .fib = {.id = ++last_id, .illegal_labels = counter_create()}};
	index_add(&vrf_ribs, rib);
	return rib->fib.illegal_labels != 0;
}

bool traffic_class_check(int class)
{
	return (class >= CLASS_FROM_PACKET && class <= 7) ||
	       fail(ERROR_INVALID, "traffic_class", "the traffic class must be from 0 to 7");
}

void rib_configure(struct rib *rib, const struct rib_config *config)
{
	bool fixed = config->traffic_class != CLASS_FROM_PACKET;

	TXN_SET(rib->config, *config);
	txn_publish32(&rib->fib.enabled, config->enabled);
	txn_publish32(&rib->fib.uniform, config->ttl_mode == TTL_UNIFORM);
	txn_publish32(&rib->fib.class_mask, fixed ? 0 : LABEL_CLASS_MASK);
	txn_publish32(&rib->fib.stamp, (fixed ? config->traffic_class << LABEL_CLASS_SHIFT : 0) |
					       (config->ttl_mode == TTL_PIPE ? UINT8_MAX : 0));
}

void rib_finish(struct rib *rib)
{
	index_for_each(destination, &rib->destinations, struct destination)
		while (destination->routes)
			route_remove(destination->routes);
	counter_destroy(rib->fib.illegal_labels);
	index_remove(&vrf_ribs, rib);
}

struct rib *rib_find(uint32_t id)
{
	return id == RIB_GLOBAL_ID ? &global_rib
				   : index_find(&vrf_ribs, &(struct rib){.fib.id = id});
}

struct destination *destination_find(const struct rib *rib, const struct prefix *prefix)
{
	struct destination *found = index_seek(&rib->destinations, prefix_order, prefix);

	return found && prefix_order(found, prefix) == 0 ? found : NULL;
}

struct destination *destination_covering(const struct rib *rib, const struct address *address,
					 int length)
{
	struct destination *found = NULL;

	for (; length >= 0 && !found; length--) {
		if (rib->lengths[address->family - FAMILY_IPV4][length] > 0) {
			struct prefix network = prefix_network(address, length);

			found = destination_find(rib, &network);
		}
	}
	return found;
}

static void count_length(const struct destination *destination, int change)
{
	const struct prefix *prefix = &destination->prefix;
	uint32_t *count =
		&destination->rib->lengths[prefix->address.family - FAMILY_IPV4][prefix->length];

	TXN_SET(*count, *count + change);
}

/* The one that is there, or else a new one. */
static struct destination *destination_get(struct rib *rib, const struct prefix *prefix)
{
	struct destination *next = index_seek(&rib->destinations, prefix_order, prefix);

	if (next && prefix_order(next, prefix) == 0)
		return next;

	struct destination *destination = pool_alloc(&destination_pool);

	if (!destination)
		return NULL;
	*destination = (struct destination){
		.rib = rib, .prefix = *prefix, .refresh = {destination_refresh}};
	index_add_before(&rib->destinations, destination, next);
	count_length(destination, 1);
	return destination;
}

void destination_destroy(struct destination *destination)
{
	index_remove(&destination->rib->destinations, destination);
	count_length(destination, -1);
	pool_free(&destination_pool, destination);
}

static struct route *counted_route(const struct destination *destination, const struct address *via)
{
	struct route *route = destination ? destination->routes : NULL;

	while (route && !(route_counts(route) && address_order(&route->via, via) == 0))
		route = route->next;
	return route;
}

struct route *route_find(const struct rib *rib, const struct prefix *prefix,
			 const struct address *via)
{
	return counted_route(destination_find(rib, prefix), via);
}

/* What is signalled never keeps out what is configured, nor the other way round. */
static enum route_kind source_of(const struct route *route)
{
	return route->kind == ROUTE_CONNECTED ? ROUTE_STATIC : route->kind;
}

static bool admit(struct rib *rib, const struct destination *destination, const struct route *like)
{
	const struct route *twin =
		source_of(like) == ROUTE_STATIC ? counted_route(destination, &like->via) : NULL;
	unsigned siblings = 0;

	if (twin && twin->kind == ROUTE_CONNECTED)
		return fail(ERROR_CONFLICT, "prefix", "%s is the subnet of interface \"%s\"",
			    prefix_text(&destination->prefix).s, iface_find(twin->ifindex)->name);
	if (twin && twin->kind == ROUTE_STATIC)
		return fail(ERROR_CONFLICT, "prefix",
			    "duplicate route to %s; routes to one prefix must differ in `via`",
			    prefix_text(&destination->prefix).s);
	for (const struct route *route = destination->routes; route; route = route->next)
		siblings += source_of(route) == source_of(like);
	if (siblings >= GROUP_MAX)
		return fail(ERROR_LIMIT, "prefix",
			    "%s has %d routes, the most that a prefix may have",
			    prefix_text(&destination->prefix).s, GROUP_MAX);
	if (rib->admit)
		return rib->admit(rib);
	return rib->route_count < RIB_ROUTES_MAX ||
	       fail(ERROR_LIMIT, "prefix", "a table holds at most %d routes", RIB_ROUTES_MAX);
}

static void count_route(const struct route *route, int change)
{
	struct rib *rib = route->destination->rib;

	task_schedule(&route->destination->refresh);
	if (!route_counts(route))
		return;
	TXN_SET(rib->route_count, rib->route_count + change);
	if (rib->counted)
		rib->counted(route, change);
}

static void enlist(struct route *route)
{
	struct nexthop *nexthop = route->nexthop;
	bool has_rival = route->destination->routes->next;

	list_remove(&route->on_nexthop);
	list_add(has_rival ? &nexthop->rival_routes : &nexthop->sole_routes, &route->on_nexthop);
}

static struct route *sole_route(const struct destination *destination)
{
	return destination->routes && !destination->routes->next ? destination->routes : NULL;
}

static int route_order(const struct route *a, const struct route *b)
{
	return address_order(&a->via, &b->via) ?: a->kind - b->kind ?: ORDER(a->ifindex, b->ifindex);
}

struct route *route_add(struct rib *rib, const struct prefix *prefix, const struct route *like)
{
	struct destination *destination = destination_get(rib, prefix);

	if (!destination || (route_counts(like) && !admit(rib, destination, like)))
		return NULL;

	struct route *route = pool_alloc(&route_pool), **place = &destination->routes;
	struct route *was_sole = sole_route(destination);

	if (!route)
		return NULL;
	while (*place && route_order(*place, like) < 0)
		place = &(*place)->next;
	*route = *like;
	route->destination = destination;
	route->next = *place;
	route->changed_s = clock_ms() / 1000;
	route->on_nexthop = (struct link){0};
	route->signalled = false;
	TXN_SET(*place, route);
	enlist(route);
	if (was_sole)
		enlist(was_sole);
	count_route(route, 1);
	return route;
}

/* Takes over the caller's hold on `nexthop`, and leaves it that on the old one. */
static struct nexthop *exchange_nexthop(struct route *route, struct nexthop *nexthop)
{
	struct nexthop *old = route->nexthop;

	TXN_SET(route->nexthop, nexthop);
	enlist(route);
	task_schedule(&route->destination->refresh);
	return old;
}

static struct nexthop *plain_nexthop(const struct route *route)
{
	const struct path *path = path_find(route->destination->rib,
					    &(struct path_key){route->via, false, route->ifindex});

	return path ? path->plain : NULL;
}

struct nexthop *route_own_nexthop(const struct route *route)
{
	return route->signalled ? plain_nexthop(route) : route->nexthop;
}

bool route_takes_label(const struct route *route)
{
	return route->signalled ||
	       (route->via.family != FAMILY_NONE && route->nexthop == plain_nexthop(route));
}

void route_label(struct route *route, struct nexthop *lsp)
{
	if (lsp == route->nexthop)
		nexthop_put(lsp);
	else if (route->signalled)
		nexthop_put(exchange_nexthop(route, lsp ?: plain_nexthop(route)));
	else if (lsp)
		exchange_nexthop(route, lsp);
	if (route->signalled != (lsp != NULL))
		TXN_SET(route->signalled, lsp != NULL);
}

/* A configured host route with no labels stands for the implicit null. Any other plain route may
 * lead to a router that would read our labels as its own. */
bool route_is_lsp(const struct route *route)
{
	const struct prefix *prefix = &route->destination->prefix;
	const struct path *path = route->nexthop->path;

	if (!path || path->key.labelled)
		return path != NULL;
	return route->kind != ROUTE_LEARNED &&
	       prefix->length == prefix_of_host(&prefix->address).length;
}

void route_change(struct route *route, const struct route *like)
{
	route_label(route, NULL);
	nexthop_put(exchange_nexthop(route, like->nexthop));
	TXN_SET(route->protocol, like->protocol);
	TXN_SET(route->suspended, like->suspended);
	TXN_SET(route->metric, like->metric);
	TXN_SET(route->ifindex, like->ifindex);
	TXN_SET(route->changed_s, clock_ms() / 1000);
	TXN_SET(route->next_hop_as, like->next_hop_as);
}

void route_remove(struct route *route)
{
	struct route **place = &route->destination->routes;

	while (*place != route)
		place = &(*place)->next;
	route_label(route, NULL);
	TXN_SET(*place, route->next);
	list_remove(&route->on_nexthop);
	if (sole_route(route->destination))
		enlist(route->destination->routes);
	nexthop_put(route->nexthop);
	count_route(route, -1);
	pool_free(&route_pool, route);
}
