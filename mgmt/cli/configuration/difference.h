/* What a reload would change: the flat transcript of the model as it would be, held against that of
 * the model as it is. So it is the change in what is in force, with managers' rows and values. */
#pragma once

#include "mgmt/cli/source.h"

struct difference;

/* Notes the model as it stands in the open transaction, which is then to be aborted. */
struct difference *difference_take(void);
void difference_free(struct difference *difference); /* which may be NULL */

/* After the abort: what goes or changes, and then what comes. FLOW_WAIT only asks for a pause. */
enum flow difference_next(struct difference *difference, struct row *row);
