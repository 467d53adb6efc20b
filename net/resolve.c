/* Finds a path's ways by following routes until one reaches a link.
 *
 * Only the longest match is followed, even when it is down. A shorter one, such as a default route,
 * leads to some other router, which would read our labels as its own. */
#include "net/conduit.h"
#include "net/neighbor.h"
#include "net/rib.h"

enum { DEPTH_MAX = 4 };

/* One step of the descent, and what the steps so far would push. */
struct step {
	const struct step *previous;
	const struct path *path;
	struct labels labels;
	counter_t segment;
	unsigned depth;
	unsigned toll_count;
	struct toll tolls[TOLLS_MAX];
};

struct search {
	struct rib *rib;
	bool labelled;
	bool failed;
	unsigned reached; /* links, including those passed over for healthier ones */
	struct resolution *found;
};

struct way way_out_of(const struct iface *iface, mac_t destination)
{
	struct tags tags = iface_tags(iface);
	struct way way;

	/* Ways are compared as bytes, padding included. */
	memset(&way, 0, sizeof way);
	way.header_size = ETHER_HEADER + tags.size;
	way.clear = way.resolved = destination != 0;
	way.port = iface->port;
	way.mtu = iface_mtu(iface);
	way.iface_counters = iface->counters;
	way.iface = (struct iface *)iface;
	way.fib = &iface->rib->fib;

	uint8_t *header = way.header + WAY_HEADER - way.header_size;

	mac_write(header, destination);
	mac_write(header + ETHER_ADDRESSES / 2, iface_mac(iface));
	memcpy(header + ETHER_ADDRESSES, tags.bytes, tags.size);
	return way;
}

static void compile_exit(struct way *way)
{
	struct exit *exit = &way->exit;
	unsigned size = way->header_size + way->label_count * LABEL_SIZE;
	uint8_t *at = exit->front + WAY_HEADER;

	if (!way->clear || size > WAY_HEADER)
		return;
	for (unsigned i = 0; i < way->label_count; i++)
		put_raw32(at -= LABEL_SIZE, way->labels[i]);
	memcpy(at - way->header_size, way->header + WAY_HEADER - way->header_size,
	       way->header_size);
	put16(at - 2, TYPE_MPLS);
	exit->front_size = size;
	exit->label_count = way->label_count;
	exit->port = way->port;
	exit->mtu = way->mtu;
	exit->sent = way->iface_counters + IFACE_OUT;
	exit->segment = way->segment;
}

static void give_up(struct search *search, enum reason reason)
{
	if (search->found->reason == REASON_NO_ROUTE)
		search->found->reason = reason;
}

static struct way *make_room(struct search *search, enum health health)
{
	struct resolution *found = search->found;

	search->reached++;
	if (health > found->health)
		*found = (struct resolution){.health = health, .reason = REASON_NONE};
	return health == found->health && found->count < GROUP_MAX ? &found->ways[found->count++]
								   : NULL;
}

static void enter_conduit(struct search *search, const struct step *step, struct conduit *conduit);

static void reach_link(struct search *search, const struct step *step, const struct address *via,
		       uint32_t ifindex)
{
	struct iface *iface = iface_find(ifindex);
	struct neighbor *neighbor = NULL;

	if (!iface || iface->rib != search->rib || iface->bridge.view)
		return give_up(search, REASON_NO_INTERFACE);
	if (iface->conduit)
		return enter_conduit(search, step, iface->conduit);
	if (!status_is_up(&iface->status))
		return give_up(search, REASON_INTERFACE_DOWN);
	if (via->family != FAMILY_NONE) {
		neighbor = neighbor_get(iface, via);
		if (!neighbor) {
			search->failed = true;
			return;
		}
		TXN_SET(neighbor->wanted_in, search->rib->resolution);
		if (neighbor_is_banned(neighbor))
			return give_up(search, REASON_BFD_FAILED);
	}

	mac_t mac = neighbor ? neighbor->staged_mac : step->path->key.labelled ? MAC_MPLS_PEER : 0;
	struct way *way = make_room(search, neighbor && !mac ? HEALTH_UNRESOLVED : HEALTH_GOOD);

	if (!way)
		return;
	*way = way_out_of(iface, mac);
	way->neighbor = *via;
	way->segment = step->segment;
	way->label_count = step->labels.count;
	way->mtu -= LABEL_SIZE * step->labels.count;
	labels_compile(&step->labels, way->labels);
	way->clear &= step->toll_count == 0;
	for (unsigned i = 0; i < step->toll_count; i++) {
		way->tolls[i].meter = step->tolls[i].meter;
		way->tolls[i].segment = step->tolls[i].segment;
	}
	compile_exit(way);
}

