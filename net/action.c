#include "net/action.h"

#include "base/index.h"
#include "base/txn.h"

/* The first actions are the shared ones: a drop for each reason, then the local one. */
enum { LOCAL_ACTION = DROP_COUNT };

_Static_assert(GROUP_MAX * sizeof(action_t) <= sizeof(struct action),
	       "members take an action's place");

struct share {
	struct index_node node;
	action_t members[GROUP_MAX]; /* padded with zeros */
	action_t action;
	uint32_t users;
};

static int share_order(const void *item, const void *key)
{
	const struct share *a = item, *b = key;

	return memcmp(a->members, b->members, sizeof a->members);
}

struct pool action_pool = {"forwarding entries", sizeof(struct action), 1 << ACTION_BITS};
static struct index shares = INDEX_OF(struct share, node, share_order);

static struct action *writable(action_t action)
{
	return (struct action *)action_pool.items + action;
}

__attribute__((constructor)) static void open_actions(void)
{
	pool_open(&action_pool);
	for (enum drop drop = 1; drop < DROP_COUNT; drop++)
		*writable(pool_take_now(&action_pool)) = (struct action){ACTION_DROP, .drop = drop};
	*writable(pool_take_now(&action_pool)) = (struct action){ACTION_LOCAL};
}

action_t action_drop(enum drop drop)
{
	return drop;
}

action_t action_local(void)
{
	return LOCAL_ACTION;
}

action_t action_create(const struct action *action)
{
	action_t number = pool_take(&action_pool);

	if (!number)
		return 0;
	*writable(number) = *action;
	if (action_is_group(action)) {
		action_t members = pool_take(&action_pool);

		if (!members)
			return 0;
		writable(number)->members =
			memcpy(writable(members), action->members, action->count * sizeof members);
	}
	return number;
}

void action_retire(action_t action)
{
	if (action <= LOCAL_ACTION)
		return;
	if (action_is_group(action_at(action)))
		pool_retire(&action_pool,
			    (struct action *)action_at(action)->members - writable(0));
	pool_retire(&action_pool, action);
}

void action_retire_whole(action_t action)
{
	const struct action *group = action_at(action);

	for (unsigned i = 0; action_is_group(group) && i < group->count; i++)
		action_retire(group->members[i]);
	action_retire(action);
}

static struct share share_key(const action_t *members, unsigned count)
{
	struct share key = {0};

	memcpy(key.members, members, count * sizeof *members);
	return key;
}

action_t action_share_get(const action_t *members, unsigned count)
{
	struct share key = share_key(members, count);
	struct share *share = index_find(&shares, &key);

	if (!share) {
		key.action = action_create(
			&(struct action){ACTION_SHARE, count, .members = key.members});
		share = key.action ? txn_alloc(sizeof *share) : NULL;
		if (!share)
			return 0;
		*share = key;
		index_add(&shares, share);
	}
	TXN_SET(share->users, share->users + 1);
	return share->action;
}

void action_share_put(action_t action)
{
	struct share key = share_key(action_at(action)->members, action_at(action)->count);
	struct share *share = index_find(&shares, &key);

	TXN_SET(share->users, share->users - 1);
	if (share->users > 0)
		return;
	action_retire(action);
	index_remove(&shares, share);
	txn_free(share);
}

void labels_compile(const struct labels *labels, uint32_t entries[LABELS_MAX])
{
	for (unsigned i = 0; i < labels->count; i++)
		entries[i] = htobe32(labels->values[labels->count - 1 - i] << LABEL_SHIFT);
}
