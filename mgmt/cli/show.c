#include "mgmt/cli/show.h"

#include "base/log.h"

/* Names are compared escaped, so one that cannot be typed can be given as it is shown. */
bool query_wants(struct query *query, const char *name)
{
	char escaped[CLI_NAME_SIZE];

	if (!query->narrowed)
		return true;
	escape_text(escaped, sizeof escaped, name);
	if (strcmp(escaped, query->name) != 0)
		return false;
	query->found = true;
	return true;
}
