#include "config/packed_text.h"

#include <stdlib.h>
#include <zlib.h>

#include "base/error.h"

bool text_pack(const struct bytes *text, struct packed_text *packed)
{
	uLongf size = compressBound(text->size);
	char *at = malloc(size);

	if (!at || compress2((Bytef *)at, &size, (const Bytef *)text->at, text->size,
			     Z_BEST_SPEED) != Z_OK) {
		free(at);
		return fail(ERROR_LIMIT, NULL, "out of memory");
	}
	*packed = (struct packed_text){{realloc(at, size) ?: at, size}, text->size};
	return true;
}

bool text_unpack(const struct packed_text *packed, struct bytes *text)
{
	uLongf size = packed->size;
	char *at = calloc(1, size + 1);

	if (!at || uncompress((Bytef *)at, &size, (const Bytef *)packed->packed.at,
			      packed->packed.size) != Z_OK) {
		free(at);
		return fail(ERROR_LIMIT, NULL, "out of memory");
	}
	*text = (struct bytes){at, size};
	return true;
}
