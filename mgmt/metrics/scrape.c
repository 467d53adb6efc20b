#include "mgmt/metrics/scrape.h"

#include <string.h>

#include "mgmt/metrics/families.h"

/* Well under a millisecond of work. */
enum { SLICE_ROWS = 64 };

#define PRINT(output, ...) (evbuffer_add_printf(output, __VA_ARGS__) >= 0)

static const char *sample_suffix(const struct metric_family *family)
{
	return family->counter ? "_total" : "";
}

/* The one place where the two formats differ: OpenMetrics names a counter without its suffix. */
static bool describe(struct evbuffer *output, const struct metric_family *family, bool open_metrics)
{
	struct text name =
		text_of("pewter_%s%s", family->name, open_metrics ? "" : sample_suffix(family));

	return PRINT(output, "# HELP %s %s\n# TYPE %s %s\n", name.s, family->help, name.s,
		     family->counter ? "counter" : "gauge");
}

/* A row's text is valid UTF-8 already. */
static bool write_escaped(struct evbuffer *output, const char *text)
{
	for (;;) {
		size_t plain = strcspn(text, "\\\"\n");

		if (evbuffer_add(output, text, plain) != 0)
			return false;
		text += plain;
		if (!*text)
			return true;
		if (!PRINT(output, "\\%c", *text == '\n' ? 'n' : *text))
			return false;
		text++;
	}
}

static bool write_label(struct evbuffer *output, char separator, const struct metric_label *label,
			const json_t *row)
{
	const json_t *value = json_object_get(row, label->field);

	return PRINT(output, "%c%s=\"", separator, label->name ?: label->field) &&
	       (json_is_integer(value) ? PRINT(output, "%lld", json_integer_value(value))
				       : write_escaped(output, json_string_value(value) ?: "")) &&
	       PRINT(output, "\"");
}

static bool write_value(struct evbuffer *output, const struct metric_family *family,
			const json_t *value)
{
	unsigned long long number = json_is_true(value) ? 1 : json_integer_value(value);

	if (family->equals)
		number = strcmp(json_string_value(value), family->equals) == 0;
	return family->scale ? PRINT(output, "%.15g\n", number * family->scale)
			     : PRINT(output, "%llu\n", number);
}

static bool write_sample(struct evbuffer *output, const struct metric_family *family,
			 const json_t *row, const char *direction)
{
	const struct metric_label *labels = family->source->labels;
	const json_t *value = json_object_get(
		row, direction ? text_of("%s_%s", direction, family->field).s : family->field);

	if (!value || json_is_null(value))
		return true;

	bool ok = PRINT(output, "pewter_%s%s", family->name, sample_suffix(family));

	for (const struct metric_label *label = labels; ok && label->field; label++)
		ok = write_label(output, label == labels ? '{' : ',', label, row);
	return ok && (!direction || PRINT(output, ",direction=\"%s\"", direction)) &&
	       PRINT(output, "} ") && write_value(output, family, value);
}

static bool write_row(struct evbuffer *output, const struct metric_family *family,
		      const json_t *row)
{
	const char *const *directions = family->source->directions;

	if (!family->both_ways)
		return write_sample(output, family, row, NULL);
	return write_sample(output, family, row, directions[0]) &&
	       write_sample(output, family, row, directions[1]);
}

/* A family's samples must stand together, so each goes through its source's rows by itself. */
static bool step(struct scrape *scrape, struct evbuffer *output)
{
	if (scrape->family == metric_family_count) {
		scrape->finished = true;
		return PRINT(output, "# EOF\n");
	}

	const struct metric_family *family = &metric_families[scrape->family];

	if (!scrape->described) {
		scrape->described = true;
		return describe(output, family, scrape->open_metrics);
	}

	struct row row = {json_object()};
	bool ok = true;

	if (family->source->show(&scrape->query, &row))
		ok = row.fields && write_row(output, family, row.fields);
	else
		*scrape = (struct scrape){scrape->open_metrics, .family = scrape->family + 1};
	json_decref(row.fields);
	return ok;
}

bool scrape_continue(struct scrape *scrape, struct evbuffer *output)
{
	for (unsigned rows = 0; rows < SLICE_ROWS && !scrape->finished; rows++)
		if (!step(scrape, output))
			return false;
	return true;
}
