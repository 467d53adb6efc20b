#include "mgmt/cli/table.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#include "base/error.h"
#include "base/log.h"
#include "mgmt/cli/socket.h"

enum { COLUMNS_MAX = 16, GAP = 2 };

struct column {
	struct text field;
	int width; /* 0 while every cell is empty */
	bool numeric;
};

static struct column columns[COLUMNS_MAX];
static unsigned column_count;

/* Every cell, row by row, each ending in a NUL. */
static FILE *store;
static char *cells;
static size_t cells_size;

static bool fail_for_memory(void)
{
	return fail(ERROR_LIMIT, NULL, "out of memory for the table; --json needs none");
}

/* In terminal columns. */
static int width_of(const char *text)
{
	int width = 0;

	for (int size; *text; text += size) {
		wchar_t character = L'?';

		size = isascii(*text) ? 1 : mbtowc(&character, text, MB_CUR_MAX);
		if (size < 1)
			size = 1;
		width += wcwidth(character) < 0 ? 1 : wcwidth(character);
	}
	return width;
}

static void write_text(const char *text)
{
	char escaped[CLI_NAME_SIZE];

	escape_text(escaped, sizeof escaped, text);
	fputs(escaped, store);
}

static bool is_empty(const json_t *value)
{
	return !value || json_is_null(value) || (json_is_array(value) && !json_array_size(value));
}

static void write_value(json_t *value);

static void write_list(json_t *list)
{
	size_t i;
	json_t *item;

	json_array_foreach(list, i, item) {
		fputs(i == 0 ? "" : json_is_object(item) ? "; " : ",", store);
		write_value(item);
	}
}

/* Reads as a phrase: via 192.0.2.2 interface core labels 2002. */
static void write_object(json_t *object)
{
	const char *field, *gap = "";
	json_t *value;

	json_object_foreach(object, field, value) {
		if (is_empty(value) || json_is_boolean(value))
			continue;
		fputs(gap, store);
		write_text(strcmp(field, "reason") == 0 ? "down:" : field);
		fputc(' ', store);
		write_value(value);
		gap = " ";
	}
}

static void write_value(json_t *value)
{
	if (json_is_string(value))
		write_text(json_string_value(value));
	else if (json_is_integer(value))
		fprintf(store, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
	else if (json_is_boolean(value))
		fputs(json_is_true(value) ? "yes" : "no", store);
	else if (json_is_array(value))
		write_list(value);
	else if (json_is_object(value))
		write_object(value);
}

static void write_cell(struct column *column, json_t *row)
{
	json_t *value = json_object_get(row, column->field.s);

	if (!value && strcmp(column->field.s, "state") == 0) {
		fputs(json_is_true(json_object_get(row, "up")) ? "up" : "down: ", store);
		value = json_object_get(row, "reason");
	}
	write_value(value);
	column->numeric |= json_is_integer(value);
	fputc('\0', store);
}

bool table_open(const char *fields)
{
	while (*fields && column_count < COLUMNS_MAX) {
		int size = (int)strcspn(fields, " ");

		columns[column_count++].field = text_of("%.*s", size, fields);
		fields += size + (fields[size] == ' ');
	}
	store = open_memstream(&cells, &cells_size);
	return store || fail_for_memory();
}

bool table_add(json_t *row)
{
	for (unsigned i = 0; i < column_count; i++)
		write_cell(&columns[i], row);
	return !ferror(store) || fail_for_memory();
}

static void widen(struct column *column, const char *cell)
{
	int width = width_of(cell);

	if (width > column->width)
		column->width = width;
}

static void measure(void)
{
	for (const char *cell = cells; cell < cells + cells_size;)
		for (unsigned i = 0; i < column_count; i++, cell += strlen(cell) + 1)
			widen(&columns[i], cell);
	for (unsigned i = 0; i < column_count; i++)
		if (columns[i].width)
			widen(&columns[i], columns[i].field.s);
}

/* `*owed` is the blanks not yet printed, so that no line ends in any. */
static void print_cell(const struct column *column, const char *cell, int *owed)
{
	if (!column->width)
		return;
	cell = *cell ? cell : "-";

	int padding = column->width - width_of(cell);

	printf("%*s%s", *owed + (column->numeric ? padding : 0), "", cell);
	*owed = GAP + (column->numeric ? 0 : padding);
}

static void print_heading(void)
{
	int owed = 0;

	for (unsigned i = 0; i < column_count; i++) {
		struct text title = columns[i].field;

		for (char *letter = title.s; *letter; letter++)
			*letter = (char)toupper(*letter);
		print_cell(&columns[i], title.s, &owed);
	}
	putchar('\n');
}

bool table_print(void)
{
	if (fclose(store) != 0 || !cells)
		return fail_for_memory();
	measure();
	if (cells_size)
		print_heading();
	else
		puts("none");
	for (const char *cell = cells; cell < cells + cells_size; putchar('\n')) {
		int owed = 0;

		for (unsigned i = 0; i < column_count; i++, cell += strlen(cell) + 1)
			print_cell(&columns[i], cell, &owed);
	}
	free(cells);
	return true;
}
