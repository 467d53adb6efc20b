#include "lsr/xc.h"

#include "lsr/label_space.h"
#include "lsr/label_stack.h"
#include "lsr/tunnel.h"
#include "lsr/xc_opposite.h"

static const struct mpls_index *part_of(const struct xc *xc, enum xc_part part)
{
	const struct mpls_index *parts[] = {&xc->key.index, &xc->key.in, &xc->key.out,
					    &xc->config.stack};

	return parts[part];
}

static int key_order(const void *item, const void *key)
{
	const struct xc *a = item, *b = key;

	return mpls_index_order(&a->key.index, &b->key.index)
		       ?: memcmp(&a->key, &b->key, sizeof a->key);
}

#define PART_ORDER(name, part)                                                                     \
	static int name(const void *item, const void *key)                                         \
	{                                                                                          \
		return mpls_index_order(part_of(item, part), part_of(key, part))                   \
			       ?: key_order(item, key);                                            \
	}

PART_ORDER(in_order, XC_IN)
PART_ORDER(out_order, XC_OUT)
PART_ORDER(stack_order, XC_STACK)

struct index xcs = INDEX_OF(struct xc, by_key, key_order);

/* These hold only the cross-connects that have the part. */
static struct index by_in = INDEX_OF(struct xc, by_in, in_order);
static struct index by_out = INDEX_OF(struct xc, by_out, out_order);
static struct index by_stack = INDEX_OF(struct xc, by_stack, stack_order);
static struct index *const by_part[] = {&xcs, &by_in, &by_out, &by_stack};

struct xc *xc_find(const struct xc_key *key)
{
	return index_find(&xcs, &(struct xc){.key = *key});
}

struct xc *xc_next_with(enum xc_part part, const struct mpls_index *index, const struct xc *after)
{
	struct xc like = {0}, *xc;

	*(struct mpls_index *)part_of(&like, part) = *index;
	xc = after ? index_next(by_part[part], after) : index_from(by_part[part], &like);
	return xc && mpls_index_order(part_of(xc, part), index) == 0 ? xc : NULL;
}

struct xc *xc_next_head(const struct mpls_index *index, const struct xc *after)
{
	struct xc *xc = xc_next_with(XC_INDEX, index, after);

	return xc && xc->key.in.size == 0 ? xc : NULL;
}

void xcs_notify(enum xc_part part, const struct mpls_index *index)
{
	for (struct xc *xc = NULL; (xc = xc_next_with(part, index, xc));)
		task_schedule(&xc->refresh);
}

void xc_notify(const struct xc_key *key)
{
	struct xc *xc = xc_find(key);

	if (xc)
		task_schedule(&xc->refresh);
}

/* Whether it exists matters to the one whose opposite it is. */
static void notify_opposed(const struct xc *xc)
{
	if (xc_opposed_by(&xc->key))
		xc_notify(xc_opposed_by(&xc->key));
}

bool xc_labels(const struct xc *xc, const struct out_segment *out, struct labels *labels)
{
	struct labels stack = label_stack_read(&xc->config.stack);

	labels->count = 0;
	return labels_push(labels, &out->config.push) && labels_push(labels, &stack);
}

enum reason xc_fault(const struct xc *xc)
{
	const struct in_segment *in = xc->key.in.size ? in_segment_find(&xc->key.in) : NULL;
	const struct out_segment *out = xc->key.out.size ? out_segment_find(&xc->key.out) : NULL;
	struct labels labels;

	if (xc->config.suspended)
		return REASON_NOT_IN_SERVICE;
	if (!xc->config.admin_up)
		return REASON_ADMIN_DOWN;
	if ((xc->key.in.size && (!in || in->config.suspended)) ||
	    (xc->key.out.size && (!out || out->config.suspended)))
		return REASON_NO_SEGMENT;
	if (xc->config.stack.size && label_stack_read(&xc->config.stack).count == 0)
		return REASON_NO_LABEL_STACK;
	if (out && !xc_labels(xc, out, &labels))
		return REASON_STACK_TOO_DEEP;
	if (in && in->iface && !status_is_up(&in->iface->status))
		return REASON_NO_LINK;
	if (in && in->service && in->service->kind == ACTION_DROP)
		return REASON_SERVICE_DOWN;
	return tunnels_objection(&xc->key);
}

