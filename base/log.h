/* The log: one line a message on standard error. Never called by workers. */
#pragma once

#include "base/util.h"

/* Control characters are written as \xNN, so text from outside cannot forge a line. */
void log_info(const char *format, ...) PRINTF(1);
void log_warning(const char *format, ...) PRINTF(1);
void log_error(const char *format, ...) PRINTF(1);

/* Copies `text` with control characters and invalid UTF-8 escaped, cut to fit `size`. */
void escape_text(char *escaped, size_t size, const char *text);
