#include "config/printer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"

enum { LINE_WIDTH = 100, INDENT = 2, PIECE_MAX = 1024 };

static void add(struct printer *out, const char *bytes, size_t size)
{
	if (out->text.size + size >= out->room) {
		size_t room = 2 * (out->room + size) + PIECE_MAX;
		char *larger = out->is_spoilt ? NULL : realloc(out->text.at, room);

		out->is_spoilt = !larger;
		if (!larger)
			return;
		out->text.at = larger;
		out->room = room;
	}
	*(char *)mempcpy(out->text.at + out->text.size, bytes, size) = '\0';
	out->text.size += size;
}

static void add_text(struct printer *out, const char *text)
{
	add(out, text, strlen(text));
}

static void take_back_to(struct printer *out, size_t size)
{
	out->text.size = size;
	add(out, "", 0);
}

static void add_escaped(struct printer *out, const char *text, const char *special)
{
	for (size_t size; *text; text += size ?: 1) {
		size = printable_size(text);
		if (strchr(special, *text))
			add_text(out, "\\");
		if (size)
			add(out, text, size);
		else
			print_raw(out, "\\x%02x", (unsigned char)*text);
	}
}

bool print_raw(struct printer *out, const char *format, ...)
{
	char piece[PIECE_MAX];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(piece, sizeof piece, format, arguments);
	va_end(arguments);
	add_text(out, piece);
	return true;
}

bool print_quoted(struct printer *out, const char *text)
{
	add_text(out, "\"");
	add_escaped(out, text, "\"\\");
	add_text(out, "\"");
	return true;
}

void print_end(struct printer *out)
{
	if (out->text.size > out->line_at)
		add_text(out, "\n");
	out->line_at = out->text.size;
}

/* Items stand one step in from their list, and their settings another. */
static struct text margin(const struct printer *out, unsigned steps)
{
	unsigned shown = out->hidden_from ? 2 * out->hidden_from - 1 : steps;

	return text_of("%*s%s%*s", INDENT * shown, "", out->hidden_from ? "# " : "",
		       INDENT * (steps - shown), "");
}

static void start_line(struct printer *out, unsigned steps)
{
	print_end(out);
	if (!out->is_flat)
		add_text(out, margin(out, steps).s);
}

void print_gap(struct printer *out)
{
	print_end(out);
	if (!out->is_flat)
		add_text(out, "\n");
	out->line_at = out->text.size;
}

/* If the line has grown too long, the space at `at` becomes the start of a new one. */
static void fold(struct printer *out, size_t at, unsigned steps)
{
	if (out->is_flat || out->text.size - out->line_at <= LINE_WIDTH - strlen(" },") ||
	    out->text.at[at - 1] == '{')
		return;

	struct text indent = margin(out, steps);
	size_t size = strlen(indent.s), moved = out->text.size - at - 1;

	add(out, indent.s, size);
	if (out->is_spoilt)
		return;
	memmove(out->text.at + at + 1 + size, out->text.at + at + 1, moved);
	memcpy(out->text.at + at + 1, indent.s, size);
	out->text.at[at] = '\n';
	out->line_at = at + 1;
}

static bool is_key(const char *keys, const char *name)
{
	size_t size = strlen(name);

	for (const char *at = keys; at && (at = strstr(at, name)); at += size)
		if ((at == keys || at[-1] == ' ') && (at[size] == ' ' || !at[size]))
			return true;
	return false;
}

/* One pass over a spec. It has each setting written after `before`, and takes back any that turns
 * out to have nothing to say. */
struct pass {
	enum { AS_SETTINGS, AS_MEMBERS, AS_KEYS, AS_TOP } how;
	const char *keys; /* those that a flat item has in its path */
	unsigned written;
};

static bool write_value(struct printer *out, const struct field *field, const void *place,
			const void *usual);

static void write_setting(struct printer *out, struct pass *pass, const struct field *field,
			  const void *place, const void *usual)
{
	if (pass->how == AS_TOP)
		start_line(out, 0);

	size_t at = out->text.size;

	if (pass->how == AS_KEYS)
		add_text(out, pass->written ? " " : "");
	else if (pass->how == AS_TOP)
		print_raw(out, out->is_flat ? "%1$s\t%1$s = " : "%s = ", field->name);
	else
		print_raw(out, "%c%s = ", out->is_flat && pass->how == AS_SETTINGS ? '\t' : ' ',
			  field->name);
	if (!write_value(out, field, place, usual))
		return take_back_to(out, at);
	pass->written++;
	if (pass->how != AS_KEYS)
		add_text(out, ";");
	if (pass->how == AS_SETTINGS)
		fold(out, at, 2 * out->depth);
}

static void write_fields(struct printer *out, struct pass *pass, const struct field *fields,
			 const char *spec, const char *defaults)
{
	for (const struct field *field = fields; field->name; field++) {
		const char *place = spec + field->offset, *usual = defaults + field->offset;

		if (field->part)
			write_fields(out, pass, field->part, place, usual);
		else if ((field->write || field->read == read_group) &&
			 (field->required || field->is_derived ||
			  memcmp(place, usual, field->size) != 0) &&
			 is_key(pass->keys, field->name) == (pass->how == AS_KEYS))
			write_setting(out, pass, field, place, usual);
	}
}

static bool write_value(struct printer *out, const struct field *field, const void *place,
			const void *usual)
{
	struct pass pass = {AS_MEMBERS};

	if (field->write)
		return field->write(field, place, out);
	add_text(out, "{");
	write_fields(out, &pass, field->schema->fields, place, usual);
	add_text(out, " }");
	return pass.written > 0;
}

