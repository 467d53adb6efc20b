/* A filter as the user writes it. pewter compiles it, because libpcap may ask a name server, and
 * pewterd waits for nobody. */
#pragma once

#include "mgmt/cli/request.h"

/* Replaces the request's words by the program, a word for each instruction: its four fields in
 * hexadecimal, with spaces between. */
MUST_CHECK bool expression_compile(struct request *request);
