#include "mgmt/cli/client/table.h"

#include <ctype.h>
#include <string.h>

#include "mgmt/cli/client/field.h"
#include "mgmt/cli/words.h"

enum { GAP = 2 };

void table_open(struct table *table, const char *fields)
{
	*table = (struct table){0};
	while (table->column_count < TABLE_COLUMNS_MAX &&
	       words_take(&fields, &table->columns[table->column_count].field))
		table->column_count++;
}

/* Returns whether it has grown. */
static bool measure(struct column *column, json_t *rows, bool keeps_empty)
{
	int before = column->width;
	json_t *row;
	size_t i;

	json_array_foreach(rows, i, row) {
		int width = text_width(field_text(row, column->field.s));

		if (width > column->width)
			column->width = width;
		column->numeric |= json_is_number(json_object_get(row, column->field.s));
	}
	if ((column->width || keeps_empty) && column->width < text_width(column->field.s))
		column->width = text_width(column->field.s);
	return column->width > before;
}

static struct text title_of(const struct column *column)
{
	struct text title = column->field;

	for (char *letter = title.s; *letter; letter++)
		*letter = (char)toupper((unsigned char)*letter);
	return title;
}

/* With no row, the heading. Blanks are owed until more follows, so that no line ends in any. */
static void print_line(const struct table *table, json_t *row, FILE *out)
{
	int owed = 0;

	for (unsigned i = 0; i < table->column_count; i++) {
		const struct column *column = &table->columns[i];

		if (!column->width)
			continue;

		struct text title = row ? (struct text){"-"} : title_of(column);
		const char *text = row ? field_text(row, column->field.s) : "";
		const char *cell = *text ? text : title.s;
		int padding = column->width - text_width(cell);

		fprintf(out, "%*s%s", owed + (column->numeric ? padding : 0), "", cell);
		owed = GAP + (column->numeric ? 0 : padding);
	}
	fputc('\n', out);
}

void table_print(struct table *table, json_t *rows, FILE *out)
{
	bool has_shifted = !table->has_heading;
	json_t *row;
	size_t i;

	if (!json_array_size(rows))
		return;
	for (i = 0; i < table->column_count; i++)
		has_shifted |= measure(&table->columns[i], rows, table->keeps_empty);
	if (has_shifted && table->has_heading)
		fputc('\n', out);
	if (has_shifted)
		print_line(table, NULL, out);
	table->has_heading = true;
	json_array_foreach(rows, i, row)
		print_line(table, row, out);
}
