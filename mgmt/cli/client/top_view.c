/* pewter's side of `top`: each sample as a few tables, with the busiest rows first. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "mgmt/cli/client/screen.h"
#include "mgmt/cli/client/table.h"
#include "mgmt/cli/view.h"

enum { SECTIONS = 5, SECTION_OVERHEAD = 2 /* an empty line and the heading */ };

/* The first column has the row's name. */
static const struct section {
	const char *kinds, *columns;
	bool hides_idle;
} sections[SECTIONS] = {
	{"worker", "worker pps busy"},
	{"port", "port rx_pps rx_bps tx_pps tx_bps lost_pps state"},
	{"vpls vpws vrf", "service kind rx_pps rx_bps tx_pps tx_bps used full state"},
	{"drop", "dropped pps", .hides_idle = true},
	{"table", "table used limit full"},
};

static json_t *arriving[SECTIONS], *complete[SECTIONS];
static struct text title;
static bool is_started, is_on_screen;

static double number_in(json_t *row, const char *field)
{
	return json_number_value(json_object_get(row, field));
}

static double percent_full(json_t *row)
{
	return number_in(row, "limit") > 0 ? 100 * number_in(row, "used") / number_in(row, "limit")
					   : 0;
}

static double load_of(json_t *row)
{
	return number_in(row, "pps") + number_in(row, "rx_pps") + number_in(row, "tx_pps");
}

/* Among the idle, what is down or nearly full is of most interest. */
static int interest_order(const void *left, const void *right)
{
	json_t *a = *(json_t *const *)left, *b = *(json_t *const *)right;

	return ORDER(load_of(b), load_of(a))
		       ?: ORDER(json_is_false(json_object_get(b, "up")),
				json_is_false(json_object_get(a, "up")))
		       ?: ORDER(percent_full(b), percent_full(a))
		       ?: strverscmp(field_text(a, "name"), field_text(b, "name"));
}

/* Of one width, so that the columns stand still. */
static json_t *rate_value(double rate)
{
	const char *unit = " kMGT";

	for (; rate >= 999.95 && unit[1]; unit++)
		rate /= 1000;
	return *unit == ' ' ? json_sprintf("%6.1f", rate) : json_sprintf("%5.1f%c", rate, *unit);
}

static json_t *line_of(json_t *row, const char *columns)
{
	json_t *line = json_copy(row);
	struct text column;

	words_take(&columns, &column);
	json_object_set(line, column.s, json_object_get(row, "name"));
	while (words_take(&columns, &column))
		if (json_is_real(json_object_get(row, column.s)))
			json_object_set_new(line, column.s, rate_value(number_in(row, column.s)));
	if (json_is_real(json_object_get(row, "busy_percent")))
		json_object_set_new(line, "busy",
				    json_sprintf("%5.1f%%", number_in(row, "busy_percent")));
	if (number_in(row, "limit") > 0)
		json_object_set_new(line, "full", json_sprintf("%5.1f%%", percent_full(row)));
	return line;
}

static void print_section(const struct section *section, json_t *rows, size_t room, FILE *out)
{
	size_t count = json_array_size(rows), shown = count <= room ? count : room - 1;
	json_t **sorted = calloc(count, sizeof(json_t *)), *lines = json_array();
	struct table table;

	for (size_t i = 0; sorted && i < count; i++)
		sorted[i] = json_array_get(rows, i);
	if (sorted)
		qsort(sorted, count, sizeof(json_t *), interest_order);
	for (size_t i = 0; sorted && i < shown; i++)
		json_array_append_new(lines, line_of(sorted[i], section->columns));
	fputc('\n', out);
	table_open(&table, section->columns);
	for (unsigned i = 1; i < table.column_count; i++)
		table.columns[i].numeric = words_place("kind state", table.columns[i].field.s) < 0;
	table_print(&table, lines, out);
	if (shown < count)
		fprintf(out, "and %zu more\n", count - shown);
	json_decref(lines);
	free(sorted);
}

/* The most lines that any section may have, so that all fit. Two show a row and how many more. */
static size_t fair_share(unsigned height)
{
	for (size_t share = height; share > 2; share--) {
		size_t lines = 1;

		for (unsigned i = 0; i < SECTIONS; i++) {
			size_t count = json_array_size(complete[i]);

			lines += count ? SECTION_OVERHEAD + (count < share ? count : share) : 0;
		}
		if (lines <= height)
			return share;
	}
	return 2;
}

static void print_sample(FILE *out, size_t share)
{
	fprintf(out, "%s%s\n", title.s, is_on_screen ? "; q quits" : "");
	for (unsigned i = 0; i < SECTIONS; i++)
		if (json_array_size(complete[i]))
			print_section(&sections[i], complete[i], share, out);
}

static void draw(void)
{
	char *picture = NULL;
	size_t size;
	FILE *out = open_memstream(&picture, &size);

	if (!out)
		return;
	print_sample(out, fair_share(screen_height()));
	if (fclose(out) == 0)
		screen_show(picture);
	free(picture);
}

static void end_sample(void)
{
	time_t now = time(NULL);

	for (unsigned i = 0; i < SECTIONS; i++) {
		json_decref(complete[i]);
		complete[i] = arriving[i];
		arriving[i] = NULL;
	}
	strftime(title.s, sizeof title.s, "pewter top at %T", localtime(&now));
	if (is_on_screen)
		return draw();
	fputs(is_started ? "\n" : "", stdout);
	print_sample(stdout, SIZE_MAX);
	is_started = true;
}

static bool is_end(json_t *row)
{
	return strcmp(field_text(row, "kind"), "end") == 0;
}

static bool take_row(json_t *row)
{
	for (unsigned i = 0; i < SECTIONS; i++) {
		if (words_place(sections[i].kinds, field_text(row, "kind")) < 0 ||
		    (sections[i].hides_idle && load_of(row) == 0))
			continue;
		arriving[i] = arriving[i] ?: json_array();
		return json_array_append(arriving[i], row) == 0 ||
		       fail(ERROR_LIMIT, NULL, "out of memory");
	}
	if (is_end(row))
		end_sample();
	return true;
}

/* A set number of samples is printed, since the screen would vanish with the last. */
static bool open_screen(struct request *request)
{
	is_on_screen = !request->json && !request->tabular && !request_option(request, "count") &&
		       screen_enter(draw);
	title = text_of("pewter top is taking its first sample");
	if (is_on_screen)
		draw();
	return true;
}

const struct view top_view = {
	.open = open_screen, .print = take_row, .is_mark = is_end, .ends_table = is_end};
