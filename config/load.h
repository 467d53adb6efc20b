/* Brings the model into line with the configuration file. Only the difference is applied, and only
 * to the file's own objects, so start-up is a reload from nothing. */
#pragma once

#include "config/settings.h"

/* Applies the file in the open transaction. `running` is NULL until the ports are open; after that
 * a change that needs a restart is refused. An error begins with file, line and setting. */
MUST_CHECK bool load_file(const char *path, const struct settings *running,
			  struct settings *settings);
