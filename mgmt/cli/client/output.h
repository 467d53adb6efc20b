/* What becomes of a reply's rows: they are filtered, then printed as JSON, by the command's view,
 * or as a table. */
#pragma once

#include "mgmt/cli/client/arguments.h"

/* Asks pewterd, and prints the reply. */
enum outcome output_reply(struct arguments *arguments);

/* Fails if standard output has. */
MUST_CHECK bool output_check(void);
