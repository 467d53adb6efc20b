#include "lsr/mpls_index.h"

#include <stdio.h>

enum { OWN_SIZE = 5 };

struct mpls_index mpls_index_own(enum mpls_index_range range, uint32_t number)
{
	struct mpls_index index = {OWN_SIZE, {range}};

	put32(index.bytes + 1, number);
	return index;
}

bool mpls_index_is_own(const struct mpls_index *index)
{
	if (index->size == TUNNEL_INDEX_SIZE)
		return index->bytes[0] == INDEX_OF_TUNNEL;
	return index->size == OWN_SIZE &&
	       (index->bytes[0] == INDEX_OF_LABEL || index->bytes[0] == INDEX_OF_LSP);
}

struct text mpls_index_text(const struct mpls_index *index)
{
	struct text text = {"0x00"};

	for (unsigned i = 0; i < index->size; i++)
		snprintf(text.s + 2 + 2 * i, 3, "%02x", index->bytes[i]);
	return text;
}