static bool was_visited(const struct step *step, const struct path *path)
{
	while (step && step->path != path)
		step = step->previous;
	return step != NULL;
}

/* A tunnel's own next hop is not reached through the tunnel. */
static bool leads_back(const struct step *step, const struct path *path)
{
	const struct iface *iface =
		path && path->key.ifindex ? iface_find(path->key.ifindex) : NULL;
	const struct conduit *conduit = iface ? iface->conduit : path ? path->key.conduit : NULL;

	return was_visited(step, path) ||
	       (conduit && conduit->lsp && was_visited(step, conduit->lsp->path));
}

static bool is_candidate(const struct route *route, const struct step *step)
{
	return !route->suspended && !leads_back(step, route->nexthop->path);
}

static void descend(struct search *search, const struct step *step);

/* The step along a next hop. False if that makes too many labels. */
static bool step_along(const struct step *step, const struct nexthop *nexthop, struct step *next)
{
	*next = *step;
	next->previous = step;
	next->path = nexthop->path;
	next->labels = nexthop->labels;
	next->segment = step->segment ?: nexthop->segment;
	return labels_append(&next->labels, &step->labels);
}

static void enter_conduit(struct search *search, const struct step *step, struct conduit *conduit)
{
	const struct nexthop *lsp = conduit->lsp;
	bool has_toll = conduit->meter || step->segment;
	struct step next;

	if (step->previous || step->path != conduit->path)
		TXN_SET(conduit->crossed_in, search->rib->resolution);
	if (conduit->reason != REASON_NONE)
		return give_up(search, conduit->reason);
	if (!lsp->path || was_visited(step, lsp->path))
		return;
	if (!step_along(step, lsp, &next) || (has_toll && step->toll_count == TOLLS_MAX))
		return give_up(search, REASON_STACK_TOO_DEEP);
	if (has_toll) {
		next.segment = step->segment;
		next.tolls[next.toll_count++] = (struct toll){conduit->meter, lsp->segment};
	}
	descend(search, &next);
}

static void follow(struct search *search, const struct step *step, const struct route *route)
{
	const struct nexthop *nexthop = route->nexthop;
	const struct path *path = nexthop->path;

	if (!path || path->rib != search->rib)
		return;
	if (step->depth == DEPTH_MAX)
		return give_up(search, REASON_TOO_INDIRECT);

	struct step next;
	bool fits = step_along(step, nexthop, &next);

	next.depth++;
	if (!fits)
		give_up(search, REASON_STACK_TOO_DEEP);
	else if (path->key.via.family == FAMILY_NONE && !path->key.labelled)
		reach_link(search, &next, &step->path->key.via, path->key.ifindex);
	else if (search->labelled && !route_is_lsp(route))
		give_up(search, REASON_NO_LSP);
	else
		descend(search, &next);
}

/* The best rank from `least` on that a candidate has; UINT64_MAX if there is none. */
static uint64_t next_rank(const struct destination *destination, const struct step *step,
			  uint64_t least)
{
	uint64_t best = UINT64_MAX;

	for (const struct route *route = destination->routes; route; route = route->next)
		if (is_candidate(route, step) && route_rank(route) >= least &&
		    route_rank(route) < best)
			best = route_rank(route);
	return best;
}

static void descend(struct search *search, const struct step *step)
{
	const struct path_key *key = &step->path->key;
	const struct destination *match;
	int length = 8 * family_size(key->via.family);
	unsigned reached = search->reached;

	if (key->conduit)
		return enter_conduit(search, step, key->conduit);
	if (key->ifindex || key->via.family == FAMILY_NONE)
		return reach_link(search, step, &key->via, key->ifindex);
	while ((match = destination_covering(search->rib, &key->via, length)) &&
	       next_rank(match, step, 0) == UINT64_MAX)
		length = match->prefix.length - 1;
	if (!match)
		return;
	for (uint64_t rank = next_rank(match, step, 0);
	     rank != UINT64_MAX && search->reached == reached;
	     rank = next_rank(match, step, rank + 1))
		for (const struct route *route = match->routes; route; route = route->next)
			if (is_candidate(route, step) && route_rank(route) == rank)
				follow(search, step, route);
}

bool path_resolve(const struct path *path, struct resolution *found)
{
	struct search search = {path->rib, path->key.labelled, .found = found};

	found->health = HEALTH_DOWN;
	found->reason = REASON_NO_ROUTE;
	found->count = 0;
	descend(&search, &(struct step){.path = path});
	return !search.failed;
}
