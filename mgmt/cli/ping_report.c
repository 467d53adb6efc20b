#include "mgmt/cli/ping_report.h"

#include <stdio.h>

#include "base/error.h"
#include "base/log.h"

static struct {
	unsigned probes, answered, arrived;
	double least_ms, most_ms, total_ms; /* of those that arrived */
} tally;

static double round_trip_ms(json_t *row)
{
	return json_number_value(json_object_get(row, "round_trip_us")) / 1000;
}

static bool was_answered(json_t *row)
{
	return json_is_integer(json_object_get(row, "round_trip_us"));
}

void ping_report_count(json_t *row)
{
	double ms = round_trip_ms(row);

	tally.probes++;
	tally.answered += was_answered(row);
	if (!json_is_true(json_object_get(row, "arrived")))
		return;
	if (tally.arrived++ == 0 || ms < tally.least_ms)
		tally.least_ms = ms;
	if (ms > tally.most_ms)
		tally.most_ms = ms;
	tally.total_ms += ms;
}

/* `format` takes the field's text, and is left out if there is none. */
#define PRINT_TEXT(format, row, field)                                                             \
	do {                                                                                       \
		char escaped[sizeof(struct error)];                                                \
		escape_text(escaped, sizeof escaped,                                               \
			    json_string_value(json_object_get(row, field)) ?: "");                 \
		if (*escaped)                                                                      \
			printf(format, escaped);                                                   \
	} while (0)

static void print_labels(json_t *row)
{
	json_t *label;
	size_t i;

	json_array_foreach(json_object_get(row, "labels"), i, label)
		printf("%s%lld", i ? "/" : ", labels ", json_integer_value(label));
}

void ping_report_line(json_t *row)
{
	json_t *hop;
	size_t i;

	printf("%3lld  ", json_integer_value(json_object_get(row, "sequence")));
	PRINT_TEXT("%s  ", row, "from");
	if (was_answered(row))
		printf("%.3f ms  ", round_trip_ms(row));
	PRINT_TEXT("%s", row, "meaning");
	print_labels(row);
	json_array_foreach(json_object_get(row, "next_hops"), i, hop) {
		fputs("; next hop", stdout);
		PRINT_TEXT(" %s", hop, "via");
		print_labels(hop);
		printf(", MTU %lld", json_integer_value(json_object_get(hop, "mtu")));
	}
	putchar('\n');
}

void ping_report_summary(void)
{
	printf("%u probed, %u answered, %u arrived", tally.probes, tally.answered, tally.arrived);
	if (tally.arrived)
		printf("; round trip %.3f ms least, %.3f mean, %.3f most", tally.least_ms,
		       tally.total_ms / tally.arrived, tally.most_ms);
	putchar('\n');
}

bool ping_report_verdict(bool trace)
{
	if (trace || !tally.probes)
		return tally.arrived || fail(ERROR_CONFLICT, NULL, "the target was not reached");
	return tally.arrived == tally.probes ||
	       fail(ERROR_CONFLICT, NULL, "%u of %u probes did not arrive",
		    tally.probes - tally.arrived, tally.probes);
}
