/* Brings the model into line with the configuration file. Only the difference is applied, and only
 * to the file's own objects, so start-up is a reload from nothing. */
#pragma once

#include "config/settings.h"

/* Applies the file in the open transaction. `running` is NULL until the ports are open; after that
 * a change that needs a restart is refused. An error begins with file, line and setting. */
MUST_CHECK bool load_file(const char *path, const struct settings *running,
			  struct settings *settings);

/* For whoever changes the file's objects by other means. Both run inside a reload's transaction,
 * and may fail it: `before` to put the file's old values back, `after` to lay its own over the new
 * ones. Either may be NULL. */
struct reload_hooks {
	bool (*before)(void);
	bool (*after)(const struct settings *settings);
};

void reload_set_hooks(struct reload_hooks hooks);

/* A whole transaction. If it fails nothing has changed, `settings` included. */
MUST_CHECK bool reload_file(const char *path, struct settings *settings);
