/* Label blocks (RFC 4761 section 3.2.1): runs of platform labels, set aside as a whole. Only BGP
 * may make an in-segment for a label in one. */
#pragma once

#include "base/index.h"

/* Above the labels that people choose, and below those that are given out one by one. */
enum { BLOCK_LABEL_FIRST = 300000, BLOCK_LABEL_LAST = 499999 };

struct label_block {
	struct index_node node;
	uint32_t base, size;
};

/* None of its labels is in use or held down. NULL on failure. */
struct label_block *label_block_reserve(uint32_t size);

/* Holds its labels down. */
void label_block_release(struct label_block *block);

bool label_is_in_block(uint32_t label);
