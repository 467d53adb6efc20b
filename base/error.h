/* The one error convention: a function that fails returns false or NULL and leaves a message
 * for the operator here. Each thread has its own, and workers use none. */
#pragma once

#include "base/util.h"

enum error_kind {
	ERROR_INVALID,  /* the value can never be right */
	ERROR_CONFLICT, /* it does not fit with the rest of the configuration */
	ERROR_LIMIT,    /* a stated limit, or memory, is used up */
	ERROR_SYSTEM,   /* the operating system or a driver refused */
};

struct error {
	enum error_kind kind;
	const char *field; /* the setting at fault, by its name in the file; or NULL */
	char text[512];
};

/* Records the error and returns false. The arguments may quote the previous error's text. */
bool fail(enum error_kind kind, const char *field, const char *format, ...) PRINTF(3);

#define fail_null(...) (fail(__VA_ARGS__), NULL)

/* Names the setting that the last error is about, and returns false. */
bool fail_at(const char *field);

const struct error *error_last(void);
