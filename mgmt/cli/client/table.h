/* Rows as an aligned table for people, printed a batch at a time. A column with nothing in it is
 * left out. Where a later batch needs more room, the heading is printed again. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "base/util.h"

enum { TABLE_COLUMNS_MAX = 64 };

struct table {
	struct column {
		struct text field;
		int width; /* 0 while every cell is empty */
		bool numeric;
	} columns[TABLE_COLUMNS_MAX];
	unsigned column_count;
	bool has_heading;
	bool keeps_empty; /* columns */
};

/* `fields` has spaces between. */
void table_open(struct table *table, const char *fields);

/* `rows` is a list. */
void table_print(struct table *table, json_t *rows, FILE *out);
