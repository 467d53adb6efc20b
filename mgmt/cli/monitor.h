/* pewterd's side of `monitor`. Each client has a queue, and what does not fit there is counted,
 * so one that stops reading holds up nothing. */
#pragma once

#include "base/util.h"

struct topic {
	const char *kind; /* one of the command's choices */
	const char *name; /* as in the show commands, or NULL */
};

bool monitor_is_on(void);
void monitor_tell(const char *level, struct topic topic, const char *message);
