#include "lsr/xc_opposite.h"

struct pair {
	struct index_node by_xc, by_opposite;
	struct xc_key xc, opposite;
};

static int xc_order(const void *item, const void *key)
{
	const struct pair *a = item, *b = key;

	return memcmp(&a->xc, &b->xc, sizeof a->xc);
}

static int opposite_order(const void *item, const void *key)
{
	const struct pair *a = item, *b = key;

	return memcmp(&a->opposite, &b->opposite, sizeof a->opposite);
}

static struct index by_xc = INDEX_OF(struct pair, by_xc, xc_order);
static struct index by_opposite = INDEX_OF(struct pair, by_opposite, opposite_order);

static struct pair *pair_of(const struct xc_key *xc)
{
	return by_xc.count ? index_find(&by_xc, &(struct pair){.xc = *xc}) : NULL;
}

const struct xc_key *xc_opposite(const struct xc_key *xc)
{
	const struct pair *pair = pair_of(xc);

	return pair ? &pair->opposite : NULL;
}

const struct xc_key *xc_opposed_by(const struct xc_key *xc)
{
	const struct pair *pair =
		by_xc.count ? index_find(&by_opposite, &(struct pair){.opposite = *xc}) : NULL;

	return pair ? &pair->xc : NULL;
}

void xc_clear_opposite(const struct xc_key *xc)
{
	struct pair *pair = pair_of(xc);

	if (!pair)
		return;
	index_remove(&by_xc, pair);
	index_remove(&by_opposite, pair);
	xc_notify(xc);
	xc_notify(&pair->opposite);
	txn_free(pair);
}

bool xc_set_opposite(const struct xc_key *xc, const struct xc_key *opposite)
{
	xc_clear_opposite(xc);
	if (!memcmp(xc, opposite, sizeof *xc))
		return fail(ERROR_CONFLICT, "opposite", "a cross-connect is not its own opposite");
	if (xc_opposed_by(opposite))
		return fail(ERROR_CONFLICT, "opposite", "that is the opposite of cross-connect %s",
			    mpls_index_text(&xc_opposed_by(opposite)->index).s);

	struct pair *pair = txn_alloc(sizeof *pair);

	if (!pair)
		return false;
	*pair = (struct pair){.xc = *xc, .opposite = *opposite};
	index_add(&by_xc, pair);
	index_add(&by_opposite, pair);
	xc_notify(xc);
	xc_notify(opposite);
	return true;
}
