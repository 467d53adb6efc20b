/* The metrics. Each is a field of the rows that a show command gives, so the CLI and a scrape
 * cannot disagree. To add one, add a line to families.c and to docs/monitoring.md. */
#pragma once

#include "mgmt/cli/show.h"

enum { METRIC_LABELS_MAX = 6, METRIC_DIRECTIONS = 2 };

struct metric_source {
	show_function *show;

	/* Enough to tell the rows apart. A label is named as its field, unless `name` says other.
	 */
	struct metric_label {
		const char *field, *name;
	} labels[METRIC_LABELS_MAX + 1];

	/* For a family with `both_ways`: the prefixes of its two fields, and their labels. */
	const char *directions[METRIC_DIRECTIONS];
};

struct metric_family {
	const struct metric_source *source;
	const char *name;  /* without pewter_, and without a counter's _total */
	const char *field; /* a number or a boolean; a row where it is null has no sample */
	const char *help;
	const char *equals; /* the field is text, and the value is whether it is this */
	double scale;       /* if not 0, takes the field to the base unit */
	bool counter, both_ways;
};

extern const struct metric_family metric_families[];
extern const size_t metric_family_count;
