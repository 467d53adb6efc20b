#pragma once

#include "mgmt/cli/client/arguments.h"

/* Explains the line's command, or lists those that it could become. Fails if there are none. */
MUST_CHECK bool help_print(const struct scan *scan);
