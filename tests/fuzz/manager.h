/* What an SNMP manager may count on when it reads. */
#pragma once

#include "mgmt/snmp/engine/read.h"

/* At most `steps` GETNEXTs. The names must rise, and a GET must find each. */
void manager_walk(const struct subject *subject, const char *context, struct span from,
		  unsigned steps);
