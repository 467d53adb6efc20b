/* The fields of a row, as text for people. */
#pragma once

#include <jansson.h>

#include "base/util.h"

/* Both are safe for a terminal, give "" for nothing, and are good for four more calls of either.
 * "state" is `up` and `reason` together, unless the row has a field of that name. */
const char *field_text(json_t *row, const char *field);
const char *value_text(json_t *value);

bool field_exists(json_t *row, const char *field);

/* Undoes put_bytes(), and returns how many there were room for. */
size_t field_bytes(json_t *row, const char *field, void *to, size_t room);

/* How many bytes of `text` fit in `*columns` of a terminal, which becomes how many they take. */
size_t text_fit(const char *text, int *columns);
int text_width(const char *text);
