/* A frame's headers from the outside in, for filters and descriptions. It goes by looks alone, as
 * a protocol analyser does: nothing in a frame says what its labels carry. */
#pragma once

#include "net/wire.h"

/* Beneath labels: a pseudowire's frame, and a message of the associated channel. No EtherType is
 * this low. */
enum { TYPE_FRAME = 1, TYPE_CHANNEL };

struct layers {
	unsigned tag_count; /* after the addresses */
	const uint8_t *labels;
	unsigned label_count;
	uint16_t type; /* of the payload; TYPE_MPLS if there is no telling */
	const uint8_t *payload;
	unsigned payload_size;
};

/* `size` is at least ETHER_HEADER. `missing` is how much was cut off the frame's end. */
struct layers layers_of(const uint8_t *frame, unsigned size, unsigned missing);

static inline bool layers_hold_frame(const struct layers *layers)
{
	return layers->label_count && layers->type == TYPE_FRAME;
}
