/* Keeps the records of children in step with what happens to their parent's row. The model has
 * done the real work; this finds out what that was. */
#pragma once

#include "mgmt/snmp/engine/change.h"

void cascade_destroy(const struct subject *subject, struct span index);
void cascade_change(const struct change *change, bool storage_changed);

/* For a row that has left the model but is not destroyed: refuses if it took others along. */
MUST_CHECK bool cascade_check_childless(const struct change *change);
