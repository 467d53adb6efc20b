/* A state file that grows by appending, so a change costs what it changes and not what is there.
 *
 *     pewter rows 1
 *     length 0000000000000127
 *     ...lines...
 *     end 5a1f03c2
 *
 * Each change is some lines and their checksum. `length` is raised once a change is on the disk:
 * so a fault before it is damage, and a fault after it is a write that a crash cut short and that
 * nobody was told had succeeded. When most lines are out of date the file is written anew. */
#pragma once

#include "config/state_file.h"

struct journal_file {
	struct state_file file;
	bool (*take)(char *line);     /* as for state_file_read() */
	void (*print_all)(FILE *out); /* lines that say all that the file does */

	const char *state_dir;
	size_t length, lines;
};

/* Reads every whole change. A missing file is empty; a damaged or newer one fails with its path
 * and the remedy, and is never written. Keeps the pointer. */
MUST_CHECK bool journal_open(struct journal_file *journal, const char *state_dir);

/* Adds the `added` lines that `print` writes. They are on the disk when this returns; after a
 * failure the file says what it did before. `needed` is how many print_all() would now write. */
MUST_CHECK bool journal_append(struct journal_file *journal, void (*print)(FILE *out), size_t added,
			       size_t needed);
