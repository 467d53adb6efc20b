#include "lsr/lsp.h"

#include "lsr/tunnel.h"

static int order(const void *item, const void *key)
{
	const struct lsp *a = item, *b = key;

	return mpls_index_order(&a->index, &b->index);
}

static struct index lsps = INDEX_OF(struct lsp, node, order);

struct lsp *lsp_find(const struct mpls_index *index)
{
	return index_find(&lsps, &(struct lsp){.index = *index});
}

void lsp_notify(const struct mpls_index *xc)
{
	struct lsp *lsp = lsp_find(xc);

	if (lsp)
		task_schedule(&lsp->refresh);
}

static bool follow(struct lsp *lsp, const struct xc *xc)
{
	const struct out_segment *out = out_segment_find(&xc->key.out);
	enum reason fault = xc_fault(xc);
	struct labels labels;

	if (fault == REASON_NONE && xc_labels(xc, out, &labels))
		nexthop_aim(&lsp->nexthop, out->path, &labels, out->counter);
	else
		nexthop_aim_nowhere(&lsp->nexthop, fault);
	return true;
}

static bool follow_all(struct lsp *lsp)
{
	struct action branches[GROUP_MAX];
	enum health health = HEALTH_DOWN;
	enum reason reason = REASON_NONE;
	unsigned count = 0;

	for (const struct xc *xc = NULL; (xc = xc_next_head(&lsp->index, xc));) {
		const struct out_segment *out = out_segment_find(&xc->key.out);
		struct labels labels;

		reason = xc_fault(xc) == REASON_NONE ? out->path->reason : xc_fault(xc);
		if (reason != REASON_NONE || !xc_labels(xc, out, &labels))
			continue;
		branches[count++] = action_send(out->path, &labels, out->counter);
		if (out->path->health > health)
			health = out->path->health;
	}
	if (count > 0)
		return nexthop_branch(&lsp->nexthop, branches, count, health);
	nexthop_aim_nowhere(&lsp->nexthop, reason);
	return true;
}

static bool refresh(struct task *task)
{
	struct lsp *lsp = OWNER_OF(task, struct lsp, refresh);
	const struct xc *first = xc_next_head(&lsp->index, NULL);

	if (first)
		return xc_next_head(&lsp->index, first) ? follow_all(lsp) : follow(lsp, first);
	nexthop_aim_nowhere(&lsp->nexthop, REASON_NO_CROSS_CONNECT);
	return true;
}

const struct out_segment *lsp_own_segment(const struct lsp *lsp)
{
	bool own = mpls_index_is_own(&lsp->index) && lsp->index.bytes[0] == INDEX_OF_LSP;

	return own ? out_segment_find(&lsp->index) : NULL;
}

static void destroy(struct nexthop *nexthop)
{
	struct lsp *lsp = OWNER_OF(nexthop, struct lsp, nexthop);
	struct out_segment *own = (struct out_segment *)lsp_own_segment(lsp);

	index_remove(&lsps, lsp);
	task_cancel(&lsp->refresh);
	if (own) {
		xc_destroy(xc_next_with(XC_OUT, &own->index, NULL));
		out_segment_destroy(own);
	}
	txn_free(lsp);
}

const struct lsp *lsp_of(const struct nexthop *nexthop)
{
	return nexthop->unused == destroy ? OWNER_OF(nexthop, struct lsp, nexthop) : NULL;
}

struct nexthop *lsp_get(const struct mpls_index *xc)
{
	struct lsp *lsp = lsp_find(xc);

	if (!lsp) {
		lsp = txn_alloc(sizeof *lsp);
		if (!lsp)
			return NULL;
		*lsp = (struct lsp){.index = *xc, .refresh = {refresh}};
		nexthop_init(&lsp->nexthop, destroy);
		index_add(&lsps, lsp);
		/* At once, so that its routes are compiled only once. */
		if (!refresh(&lsp->refresh))
			return NULL;
	}
	nexthop_hold(&lsp->nexthop);
	return &lsp->nexthop;
}

/* Unseeded, so that an LSP has the same index after a restart. */
static uint32_t hash_of(const struct out_segment_config *out)
{
	uint64_t hash = hash_mix(get64(out->via.bytes) + out->ifindex, HASH_ODD);

	hash = hash_mix(hash ^ get64(out->via.bytes + 8), HASH_ODD);
	if (out->tunnel) {
		const struct tunnel_key *key = &out->tunnel->key;

		hash = hash_mix(hash + ((uint64_t)key->index << 32 | key->instance), HASH_ODD);
		hash = hash_mix(hash + ((uint64_t)key->ingress << 32 | key->egress), HASH_ODD);
	}
	for (unsigned i = 0; i < out->push.count; i++)
		hash = hash_mix(hash + out->push.values[i] + 1, HASH_ODD);
	return hash;
}

static struct mpls_index index_for(enum owner owner, uint32_t number)
{
	if (owner == OWNER_LDP)
		number &= ~LSP_NUMBERS_OF_BGP;
	return mpls_index_own(INDEX_OF_LSP,
			      owner == OWNER_BGP ? number | LSP_NUMBERS_OF_BGP : number);
}

struct nexthop *lsp_get_signalled(const struct out_segment_config *out, enum owner owner)
{
	const struct out_segment *there;
	struct mpls_index index;
	uint32_t number = hash_of(out);

	do {
		index = index_for(owner, number++);
		there = out_segment_find(&index);
	} while (there &&
		 (there->origin.owner != owner || !out_segment_config_equal(&there->config, out)));
	if (!there && (!out_segment_create(&index, out, ORIGIN(owner)) ||
		       !xc_create(&(struct xc_key){.index = index, .out = index},
				  &(struct xc_config){.admin_up = true}, ORIGIN(owner))))
		return NULL;
	return lsp_get(&index);
}

struct nexthop *lsp_get_own(const struct out_segment_config *out)
{
	return lsp_get_signalled(out, OWNER_SELF);
}
