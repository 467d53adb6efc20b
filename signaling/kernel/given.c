#include "signaling/kernel/given.h"

#include <bsd/sys/queue.h>
#include <errno.h>
#include <stdlib.h>

#include "net/iface_address.h"
#include "signaling/kernel/addresses.h"

enum { PREFIXES_AT_ONCE = 256 };

TAILQ_HEAD(gift_queue, gift);

struct gift {
	struct index_node node;
	struct prefix prefix;
	bool refused;
	bool disputed;            /* another's route may have its place, and must not be replaced */
	uint32_t metric;          /* under which Linux has it; 0 if it has not */
	uint64_t digest;          /* of what Linux was last offered */
	struct gift_queue *queue; /* that it is on, or NULL */
	TAILQ_ENTRY(gift) queued;
};

struct given {
	struct netns *netns;
	struct index gifts;
	struct gift_queue due, refused;
	uint64_t doubts;
	bool wants_review, reviewing;
	struct prefix review_from;
	int last_error;
	char trouble[TROUBLE_SIZE];
};

struct offer {
	struct kernel_route route; /* its metric is 0 if there is nothing to give */
	uint64_t digest;
};

static int gift_order(const void *item, const void *key)
{
	const struct gift *a = item, *b = key;

	return memcmp(&a->prefix, &b->prefix, sizeof a->prefix);
}

static struct gift *find(const struct given *given, const struct prefix *prefix)
{
	return index_find(&given->gifts, &(struct gift){.prefix = *prefix});
}

/* `queue` may be NULL. */
static void move_to(struct gift *gift, struct gift_queue *queue)
{
	if (gift->queue == queue)
		return;
	if (gift->queue)
		TAILQ_REMOVE(gift->queue, gift, queued);
	if (queue)
		TAILQ_INSERT_TAIL(queue, gift, queued);
	gift->queue = queue;
}

static void make_due(struct given *given, struct gift *gift)
{
	move_to(gift, &given->due);
	netns_wake(given->netns);
}

static bool is_for_giving(const struct route *route)
{
	return route_counts(route) && route->kind != ROUTE_LEARNED;
}

void given_note(struct given *given, const struct destination *destination)
{
	struct gift *gift = find(given, &destination->prefix);
	const struct route *route = destination->routes;

	while (route && !is_for_giving(route))
		route = route->next;
	if (!gift && route && (gift = calloc(1, sizeof *gift))) {
		gift->prefix = destination->prefix;
		index_link(&given->gifts, gift);
	}
	if (gift)
		make_due(given, gift);
}

bool given_dispute(struct given *given, const struct kernel_route *route)
{
	struct gift *gift = find(given, &route->prefix);

	if (!gift || !gift->metric || gift->metric != route->metric)
		return false;
	gift->disputed = true;
	make_due(given, gift);
	return true;
}

void given_retry(struct given *given)
{
	given->last_error = 0;
	for (unsigned n = 0; n < PREFIXES_AT_ONCE && !TAILQ_EMPTY(&given->refused); n++)
		make_due(given, TAILQ_FIRST(&given->refused));
}

void given_review(struct given *given)
{
	given->wants_review = true;
	netns_wake(given->netns);
}

void given_doubt_all(struct given *given)
{
	given->doubts++;
	given_review(given);
}

static void add_hop(struct offer *offer, const struct tap_link *link, const struct address *via)
{
	offer->route.hops[offer->route.hop_count++] = (struct kernel_hop){*via, link->host_ifindex};
	offer->digest = hash_mix(offer->digest ^ address_digest(via) ^ link->edition, HASH_ODD);
}

/* The tap on whose link Linux would find the route's `via`, or its hosts; or NULL. */
static const struct tap_link *link_of(const struct netns *netns, const struct route *route)
{
	const struct path *path = route_own_nexthop(route)->path;
	const struct way *way = path ? path_first_way(path) : NULL;
	const struct tap_link *link = way ? link_find(netns, way->iface->ifindex) : NULL;
	const struct address *via = &route->via;

	if (!link || !link->host_ifindex || address_order(&way->neighbor, via))
		return NULL;
	if (via->family && via->family != route->destination->prefix.address.family)
		return NULL;
	return !via->family || iface_subnet_of(way->iface, via) ||
			       (via->family == FAMILY_IPV6 && address_is_link_local(via))
		       ? link
		       : NULL;
}

static uint8_t type_of(const struct route *route)
{
	if (route->nexthop->action == action_drop(DROP_BLACKHOLE_ROUTE))
		return RTN_BLACKHOLE;
	return route->nexthop->action == action_drop(DROP_REJECT_ROUTE) ? RTN_PROHIBIT
									: RTN_UNICAST;
}

