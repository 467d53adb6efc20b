#include "lsr/out_segment.h"

#include "base/clock.h"
#include "lsr/label_space.h"
#include "lsr/label_stack.h"
#include "lsr/tunnel.h"
#include "net/rib.h"

static int order(const void *item, const void *key)
{
	const struct out_segment *a = item, *b = key;

	return mpls_index_order(&a->index, &b->index);
}

struct index out_segments = INDEX_OF(struct out_segment, node, order);

struct out_segment *out_segment_find(const struct mpls_index *index)
{
	return index_find(&out_segments, &(struct out_segment){.index = *index});
}

static bool refresh(struct task *task)
{
	const struct out_segment *segment = OWNER_OF(task, struct out_segment, refresh);
	unsigned depth = out_segment_wire_labels(segment).count;

	xcs_notify(XC_OUT, &segment->index);
	return !mpls_index_is_own(&segment->index) ||
	       label_stack_mirror(&segment->index, depth > 0 ? depth - 1 : 0);
}

static void count_label(const struct out_segment *segment, int change)
{
	struct labels own = {0};

	if (labels_push(&own, &segment->config.push) && own.count > 0)
		TXN_SET(segment->path->pushers, segment->path->pushers + change);
}

static void leave_path(const struct out_segment *segment)
{
	count_label(segment, -1);
	path_put(segment->path);
	if (segment->config.tunnel)
		tunnel_put(segment->config.tunnel);
}

static bool check(const struct out_segment_config *config)
{
	const struct iface *iface = iface_find(config->ifindex);
	bool is_bare_link = config->ifindex && config->via.family == FAMILY_NONE;

	if (iface && (iface->rib != &global_rib || iface->bridge.view))
		return fail(ERROR_CONFLICT, "interface",
			    "labels cannot leave by \"%s\": it is not in the global table",
			    iface->name);
	return (is_bare_link || config->tunnel || path_check_via(&config->via, config->ifindex)) &&
	       labels_check_outgoing(&config->push, "push");
}

bool out_segment_configure(struct out_segment *segment, const struct out_segment_config *config)
{
	struct path_key key = config->tunnel
				      ? config->tunnel->conduit.path->key
				      : (struct path_key){config->via, true, config->ifindex};
	struct path *path = check(config) ? path_get(&global_rib, &key) : NULL;

	if (!path)
		return false;
	if (config->tunnel)
		tunnel_hold(config->tunnel);
	if (segment->path)
		leave_path(segment);
	TXN_SET(segment->path, path);
	TXN_SET(segment->config, *config);
	watch_start(&segment->on_path, &path->watchers, &segment->refresh);
	count_label(segment, 1);
	task_schedule(&segment->refresh);
	return true;
}

struct out_segment *out_segment_create(const struct mpls_index *index,
				       const struct out_segment_config *config,
				       struct origin origin)
{
	if (index->size == 0 || out_segment_find(index))
		return fail_null(ERROR_CONFLICT, NULL, "out-segment index %s is not free",
				 mpls_index_text(index).s);

	struct out_segment *segment = txn_alloc(sizeof *segment);

	if (!segment)
		return NULL;
	*segment = (struct out_segment){
		.index = *index,
		.origin = origin,
		.counter = counter_create(),
		.created_ms = clock_ms(),
		.refresh = {refresh},
	};
	index_add(&out_segments, segment);
	return segment->counter && out_segment_configure(segment, config) ? segment : NULL;
}

void out_segment_destroy(struct out_segment *segment)
{
	watch_stop(&segment->on_path);
	leave_path(segment);
	if (mpls_index_is_own(&segment->index))
		label_stack_mirror(&segment->index, 0);
	counter_destroy(segment->counter);
	index_remove(&out_segments, segment);
	xcs_notify(XC_OUT, &segment->index);
	task_cancel(&segment->refresh);
	txn_free(segment);
}

struct labels out_segment_wire_labels(const struct out_segment *segment)
{
	struct labels labels = path_labels(segment->path);

	labels_push(&labels, &segment->config.push);
	return labels;
}

static bool is_on_top(const struct path *path, const struct iface *iface)
{
	for (unsigned i = 0; path->ways && i < path->ways->count; i++)
		if (path->ways->at[i].label_count == 0 &&
		    (!iface || path->ways->at[i].iface == iface))
			return true;
	return false;
}

uint32_t out_segments_on_top(const struct iface *iface)
{
	uint32_t count = 0;

	index_for_each(path, &global_rib.paths, struct path)
		count += is_on_top(path, iface) ? path->pushers : 0;
	return count;
}
