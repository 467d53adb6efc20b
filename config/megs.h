/* The section `megs`. It is applied after the tunnels, pseudowires and interfaces that it names. */
#pragma once

#include "config/file.h"

extern const struct schema meg_schema;

MUST_CHECK bool megs_claim(const struct file *file);
void megs_prune(const struct file *file);
MUST_CHECK bool megs_apply(const struct file *file);

item_printer meg_print;
