/* What somebody may have meant by a name that is not known. */
#pragma once

#include "base/util.h"

/* Start with only `wrong` set, and offer each name that is known. */
struct suggestion {
	const char *wrong;
	const char *nearest;
	unsigned distance;
	char known[256]; /* as many as fit, with commas */
	char text[320];
};

void suggestion_offer(struct suggestion *suggestion, const char *name);

/* `did you mean "mtu"?`, or else the names that there are. */
const char *suggestion_text(struct suggestion *suggestion);
