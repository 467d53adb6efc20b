/* Whole incoming labels: an in-segment with its cross-connects and out-segments, made and removed
 * together, under pewter's own indexes. */
#pragma once

#include "lsr/xc.h"

/* A label that is switched along `paths`, shared by flow; or with none, popped. */
struct in_segment *label_create(uint32_t label, const struct out_segment_config *paths,
				unsigned path_count, struct origin origin);

/* Keeps the counters of the label and of its paths. */
MUST_CHECK bool label_change(struct in_segment *segment, const struct out_segment_config *paths,
			     unsigned path_count);

/* A label that leads into a service. The texts must last as long as it does; it drops packets
 * until it is given an action. */
struct in_segment *label_create_service(uint32_t label, const char *kind, const char *name);
void label_serve(struct in_segment *segment, const struct action *action);

/* label_create_service() for a label that a protocol gives out. Its rows say so. */
struct in_segment *label_create_signalled(uint32_t label, const char *kind, const char *name,
					  enum owner owner);

void label_destroy(struct in_segment *segment);
