/* Gives up the capabilities that a running router has no use for. */
#pragma once

#include "base/util.h"

/* In every thread. Call it once the ports are open, and while no thread blocks signals. */
MUST_CHECK bool privileges_drop(void);
