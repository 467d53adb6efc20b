/* --where and --down: tests that a row must all pass. */
#pragma once

#include <jansson.h>

#include "mgmt/cli/words.h"

/* Such as "port=east". */
MUST_CHECK bool filter_add(const char *text);
void filter_keep_down(void);

/* Fails, and lists the row's fields, if it lacks this one, or one that a test names. */
MUST_CHECK bool filter_check_field(json_t *row, const char *field);
MUST_CHECK bool filter_check(json_t *row);

bool filter_passes(json_t *row);

struct words fields_of(json_t *row);
