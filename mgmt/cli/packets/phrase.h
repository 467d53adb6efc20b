/* Text that is put together piece by piece. What does not fit is cut off. */
#pragma once

#include "base/util.h"

struct phrase {
	char s[1024];
};

void say(struct phrase *phrase, const char *format, ...) PRINTF(2);