void print_top(struct printer *out, const struct field *fields, const void *spec,
	       const void *defaults)
{
	write_fields(out, &(struct pass){AS_TOP}, fields, spec, defaults);
}

void print_list(struct printer *out, const char *name, const char *keys)
{
	struct print_list *list = &out->lists[++out->depth];

	list->name = name;
	list->keys = keys;
	list->items = list->is_single = list->is_open = list->lacks_comma = false;
}

void print_single(struct printer *out, const char *name)
{
	print_list(out, name, NULL);
	out->lists[out->depth].is_single = true;
}

/* Before an item or a note. */
static void continue_list(struct printer *out)
{
	struct print_list *list = &out->lists[out->depth];

	if (out->is_flat || out->depth == 0)
		return;
	if (!list->is_open) {
		if (out->depth == 1)
			print_gap(out);
		start_line(out, 2 * (out->depth - 1));
		print_raw(out, list->is_single ? "%s =" : "%s = (", list->name);
	}
	if (list->lacks_comma)
		add_text(out, ",");
	list->is_open = true;
	list->lacks_comma = false;
}

void print_list_end(struct printer *out)
{
	const struct print_list *list = &out->lists[out->depth--];

	if (list->is_open && !list->is_single)
		start_line(out, 2 * out->depth);
	if (list->is_open)
		add_text(out, list->is_single ? ";" : ");");
}

static void write_path(struct printer *out, const struct field *fields, const void *spec,
		       const void *defaults)
{
	struct print_list *list = &out->lists[out->depth];

	add_text(out, list[-1].path);
	print_raw(out, "%s%s%s", out->depth > 1 ? "." : "", list->name, list->is_single ? "" : "[");
	if (list->keys)
		write_fields(out, &(struct pass){AS_KEYS, list->keys}, fields, spec, defaults);
	else if (!list->is_single)
		print_raw(out, "%u", list->items);
	add_text(out, list->is_single ? "" : "]");
	if (!out->is_spoilt)
		snprintf(list->path, sizeof list->path, "%s", out->text.at + out->line_at);
}

void print_item(struct printer *out, const struct schema *schema, const void *spec,
		const char *obstacle)
{
	struct print_list *list = &out->lists[out->depth];
	struct pass pass = {AS_SETTINGS, out->is_flat ? list->keys : NULL};
	void *defaults = calloc(1, schema->size);

	continue_list(out);
	list->items++;
	if (obstacle && !out->hidden_from && !out->is_flat) {
		print_note(out, "Left out, because %s:", obstacle);
		out->hidden_from = out->depth;
	}
	start_line(out, 2 * out->depth - 1);
	out->is_spoilt |= !defaults;
	if (!defaults)
		return;
	if (schema->preset)
		schema->preset(defaults);
	if (out->is_flat)
		write_path(out, schema->fields, spec, defaults);
	else
		add_text(out, "{");
	write_fields(out, &pass, schema->fields, spec, defaults);
	if (obstacle && out->is_flat)
		print_raw(out, "\t/* %s */", obstacle);
	free(defaults);
}

void print_item_end(struct printer *out)
{
	if (!out->is_flat)
		add_text(out, " }");
	out->lists[out->depth].lacks_comma = true;
	if (out->hidden_from == out->depth)
		out->hidden_from = 0;
}

void print_leaf(struct printer *out, const struct schema *schema, const void *spec,
		const char *obstacle)
{
	print_item(out, schema, spec, obstacle);
	print_item_end(out);
}

void print_words(struct printer *out, const char *name)
{
	out->words = name;
	out->word_count = 0;
}

void print_word(struct printer *out, const char *text)
{
	bool is_first = out->word_count++ == 0;

	add_text(out, is_first ? "" : ",");

	size_t at = out->text.size;

	if (is_first)
		print_raw(out, "%c%s = [", out->is_flat ? '\t' : ' ', out->words);
	add_text(out, " ");
	print_quoted(out, text);
	fold(out, at, 2 * out->depth + !is_first);
}

void print_words_end(struct printer *out)
{
	add_text(out, out->word_count ? " ];" : "");
}

void print_name(struct printer *out, const char *name, const char *text)
{
	size_t at = out->text.size;

	print_raw(out, "%c%s = ", out->is_flat ? '\t' : ' ', name);
	print_quoted(out, text);
	add_text(out, ";");
	fold(out, at, 2 * out->depth);
}

void print_note(struct printer *out, const char *format, ...)
{
	va_list arguments;
	char *note;

	va_start(arguments, format);

	bool ok = vasprintf(&note, format, arguments) >= 0;

	va_end(arguments);
	out->is_spoilt |= !ok;
	if (!ok)
		return;
	continue_list(out);
	start_line(out, out->depth ? 2 * out->depth - 1 : 0);
	add_text(out, "# ");
	add_escaped(out, note, "");
	free(note);
}

char *printer_take_line(struct printer *out)
{
	if (out->taken < out->line_at) {
		char *line = out->text.at + out->taken;
		char *end = memchr(line, '\n', out->line_at - out->taken);

		if (!end)
			return NULL;
		*end = '\0';
		out->taken = end + 1 - out->text.at;
		return line;
	}
	if (out->taken > 0) {
		out->text.size -= out->taken;
		memmove(out->text.at, out->text.at + out->taken, out->text.size + 1);
		out->taken = out->line_at = 0;
	}
	return NULL;
}

void printer_free(struct printer *out)
{
	free(out->text.at);
}
