#include "lsr/out_segment.h"

#include "base/clock.h"
#include "lsr/label_space.h"
#include "lsr/xc.h"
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
	xcs_notify(XC_OUT, &OWNER_OF(task, struct out_segment, refresh)->index);
	return true;
}

static bool check(const struct out_segment_config *config)
{
	const struct iface *iface = iface_find(config->ifindex);

	if (iface && (iface->rib != &global_rib || iface->bridge.view))
		return fail(ERROR_CONFLICT, "interface",
			    "labels cannot leave by \"%s\": it is not in the global table",
			    iface->name);
	return path_check_via(&config->via, config->ifindex) &&
	       labels_check_outgoing(&config->push, "push");
}

bool out_segment_configure(struct out_segment *segment, const struct out_segment_config *config)
{
	struct path_key key = {config->via, true, config->ifindex};
	struct path *path = check(config) ? path_get(&global_rib, &key) : NULL;

	if (!path)
		return false;
	if (segment->path)
		path_put(segment->path);
	TXN_SET(segment->path, path);
	TXN_SET(segment->config, *config);
	watch_start(&segment->on_path, &path->watchers, &segment->refresh);
	xcs_notify(XC_OUT, &segment->index);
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
	path_put(segment->path);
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
