#include "signaling/bgp/interest.h"

#include "signaling/bgp/constraint.h"
#include "signaling/bgp/peer.h"
#include "signaling/bgp/speaker.h"
#include "signaling/bgp/sweep.h"

struct interest {
	struct index_node node;
	uint64_t target;
	uint32_t users[BGP_FAMILY_COUNT], all_users;
};

static int order(const void *item, const void *key)
{
	return ORDER(((const struct interest *)item)->target,
		     ((const struct interest *)key)->target);
}

static struct index interests = INDEX_OF(struct interest, node, order);

static struct interest *find(uint64_t target)
{
	return index_find(&interests, &(struct interest){.target = target});
}

static struct interest *create(uint64_t target)
{
	struct interest *interest = txn_alloc(sizeof *interest);

	if (!interest || !constraint_join(target))
		return NULL;
	interest->target = target;
	index_add(&interests, interest);
	return interest;
}

static void ask_again(void *subject UNUSED, uintptr_t family)
{
	index_for_each(peer, &bgp_peers, struct bgp_peer)
		peer->exchanges[family].wants_refresh |= peer->exchanges[family].passed_over;
	bgp_wake();
}

bool bgp_interest_add(enum bgp_family_id family, uint64_t target)
{
	struct interest *interest = find(target) ?: create(target);

	if (!interest)
		return false;
	TXN_SET(interest->all_users, interest->all_users + 1);
	if (TXN_SET(interest->users[family], interest->users[family] + 1) == 1)
		txn_at(TXN_ANNOUNCE, ask_again, NULL, family);
	return true;
}

static void sweep(void *subject UNUSED, uintptr_t family)
{
	bgp_table_sweep(family);
}

void bgp_interest_drop(enum bgp_family_id family, uint64_t target)
{
	struct interest *interest = find(target);

	if (TXN_SET(interest->users[family], interest->users[family] - 1) == 0)
		txn_at(TXN_ANNOUNCE, sweep, NULL, family);
	if (TXN_SET(interest->all_users, interest->all_users - 1) > 0)
		return;
	constraint_leave(target);
	index_remove(&interests, interest);
	txn_free(interest);
}

bool bgp_passes_over(enum bgp_family_id family, const struct bgp_attributes *attributes)
{
	struct bgp_peer *peer = attributes->peer;

	if (family == BGP_CONSTRAINT || !peer->open.route_refresh)
		return false;
	communities_for_each(community, attributes) {
		const struct interest *interest = find(*community);

		if (interest && interest->users[family])
			return false;
	}
	peer->exchanges[family].passed_over = true;
	return true;
}
