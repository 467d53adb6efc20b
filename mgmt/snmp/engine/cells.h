/* Some of one row's values, and their text: words such as ifAlias="uplink". */
#pragma once

#include <stdio.h>

#include "mgmt/snmp/engine/catalog.h"

enum { CELLS_MAX = 64 };

struct cells {
	const struct subject *subject;
	uint64_t present;
	struct mib_value values[CELLS_MAX]; /* too large to zero for every row */
};

void cells_start(struct cells *cells, const struct subject *subject);

/* NULL if it is not there. */
const struct mib_value *cells_get(const struct cells *cells, enum mib_id column);
int64_t cells_number(const struct cells *cells, enum mib_id column); /* 0 if it is not there */

void cells_put(struct cells *cells, enum mib_id column, const struct mib_value *value);
void cells_put_number(struct cells *cells, enum mib_id column, int64_t number);
void cells_remove(struct cells *cells, enum mib_id column);

/* Each word has a space before it, and `mark` before its name. */
void cells_print(FILE *out, const struct cells *cells, const char *mark);

/* Adds one word, which it spoils. False unless it is a value for a writable column. */
MUST_CHECK bool cells_parse(struct cells *cells, char *word);

/* Each arc after a dot. */
void arcs_print(FILE *out, struct span arcs);
MUST_CHECK bool arcs_parse(const char *text, struct oid *arcs);
