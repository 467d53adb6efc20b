#include "signaling/bgp/vpn_waiting.h"

#include "vrf/room.h"

struct waiting {
	struct index_node node;
	struct prefix prefix;
};

static int waiting_order(const void *item, const void *key)
{
	const struct waiting *a = item, *b = key;

	return memcmp(&a->prefix, &b->prefix, sizeof a->prefix);
}

struct index vpn_waiting_empty(void)
{
	return (struct index)INDEX_OF(struct waiting, node, waiting_order);
}

static struct waiting *find_waiting(const struct vpn *vpn, const struct prefix *prefix)
{
	return index_find(&vpn->waiting, &(struct waiting){.prefix = *prefix});
}

static void stop_waiting(struct vpn *vpn, struct waiting *waiting)
{
	index_remove(&vpn->waiting, waiting);
	txn_free(waiting);
}

void vpn_waiting_clear(struct vpn *vpn)
{
	index_for_each(waiting, &vpn->waiting, struct waiting)
		stop_waiting(vpn, waiting);
}

bool vpn_set_waiting(struct vpn *vpn, const struct prefix *prefix, bool waits)
{
	struct waiting *waiting = find_waiting(vpn, prefix);

	if (waiting && !waits)
		stop_waiting(vpn, waiting);
	if (waiting || !waits)
		return true;
	if (!(waiting = txn_alloc(sizeof *waiting)))
		return false;
	waiting->prefix = *prefix;
	index_add(&vpn->waiting, waiting);
	vrf_turn_away(&vpn->vrf->rib);
	return true;
}

bool vpn_is_waiting(const struct vpn *vpn, const struct prefix *prefix)
{
	return find_waiting(vpn, prefix);
}

const struct prefix *vpn_first_waiting(const struct vpn *vpn)
{
	const struct waiting *waiting = index_first(&vpn->waiting);

	return waiting ? &waiting->prefix : NULL;
}

bool vpn_keep_displaced(const struct route *route)
{
	return vpn_set_waiting(vpn_of(route->destination->rib), &route->destination->prefix, true);
}
