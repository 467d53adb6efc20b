#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MESSAGE_SIZE = 1024, ESCAPE_SIZE = sizeof "\\xNN" - 1 };

/* The size of the printable character at `text`, or 0. The ranges are RFC 3629 section 4's. */
static size_t printable_size(const unsigned char *text)
{
	unsigned char lead = text[0];

	if (lead < 0xc2 || lead > 0xf4)
		return lead >= ' ' && lead < 0x7f;

	size_t size = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
	/* After 0xc2, the first 32 are the C1 controls. */
	unsigned char low = lead == 0xc2 || lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
	unsigned char high = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;

	for (size_t i = 1; i < size; i++, low = 0x80, high = 0xbf)
		if (text[i] < low || text[i] > high)
			return 0;
	return size;
}

void escape_text(char *escaped, size_t size, const char *text)
{
	size_t used = 0;

	while (*text) {
		size_t whole = printable_size((const unsigned char *)text);

		if (used + (whole ?: ESCAPE_SIZE) >= size)
			break;
		if (whole)
			memcpy(escaped + used, text, whole);
		else
			snprintf(escaped + used, size - used, "\\x%02x", (unsigned char)*text);
		used += whole ?: ESCAPE_SIZE;
		text += whole ?: 1;
	}
	escaped[used] = '\0';
}

static void write_line(const char *level, const char *format, va_list arguments)
{
	char message[MESSAGE_SIZE], escaped[ESCAPE_SIZE * MESSAGE_SIZE];

	vsnprintf(message, sizeof message, format, arguments);
	escape_text(escaped, sizeof escaped, message);
	fprintf(stderr, "%s%s\n", level, escaped);
}

#define LOG_FUNCTION(name, level)                                                                  \
	void name(const char *format, ...)                                                         \
	{                                                                                          \
		va_list arguments;                                                                 \
		va_start(arguments, format);                                                       \
		write_line(level, format, arguments);                                              \
		va_end(arguments);                                                                 \
	}

LOG_FUNCTION(log_info, "")
LOG_FUNCTION(log_warning, "warning: ")
LOG_FUNCTION(log_error, "error: ")
