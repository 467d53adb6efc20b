/* Text that is kept but seldom read, compressed. A route's line is half the size of the route. */
#pragma once

#include "config/text_file.h"

struct packed_text {
	struct bytes packed; /* free() its `at` */
	size_t size;
};

MUST_CHECK bool text_pack(const struct bytes *text, struct packed_text *packed);
MUST_CHECK bool text_unpack(const struct packed_text *packed, struct bytes *text);
