#include "lsr/in_segment.h"

#include "base/clock.h"
#include "lsr/label_block.h"
#include "lsr/label_space.h"
#include "lsr/xc.h"

static int index_order_of(const void *item, const void *key)
{
	const struct in_segment *a = item, *b = key;

	return mpls_index_order(&a->index, &b->index);
}

static int label_order(const void *item, const void *key)
{
	const struct in_segment *a = item, *b = key;

	return ORDER(a->config.ifindex, b->config.ifindex)
		       ?: ORDER(a->config.label, b->config.label);
}

struct index in_segments = INDEX_OF(struct in_segment, by_index, index_order_of);
struct index in_segments_by_label = INDEX_OF(struct in_segment, by_label, label_order);

struct in_segment *in_segment_find(const struct mpls_index *index)
{
	return index_find(&in_segments, &(struct in_segment){.index = *index});
}

struct in_segment *in_segment_of_label(uint32_t ifindex, uint32_t label)
{
	return index_find(&in_segments_by_label,
			  &(struct in_segment){.config = {.ifindex = ifindex, .label = label}});
}

static bool check(const struct in_segment *segment, const struct in_segment_config *config,
		  struct origin origin)
{
	const struct in_segment *twin = in_segment_of_label(config->ifindex, config->label);
	const struct iface *iface = iface_find(config->ifindex);

	if (!label_check_incoming(config->label, "label"))
		return false;
	if (config->pops < 1 || config->pops > LABELS_MAX)
		return fail(ERROR_INVALID, "pops", "from 1 to %d labels may be popped", LABELS_MAX);
	if (config->ifindex && (!iface || !iface->config.mpls))
		return fail(ERROR_CONFLICT, "interface", "ifIndex %u is not an MPLS interface",
			    config->ifindex);
	if (twin && twin != segment && twin->service_kind)
		return fail(ERROR_CONFLICT, "label", "duplicate label %u: %s \"%s\" has it",
			    config->label, twin->service_kind, twin->service_name);
	if (twin && twin != segment && twin->fec)
		return fail(ERROR_CONFLICT, "label", "duplicate label %u: LDP has given it to %s",
			    config->label, prefix_text(twin->fec).s);
	if (twin && twin != segment)
		return fail(ERROR_CONFLICT, "label", "duplicate label %u: an LSP has it",
			    config->label);
	if (!config->ifindex && origin.owner != OWNER_BGP && label_is_in_block(config->label))
		return fail(ERROR_CONFLICT, "label",
			    "duplicate label %u: the label block of a VPLS has it", config->label);
	return true;
}

static bool follow_iface(struct task *task)
{
	xcs_notify(XC_IN, &OWNER_OF(task, struct in_segment, follow_iface)->index);
	return true;
}

static bool claim_label(struct in_segment *segment)
{
	TXN_SET(segment->iface, iface_find(segment->config.ifindex));
	if (segment->iface)
		watch_start(&segment->on_iface, &segment->iface->watchers, &segment->follow_iface);
	index_add(&in_segments_by_label, segment);
	return TXN_SET(segment->space, label_space_hold(segment->iface));
}

static void release_label(struct in_segment *segment)
{
	txn_publish32(&segment->space[segment->config.label], 0);
	watch_stop(&segment->on_iface);
	index_remove(&in_segments_by_label, segment);
	label_space_put(segment->iface);
	if (!segment->iface)
		label_hold_down(segment->config.label);
}

struct in_segment *in_segment_create(const struct mpls_index *index,
				     const struct in_segment_config *config, struct origin origin)
{
	if (!check(NULL, config, origin))
		return NULL;
	if (index->size == 0 || in_segment_find(index))
		return fail_null(ERROR_CONFLICT, NULL, "in-segment index %s is not free",
				 mpls_index_text(index).s);

	struct in_segment *segment = txn_alloc(sizeof *segment);

	if (!segment)
		return NULL;
	*segment = (struct in_segment){
		.index = *index,
		.origin = origin,
		.config = *config,
		.counter = counter_create(),
		.created_ms = clock_ms(),
		.refresh = {in_segment_compile},
		.follow_iface = {follow_iface},
	};
	index_add(&in_segments, segment);
	xcs_notify(XC_IN, index);
	task_schedule(&segment->refresh);
	return segment->counter && claim_label(segment) ? segment : NULL;
}

bool in_segment_configure(struct in_segment *segment, const struct in_segment_config *config)
{
	bool moves = config->label != segment->config.label ||
		     config->ifindex != segment->config.ifindex;

	if (!check(segment, config, segment->origin))
		return false;
	if (moves)
		release_label(segment);
	TXN_SET(segment->config, *config);
	xcs_notify(XC_IN, &segment->index);
	task_schedule(&segment->refresh);
	return !moves || claim_label(segment);
}

void in_segment_destroy(struct in_segment *segment)
{
	release_label(segment);
	in_segment_retire_action(segment);
	counter_destroy(segment->counter);
	index_remove(&in_segments, segment);
	xcs_notify(XC_IN, &segment->index);
	task_cancel(&segment->refresh);
	task_cancel(&segment->follow_iface);

	txn_free(segment->service);
	txn_free(segment);
}
