/* The `vpls` and `vpws` sections. */
#pragma once

#include "config/file.h"

extern const struct schema vpls_schema, vpws_schema;

MUST_CHECK bool services_claim(const struct file *file);
MUST_CHECK bool services_prune(const struct file *file);
MUST_CHECK bool services_apply(const struct file *file);

item_printer service_print;
