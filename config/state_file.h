/* Text files in the state directory. Each starts with a line of its kind and version, and ends
 * with a checksum of the rest, so one that is cut short or damaged is never taken for whole. */
#pragma once

#include <stdio.h>

#include "config/text_file.h"

enum { STATE_SIZE_MAX = 1 << 30 };

struct state_file {
	const char *name; /* in the directory, and on its first line */
	unsigned version;
	const char *remedy; /* for damage; completes "restore it from a backup, or ..." */
};

/* Calls `take` with each line of the body, less its newline; false means that it is malformed. A
 * missing file has no lines. A damaged or newer one fails with its path and the remedy. */
MUST_CHECK bool state_file_read(const struct state_file *file, const char *state_dir,
				bool (*take)(char *line, void *context), void *context);

/* Replaces the file with the lines that `print` writes. When this returns they are on disk; after
 * a failure or a crash the file is either the old one or the new one. */
MUST_CHECK bool state_file_write(const struct state_file *file, const char *state_dir,
				 void (*print)(FILE *out, void *context), void *context);

/* The parts of those two, for files of another layout. The checksum is CRC-32C. */
MUST_CHECK bool state_file_check_kind(const struct state_file *file, const char *path,
				      const char *text);
bool state_file_damaged(const struct state_file *file, const char *path, const char *how);
struct text state_checksum_line(const char *text, size_t size);
MUST_CHECK bool state_file_replace(const struct state_file *file, const char *state_dir,
				   const struct bytes *whole);

/* Writes any bytes as one word in double quotes, with \xNN for all but printable ASCII. Spaces,
 * quotes and backslashes are escaped too, so a line splits at its spaces. */
void state_word_print(FILE *out, const void *bytes, size_t size);

/* Undoes that in place, and adds a NUL. False if it is not such a word. */
MUST_CHECK bool state_word_parse(char *word, size_t *size);
