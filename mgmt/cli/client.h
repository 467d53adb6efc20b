/* pewter's end of the control socket. */
#pragma once

#include <jansson.h>

#include "base/util.h"

/* pewter's exit status. */
enum outcome { OUTCOME_DONE, OUTCOME_FAILED, OUTCOME_USAGE, OUTCOME_UNREACHABLE };

/* A word of the command line, as a request holds it. */
json_t *client_word(const char *word);

/* Sends the request and hands each row to `take`, until that fails. Any outcome but the first
 * leaves a message in error_last(). */
enum outcome client_ask(const char *socket_path, json_t *request, bool (*take)(json_t *row));
