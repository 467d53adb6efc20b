#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MESSAGE_SIZE = 1024, ESCAPE_SIZE = sizeof "\\xNN" - 1 };

static _Thread_local void (*listener)(const char *level, const char *message);

/* The joiners U+200C and U+200D are left alone: Persian and emoji need them. */
static bool is_printable(uint32_t code)
{
	static const uint32_t unprintable[][2] = {
		{0x0080, 0x009f},   /* C1 controls */
		{0x061c, 0x061c},   /* Arabic letter mark */
		{0x200b, 0x200b},   /* zero-width space */
		{0x200e, 0x200f},   /* direction marks */
		{0x2028, 0x202e},   /* line and paragraph separators, embeddings, overrides */
		{0x2060, 0x206f},   /* invisible operators, isolates */
		{0xd800, 0xdfff},   /* surrogates */
		{0xfeff, 0xfeff},   /* byte-order mark */
		{0xfff9, 0xfffb},   /* annotations */
		{0xe0000, 0xe007f}, /* tags */
	};

	for (size_t i = 0; i < ARRAY_SIZE(unprintable); i++)
		if (code >= unprintable[i][0] && code <= unprintable[i][1])
			return false;
	return code <= 0x10ffff;
}

/* RFC 3629 section 3. */
size_t printable_size(const char *text)
{
	static const uint32_t least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
	unsigned char lead = *text;

	if (lead < 0xc0 || lead > 0xf7)
		return lead >= ' ' && lead < 0x7f;

	size_t size = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
	uint32_t code = lead & (0x7f >> size);

	for (size_t i = 1; i < size; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (text[i] & 0x3f);
	}
	return code >= least[size] && is_printable(code) ? size : 0;
}

void escape_text(char *escaped, size_t size, const char *text)
{
	size_t used = 0;

	while (*text) {
		size_t whole = printable_size(text);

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

void log_listen(void (*hear)(const char *level, const char *message))
{
	listener = hear;
}

static void write_line(const char *level, const char *format, va_list arguments)
{
	char message[MESSAGE_SIZE], escaped[ESCAPE_SIZE * MESSAGE_SIZE];

	vsnprintf(message, sizeof message, format, arguments);
	escape_text(escaped, sizeof escaped, message);
	fprintf(stderr, "%s%s%s\n", level ?: "", level ? ": " : "", escaped);
	if (listener)
		listener(level ?: "info", message);
}

#define LOG_FUNCTION(name, level)                                                                  \
	void name(const char *format, ...)                                                         \
	{                                                                                          \
		va_list arguments;                                                                 \
		va_start(arguments, format);                                                       \
		write_line(level, format, arguments);                                              \
		va_end(arguments);                                                                 \
	}

LOG_FUNCTION(log_info, NULL)
LOG_FUNCTION(log_warning, "warning")
LOG_FUNCTION(log_error, "error")
