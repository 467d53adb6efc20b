/* The log: one line a message on standard error. Never called by workers. */
#pragma once

#include "base/util.h"

/* Control characters are written as \xNN, so text from outside cannot forge a line. */
void log_info(const char *format, ...) PRINTF(1);
void log_warning(const char *format, ...) PRINTF(1);
void log_error(const char *format, ...) PRINTF(1);

/* Also tells `hear` what this thread logs, unescaped. NULL ends that. */
void log_listen(void (*hear)(const char *level, const char *message));

/* The bytes of the character at `text`, or 0 if its first byte must be escaped: it is a control,
 * is not UTF-8, or would break, reorder or hide in a line. */
size_t printable_size(const char *text);

/* Copies `text` with those bytes as \xNN, cut to fit `size`. */
void escape_text(char *escaped, size_t size, const char *text);
