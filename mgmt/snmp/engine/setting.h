/* Settings: SETs on scalars, on the file's rows, and on rows that come with others.
 *
 * On what is the file's, a setting remembers the value that it hides, and wins for as long as
 * the file still has that value. */
#pragma once

#include "mgmt/snmp/engine/change.h"

MUST_CHECK bool setting_apply(struct change *change);

/* Puts the file's own values back, before it is read again. */
MUST_CHECK bool setting_lift(const struct record *record);

/* Lays it over the model again, less the values that the file has changed since. */
MUST_CHECK bool setting_restore(struct record *record);
