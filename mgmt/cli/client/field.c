#include "mgmt/cli/client/field.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#include "base/log.h"
#include "mgmt/cli/commands.h"

enum { TEXTS_KEPT = 5 };

struct buffer {
	char *text;
	size_t used, room;
};

static void add_bytes(struct buffer *buffer, const char *bytes, size_t size)
{
	if (buffer->used + size >= buffer->room) {
		char *grown = realloc(buffer->text, buffer->room = 2 * (buffer->used + size) + 64);

		if (!grown) {
			log_error("out of memory");
			exit(OUTCOME_FAILED);
		}
		buffer->text = grown;
	}
	memcpy(buffer->text + buffer->used, bytes, size);
	buffer->text[buffer->used += size] = '\0';
}

static void add(struct buffer *buffer, const char *text)
{
	while (*text) {
		size_t size = 0;

		for (size_t more; (more = printable_size(text + size));)
			size += more;
		add_bytes(buffer, text, size);
		if (*(text += size))
			add(buffer, text_of("\\x%02x", (unsigned char)*text++).s);
	}
}

static struct buffer *new_buffer(void)
{
	static struct buffer buffers[TEXTS_KEPT];
	static unsigned turn;
	struct buffer *buffer = &buffers[turn++ % TEXTS_KEPT];

	buffer->used = 0;
	add_bytes(buffer, "", 0);
	return buffer;
}

static bool is_empty(const json_t *value)
{
	return !value || json_is_null(value) || (json_is_array(value) && !json_array_size(value));
}

static void add_value(struct buffer *buffer, json_t *value);

static void add_list(struct buffer *buffer, json_t *list)
{
	size_t i;
	json_t *item;

	json_array_foreach(list, i, item) {
		add(buffer, i == 0 ? "" : json_is_object(item) ? "; " : ",");
		add_value(buffer, item);
	}
}

/* Reads as a phrase: via 192.0.2.2 interface core labels 2002. */
static void add_object(struct buffer *buffer, json_t *object)
{
	const char *field, *gap = "";
	json_t *value;

	json_object_foreach(object, field, value) {
		if (is_empty(value) || json_is_boolean(value))
			continue;
		add(buffer, gap);
		add(buffer, strcmp(field, "reason") == 0 ? "down:" : field);
		add(buffer, " ");
		add_value(buffer, value);
		gap = " ";
	}
}

static void add_value(struct buffer *buffer, json_t *value)
{
	if (json_is_string(value))
		add(buffer, json_string_value(value));
	else if (json_is_integer(value))
		add(buffer, text_of("%" JSON_INTEGER_FORMAT, json_integer_value(value)).s);
	else if (json_is_real(value))
		add(buffer, text_of("%.1f", json_real_value(value)).s);
	else if (json_is_boolean(value))
		add(buffer, json_is_true(value) ? "yes" : "no");
	else if (json_is_array(value))
		add_list(buffer, value);
	else if (json_is_object(value))
		add_object(buffer, value);
}

const char *value_text(json_t *value)
{
	struct buffer *buffer = new_buffer();

	add_value(buffer, value);
	return buffer->text;
}

static json_t *up_for_state(json_t *row, const char *field)
{
	return strcmp(field, "state") == 0 ? json_object_get(row, "up") : NULL;
}

bool field_exists(json_t *row, const char *field)
{
	return json_object_get(row, field) || up_for_state(row, field);
}

const char *field_text(json_t *row, const char *field)
{
	json_t *value = json_object_get(row, field), *up = up_for_state(row, field);

	if (value || !json_is_boolean(up))
		return value_text(value);

	struct buffer *buffer = new_buffer();

	add(buffer, json_is_true(up) ? "up" : "down: ");
	add_value(buffer, json_object_get(row, "reason"));
	return buffer->text;
}

static unsigned nibble(char digit)
{
	return (digit <= '9' ? digit : digit + 9) & 0xf;
}

size_t field_bytes(json_t *row, const char *field, void *to, size_t room)
{
	const char *hex = json_string_value(json_object_get(row, field)) ?: "";
	size_t size = 0;

	for (; size < room && hex[0] && hex[1]; hex += 2)
		((uint8_t *)to)[size++] = nibble(hex[0]) << 4 | nibble(hex[1]);
	return size;
}

size_t text_fit(const char *text, int *columns)
{
	int room = *columns;
	size_t used = 0;

	for (*columns = 0; text[used];) {
		wchar_t character = L'?';
		int size = isascii(text[used]) ? 1 : mbtowc(&character, text + used, MB_CUR_MAX);
		int width = wcwidth(character) < 0 ? 1 : wcwidth(character);

		if (width > room - *columns)
			break;
		*columns += width;
		used += size < 1 ? 1 : size;
	}
	return used;
}

int text_width(const char *text)
{
	int columns = INT_MAX;

	text_fit(text, &columns);
	return columns;
}