static void notify_users(const struct xc *xc)
{
	struct in_segment *in = xc->key.in.size ? in_segment_find(&xc->key.in) : NULL;

	if (in)
		task_schedule(&in->refresh);
	lsp_notify(&xc->key.index);
	tunnels_notify(&xc->key);
}

static bool refresh(struct task *task)
{
	struct xc *xc = OWNER_OF(task, struct xc, refresh);
	enum reason reason = xc_fault(xc);

	if (reason == REASON_NONE && xc->key.out.size)
		reason = out_segment_find(&xc->key.out)->path->reason;
	status_set(&xc->status, reason, EVENT_XC_STATUS, xc);
	notify_users(xc);
	return true;
}

static void file_under(struct xc *xc, enum xc_part part)
{
	if (part_of(xc, part)->size)
		index_add(by_part[part], xc);
}

static void unfile(struct xc *xc, enum xc_part part)
{
	if (part_of(xc, part)->size)
		index_remove(by_part[part], xc);
}

static bool check_segment(const struct xc *like, enum xc_part part)
{
	const struct mpls_index *segment = part_of(like, part);
	unsigned branches = 0;

	for (const struct xc *xc = NULL; (xc = xc_next_with(part, segment, xc)); branches++) {
		if (mpls_index_order(&xc->key.index, &like->key.index) != 0)
			return fail(ERROR_CONFLICT, NULL, "segment %s belongs to cross-connect %s",
				    mpls_index_text(segment).s, mpls_index_text(&xc->key.index).s);
		if (part == XC_OUT)
			return true;
	}
	return branches < GROUP_MAX ||
	       fail(ERROR_LIMIT, "paths", "a label may have at most %d paths", GROUP_MAX);
}

static bool check_head(const struct mpls_index *index)
{
	unsigned branches = 0;

	for (const struct xc *xc = NULL; (xc = xc_next_head(index, xc));)
		branches++;
	return branches < GROUP_MAX ||
	       fail(ERROR_LIMIT, NULL, "an LSP may have at most %d branches", GROUP_MAX);
}

struct xc *xc_create(const struct xc_key *key, const struct xc_config *config, struct origin origin)
{
	struct xc like = {.key = *key, .origin = origin, .refresh = {refresh}}, *xc;

	if (key->index.size == 0 || (key->in.size == 0 && key->out.size == 0))
		return fail_null(ERROR_INVALID, NULL,
				 "a cross-connect needs an index and a segment");
	if (xc_find(key))
		return fail_null(ERROR_CONFLICT, NULL, "duplicate cross-connect %s",
				 mpls_index_text(&key->index).s);
	if (!(key->in.size ? check_segment(&like, XC_IN) : check_head(&key->index)) ||
	    !check_segment(&like, XC_OUT) || !(xc = txn_alloc(sizeof *xc)))
		return NULL;
	*xc = like;
	for (enum xc_part part = XC_INDEX; part <= XC_OUT; part++)
		file_under(xc, part);
	notify_opposed(xc);
	return xc_configure(xc, config) ? xc : NULL;
}

bool xc_configure(struct xc *xc, const struct xc_config *config)
{
	if (config->stack.size && !xc->key.out.size)
		return fail(ERROR_CONFLICT, "stack",
			    "an LSP that ends here can push no label stack");
	unfile(xc, XC_STACK);
	TXN_SET(xc->config, *config);
	file_under(xc, XC_STACK);
	task_schedule(&xc->refresh);
	return true;
}

void xc_destroy(struct xc *xc)
{
	for (enum xc_part part = XC_INDEX; part <= XC_STACK; part++)
		unfile(xc, part);
	notify_users(xc);
	notify_opposed(xc);
	xc_clear_opposite(&xc->key);
	status_finish(&xc->status);
	task_cancel(&xc->refresh);
	txn_free(xc);
}
