/* Serves GET /metrics on the management thread's loop. */
#pragma once

#include <event2/event.h>

#include "config/settings.h"

/* Does nothing if the settings have no address. */
bool metrics_start(struct event_base *loop, const struct metrics_settings *settings);
void metrics_stop(void);
