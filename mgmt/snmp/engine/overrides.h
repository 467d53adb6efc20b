/* A copy of what managers have SET on the file's rows. Such a value is forgotten when the file
 * changes it, so undoing a reload has to bring it back. */
#pragma once

#include "base/util.h"

struct overrides;

struct overrides *overrides_copy(void);
void overrides_free(struct overrides *overrides); /* which may be NULL */

/* For the `load` of a reload. A value that has been SET since the copy stays. */
MUST_CHECK bool overrides_take_back(const struct overrides *overrides);
