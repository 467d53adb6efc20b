/* The `labels` section: incoming labels that are swapped, popped or shared over several paths. */
#pragma once

#include "config/file.h"

extern const struct schema label_schema;

void labels_claim(const struct file *file);
void labels_prune(const struct file *file);
MUST_CHECK bool labels_apply(const struct file *file);

item_printer label_print; /* of an in-segment */