/* False if no other route of the prefix may join it. Linux shares load only among gateways. */
static bool offer_route(const struct netns *netns, const struct route *route, struct offer *offer)
{
	const struct tap_link *link = link_of(netns, route);

	if (link && route->kind == ROUTE_CONNECTED)
		return false;
	offer->route.metric = route->kind == ROUTE_VPN ? METRIC_VPN : METRIC_CONFIGURED;
	offer->route.type = type_of(route);
	if (link && route->via.family) {
		add_hop(offer, link, &route->via);
		return offer->route.hop_count < GROUP_MAX;
	}
	offer->route.hop_count = 0;
	if (offer->route.type == RTN_UNICAST)
		add_hop(offer, link ?: link_find(netns, SPARE_TAP), &(struct address){0});
	return false;
}

static void make_offer(const struct given *given, const struct rib *rib,
		       const struct prefix *prefix, struct offer *offer)
{
	const struct destination *destination = destination_find(rib, prefix);

	offer->route.prefix = *prefix;
	offer->route.metric = offer->route.hop_count = offer->route.type = 0;
	offer->digest = hash_mix(given->doubts, HASH_ODD);
	for (const struct route *route = destination ? destination->routes : NULL; route;
	     route = route->next)
		if (is_for_giving(route) && route_is_best(route) &&
		    !offer_route(given->netns, route, offer))
			break;
	offer->digest =
		hash_mix(offer->digest ^ offer->route.metric ^ offer->route.type, HASH_ODD) | 1;
}

/* One line for a run of the same refusal, or a table would fill the log. */
static void note_refusal(struct given *given, const struct prefix *prefix, int error)
{
	if (error == given->last_error)
		return;
	given->last_error = error;
	fail(ERROR_SYSTEM, NULL, "Linux refuses the route to %s: %s", prefix_text(prefix).s,
	     error == EEXIST ? "it has another with the same metric" : strerror(error));
	trouble_note(given->trouble);
}

static int ask(const struct given *given, struct nlmsghdr *request)
{
	return netlink_ask_on(given->netns->requests, request, NULL, NULL);
}

static void take_back(const struct given *given, struct gift *gift)
{
	if (gift->disputed && gift->prefix.address.family == FAMILY_IPV6)
		while (!ask(given, kernel_hop_removal(&gift->prefix, gift->metric)))
			continue;
	else
		ask(given, kernel_route_removal(&gift->prefix, gift->metric));
	gift->metric = 0;
	gift->disputed = false;
}

static void give(struct given *given, struct gift *gift, const struct kernel_route *route)
{
	bool replaces = gift->metric == route->metric;
	int error = route->metric ? ask(given, kernel_route_addition(route, replaces)) : 0;

	if (error && !gift->refused)
		note_refusal(given, &gift->prefix, error);
	if (gift->metric && (error || !replaces))
		take_back(given, gift);
	gift->metric = error ? 0 : route->metric;
	gift->refused = error;
}

static void give_next(struct given *given, const struct rib *rib)
{
	struct gift *gift = TAILQ_FIRST(&given->due);
	struct offer offer;

	make_offer(given, rib, &gift->prefix, &offer);
	if (gift->disputed)
		take_back(given, gift);
	if (offer.digest != gift->digest || !gift->metric)
		give(given, gift, &offer.route);
	gift->digest = offer.digest;
	move_to(gift, gift->refused ? &given->refused : NULL);
	if (!offer.route.metric) {
		index_unlink(&given->gifts, gift);
		free(gift);
	}
}

static void review(struct given *given, const struct rib *rib)
{
	if (!given->reviewing && given->wants_review) {
		given->wants_review = false;
		given->reviewing = true;
		given->review_from = (struct prefix){0};
	}
	if (!given->reviewing)
		return;

	const struct destination *destination =
		index_from(&rib->destinations, &(struct destination){.prefix = given->review_from});

	for (unsigned n = 0; destination && n < 4 * PREFIXES_AT_ONCE; n++) {
		given_note(given, destination);
		destination = index_next(&rib->destinations, destination);
	}
	given->reviewing = destination != NULL;
	if (destination)
		given->review_from = destination->prefix;
}

bool given_work(struct given *given)
{
	const struct rib *rib = rib_find(given->netns->rib);

	if (!rib)
		return false;
	if (TAILQ_EMPTY(&given->due))
		review(given, rib);
	for (unsigned n = 0; n < PREFIXES_AT_ONCE && !TAILQ_EMPTY(&given->due); n++)
		give_next(given, rib);
	return !TAILQ_EMPTY(&given->due) || given->reviewing || given->wants_review;
}

struct given *given_create(struct netns *netns)
{
	struct given *given = malloc(sizeof *given);

	if (!given)
		return fail_null(ERROR_LIMIT, NULL, "out of memory");
	*given = (struct given){netns, INDEX_OF(struct gift, node, gift_order),
				.wants_review = true};
	TAILQ_INIT(&given->due);
	TAILQ_INIT(&given->refused);
	return given;
}

void given_destroy(struct given *given)
{
	index_for_each(gift, &given->gifts, struct gift) {
		index_unlink(&given->gifts, gift);
		free(gift);
	}
	free(given);
}
