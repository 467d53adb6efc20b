/* The section `protection`. It is applied after the MEGs that it names. */
#pragma once

#include "config/file.h"

extern const struct schema protection_schema;

MUST_CHECK bool protections_claim(const struct file *file);
MUST_CHECK bool protections_prune(const struct file *file);
MUST_CHECK bool protections_apply(const struct file *file);

item_printer protection_print;
