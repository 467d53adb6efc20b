/* Reading the file again while the router runs. */
#pragma once

#include "config/settings.h"

struct event_base;

/* `settings` are those in force, which each reload updates. */
void reload_start(struct event_base *loop, const char *file, struct settings *settings);
void reload_stop(void);

/* What SIGHUP does. It logs the outcome. */
void reload_now(void);
