/* Writes specs as the text of a file, leaving out each setting that has its default.
 *
 * A flat printer writes the same for comparing: one line for each item, which has its path, such as
 * vpls["blue"].pseudowires["198.51.100.2" 100], and then each of its settings after a tab. */
#pragma once

#include "config/schema.h"

enum { PRINT_DEPTH_MAX = 2, PRINT_PATH_SIZE = 2048 };

/* Start with a zeroed one, but for `is_flat` and `names`. */
struct printer {
	bool is_flat;
	struct names *names;
	bool is_spoilt; /* memory ran out */

	struct bytes text;
	size_t room, taken;
	size_t line_at; /* where the last line starts. It is ended only when the next begins */

	unsigned depth;
	unsigned hidden_from; /* the depth of the item that is commented out, or 0 */
	struct print_list {
		const char *name, *keys;
		bool is_single, is_open, lacks_comma;
		unsigned items;
		char path[PRINT_PATH_SIZE]; /* of its last item */
	} lists[1 + PRINT_DEPTH_MAX];

	const char *words; /* the name of the list that print_word() adds to */
	unsigned word_count;
};

/* Prints what a file would say of one of the model's objects, if anything. */
typedef void item_printer(struct printer *out, const void *item);

void printer_free(struct printer *out);

/* The next whole line, until anything more is printed; or NULL. */
char *printer_take_line(struct printer *out);

/* Ends the last line. */
void print_end(struct printer *out);

/* Settings of the top level, each on its line. */
void print_top(struct printer *out, const struct field *fields, const void *spec,
	       const void *defaults);

/* A list of groups, which is left out if it stays empty. `keys` are the settings that tell its
 * items apart, with spaces between; with none they are counted. print_single() is for JUST_ONE. */
void print_list(struct printer *out, const char *name, const char *keys);
void print_single(struct printer *out, const char *name);
void print_list_end(struct printer *out);

/* An item's own lists go between these two. If there is an `obstacle`, which says why a file cannot
 * have this item, it is all commented out. print_leaf() is both. */
void print_item(struct printer *out, const struct schema *schema, const void *spec,
		const char *obstacle);
void print_item_end(struct printer *out);
void print_leaf(struct printer *out, const struct schema *schema, const void *spec,
		const char *obstacle);

/* A list of texts, before the item's lists of groups. It too is left out if it stays empty. */
void print_words(struct printer *out, const char *name);
void print_word(struct printer *out, const char *text);
void print_words_end(struct printer *out);

/* One more text, in the same place. */
void print_name(struct printer *out, const char *name, const char *text);

/* A comment, between the items of a list or at the top level. */
void print_note(struct printer *out, const char *format, ...) PRINTF(2);
void print_gap(struct printer *out);

/* For the writers of values. Both return true. The second quotes and escapes. */
bool print_raw(struct printer *out, const char *format, ...) PRINTF(2);
bool print_quoted(struct printer *out, const char *text);
