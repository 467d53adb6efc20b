/* The state directory, which one pewterd has to itself. */
#pragma once

#include "base/util.h"

/* Makes it if it is missing, and holds its lock until the process ends. */
MUST_CHECK bool state_dir_claim(const char *path);
