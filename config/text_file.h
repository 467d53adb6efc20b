/* Reading whole files, and text in the encodings that editors save it in. */
#pragma once

#include "base/util.h"

/* From malloc(), with a NUL after the last byte. */
struct bytes {
	char *at;
	size_t size;
};

MUST_CHECK bool file_read(const char *path, size_t limit, struct bytes *bytes);

/* The same, as UTF-8 with no byte-order mark, no NUL, and lines that end in LF. */
MUST_CHECK bool text_file_read(const char *path, size_t limit, struct bytes *text);

bool is_utf8(const char *text, size_t size);
