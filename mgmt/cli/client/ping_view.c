/* pewter's side of `ping` and `traceroute`: a line for each probe, and the verdict. */
#include <stdio.h>

#include "mgmt/cli/view.h"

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

/* A filter must not improve the verdict. */
static void count_probe(json_t *row, bool is_shown UNUSED)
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

static void print_field(const char *before, json_t *row, const char *field, const char *after)
{
	const char *text = field_text(row, field);

	if (*text)
		printf("%s%s%s", before, text, after);
}

static void print_labels(json_t *row)
{
	json_t *label;
	size_t i;

	json_array_foreach(json_object_get(row, "labels"), i, label)
		printf("%s%lld", i ? "/" : ", labels ", json_integer_value(label));
}

static bool print_probe(json_t *row)
{
	json_t *hop;
	size_t i;

	printf("%3lld  ", json_integer_value(json_object_get(row, "sequence")));
	print_field("", row, "from", "  ");
	if (was_answered(row))
		printf("%.3f ms  ", round_trip_ms(row));
	print_field("", row, "meaning", "");
	print_labels(row);
	json_array_foreach(json_object_get(row, "next_hops"), i, hop) {
		fputs("; next hop", stdout);
		print_field(" ", hop, "via", "");
		print_labels(hop);
		printf(", MTU %lld", json_integer_value(json_object_get(hop, "mtu")));
	}
	putchar('\n');
	return true;
}

static void print_summary(void)
{
	printf("%u probed, %u answered, %u arrived", tally.probes, tally.answered, tally.arrived);
	if (tally.arrived)
		printf("; round trip %.3f ms least, %.3f mean, %.3f most", tally.least_ms,
		       tally.total_ms / tally.arrived, tally.most_ms);
	putchar('\n');
}

static bool judge_trace(const struct request *request UNUSED)
{
	return tally.arrived || fail(ERROR_CONFLICT, NULL, "the target was not reached");
}

static bool judge_ping(const struct request *request)
{
	if (!request->json)
		print_summary();
	if (!tally.probes)
		return judge_trace(request);
	return tally.arrived == tally.probes ||
	       fail(ERROR_CONFLICT, NULL, "%u of %u probes did not arrive",
		    tally.probes - tally.arrived, tally.probes);
}

const struct view ping_view = {.tally = count_probe, .print = print_probe, .close = judge_ping};
const struct view traceroute_view = {
	.tally = count_probe, .print = print_probe, .close = judge_trace};
