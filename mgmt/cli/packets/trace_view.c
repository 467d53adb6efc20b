/* trace, in pewter: a paragraph for each packet, and a line for each step. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "mgmt/cli/packets/expression.h"
#include "mgmt/cli/view.h"

enum { INDENT = 2, STEP_WIDTH = 12 };

static struct text time_of_day(json_int_t time_us)
{
	time_t seconds = time_us / 1000000;
	struct tm time = {0};

	localtime_r(&seconds, &time);
	return text_of("%02d:%02d:%02d.%06d", time.tm_hour, time.tm_min, time.tm_sec,
		       (int)(time_us % 1000000));
}

static void print_step(json_t *step)
{
	const char *name = field_text(step, "step");
	bool is_nested =
		json_is_true(json_object_get(step, "of_answer")) && strcmp(name, "answer") != 0;

	printf("%*s%-*s %s\n", is_nested ? 2 * INDENT : INDENT, "", STEP_WIDTH, name,
	       field_text(step, "text"));
}

static bool print(json_t *row)
{
	static bool any_printed;
	json_t *step;
	size_t i;

	printf("%sPacket %s at %s", any_printed ? "\n" : "", field_text(row, "packet"),
	       time_of_day(json_integer_value(json_object_get(row, "time_us"))).s);
	printf(" on %s, %s bytes: %s\n", field_text(row, "port"), field_text(row, "length"),
	       field_text(row, "summary"));
	json_array_foreach(json_object_get(row, "steps"), i, step)
		print_step(step);
	if (json_integer_value(json_object_get(row, "more_steps")))
		printf("%*sand %s more steps; copies sent: %s\n", INDENT, "",
		       field_text(row, "more_steps"), field_text(row, "copies"));
	any_printed = true;
	return true;
}

const struct view trace_view = {.open = expression_compile, .print = print};
