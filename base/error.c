#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

static _Thread_local struct error last;

bool fail(enum error_kind kind, const char *field, const char *format, ...)
{
	struct error error = {.kind = kind, .field = field};
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(error.text, sizeof error.text, format, arguments);
	va_end(arguments);
	last = error;
	return false;
}

bool fail_at(const char *field)
{
	last.field = field;
	return false;
}

const struct error *error_last(void)
{
	return &last;
}
