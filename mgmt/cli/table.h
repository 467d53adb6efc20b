/* Rows as an aligned table for people. Cells are kept as text until the last row has come, since
 * only then are the widths known. A column with nothing in it is left out. */
#pragma once

#include <jansson.h>

#include "base/util.h"

/* `fields` names the columns, with spaces between. */
MUST_CHECK bool table_open(const char *fields);
MUST_CHECK bool table_add(json_t *row);

/* Writes it to standard output. */
MUST_CHECK bool table_print(void);
