#include "config/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"

enum { FIRST_CAPACITY = 1 << 14 };

/* Reads to the end, or to just past `limit`. A pipe has no size to ask for. */
static bool read_stream(FILE *in, size_t limit, struct bytes *bytes)
{
	for (size_t capacity = FIRST_CAPACITY;; capacity *= 2) {
		size_t wanted = capacity > limit ? limit + 1 : capacity;
		char *larger = realloc(bytes->at, wanted + 1);

		if (!larger)
			return false;
		bytes->at = larger;
		bytes->size += fread(larger + bytes->size, 1, wanted - bytes->size, in);
		larger[bytes->size] = '\0';
		if (bytes->size < wanted || bytes->size > limit)
			return !ferror(in);
	}
}

bool file_read(const char *path, size_t limit, struct bytes *bytes)
{
	FILE *in = fopen(path, "re");

	*bytes = (struct bytes){0};

	bool ok = in && read_stream(in, limit, bytes);

	if (!ok)
		fail(ERROR_SYSTEM, NULL, "cannot read %s: %s", path, strerror(errno));
	else if (bytes->size > limit)
		fail(ERROR_LIMIT, NULL, "%s is too large: the limit is %zu MB", path, limit >> 20);
	if (in)
		fclose(in);
	if (ok && bytes->size <= limit)
		return true;
	free(bytes->at);
	return false;
}

static bool to_utf8(const char *encoding, const char *from, size_t size, struct bytes *text)
{
	iconv_t converter = iconv_open("UTF-8", encoding);
	size_t room = 2 * size;

	*text = (struct bytes){0};
	if ((intptr_t)converter == -1)
		return false;

	char *to = text->at = calloc(1, room + 1);
	bool ok = to && iconv(converter, (char **)&from, &size, &to, &room) == 0;

	text->size = to - text->at;
	iconv_close(converter);
	return ok;
}

bool is_utf8(const char *text, size_t size)
{
	struct bytes copy;
	bool ok = to_utf8("UTF-8", text, size, &copy);

	free(copy.at);
	return ok;
}

/* By its byte-order mark, or else by the zero half of a first character that is ASCII. NULL for
 * an encoding of single bytes. */
static const char *wide_encoding(const struct bytes *bytes)
{
	const char *at = bytes->at;

	if (bytes->size < 4)
		return NULL;
	if (!memcmp(at, "\xff\xfe\0\0", 4) || !memcmp(at, "\0\0\xfe\xff", 4))
		return "UTF-32";
	if (!memcmp(at, "\xff\xfe", 2) || (at[0] && !at[1]))
		return "UTF-16LE";
	return !memcmp(at, "\xfe\xff", 2) || (!at[0] && at[1]) ? "UTF-16BE" : NULL;
}

static bool decode(struct bytes *text)
{
	const char *encoding = wide_encoding(text);
	struct bytes wide = *text;
	bool ok = true;

	if (encoding) {
		ok = to_utf8(encoding, wide.at, wide.size, text);
		free(wide.at);
	}
	return ok && strlen(text->at) == text->size;
}

static void tidy(struct bytes *text)
{
	static const char mark[] = "\xef\xbb\xbf";
	const char *from = text->at;
	char *to = text->at;

	while (!strncmp(from, mark, sizeof mark - 1))
		from += sizeof mark - 1;
	for (; *from; from++)
		if (from[0] != '\r' || from[1] != '\n')
			*to++ = *from == '\r' ? '\n' : *from;
	*to = '\0';
	text->size = to - text->at;
}

bool text_file_read(const char *path, size_t limit, struct bytes *text)
{
	if (!file_read(path, limit, text))
		return false;
	if (decode(text)) {
		tidy(text);
		return true;
	}
	free(text->at);
	return fail(ERROR_INVALID, NULL,
		    "%s is not text (it has NUL bytes or broken UTF-16): save it as UTF-8", path);
}
