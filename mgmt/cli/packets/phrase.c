#include "mgmt/cli/packets/phrase.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void say(struct phrase *phrase, const char *format, ...)
{
	size_t used = strlen(phrase->s);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(phrase->s + used, sizeof phrase->s - used, format, arguments);
	va_end(arguments);
}
