/* In-segments (RFC 3813): incoming labels. What happens to a packet is up to the cross-connects
 * that name the segment, or to the VRF or pseudowire that owns it. */
#pragma once

#include "lsr/mpls_index.h"
#include "net/iface.h"

struct in_segment_config {
	bool suspended;
	bool load_shared; /* with several cross-connects: one of them by flow, not a copy to each */
	uint32_t ifindex; /* 0: the platform's label space */
	uint32_t label;
	uint32_t pops;
	enum family family; /* of the IP beneath the last label; none: either */
};

struct in_segment {
	struct index_node by_index, by_label;
	struct mpls_index index;
	struct origin origin;
	struct in_segment_config config;
	struct iface *iface;
	action_t *space;
	const char *service_kind, *service_name; /* for a service's label; else NULL */
	struct action *service;
	const struct prefix *fec; /* what LDP gave the label out for; else NULL */
	counter_t counter;
	uint64_t created_ms;
	action_t action;
	struct task refresh, follow_iface;
	struct watch on_iface;
};

extern struct index in_segments;          /* by index */
extern struct index in_segments_by_label; /* by ifIndex and label */

struct in_segment *in_segment_find(const struct mpls_index *index);
struct in_segment *in_segment_of_label(uint32_t ifindex, uint32_t label);

struct in_segment *in_segment_create(const struct mpls_index *index,
				     const struct in_segment_config *config, struct origin origin);
MUST_CHECK bool in_segment_configure(struct in_segment *segment,
				     const struct in_segment_config *config);
void in_segment_destroy(struct in_segment *segment);

/* A segment's task: compiles and publishes its action. */
bool in_segment_compile(struct task *task);
void in_segment_retire_action(struct in_segment *segment);
