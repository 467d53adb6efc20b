/* Out-segments (RFC 3813): a next hop and the labels that packets get on the way to it. */
#pragma once

#include "lsr/mpls_index.h"
#include "net/path.h"

struct out_segment_config {
	bool suspended;
	struct address via;    /* found through the global table, so it may be a distant router */
	uint32_t ifindex;      /* 0: wherever the routes lead. With no `via`: a link without IP */
	struct labels push;    /* none: the penultimate hop's pop. Implicit nulls push nothing */
	struct tunnel *tunnel; /* instead of `via` and `ifindex`. The segment holds it */
};

struct out_segment {
	struct index_node node;
	struct mpls_index index;
	struct origin origin;
	struct out_segment_config config;
	struct path *path;
	struct watch on_path;
	counter_t counter;
	uint64_t created_ms;
	struct task refresh;
};

extern struct index out_segments; /* by index */

struct out_segment *out_segment_find(const struct mpls_index *index);
struct out_segment *out_segment_create(const struct mpls_index *index,
				       const struct out_segment_config *config,
				       struct origin origin);
MUST_CHECK bool out_segment_configure(struct out_segment *segment,
				      const struct out_segment_config *config);
void out_segment_destroy(struct out_segment *segment);

static inline bool out_segment_config_equal(const struct out_segment_config *a,
					    const struct out_segment_config *b)
{
	return a->suspended == b->suspended && address_order(&a->via, &b->via) == 0 &&
	       a->ifindex == b->ifindex && a->tunnel == b->tunnel &&
	       labels_equal(&a->push, &b->push);
}

/* The labels as they leave by its first way: the path's, then its own. */
struct labels out_segment_wire_labels(const struct out_segment *segment);

/* How many send a label of their own outermost, by this interface or for NULL by any. */
uint32_t out_segments_on_top(const struct iface *iface);
