/* pewter's side of `monitor`. It does the counting, since the filters are on this side. */
#include <stdio.h>
#include <string.h>

#include "mgmt/cli/view.h"

static uint64_t wanted = UINT64_MAX, seen;
static bool may_lack_fields;

static bool read_options(struct request *request)
{
	may_lack_fields = request->tabular;
	return request_number(request, "count", 1, UINT32_MAX, &wanted);
}

static bool is_gap(json_t *row)
{
	return json_integer_value(json_object_get(row, "missed")) > 0;
}

static void count_event(json_t *row, bool is_shown)
{
	seen += is_shown && !is_gap(row);
	if (may_lack_fields && is_gap(row))
		fprintf(stderr, "pewter: %s\n", field_text(row, "message"));
}

static bool has_enough(void)
{
	return seen >= wanted;
}

/* As in the log, after the time. */
static bool print_event(json_t *row)
{
	const char *level = field_text(row, "level");

	printf("%s ", field_text(row, "time"));
	if (strcmp(level, "info") != 0)
		printf("%s: ", level);
	puts(field_text(row, "message"));
	return true;
}

const struct view monitor_view = {.open = read_options,
				  .tally = count_event,
				  .print = print_event,
				  .has_enough = has_enough,
				  .is_mark = is_gap};
