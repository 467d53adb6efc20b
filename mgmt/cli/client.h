/* pewter's end of the control socket. */
#pragma once

#include <jansson.h>

#include "mgmt/cli/commands.h"

/* pewter's exit status. */
enum outcome { OUTCOME_DONE, OUTCOME_FAILED, OUTCOME_USAGE, OUTCOME_UNREACHABLE };

/* Runs a command and hands each row to `take`, until that fails. `name` may be NULL. Any outcome
 * but the first leaves a message in error_last(). */
enum outcome client_ask(const char *socket_path, const struct command *command, const char *name,
			bool (*take)(json_t *row));
