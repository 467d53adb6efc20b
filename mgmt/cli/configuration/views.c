/* How pewter prints the replies of these commands. */
#include <stdio.h>
#include <string.h>

#include "mgmt/cli/view.h"

static bool has_rows;

/* The printer has escaped its text as a file needs it, and field_text() leaves that alone. */
static bool print_line(json_t *row)
{
	return puts(field_text(row, "line")) >= 0;
}

const struct view show_config_view = {.print = print_line};

/* Where a side of a change has no settings, they have their defaults. */
static void print_change(json_t *row)
{
	const char *change = field_text(row, "change");
	char sign = !strcmp(change, "add") ? '+' : !strcmp(change, "remove") ? '-' : '~';
	const char *before = field_text(row, "before"), *after = field_text(row, "after");

	printf("%c %s", sign, field_text(row, "object"));
	if (sign == '~')
		printf(": %s -> %s", *before ? before : "default", *after ? after : "default");
	else if (*before || *after)
		printf(": %s%s", before, after);
	putchar('\n');
}

static void print_outcome(json_t *row)
{
	json_int_t seconds = json_integer_value(json_object_get(row, "rollback_in"));
	json_int_t aside = json_integer_value(json_object_get(row, "rows_set_aside"));
	const char *outcome = field_text(row, "outcome");

	if (seconds)
		printf("reloaded on trial: run \"pewter reload confirm\" within %lld s to keep it\n",
		       seconds);
	else if (!strcmp(outcome, "rolled back"))
		printf("rolled back; %s has not been touched\n", field_text(row, "file"));
	else
		puts(outcome);
	if (aside)
		printf("set aside: %lld of the rows from SNMP, which \"pewter show config\" lists\n",
		       aside);
}

static bool print_reload(json_t *row)
{
	has_rows = true;
	if (json_object_get(row, "outcome"))
		print_outcome(row);
	else
		print_change(row);
	return true;
}

static bool close_reload(const struct request *request)
{
	if (!has_rows && !request->json)
		fputs("nothing would change\n", stderr);
	return true;
}

const struct view reload_view = {.print = print_reload, .close = close_reload};
const struct view confirm_view = {.print = print_reload};
const struct view rollback_view = {.print = print_reload};
