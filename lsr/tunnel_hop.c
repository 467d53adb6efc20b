#include "lsr/tunnel_hop.h"

#include "lsr/tunnel.h"

static int order(const void *item, const void *key)
{
	const struct hop_key *a = &((const struct hop *)item)->key;
	const struct hop_key *b = &((const struct hop *)key)->key;

	return ORDER(a->list, b->list) ?: ORDER(a->option, b->option) ?: ORDER(a->position, b->position);
}

struct index tunnel_hops = INDEX_OF(struct hop, node, order);

static const struct hop *next_hop(uint32_t list, uint32_t option, const struct hop *after)
{
	const struct hop *hop =
		after ? index_next(&tunnel_hops, after)
		      : index_from(&tunnel_hops, &(struct hop){.key = {list, option}});

	return hop && hop->key.list == list && hop->key.option == option ? hop : NULL;
}

struct hop *hop_create(const struct hop_key *key, const struct hop_config *config,
		       struct origin origin)
{
	unsigned count = 0;

	for (const struct hop *hop = NULL; (hop = next_hop(key->list, key->option, hop));)
		count++;
	if (count == HOPS_MAX)
		return fail_null(ERROR_LIMIT, NULL, "a path may have at most %d hops", HOPS_MAX);

	struct hop *hop = txn_alloc(sizeof *hop);

	if (!hop)
		return NULL;
	*hop = (struct hop){.key = *key, .origin = origin, .config = *config};
	index_add(&tunnel_hops, hop);
	tunnels_review();
	return hop;
}

void hop_destroy(struct hop *hop)
{
	index_remove(&tunnel_hops, hop);
	tunnels_review();
	txn_free(hop);
}

bool hops_allow(uint32_t list, uint32_t option, const struct address *via)
{
	bool any_included = false, may_be_it = false;

	for (const struct hop *hop = NULL; via->family && (hop = next_hop(list, option, hop));) {
		const struct hop_config *config = &hop->config;
		bool is_ip = config->prefix.address.family != FAMILY_NONE;
		bool has_it = is_ip && prefix_contains(&config->prefix, via);

		if (!config->include && has_it)
			return false;
		any_included |= config->include;
		may_be_it |= config->include && (has_it || !is_ip || !config->strict);
	}
	return may_be_it || !any_included;
}
