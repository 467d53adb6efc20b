/* The changes that a reload cannot make. */
#pragma once

#include "config/file.h"

/* Fails at the first setting that needs a restart. Call it after the claims. */
MUST_CHECK bool restart_check(const struct file *file, const struct settings *running);
