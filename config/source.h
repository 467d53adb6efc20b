/* The text of a configuration file, made fit for libconfig. Left to itself, libconfig wraps large
 * numbers silently, looks for @include files in one directory, trips over byte-order marks, and
 * says no more than "syntax error". */
#pragma once

#include "config/text_file.h"

enum { SOURCE_SIZE_MAX = 256 << 20, INCLUDE_DEPTH_MAX = 10 };

struct place {
	const char *path;
	unsigned line;
};

/* A run of lines that come from one file. */
struct line_run {
	struct line_run *previous;
	unsigned first_line; /* in the joined text */
	unsigned file_line;
	char path[];
};

struct source_text {
	struct bytes text; /* all the files joined, with ( ) for [ ] and every number in 64 bits */
	struct line_run *last_run;
};

/* Call source_free() whether it succeeds or not. */
MUST_CHECK bool source_read(struct source_text *source, const char *path);
void source_free(struct source_text *source);

/* Where a line of the joined text came from. */
struct place source_place(const struct source_text *source, unsigned line);

/* A path as it is meant when the file `beside` names it. False if it is too long. */
MUST_CHECK bool path_beside(char *path, size_t size, const char *beside, const char *name);
